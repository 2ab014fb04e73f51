"""The as-found project as a commented project file, and as sections of a report."""

import os
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomlkit

from skerry.common.saving import csv_bytes
from skerry.project.file import AS_FOUND_NAME
from skerry.project.origin import Location
from skerry.reports.sections import Section, figure, percent
from skerry.results.as_found import AsFound, Pair, ReplayOfAPart, Value, draft_of

_HEADER = f"""\
The system as its log shows it. Size it with:  skerry size {AS_FOUND_NAME}

The comment beside a value says how it was found, and whether it is sure or rough. Give each part
its age, replace each placeholder with a quote, and add the parts that could be bought. Copy this
folder first, as the next assessment writes these files again."""


def as_found_files(as_found: AsFound, folder: Path) -> dict[str, bytes]:
    """Return the project file for this folder, and the data that goes beside it, by name."""
    draft = draft_of(as_found)
    header = [
        _HEADER,
        *(f"\n{one}" for one in (_replay_text(as_found), draft.comments.get(())) if one),
    ]
    lines = [f"# {line}".rstrip() for text in header for line in _wrapped(text)]
    is_a_table = {key: isinstance(value, dict | list) for key, value in draft.tables.items()}
    top = {key: value for key, value in draft.tables.items() if not is_a_table[key]}
    lines += ["", *_key_lines(top, (), draft.comments, folder)]
    for name in (name for name in draft.tables if is_a_table[name]):
        value = draft.tables[name]
        for number, table in enumerate(value if isinstance(value, list) else [value]):
            at: Location = (name, number) if isinstance(value, list) else (name,)
            heading = f"[[{name}]]" if isinstance(value, list) else f"[{name}]"
            lines += ["", _commented(heading, draft.comments.get(at))]
            lines += _key_lines(table, at, draft.comments, folder)
    files = {name: csv_bytes(table) for name, table in draft.data.items()}
    return files | {AS_FOUND_NAME: "\n".join([*lines, ""]).encode()}


def _wrapped(text: str) -> list[str]:
    return [line for one in text.split("\n") for line in textwrap.wrap(one, 98) or [""]]


def _key_lines(
    table: Mapping[str, Any], at: Location, comments: Mapping[Location, str], folder: Path
) -> Iterator[str]:
    """Yield a line for each key of a table, and a comment for each that is named but left out."""
    for key, value in table.items():
        yield _commented(f"{key} = {_toml(value, folder)}", comments.get((*at, key)))
    for place, comment in comments.items():
        if at and place[:-1] == at and place[-1] not in table:
            yield f"# {place[-1]} is not given.  {comment}"


def _commented(line: str, comment: str | None) -> str:
    return f"{line}  # {comment}" if comment else line


def _toml(value: Any, folder: Path) -> str:
    """Return a value as TOML on one line. A file is named from the folder, where it can be."""
    if isinstance(value, dict):
        pairs = (f"{tomlkit.key(k).as_string()} = {_toml(v, folder)}" for k, v in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(_toml(one, folder) for one in value)}]"
    if isinstance(value, Path):
        path, start = value.resolve(), folder.resolve()
        is_on_one_drive = path.anchor == start.anchor
        value = (Path(os.path.relpath(path, start)) if is_on_one_drive else path).as_posix()
    return str(tomlkit.item(value).as_string())


def as_found_sections(as_found: AsFound | None) -> list[Section]:
    """Return the values that the log supports, and how well they replay it."""
    if as_found is None:
        return []
    rows = [
        [f"{one.part}: {one.key}", one.how, one.certainty, _text(one.stated), _text(one.value)]
        for one in as_found.values
        if one.certainty != "not shown" and (one.value, one.stated) != (None, None)
    ]
    unshown: dict[str, list[str]] = {}
    for one in (one for one in as_found.values if one.certainty == "not shown"):
        unshown.setdefault(one.part, []).append(one.key)
    note = "; ".join(f"{', '.join(keys)} of {part}" for part, keys in unshown.items())
    note = f"The log does not show these, so they stay as they were: {note}." if note else ""
    headers = ["Value", "How it was found", "It is", "Stated", "Found"]
    values = Section("What the log supports", rows, headers, 3, note, "as_found")
    if not rows and note:
        values = Section(values.heading, [("-", note)], topic="as_found")
    return [values, _replay_section(as_found)]


def _text(value: Value) -> str:
    if isinstance(value, tuple):
        return f"{figure(min(value))} to {figure(max(value))}"
    return value.replace("_", " ") if isinstance(value, str) else figure(value)


def _replay_section(as_found: AsFound) -> Section:
    rows = []
    for name, part in (("fitted on", as_found.fitted), ("checked on", as_found.checked)):
        if part is not None:
            rows += [[f"{figure(part.days)} days {name}", *row] for row in _replay_rows(part)]
    note = (
        f"The values come from two thirds of the log, and {as_found.split} is kept for the check."
    )
    if any(part and part.generator_hours for part in (as_found.fitted, as_found.checked)):
        note += " The logged hours allow for runs that start or stop within a step."
    headers = ["Part of the log", "Figure", "Logged", "Replayed", "Off by"]
    return Section(
        "How well the as-found project replays the log", rows, headers, 2, note, "as_found"
    )


def _replay_rows(part: ReplayOfAPart) -> Iterator[list[str]]:
    for label, pair in (
        ("Generator, kWh", part.generator_kwh),
        ("Generator, hours", part.generator_hours),
        ("Delivered, kWh", part.delivered_kwh),
    ):
        if pair is not None:
            yield [label, figure(pair.logged), figure(pair.replayed), _off_by(pair)]
    if part.mean_soc is not None and part.soc_rmse is not None:
        means = percent(part.mean_soc.logged), percent(part.mean_soc.replayed)
        yield ["Mean charge", *means, f"{100 * part.soc_rmse:.1f} points RMS"]


def _off_by(pair: Pair) -> str:
    return f"{pair.replayed / pair.logged - 1:+.1%}" if pair.logged else "-"


def _replay_text(as_found: AsFound) -> str:
    """Return how the project fares on the part of the log that it was not fitted on."""
    if as_found.checked is None:
        return "It could not be replayed on the log, so nothing has checked its values."
    lines = [f"It is checked on {as_found.split} of the log, which had no say in its values:"]
    for label, logged, replayed, _ in _replay_rows(as_found.checked):
        lines.append(f"  {label}: {replayed} replayed, and {logged} logged")
    return "\n".join(lines)
