"""The tables of a project file for an offer: a supplier's prices, and the proposal's cover."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StrictBool

from skerry.project.fields import AnyCase, Fraction, Name, Number, ReadBy, Table
from skerry.project.tables.data import ColumnNames, TableKeys

ListedKind = Literal["pv", "wind", "battery", "inverter", "rectifier", "controller", "generator"]


def _as_text(value: Any) -> Any:
    return str(value) if type(value) in (int, float, datetime.date) else value


_Text = Annotated[Name, BeforeValidator(_as_text)]


def _columns_by_key(value: Any) -> tuple[tuple[str, str | int], ...]:
    if not isinstance(value, dict) or any(
        not (isinstance(one, str) and one.strip()) and not (type(one) is int and one > 0)
        for one in value.values()
    ):
        remedy = 'Write { name = "Product", rated_kw = "Pmax (W)" }, or positions from 1'
        raise ValueError("it is no table of keys and headings", remedy)
    return tuple((str(key).strip().lower(), column) for key, column in value.items())


class PriceList(TableKeys):
    """[A supplier's list](guides/price-lists.md), whose rows become alternatives."""

    file: Name
    """A CSV file or a workbook, with a row for each part."""
    columns: Annotated[tuple[tuple[str, str | int], ...], ReadBy(_columns_by_key)] | None = None
    """The heading or the position of each column that is not found by itself, such as
    `{ name = "Product", rated_kw = "Pmax (W)" }`."""
    unused_columns: ColumnNames | None = None
    """The heading or the position of each column that is not to be read."""
    installed_alike: StrictBool = False
    """Whether its parts take the installation, upkeep and mounting of the project's own part of
    their kind, where the list does not give them."""
    replaces_placeholders: StrictBool = False
    """Whether the project's parts with placeholder prices give way to their rivals in the list."""
    kind: Annotated[ListedKind, AnyCase] | None = None
    """For the rows that do not say, like the next three."""
    life_years: Number | None = Field(default=None, ge=0.1, le=1000)
    """The life of each part."""
    bos_fraction: Fraction | None = Field(default=None, ge=0, le=3)
    """Installation, as a share of each price."""
    om_fraction: Fraction | None = Field(default=None, ge=0, lt=1)
    """Yearly upkeep, as a share of each price."""


class Proposal(Table):
    """What the cover of [the report](guides/report.md) says."""

    client: _Text | None = None
    """For whom it is."""
    author: _Text | None = None
    """Who answers for it."""
    date: _Text | None = None
    """Default: a line to write it on."""
    revision: _Text | None = None
    """Such as `"B"`."""
    location: _Text | None = None
    """The site's name or address. Default: its coordinates."""
