"""What each column of a data file is read as, and how a project is told to read it otherwise."""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Any

from skerry.common.errors import InputError
from skerry.project.fields import inner_tables, without_bad_values
from skerry.project.origin import Location
from skerry.project.schema import TABLES
from skerry.project.tables.data import TableKeys
from skerry.project.tables.offer import PriceList
from skerry.readers.columns import only_column, value_columns
from skerry.readers.logs.guessing import column_name
from skerry.readers.price_lists import headings
from skerry.readers.tables.table import Table
from skerry.web.forms.form import Form
from skerry.web.forms.labels import label_of

_VOLTS_AND_AMPERES = {"voltage": "volts", "current": "amperes"}
_OF_A_PRICE_LIST = {
    "name": "Name", "price": "Price of one", "kind": "Kind", "rated_w": "Rating, W",
    "rated_kw": "Rating, kW", "rated_va": "Rating, VA", "rated_kva": "Rating, kVA",
    "rated_a": "Rating, A", "capacity_kwh": "Capacity, kWh", "capacity_wh": "Capacity, Wh",
    "capacity_ah": "Capacity, Ah", "voltage_v": "Voltage, V", "price_per_w": "Price per W",
    "price_per_kw": "Price per kW", "price_per_kwh": "Price per kWh", "brand": "Brand",
    "supplier_code": "Supplier code", "description": "Description", "life_years": "Life, years",
}  # fmt: skip


class Roles(ABC):
    """The roles that the columns can have, in the file that the table at this place names."""

    def __init__(self, form: Form, at: Location) -> None:
        self.form, self.at = form, at

    def table(self, name: str) -> Table | None:
        """Return the file as a table, or None if it cannot be read as one."""
        return self.form.workspace.files.table(name, TableKeys(**self._valid(TableKeys)))

    def columns(self, table: Table) -> list[int]:
        """Return the columns that can be given a role."""
        return value_columns(table)

    @abstractmethod
    def options(self, table: Table) -> dict[str, str]:
        """Return each role, with its label."""

    @abstractmethod
    def in_use(self, table: Table) -> dict[int, str]:
        """Return the role of each column that has one."""

    @abstractmethod
    def assign(self, table: Table, column: int, role: str | None) -> None:
        """Give a column another role, or none."""

    def own_table(self, role: str) -> Location | None:
        """Return the table that has the unit and the other keys of one role, if it has its own."""
        return None

    def _valid(self, keys: type[TableKeys], **more: Any) -> dict[str, Any]:
        """Return those of the table's keys that are valid. The others' fields say what is wrong."""
        given = {key: self.form.value((*self.at, key)) for key in keys.model_fields} | more
        given = {key: value for key, value in given.items() if value is not None}
        return without_bad_values(keys, given)


class SeriesRoles(Roles):
    """A meter's record, or a like one, of which one column or the sum of several is read."""

    def options(self, table: Table) -> dict[str, str]:
        return {"column": "The values"}

    def in_use(self, table: Table) -> dict[int, str]:
        if (given := self.form.value((*self.at, "column"))) is not None:
            return dict.fromkeys(_positions(table, given), "column")
        with suppress(InputError):
            return {only_column(table): "column"}
        return {}

    def assign(self, table: Table, column: int, role: str | None) -> None:
        used = set(self.in_use(table)) - {column} | ({column} if role else set())
        self.form.set((*self.at, "column"), _one_or_more(table, sorted(used)))


