"""Writes files whole or not at all."""

import json
import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from skerry.common.errors import refusal

_FORMULA = re.compile(r"\s*[-=+@]|[\t\r]")


def write_together(folder: Path, contents: dict[str, bytes], inputs: Iterable[Path] = ()) -> None:
    """Each file takes its place only once all of them are complete."""
    drafts = {folder / name: folder / f".{name}.{os.getpid()}" for name in contents}
    kept = [path for path in inputs if path.exists()]
    try:
        for path in drafts:
            if path.is_dir() or (path.exists() and any(map(path.samefile, kept))):
                fault = "it is a folder or one of the project's inputs, and will not be replaced"
                raise refusal(path, "", fault, "Give --out another folder")
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for draft, content in zip(drafts.values(), contents.values(), strict=True):
                draft.write_bytes(content)
            # Those that a spreadsheet may have locked go first.
            for path in sorted(drafts, key=lambda one: one.suffix not in (".csv", ".xlsx")):
                drafts[path].replace(path)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        fault = f"the results cannot be written there ({error.strerror})"
        raise refusal(folder, "", fault, "Give --out a folder that you may write in") from None


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that a crash, or a full disk, leaves all of the old or all of the new."""
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def json_text(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def csv_bytes(table: pd.DataFrame) -> bytes:
    table = table.reset_index()
    for column in table.select_dtypes(exclude=["number", "datetimetz"]):
        table[column] = table[column].map(_inert)
    text = table.to_csv(index=False, float_format="%.12g", lineterminator="\n")
    # Without a byte-order mark, Excel garbles names that are not ASCII.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _inert(cell: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
