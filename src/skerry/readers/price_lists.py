"""A supplier's price list, whose rows become parts of the project."""

import re
from dataclasses import replace
from typing import Any, NamedTuple, get_args

from pydantic import ValidationError

from skerry.common.errors import Notes, Problem, choose_from, listed, quoted, refusal
from skerry.common.units import folded
from skerry.project.entry import Raw, entries, table_in
from skerry.project.fields import MONEY_KEYS
from skerry.project.file import Draft, draft_from_mapping
from skerry.project.keys import copied
from skerry.project.origin import Location
from skerry.project.schema import PART_TABLES
from skerry.project.tables.offer import ListedKind, PriceList
from skerry.readers.tables.cells import TOTAL
from skerry.readers.tables.keyed import key_values, keyed_table
from skerry.readers.tables.reshape import rows_where
from skerry.readers.tables.table import Table

_KINDS = {kind: kind for kind in get_args(ListedKind)} | {
    "module": "pv", "panel": "pv", "pvmodule": "pv", "solarpanel": "pv", "turbine": "wind",
    "windturbine": "wind", "batteries": "battery", "chargecontroller": "controller",
    "mppt": "controller", "genset": "generator",
}  # fmt: skip
_OTHER_HEADINGS = {
    "kind": "type category",
    "name": "model item product description",
    "price": "unitprice cost unitcost",
    "replacement_price": "replacementcost",
    "rated_kw": "kw kwp powerkw ratingkw ratedpowerkw",
    "rated_w": "w wp watts powerw powerwp ratingw ratedpowerw",
    "capacity_kwh": "kwh",
    "capacity_ah": "ah",
    "voltage_v": "v volts voltage",
    "life_years": "life lifetime lifetimeyears",
    "life_cycles": "cycles",
}
_KEYS = {folded(key): key for kind in _KINDS.values() for key in PART_TABLES[kind].model_fields}
_KEYS |= {one: key for key, more in _OTHER_HEADINGS.items() for one in (folded(key), *more.split())}
del _KEYS["count"]  # a supplier's is its stock
_CHEMISTRIES = {"lifepo4": "lfp"} | dict.fromkeys(("agm", "gel", "leadacid"), "lead_acid")
_CODES = (
    "USD|EUR|GBP|CHF|CAD|AUD|NZD|JPY|CNY|INR|PKR|BDT|NPR|LKR|IDR|PHP|MYR|THB|VND|KES|UGX|TZS|RWF|"
    "ETB|NGN|GHS|XOF|XAF|ZAR|ZMW|MWK|MZN|EGP|MAD|AED|SAR|TRY|BRL|MXN|COP|PEN|CLP|ARS|SEK|NOK|DKK|PLN"
)
_SIGNS = {"€": "EUR", "£": "GBP"}
_CURRENCY = re.compile(rf"[€£$]|(?<![A-Za-z])(?:{_CODES}|(?i:usd|eur|gbp))(?![A-Za-z])")
_WITH_DOLLAR_SIGN = re.compile(r"(?i).*(\$|dollar|peso).*|..D|MXN|COP|CLP|ARS|BRL")
_ON_A_PRICE = re.compile(r"(?i)\b(net|list|dealer|trade|(ex|excl|inc|incl)\.? ?vat)\b")


class _Row(NamedTuple):
    kind: str
    keys: Raw
    line: int


def with_price_lists(draft: Draft) -> Draft:
    """Return the draft with each list's parts in its place. A list with bad keys stays."""
    try:
        specs = {at: PriceList.model_validate(one) for at, one in entries(draft.raw, "price_list")}
    except ValidationError:
        return draft
    if not specs:
        return draft
    raw, origin, places = copied(draft.raw), draft.origin, dict[Location, tuple[str, int]]()
    terms = table_in(raw, "economics")
    del raw["price_list"]
    for at, spec in specs.items():
        path = origin.existing_file(at, spec.file)
        table = keyed_table(path, spec, lambda one: _key_of(one) == "price", "part", origin.notes)
        table = rows_where(table, spec.where or ())
        rows = _rows(table, spec, str(terms.get("currency", "USD")), origin.notes)
        for kind, keys, line in rows:
            places[kind, len(raw.setdefault(kind, []))] = str(path), line
            raw[kind].append(keys)
        origin.notes.assume(f"{path.name} gives {len(rows):,} parts, as alternatives.")
    origin.notes.raise_problems()
    whole = draft_from_mapping(raw, replace(origin, listed=places))
    return replace(whole, key_faults=[*draft.key_faults, *whole.key_faults])


def _key_of(heading: str) -> str | None:
    """Return a heading's key. That of a price may hold its currency, and words such as net."""
    bare = _KEYS.get(folded(_ON_A_PRICE.sub("", _CURRENCY.sub("", heading))))
    return _KEYS.get(folded(heading)) or (bare if bare in MONEY_KEYS else None)


