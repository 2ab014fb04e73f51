"""From a project file, or a mapping with the same keys, to a checked Project."""

import hashlib
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from skerry.common.errors import InputError, Notes, Problem, likewise_on, listed, refusal
from skerry.common.text import decode, read_bytes
from skerry.project.entry import Fault, Raw, entries
from skerry.project.fields import MONEY_KEYS
from skerry.project.keys import copied, plain_keys
from skerry.project.messages import explain, missing_key
from skerry.project.origin import Location, Origin, key_lines
from skerry.project.rules import broken_rules
from skerry.project.schema import PART_TABLES, REPEATED_TABLES, Project, Tables

PROJECT_FILE_NAME = "project.toml"
AS_FOUND_NAME = "as-found.toml"  # which `assess` writes, perhaps beside the project that it read
_A_VALUE = re.compile(r'"[^"]*"|-?\d[\d.e+-]*')
_STAND_INS = {"price": 0, "life_years": 1000, "fuel_price": 0, "fuel_l_per_kwh": 0}

# Why a line is not TOML, by what it looks like.
_SYNTAX_REMEDIES = (
    (r"[“”‘’]", 'Use straight quotes, ", not curly ones'),  # noqa: RUF001
    (r'"[^"]*\\', "Write paths with forward slashes"),
    (r"=[^\"'#]*\d\s*%", "Write a fraction without the sign: 5% is 0.05"),
    (r"=\s*-?\d+,\d", "Write numbers with a decimal point and no thousands separator"),
    (r"[=\[,]\s*-?\.\d", "Write a zero before the decimal point"),
    (r"=\s*(True|False|TRUE|FALSE)", "Write true and false in lower case"),
    (r"=\s*-?[\d.]+\s*[A-Za-z]", "Write the number alone: the unit is in the key's name"),
    (r"=\s*[A-Za-z]", "Put text in double quotes"),
)


@dataclass(frozen=True)
class Draft:
    """A project whose keys are read but whose values are not yet checked."""

    raw: Raw
    origin: Origin
    key_faults: list[Fault]

    def checked(self) -> Project:
        """Fill in what follows from the keys, and check them all. Every project is made here."""
        raw, notes = copied(self.raw), Notes()
        faults = [*self.key_faults, *broken_rules(raw, notes)]
        lacking: dict[Location, list[Problem]] = {}
        if "log" in raw:
            for one in (*(f for f in faults if f.is_for_design), *_stand_in_for_prices(raw)):
                problem = self.origin.problem(one.location, one.fault, one.remedy)
                lacking.setdefault(one.location, []).append(problem)
            faults = [fault for fault in faults if not fault.is_for_design]
        try:
            tables = Tables.model_validate(raw)
        except ValidationError as error:
            faults += explain(error)
        if faults:
            faults.sort(key=lambda fault: self.origin.line(fault.location) or 0)
            raise InputError(*_as_problems(faults, self.origin))
        notes.warnings[:0] = self.origin.notes.warnings
        notes.assumptions[:0] = self.origin.notes.assumptions
        for kind in PART_TABLES:
            each = zip(
                getattr(tables, kind), raw.get(kind, ()), self.raw.get(kind, ()), strict=True
            )
            for part, filled_in, given in each:
                part._implied = {key: getattr(part, key) for key in filled_in if key not in given}
        project = Project.model_construct(tables.model_fields_set, **dict(tables))
        project._origin = replace(self.origin, all_notes=notes, lacking=lacking)
        return project


def _as_problems(faults: list[Fault], origin: Origin) -> Iterator[Problem]:
    """Yield a problem for each fault, but only one for all a price list's rows that share it."""
    alike: dict[object, list[Fault]] = {}
    for number, one in enumerate(faults):
        likeness: object = number
        if row := origin.listed.get(one.location[:2]):
            likeness = row[0], one.location[2:], _A_VALUE.sub("", one.fault)
        alike.setdefault(likeness, []).append(one)
    for first, *others in alike.values():
        lines = sorted(origin.listed[one.location[:2]][1] for one in others)
        yield origin.problem(first.location, first.fault + likewise_on(lines), first.remedy)


def _stand_in_for_prices(raw: Raw) -> Iterator[Fault]:
    """Fill in the keys that only costs need, and say which they were."""
    for kind, table in PART_TABLES.items():
        for at, part in entries(raw, kind):
            for key, value in _STAND_INS.items():
                field = table.model_fields.get(key)
                if field is not None and field.is_required() and key not in part:
                    part[key] = value
                    yield Fault((*at, key), *missing_key(table, key))


def draft_from_mapping(document: Mapping[str, Any], origin: Origin) -> Draft:
    """Return the draft of a mapping that has the keys of a project file."""
    raw, faults = plain_keys(document)
    every = entries(raw, *REPEATED_TABLES)
    names = {at: entry["name"] for at, entry in every if isinstance(entry.get("name"), str)}
    return Draft(raw, replace(origin, entry_names=names), faults)


def draft_from_file(path: Path) -> Draft:
    """Return the draft of a project file, or of the one that a folder holds."""
    if path.is_dir():
        path = _project_in(path)
    return draft_from_bytes(path, read_bytes(path))


def draft_from_bytes(path: Path, data: bytes, root: Path | None = None) -> Draft:
    """Return the draft of the project file at `path`, as it would be with this content.

    With a `root`, the project may read no file outside that folder.
    """
    notes = Notes()
    text = decode(path, data, notes).replace("\N{NO-BREAK SPACE}", " ")
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise _syntax_error(path, text, str(error)) from None
    origin = Origin(str(path), path.absolute().parent, key_lines(text), notes)
    origin = replace(origin, sha256=hashlib.sha256(data).hexdigest(), root=root)
    draft = draft_from_mapping(document, origin)
    _mark_placeholders(draft, text.split("\n"))
    return draft


def _mark_placeholders(draft: Draft, lines: list[str]) -> None:
    """Set `is_placeholder` where a price has the comment `# placeholder`."""
    for at, entry in entries(draft.raw, *PART_TABLES, "cost", "grid"):
        numbers = (draft.origin.line((*at, key)) for key in MONEY_KEYS if key in entry)
        if any(re.search(r"(?i)#\s*placeholder\b", lines[n - 1]) for n in numbers if n):
            entry.setdefault("is_placeholder", True)


def _project_in(folder: Path) -> Path:
    found = sorted(folder.glob("*.toml"))
    found = [path for path in found if path.name != AS_FOUND_NAME] or found
    if len(found) > 1 and folder / PROJECT_FILE_NAME not in found:
        names = listed([path.name for path in found], "or")
        raise refusal(folder, "", "the folder holds several project files", f"Name one: {names}")
    return found[0] if len(found) == 1 else folder / PROJECT_FILE_NAME


def _syntax_error(path: Path, text: str, message: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    position = re.search(r" \(at (?:line (\d+)|end).*", message)
    number = min(int(position[1]), len(lines)) if position and position[1] else len(lines)
    reason = message[: position.start()] if position else message
    remedy = next(
        (remedy for pattern, remedy in _SYNTAX_REMEDIES if re.search(pattern, lines[number - 1])),
        "Write key = value on each line, and close every quote and bracket",
    )
    if re.search("overwrite|twice", reason):
        remedy = "Give each key once in a table, and head each of several parts with [[...]]"
    fault = f"this is not valid TOML ({reason[:1].lower()}{reason[1:]})"
    return refusal(path, f"line {number}", fault, remedy)
