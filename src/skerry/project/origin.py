"""Where a project came from, so that a problem can point at its line."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from skerry.common.errors import InputError, Notes, Problem, quoted
from skerry.common.text import missing_file_remedy

Location = tuple[str | int, ...]  # such as ("pv", 0, "count", "max")

_HEADER = re.compile(r"""\s*(\[\[?)\s*([A-Za-z_"'][\w\s."'-]*?)\s*\]\]?\s*(#.*)?""")
_KEY = re.compile(r"""\s*([\w"'][\w\s."'-]*?)\s*=""")


@dataclass(frozen=True)
class Origin:
    file: str = "project"
    folder: Path = Path()
    lines: dict[Location, int] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)  # from reading the file and its price lists
    all_notes: Notes = field(default_factory=Notes)  # those, and what the rules say of its keys
    entry_names: dict[Location, str] = field(default_factory=dict)
    lacking: dict[Location, list[Problem]] = field(default_factory=dict)  # with a log, for a design
    sha256: str = field(default="", compare=False)  # of the project file
    root: Path | None = None  # outside which it may read no file
    copies: dict[str, Path] | None = None  # of its files, by name, on another machine
    listed: dict[Location, tuple[str, int]] = field(default_factory=dict)  # a price list's lines

    def of_a_variant(self, replaced_tables: Collection[str] = ()) -> "Origin":
        """Return the origin of a changed project, which its file alone no longer reproduces."""
        return replace(
            self,
            sha256="",
            lines={at: n for at, n in self.lines.items() if at[0] not in replaced_tables},
            listed={at: n for at, n in self.listed.items() if at[0] not in replaced_tables},
        )

    def path(self, name: str) -> Path:
        """Return the file that the project calls `name`, which may have been typed on Windows."""
        if self.copies is not None:
            return self.copies[name]
        # macOS parts accents from their letters, in the file's name or in the project's.
        name = name.replace("\\", "/")
        forms = [name, *(unicodedata.normalize(form, name) for form in ("NFC", "NFD"))]
        paths = [self.folder / one for one in forms]
        return next((path for path in paths if os.path.lexists(path)), paths[0])

    def existing_file(self, at: Location, name: str) -> Path:
        """Return the file that the table `at` names, or refuse it if it is not there."""
        path = self.path(name)
        root = self.root
        if root and not Path(os.path.normpath(path)).is_relative_to(root):
            fault = f"{quoted(name, most=200)} is outside the project's own files"
            raise self.refusal((*at, "file"), fault, "Upload the file with the project")
        try:
            exists = path.exists()
        except (OSError, ValueError):
            exists = False
        if not exists:
            fault = f"there is no file {quoted(name, most=200)}"
            remedy = f"{missing_file_remedy(path)}. Paths start at the project file's folder"
            raise self.refusal((*at, "file"), fault, remedy)
        return path

    def problem(self, location: Location, fault: str, remedy: str) -> Problem:
        file, line = self.listed.get(location[:2]) or (self.file, self.line(location))
        key = self.describe(location)
        own = () if location[:2] in self.listed else location
        return Problem(file, f"line {line}, {key}" if line else key, fault, remedy, own)

    def refusal(self, location: Location, fault: str, remedy: str) -> InputError:
        return InputError(self.problem(location, fault, remedy))

    def describe(self, location: Location) -> str:
        """Return a location in words, such as: count.max of pv "module"."""
        entry = ""
        if len(location) > 1 and isinstance(location[1], int):
            name = self.entry_names.get(location[:2])
            entry = f"{location[0]} {quoted(name) if name else f'number {location[1] + 1}'}"
            location = location[2:]
        key = "".join(f" (value {at + 1})" if isinstance(at, int) else f".{at}" for at in location)
        return " of ".join(filter(None, [key.lstrip("."), entry]))

    def line(self, location: Location) -> int | None:
        # A lone [x] has no index in the file, and an inline table's keys share their line.
        for length in range(len(location), 0, -1):
            start = location[:length]
            line = self.lines.get(start) or self.lines.get(tuple(at for at in start if at != 0))
            if line:
                return line
        return None


def key_lines(toml_text: str) -> dict[Location, int]:
    """Return the line of each table and key, which tomllib does not keep."""
    lines: dict[Location, int] = {}
    entries: Counter[str] = Counter()
    table: Location = ()
    for number, line in enumerate(toml_text.split("\n"), start=1):
        if header := _HEADER.fullmatch(line):
            first, *rest = _key_names(header[2])
            if header[1] == "[[" and not rest:
                entries[first] += 1
            table = (first, entries[first] - 1, *rest) if entries[first] else (first, *rest)
            lines.setdefault(table, number)
            lines.setdefault((first,), number)
        elif key := _KEY.match(line):
            names = _key_names(key[1])
            for length in range(1, len(names) + 1):
                lines.setdefault((*table, *names[:length]), number)
    return lines


def _key_names(dotted_key: str) -> list[str]:
    return [name.strip(" \t\"'").lower() for name in dotted_key.split(".")]
