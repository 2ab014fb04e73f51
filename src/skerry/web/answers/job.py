"""Work that runs in a thread beside the page, and can be stopped or abandoned."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from skerry.common.errors import InputError, Problem

_T = TypeVar("_T")


class _Abandoned(BaseException):
    """Ends a study at once. After Ctrl-C it would go on to report what it has."""


class Job(Generic[_T]):
    """One piece of work in its own thread, with its progress and how it has ended."""

    def __init__(self, work: "Callable[[Job[_T]], _T]") -> None:
        """Start the work, which is given this job so that it can `report` to it."""
        self.progress = ""
        self.result: _T | None = None
        self.problems: tuple[Problem, ...] = ()  # for which the work refused its input
        self.has_failed = False  # by a fault of Skerry's own
        self.is_stopping = False
        self._is_abandoned = False
        self._started = time.monotonic()
        self._thread = threading.Thread(target=self._run, args=[work], daemon=True)
        self._thread.start()

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive()

    @property
    def age_s(self) -> float:
        return time.monotonic() - self._started

    def stop(self) -> None:
        """Ask the work to end with what it has found so far."""
        self.is_stopping = True

    def abandon(self) -> None:
        """End the work as soon as it next reports, since nobody wants its result."""
        self._is_abandoned = True

    def report(self, message: str) -> None:
        """Take the work's progress, and end the work if that has been asked for."""
        if self._is_abandoned:
            raise _Abandoned
        if self.is_stopping and self._has_something_to_keep():
            raise KeyboardInterrupt  # which a study takes as it takes Ctrl-C
        self.progress = message

    def _has_something_to_keep(self) -> bool:
        return True

    def _run(self, work: "Callable[[Job[_T]], _T]") -> None:
        try:
            self.result = work(self)
        except InputError as error:
            self.problems = error.problems
        except (KeyboardInterrupt, _Abandoned):
            pass
        except Exception:
            logging.getLogger("skerry").exception("A study failed.")
            self.has_failed = True
