"""Opens each price list of a project, and puts its parts in its place."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from pydantic import ValidationError

from skerry.common.errors import Notes, Problem, choose_from, likewise_on, listed, quoted
from skerry.common.units import folded
from skerry.project.entry import entries, table_in
from skerry.project.fields import plain_name
from skerry.project.file import Draft, draft_from_mapping
from skerry.project.keys import copied
from skerry.project.origin import Location, Origin
from skerry.project.rules import has_a_supply
from skerry.project.schema import PART_TABLES
from skerry.project.tables.offer import PriceList
from skerry.readers.price_lists import currencies
from skerry.readers.price_lists.doubts import question_prices, question_what_is_unsaid
from skerry.readers.price_lists.findings import Findings
from skerry.readers.price_lists.headings import (
    COLUMN_KEYS,
    PRICE,
    UNIT_PRICE,
    Layout,
    is_header,
    layout_of,
)
from skerry.readers.price_lists.names import tell_apart
from skerry.readers.price_lists.offers import Offer, Terms, offers_in
from skerry.readers.price_lists.own_parts import install_alike, retire_placeholders
from skerry.readers.price_lists.prices import check_currency
from skerry.readers.price_lists.quantities import unit_named
from skerry.readers.tables.keyed import keyed_table
from skerry.readers.tables.number_formats import currency_formats
from skerry.readers.tables.reshape import rows_where
from skerry.readers.tables.table import Table, column_kinds
from skerry.readers.tables.text_rows import cell_of

_STRING_KEYS = {"voc": "v_oc_v", "vmp": "v_mp_v", "vmpp": "v_mp_v", "isc": "i_sc_a"}


def with_price_lists(draft: Draft) -> Draft:
    """Return the draft with each list's parts in its place. A list with bad keys stays."""
    try:
        specs = {at: PriceList.model_validate(one) for at, one in entries(draft.raw, "price_list")}
    except ValidationError:
        return draft
    if not specs:
        return draft
    raw, origin, places = copied(draft.raw), draft.origin, dict[Location, tuple[str, int]]()
    del raw["price_list"]
    currency = str(table_in(raw, "economics").get("currency", "USD")).strip() or "USD"
    bus_v = table_in(raw, "system").get("bus_voltage_v")
    bus_v = bus_v if type(bus_v) in (int, float) else None
    taken = {plain_name(str(one.get("name"))) for _, one in entries(raw, *PART_TABLES, "cost")}
    each_list: list[Findings] = []
    for at, spec in specs.items():
        with origin.notes.collecting():
            _check_column_keys(origin, at, spec)
            path = origin.existing_file(at, spec.file)
            each_list.append(findings := Findings(path))
            offers = _offers_of(Terms(spec, currency, bus_v), taken, findings, origin.notes)
            if spec.installed_alike:
                install_alike(offers, draft.raw, path.name, origin.notes)
            if spec.replaces_placeholders:
                retire_placeholders(offers, raw, path.name, origin.notes)
            for offer in offers:
                parts = raw.setdefault(offer.kind, [])
                places[offer.kind, len(parts)] = str(path), offer.line
                parts.append(offer.keys)
    if not has_a_supply(raw) and not origin.notes.problems:
        for findings in each_list:
            origin.notes.problems += findings.why_it_lacks("source of power")
    origin.notes.raise_problems()
    whole = draft_from_mapping(raw, replace(origin, listed=places))
    return replace(whole, key_faults=[*draft.key_faults, *whole.key_faults])


def first_table(path: Path, spec: PriceList, currency: str) -> Table | None:
    """Return the rows under a list's first headings as they are written, for a preview."""
    return next(_tables_in(path, Terms(spec, currency, None), Notes()), None)


def _check_column_keys(origin: Origin, at: Location, spec: PriceList) -> None:
    for key, _ in spec.columns or ():
        if key not in COLUMN_KEYS:
            fault = f"no column can give {quoted(key)}"
            raise origin.refusal((*at, "columns"), fault, choose_from(key, COLUMN_KEYS))