class ChannelRoles(Roles):
    """A log or a table of weather, whose columns are named by keys such as `wind_speed`."""

    @property
    def channels(self) -> list[str]:
        return [name for name, _ in inner_tables(TABLES[str(self.at[0])])]

    def options(self, table: Table) -> dict[str, str]:
        own = TABLES[str(self.at[0])]
        options = {name: label_of(own, name) for name in self.channels}
        for name, inner in inner_tables(own):
            for key in _VOLTS_AND_AMPERES.keys() & inner.model_fields.keys():
                options[f"{name}.{key}"] = f"{label_of(own, name)}: its {_VOLTS_AND_AMPERES[key]}"
        return options

    def in_use(self, table: Table) -> dict[int, str]:
        roles: dict[int, str] = {}
        for role in self.options(table):
            name, _, key = role.partition(".")
            given = self.form.value((*self.at, name, key or "column"))
            roles |= dict.fromkeys(_positions(table, given), role)
        return roles

    def assign(self, table: Table, column: int, role: str | None) -> None:
        if old := self.in_use(table).get(column):
            name, _, key = old.partition(".")
            keeps_its_other_half = key and len(_halves(self.form, (*self.at, name))) == 2
            self.form.set((*self.at, name, key) if keeps_its_other_half else (*self.at, name), None)
        if role:
            name, _, key = role.partition(".")
            # The unit and the scale of the channel's earlier column say nothing of this one.
            keys = _halves(self.form, (*self.at, name)) if key else {}
            self.form.set((*self.at, name), keys | {key or "column": column_name(table, column)})

    def own_table(self, role: str) -> Location | None:
        name, _, key = role.partition(".")
        is_the_first_half = key == "voltage" and len(_halves(self.form, (*self.at, name))) == 2
        return None if is_the_first_half else (*self.at, name)

    def all_fit(self, table: Table) -> bool:
        """Tell whether there are channels already, and this table has a column for each."""
        given = {name for name in self.channels if self.form.value((*self.at, name)) is not None}
        found = {role.partition(".")[0] for role in self.in_use(table).values()}
        return bool(given) and given == found


class PriceListRoles(Roles):
    """A supplier's list, most of whose columns are found by their headings."""

    def table(self, name: str) -> Table | None:
        return self.form.workspace.files.price_table(name, self._spec(), self.form.currency)

    def columns(self, table: Table) -> list[int]:
        return [n for n, name in enumerate(table.names) if name or any(table.cells(n))]

    def options(self, table: Table) -> dict[str, str]:
        others = {key: label_of(PriceList, key) for key in headings.COLUMN_KEYS}
        found = {headings.SIZE: "Rating or capacity", headings.UNIT_PRICE: "Price per W or kWh"}
        in_use = set(self.in_use(table).values())
        found = {role: label for role, label in found.items() if role in in_use}
        rarer = {key: label for key, label in others.items() if key not in _OF_A_PRICE_LIST}
        return found | _OF_A_PRICE_LIST | rarer

    def in_use(self, table: Table) -> dict[int, str]:
        spec, roles = self._spec(), {}
        with suppress(InputError):
            columns = headings.columns_in(table, spec, self.form.currency)
            roles = {one.position: one.heading.gives for one in columns}
            # Of two columns that could give the same, only one may be read.
            layout = headings.layout_of(table, spec, self.form.currency)
            roles = {one.position: gives for gives, own in layout.columns.items() for one in own}
        for key, wanted in spec.columns or ():
            roles |= dict.fromkeys(_positions(table, wanted), key)
        return roles

    def assign(self, table: Table, column: int, role: str | None) -> None:
        spec = self._spec()
        chosen = {k: one for k, one in spec.columns or () if column not in _positions(table, one)}
        unused = set(_positions(table, spec.unused_columns)) - {column}
        if role is None:
            unused.add(column)
        elif role in headings.COLUMN_KEYS:
            chosen[role] = column_name(table, column)
        self.form.set((*self.at, "columns"), chosen or None)
        self.form.set((*self.at, "unused_columns"), _one_or_more(table, sorted(unused)))

    def _spec(self) -> PriceList:
        return PriceList(**self._valid(PriceList, file="list"))


def _halves(form: Form, at: Location) -> dict[str, Any]:
    """Return the columns of volts and of amperes that a channel has."""
    given = {key: form.value((*at, key)) for key in _VOLTS_AND_AMPERES}
    return {key: column for key, column in given.items() if column is not None}


def _positions(table: Table, given: Any) -> list[int]:
    """Return the columns that a project's value names, as far as the table has them."""
    found = []
    for wanted in given if isinstance(given, list | tuple) else [given]:
        with suppress(InputError):
            if isinstance(wanted, str) or (type(wanted) is int and wanted > 0):
                found.append(table.find(wanted))
    return found


def _one_or_more(table: Table, columns: list[int]) -> Any:
    names = [column_name(table, column) for column in columns]
    return names if len(names) > 1 else next(iter(names), None)
