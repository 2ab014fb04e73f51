"""Puts Skerry's messages into the words of the page.

The studies speak of a project file's keys and of the command line's flags. A user of the page has
seen neither, so each becomes the label of its field, and each value is spelt as it would be typed.
"""

import re
import tomllib
from functools import cache
from typing import Any

from skerry.project.fields import Table, inner_tables
from skerry.project.origin import Location
from skerry.project.schema import TABLES, Project, table_at
from skerry.reports.terms import without_commands
from skerry.web.forms.labels import within_a_sentence, word_label
from skerry.web.forms.shapes import Shape, shape_of
from skerry.web.forms.spelling import as_typed

_BRACES = r"\{[^{}]*\}"
# Remedies that are carried out differently on the page, each with the words that replace it.
_PHRASES = {
    r"Add a \[\[load\]\] with .* a series": "Add a load: list its appliances, or upload its record",
    r"Add a \[weather\] table, or give .*?(?=\.|$)": "Upload it, download it, or type its means",
    r"\bWiden hours\b": "Widen “When”",
    r" and at most 1e\+\d+": "",
    r"\bAdopt another design\b": "Undo the change, or drop the adopted design",
    r"set economics\.currency": "change “Currency” under Target",
    r"Write a whole number from 0 up, or a range .*\}": "Type a whole number, or a range: 0-60",
    r"Write count = N": "Type its count",
    r"Write digits (?:only|with a decimal point), (?:with|and) no quotes or unit": (
        "Type the number alone"
    ),
    r"Put it in double quotes": "Type it again",
    r"Write true or false, without quotes": "Choose Yes or No",
    r"is not a single table\. Write it with keys: .*\}": "cannot stand here. Fill in its fields",
    r"`?\[6, 7, 8\]`?": '"6, 7, 8"',
    r'"every_year", "whole_period"': '"every year", "whole period"',
    r"It belongs under .*: move it there, or remove it": "Remove it",
    r"without quotes or unit": "with no unit",
    r"Write it in square brackets, such as \[1, 2, 3\]": "Part them with commas, as in 1, 2, 3",
    r"Write its path in quotes, or a list of paths": "Upload one",
    r"\. Paths start at the project file's folder": "",
    r"For ([\d.]+)%, write [\d.e-]+\.": r"For \1%, type \1.",
    r"Add one, such as pv_dc = .*\}": "Choose a column's channel under “Read as”",
    r"Under \[weather\], name its columns, .*\}(?:; it has .*?(?=\. Or|$))?": (
        "Choose its columns under “Read as”"
    ),
    rf"(?:Beside the file's name, set|Say which, as in) columns = {_BRACES}": (
        "Say which column is which under “Read as”"
    ),
    rf"set columns = {_BRACES}": "choose those columns under “Read as”",
    r"Set column to .*?(?=\.$|$)": "Choose the one to use under “Read as”",
    r"Beside the file's name(?: in the project)?, set": "Set",
    r"(?:Under|In) \[\w+\], (\w)": lambda found: found[1].upper(),
    r" beside the file's name": "",
    r" By month, 12 such lists, or .*": "",
    r"Give values: --vary .*V2": "Type the values to try",
    r"the other --source": "another source",
    r"use --source nasa": "use NASA POWER",
    r"Ask for earlier years with --years, or try": "Try",
    r", or raise --timeout": "",
    r"Add that table, or remove this key": "Add that under Target, or clear this",
    r"Remove it; the keys here are .*": "Remove it.",
    r"\bunknown key\b": "Skerry has no such input",
}
_VALUE = rf'"[^"]*"|{_BRACES}|\[[^][]*\]|true|false|-?\d+(?:\.\d+)?'
_PIECE = re.compile(
    r"(?<![\w.-])(?:"
    rf"(?P<verb>[Ss]et |Write )?`?(?P<key>[a-z][a-z0-9_.]*) = (?P<value>{_VALUE})`?"
    r"|`?\[\[?(?P<table>[a-z_]+)\]\]?`?(?: table)?"
    rf"|`?(?P<braces>{_BRACES})`?"
    r"|`(?P<code>[^`]+)`"
    r'|"[^"]*"'  # the user's own text, which stays as it is
    r"|(?P<name>[a-z][a-z0-9]*(?:[_.][a-z][a-z0-9]*)+)(?![\w-]|\.\w)"
    r")"
)