def _offers_of(terms: Terms, taken: set[str], findings: Findings, notes: Notes) -> list[Offer]:
    """Return the parts that one list offers, and add their names to those that are `taken`."""
    spec, path, offers = terms.spec, findings.path, list[Offer]()
    for table in _tables_in(path, terms, notes):
        check_currency(
            table, "the title", currencies.marks_in_title(table.title_text), terms.currency
        )
        table = rows_where(table, spec.where or ())
        layout = layout_of(table, spec, terms.currency)
        _check_number_formats(table, layout, terms)
        _note_columns(table, layout, notes)
        offers += offers_in(table, layout, terms, findings)
    tell_apart(offers, taken, findings)
    question_prices(offers, terms.currency, findings)
    question_what_is_unsaid(offers, terms.bus_v, findings)
    findings.report(notes)
    if not offers:
        notes.problems += findings.why_it_lacks("part")
    if lines := [one.line for one in offers if not one.keys.keys() & {"life_years", "life_hours"}]:
        fault = f"it does not say how long the part lasts{likewise_on(lines[1:])}"
        remedy = "Set life_years beside the file's name, or add a column Life"
        notes.problems.append(Problem(str(path), f"line {lines[0]}", fault, remedy))
    parts = "1 part" if len(offers) == 1 else f"{len(offers):,} parts, as alternatives"
    notes.assume(f"{path.name} gives {parts}.")
    return offers


def _note_columns(table: Table, layout: Layout, notes: Notes) -> None:
    """Say which column has the prices, unless that is plain, and warn of those that are unused."""
    for column in (one for one in layout.columns.get(PRICE, ()) if one.heading.rank > 0):
        notes.assume(f"{table.path.name}: the prices are in {table.label(column.position)}.")
    if not layout.unused:
        return
    unused = listed([quoted(one) for one in layout.unused], "or")
    keys = {_STRING_KEYS.get(folded(re.split(r"[\[(]", one)[0])): one for one in layout.unused}
    pairs = ", ".join(f"{key} = {quoted(heading)}" for key, heading in keys.items() if key)
    hint = f" To have the strings checked, set columns = {{ {pairs} }}." if pairs else ""
    notes.warn(f"{table.path.name}: no use is made of {unused}.{hint}")


def _tables_in(path: Path, terms: Terms, notes: Notes) -> Iterator[Table]:
    """Yield a table for each row of headings, since a list may have one for each kind of part."""
    named = [one for _, one in terms.spec.columns or () if isinstance(one, str)]

    def heads_a_table(row: list[str]) -> bool:
        return is_header(row, terms.currency, named)

    whole = keyed_table(path, terms.spec, heads_a_table, "part", notes)
    headers = [n for n, row in enumerate(whole.rows) if heads_a_table(row)]
    for header, end in pairwise([-1, *headers, len(whole.rows)]):
        table = whole
        if header >= 0:
            above = [row for row in whole.rows[max(header - 1, 0) : header] if _is_a_title(row)]
            table = replace(whole, names=whole.rows[header], titles=above)
        first = header + 1
        if first < end and _is_a_row_of_units(whole.rows[first], terms.currency):
            units, first = whole.rows[first], first + 1
            names = (f"{name} {cell_of(units, n)}".strip() for n, name in enumerate(table.names))
            table = replace(table, names=list(names))
        if rows := list(whole.rows[first:end]):
            kinds = column_kinds(rows)
            kinds += ["missing"] * (len(table.names) - len(kinds))
            yield replace(table, rows=rows, lines=whole.lines[first:end], kinds=kinds)


def _is_a_title(row: list[str]) -> bool:
    return sum(map(bool, row)) == 1


def _is_a_row_of_units(row: list[str], currency: str) -> bool:
    cells = (currencies.without_marks(cell, currency).strip("[()]/% ") for cell in row)
    return all(not cell or unit_named(cell) for cell in cells)


def _check_number_formats(table: Table, layout: Layout, terms: Terms) -> None:
    """Refuse a workbook that shows another currency beside its prices."""
    for column in (*layout.positions(PRICE), *layout.positions(UNIT_PRICE)):
        for line, shown in currency_formats(table, column):
            marks = currencies.split_price(shown, terms.currency)[0]
            check_currency(table, f"line {line}, {table.label(column)}", marks, terms.currency)