def _columns(table: Table, notes: Notes) -> dict[str, int]:
    columns: dict[str, int] = {}
    # A column of row numbers, headed Item, gives way to one of names.
    for n, heading in sorted(enumerate(table.names), key=lambda pair: pair[0] in table.numeric):
        if (key := _key_of(heading)) and columns.setdefault(key, n) != n and key != "name":
            fault = f"{table.label(columns[key])} and {table.label(n)} say the same"
            raise refusal(table.path, "header", fault, "Rename the one that is not to be used")
    if not {"name", "price"} <= columns.keys():
        fault = "no row has headings for a name and a price"
        raise refusal(table.path, "", fault, 'Head the columns "Kind", "Name" and "Price"')
    if unused := [
        quoted(one) for one in table.names if one and not _key_of(one) and folded(one) != "currency"
    ]:
        notes.warn(f"{table.path.name}: no use is made of {listed(unused, 'or')}.")
    return columns


def _without_currency(table: Table, column: int, currency: str) -> Table:
    """Take the currency off a price. Nothing is converted, so another one is refused."""
    named = [("the title", table.title_text), ("header", table.name(column))]
    for own in (n for n in (column, table.named("currency")) if n is not None):
        cells = zip(table.lines.tolist(), table.cells(own), strict=True)
        named += [(f"line {line}, {table.label(own)}", text) for line, text in cells]
    for place, text in named:
        marks = {_SIGNS.get(mark, mark.upper()) for mark in _CURRENCY.findall(text)}
        marks -= {"$"} if len(marks) > 1 or _WITH_DOLLAR_SIGN.fullmatch(currency) else set()
        if marks and _SIGNS.get(currency, currency.upper()) not in marks:
            fault = f"it is in {min(marks)}, and the project in {currency}"
            raise refusal(table.path, place, fault, "Convert the prices, or set economics.currency")
    bare = [
        _CURRENCY.sub("", cell).strip() if re.search(r"\d", cell) else cell
        for cell in table.cells(column)
    ]
    return table.with_cells(column, bare)


def _rows(table: Table, spec: PriceList, currency: str, notes: Notes) -> list[_Row]:
    columns, rows = _columns(table, notes), []
    table = _without_currency(table, columns["price"], currency)
    cells = {key: _values(table, column, key) for key, column in columns.items()}
    usual = spec.model_dump(include={"kind", "life_years", "bos_fraction"}, exclude_none=True)
    for n, line in enumerate(table.lines.tolist()):
        given = {key: values[n] for key, values in cells.items() if values[n] is not None}
        if sum(map(bool, table.rows[n])) < 2 or TOTAL.fullmatch(next(filter(None, table.rows[n]))):
            notes.warn(f"{table.path.name}: line {line} is left out, as a heading or a total.")
            continue
        keys, place = usual | given, f"line {line}"
        word = keys.pop("kind", "")
        kind = _KINDS.get(folded(word)) or _KINDS.get(folded(word).removesuffix("s"))
        if any(table.rows[n][len(table.names) :]):
            fault, remedy = (
                "it has more cells than there are headings",
                "Put a cell with commas in quotes",
            )
            notes.problems.append(Problem(str(table.path), place, fault, remedy))
        elif kind is None:
            fault = f"{quoted(word)} is no kind of part" if word else "it does not say its kind"
            remedy = (
                f"{choose_from(word, get_args(ListedKind))} under Kind, or pick the rows with where"
            )
            notes.problems.append(Problem(str(table.path), place, fault, remedy))
        else:
            rows.append(_Row(kind, _own_keys(kind, keys, table.path.name, notes), line))
    return rows


def _values(table: Table, column: int, key: str) -> list[Any]:
    """Return a column's values, with None for an empty cell."""
    if key in ("kind", "name"):
        return [" ".join(cell.split()) or None for cell in table.cells(column)]
    if key == "chemistry":
        return [_CHEMISTRIES.get(folded(cell), cell) or None for cell in table.cells(column)]
    own = "rated_kw" if key == "rated_w" else key
    kind = next(kind for kind in _KINDS.values() if own in PART_TABLES[kind].model_fields)
    values = key_values(table, column, (kind, own), may_guess=key not in ("price", "rated_w"))
    return [None if value in ("-", "–") else value for value in values]


def _own_keys(kind: str, keys: Raw, file: str, notes: Notes) -> Raw:
    if (watts := keys.pop("rated_w", None)) is not None:
        keys.setdefault("rated_kw", watts / 1000 if type(watts) in (int, float) else watts)
    if kind == "pv" and "rated_kw" in keys:
        keys.pop("efficiency", None)
    if keys.get("price") == 0:
        notes.warn(
            f"{file}: {quoted(keys.get('name'))} costs nothing. If it has no price, remove it."
        )
    if "capacity_kwh" in keys:
        keys.pop("capacity_ah", None)
    for key in keys.keys() - PART_TABLES[kind].model_fields.keys():
        notes.warn(f"{file}: a {kind} has no {key}, so that is not used.")
        del keys[key]
    return keys