def in_page_words(text: str, at: Location = ()) -> str:
    """Return a message as the page says it. `at` is the table or the key that it is about."""
    for pattern, words in _PHRASES.items():
        text = re.sub(pattern, words, text)  # type: ignore[call-overload]
    return _PIECE.sub(lambda found: _piece(found, at), without_commands(text) or text)


def label_for(key: str, at: Location = ()) -> str:
    """Return the label of a key near this place, or the text itself if it is no key."""
    shape = _shape_named(key, at)
    return shape.label if shape else key


def _piece(found: re.Match[str], at: Location) -> str:
    """Return the page's words for one key, table, value or setting that a message names."""
    if found["key"] and (shape := _shape_named(found["key"], at)):
        value = _value_text(found["value"], shape)
        if found["verb"]:
            verb = "set" if found["verb"] == "set " else "Set"
            return f"{verb} “{shape.label}” to {value}"
        is_in_a_list = found.string.count(" = ") > 2
        if found.string.count(f"{found['key']} = ") > 1 and not is_in_a_list:
            return f"“{shape.label}” to {value}"  # as the second of two choices for one key
        return f"“{shape.label}” {value}" if is_in_a_list else f"“{shape.label}” set to {value}"
    if found["table"] in TABLES:
        return within_a_sentence(shape_of(Project, found["table"]).label)
    if found["braces"]:
        own = _shape_named(at[-1], at) if at and isinstance(at[-1], str) else None
        return _value_text(found["braces"], own)
    name = found["code"] or found["name"]
    if name and (shape := _shape_named(name, at)):
        return f"“{shape.label}”"
    if found["code"] and re.fullmatch(r'"\w+"', found["code"]):  # one of a key's fixed words
        return word_label(found["code"])
    return found["code"].strip("[]") if found["code"] else found[0]


def _value_text(written: str, shape: Shape | None) -> str:
    """Return a value from a project file as it would be typed or chosen on the page."""
    try:
        value: Any = tomllib.loads(f"value = {written}")["value"]
    except tomllib.TOMLDecodeError:
        return written.strip("{} ")
    is_typed_whole = shape is not None and shape.spelling in ("count", "pairs", "numbers")
    if isinstance(value, dict) and not is_typed_whole:
        inner = {key: _shape_named(key, ()) for key in value}
        return ", ".join(
            f"“{own.label if own else key}” {as_typed(value[key], own)}"
            for key, own in inner.items()
        )
    if isinstance(value, str | bool):
        return f'"{(shape.options if shape else {}).get(value, value)}"'
    has_percent_sign = shape is not None and shape.in_percent and not isinstance(value, dict)
    return as_typed(value, shape) + ("%" if has_percent_sign else "")


def _shape_named(name: str, at: Location) -> Shape | None:
    """Return the shape of a key, such as min_soc or battery.min_soc. The nearest table counts."""
    *path, key = name.split(".")
    if path[-1:] == ["count"]:  # whose limits are typed into one field
        return _shape_named("count", ("pv",))
    places = [tuple(path)] if path else [at[:length] for length in range(len(at), 0, -1)]
    for place in places:
        table = table_at(place, keys=[key])
        if table is not None and key in table.model_fields:
            return shape_of(table, key)
    if path or key not in _tables_by_key():
        return None
    return shape_of(_tables_by_key()[key], key)


@cache
def _tables_by_key() -> dict[str, type[Table]]:
    """Return a table that has each key. A part's goes before another's."""
    tables = list(reversed(TABLES.values()))
    for table in tables:  # which grows meanwhile, so that the tables within are reached too
        tables += [inner for _, inner in inner_tables(table) if inner not in tables]
    return {key: table for table in reversed(tables) for key in table.model_fields}
