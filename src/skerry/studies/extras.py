"""Keeps a study's main answer where something that stands beside it fails."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from skerry.common.errors import Notes


@contextmanager
def without_losing_the_rest(subject: str, notes: Notes) -> Iterator[None]:
    """Turn an error in the statements of the `with` into a warning that names what is lacking."""
    try:
        yield
    except Exception as error:
        logging.getLogger("skerry").debug("%s failed", subject, exc_info=True)
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        notes.warn(f"The result lacks {subject}, which could not be worked out. {cause}")
