"""The earlier and later versions of a project, for Undo and Redo."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from skerry.project.origin import Location

_MOST_VERSIONS = 500
_PAUSE_S = 2.0  # after which typing in one field counts as another change

SetAside = Mapping[Location, dict[str, Any]]


@dataclass(frozen=True)
class Version:
    text: str  # of the project file
    # Keys that gave way to another form of the same input, and come back with their own form.
    set_aside: SetAside = field(default_factory=dict)
    changed: Location = ()  # where it differs from the version before it


class History:
    def __init__(self, first: Version) -> None:
        self._versions, self._position = [first], 0
        self._typed_at = -_PAUSE_S

    @property
    def current(self) -> Version:
        return self._versions[self._position]

    @property
    def can_undo(self) -> bool:
        return self._position > 0

    @property
    def can_redo(self) -> bool:
        return self._position < len(self._versions) - 1

    def add(self, version: Version, *, is_typing: bool = False) -> None:
        """Make this the current version. The keystrokes of one value are undone together."""
        now = time.monotonic()
        goes_on = now - self._typed_at < _PAUSE_S and version.changed == self.current.changed
        kept = self._position if is_typing and goes_on else self._position + 1
        self._versions = [*self._versions[:kept], version][-_MOST_VERSIONS:]
        self._position = len(self._versions) - 1
        self._typed_at = now if is_typing else -_PAUSE_S

    def undo(self) -> Location:
        """Go back one version, and return the place that this changes."""
        self._position, self._typed_at = self._position - 1, -_PAUSE_S
        return self._versions[self._position + 1].changed

    def redo(self) -> Location:
        """Go on one version, and return the place that this changes."""
        self._position += 1
        return self.current.changed
