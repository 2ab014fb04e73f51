"""Which column of a price list says what."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, get_args

from skerry.common.errors import quoted, refusal
from skerry.common.units import folded
from skerry.project.fields import MONEY_KEYS
from skerry.project.schema import PART_TABLES
from skerry.project.tables.offer import ListedKind, PriceList
from skerry.readers.price_lists import currencies, quantities
from skerry.readers.price_lists.quantities import Unit, unit_named
from skerry.readers.price_lists.words import meaning_of_category, plain
from skerry.readers.tables.table import Table

# A column gives one of these, or else the key of a part that has its name.
SIZE, PRICE, UNIT_PRICE = "size", "price", "price for each W or kWh"
KIND, BRAND, CURRENCY, VARIANT = "kind", "brand", "currency", "variant"
UNIT, PACK = "unit", "pack_size"  # what a price is for
_ROW_NUMBERS = {"", "no", "nr", "sn", "sno", "srno", "slno", "id", "pos", "handle"}

_PART_KEYS = {key for kind in get_args(ListedKind) for key in PART_TABLES[kind].model_fields}
_PART_KEYS -= {"count", "output"}  # a supplier's count is its stock
_UNITS_OF_KEYS = {
    "rated_kw": quantities.KW, "rated_w": quantities.WATT, "rated_kva": quantities.KVA,
    "rated_va": quantities.VOLT_AMPERE, "rated_a": quantities.AMPERE,
    "capacity_kwh": quantities.KWH, "capacity_wh": quantities.WATT_HOUR,
    "capacity_ah": quantities.AMPERE_HOUR, "price_per_w": quantities.WATT,
    "price_per_kw": quantities.KW, "price_per_kwh": quantities.KWH,
}  # fmt: skip
COLUMN_KEYS = sorted({KIND, BRAND, CURRENCY, VARIANT, UNIT, PACK, *_UNITS_OF_KEYS, *_PART_KEYS})

# Whole headings, folded. Those of an earlier line go before those of a later one.
_WHOLE_HEADINGS = (
    (KIND, "kind"),
    (KIND, "category productcategory categories categoria categorie kategorie категория категорія"),
    (KIND, "type producttype itemtype componenttype equipmenttype component tipo typ тип"),
    (KIND, "subcategory section productgroup itemgroup family technology tecnologia celltype"),
    (KIND, "warengruppe productcategories"),
    (KIND, "batterytype invertertype paneltype moduletype"),
    ("name", "name model item product description"),
    ("name", "productname itemname modelname title producttitle productmodel partname"),
    ("name", "modelo modele modell nombre nome nom producto produto produit produkt"),
    ("name", "bezeichnung designation"),
    ("name", "наименование название назва модель товар particulars modelno modelnumber"),
    ("description", "productdescription itemdescription shortdescription descripcion descricao"),
    ("description", "beschreibung details specification specifications spec specs описание опис"),
    ("supplier_code", "suppliercode sku variantsku code itemcode productcode stockcode ordercode"),
    ("supplier_code", "partno partnumber partcode itemno itemnumber articleno articlenumber mpn"),
    ("supplier_code", "artikelnummer artnr codigo ref reference referencia артикул код"),
    (BRAND, "brand make manufacturer maker vendor marca marque hersteller fabricante бренд"),
    (CURRENCY, "currency curr ccy currencycode pricecurrency moneda moeda devise wahrung валюта"),
    (VARIANT, "variant varianttitle option1value option2value option3value attribute1values"),
    (UNIT, "unit uom per unitofmeasure priceunit einheit unidad"),
    (PACK, "packsize packqty qtyperpack unitsperpack piecesperpack"),
    ("chemistry", "batterychemistry cellchemistry"),
    ("replacement_price", "replacementcost"),
    ("life_years", "life lifetime lifetimeyears"),
    ("life_cycles", "cycles cyclelife ciclos"),
    ("phases", "phase"),
)  # fmt: skip
_PRICE_WORDS = {
    "price", "prices", "prix", "precio", "preco", "preis", "цена", "ціна", "cost", "unitprice",
    "unitcost", "msrp", "rrp", "mrp", "srp", "pvp", "uvp", "stuckpreis", "ek", "vk",
    "einkaufspreis", "handlerpreis", "verkaufspreis", "listenpreis",
}  # fmt: skip
_TERMS_OF_A_PRICE = {"unit", "net", "list", "dealer", "trade", "ex", "excl", "inc", "incl", "vat"}
# These head a price even without a word for "price".
_PRICES_ALONE = {"rate", "retail", "wholesale", "dealer", "trade", "net"}
# A price headed with one of these is used only where there is no other.
_LESSER_PRICES = {
    "cost", "sale", "promo", "special", "rounded", "retail", "msrp", "rrp", "mrp", "srp", "pvp",
    "uvp", "vk", "verkaufspreis", "listenpreis",
}  # fmt: skip
# A heading with one of these is not that of the price of one part today.
_OTHER_SUMS = {
    "total", "extended", "old", "was", "compare", "shipping", "freight", "pallet", "date",
    "installation", "labour", "labor", "fuel", "replacement", "valid", "starts", "ends",
}  # fmt: skip
_SIZE_WORDS = {
    "power", "pmax", "pmpp", "pnom", "wattage", "rating", "capacity", "size", "energy", "output",
    "rated", "continuous", "potencia", "puissance", "leistung", "nennleistung", "capacidad",
    "capacidade", "capacite", "kapazitat", "мощность", "потужність", "емкость", "ємність",
    "current",
}  # fmt: skip
_SIZE_QUALIFIERS = {"nominal", "stc", "at", "in", "ac", "c10", "c20", "panel", "module", "battery"}
_SIZE_QUALIFIERS |= {"inverter", "номинальная", "номінальна", "25", "c"}
_LESSER_SIZES = {"max", "maximum", "peak", "usable"}  # which count where there is no plainer column
_VOLTAGE_WORDS = {"voltage", "tension", "tensao", "voltaje", "spannung", "напряжение", "напруга"}
_VOLTAGE_QUALIFIERS = {"nominal", "battery", "dc", "system", "rated", "bus"}
_MOST_WORDS = 7


class Heading(NamedTuple):
    gives: str
    rank: int = 0  # of the columns that give the same, the lowest goes first
    unit: Unit | None = None
    unit_of_key: Unit | None = None  # that of its key in `columns`, if it states none itself
    is_lesser: bool = False  # a highest or a usable figure, which counts only where no other does

    @property
    def is_chosen(self) -> bool:
        """Whether the project's `columns` names it."""
        return self.rank < 0


class Column(NamedTuple):
    position: int  # from 0
    heading: Heading


@dataclass(frozen=True)
class Layout:
    """A list's columns by what they give, each in the order in which they count."""

    columns: dict[str, list[Column]]
    unused: list[str]  # the headings of the others

    def positions(self, gives: str) -> list[int]:
        return [one.position for one in self.columns.get(gives, [])]


_KNOWN = {folded(key): Heading(key) for key in _PART_KEYS}
_KNOWN |= {
    word: Heading(gives, rank)
    for rank, (gives, words) in enumerate(_WHOLE_HEADINGS)
    for word in words.split()
}


def _heading_of_key(key: str) -> Heading:
    unit = _UNITS_OF_KEYS.get(key)
    if unit is None:
        return Heading(key)
    return Heading(UNIT_PRICE if key.startswith("price") else SIZE, unit=unit)


_KNOWN |= {folded(key): _heading_of_key(key) for key in _UNITS_OF_KEYS}


@lru_cache(maxsize=4096)
def heading_of(text: str, currency: str) -> Heading | None:
    """Return what a column with this heading gives, or None if it is of no use."""
    if known := _KNOWN.get(folded(plain(text))):
        return known
    bare = currencies.without_marks(text, currency)
    if (known := _KNOWN.get(folded(bare))) and known.gives in MONEY_KEYS:
        return known
    words = _words_of(bare)
    if len(words) > _MOST_WORDS:
        return None
    return _as_price(text, words, bare != text) or _as_size(_words_of(text))


def _words_of(heading: str) -> list[str]:
    parted = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z])", " ", heading)  # SalePrice
    whole = re.sub(r"\bk (?=(wh|wp?|va)\b)", "k", plain(parted))  # K Wh, which must not be Wh
    return re.findall(r"[^\W_]+(?:[*·•⋅]\w+)?", whole)


def _unit_in(words: Sequence[str]) -> Unit | None:
    return next(filter(None, map(unit_named, reversed(words))), None)


def _as_price(text: str, words: list[str], names_a_currency: bool) -> Heading | None:
    own = set(words)
    unit = _unit_in(words) if "/" in text or "per" in own else None
    rest = {word for word in own - _TERMS_OF_A_PRICE - {"per"} if not (unit and unit_named(word))}
    is_a_price = bool(own & _PRICE_WORDS)
    is_a_price |= rest <= _PRICES_ALONE and (names_a_currency or bool(own & _PRICES_ALONE))
    if not is_a_price or own & _OTHER_SUMS:
        return None
    if unit and unit.dimension in ("kw", "kwh"):
        return Heading(UNIT_PRICE, unit=unit)
    if len(rest) == 1 and rest <= {"price", "cost", "unitprice", "unitcost"}:
        return Heading(PRICE)
    # A plain "Price" goes first, then one such as "Dealer price", and a retail or sale price last.
    return Heading(PRICE, rank=2 if own & _LESSER_PRICES else 1)


def _as_size(words: list[str]) -> Heading | None:
    """Return the heading of a rating, a capacity or a battery's voltage, if these words are one."""
    unit, rest = _unit_in(words), {word for word in words if not unit_named(word)}
    is_a_voltage = unit is quantities.VOLT or (unit is None and rest & _VOLTAGE_WORDS)
    if is_a_voltage:
        if rest <= _VOLTAGE_WORDS | _VOLTAGE_QUALIFIERS:
            return Heading("voltage_v", 0 if "battery" in rest else 1)
        return None
    is_a_size = bool(rest & _SIZE_WORDS) if unit is None else True
    if not is_a_size or not rest <= _SIZE_WORDS | _SIZE_QUALIFIERS | _LESSER_SIZES:
        return None
    if unit is None and "current" in rest:
        unit = quantities.AMPERE
    if unit is None and "wattage" in rest:
        unit = quantities.WATT
    # The more exactly a heading says what it holds, the earlier its column counts.
    if rest & _LESSER_SIZES:
        return Heading(SIZE, rank=4, unit=unit, is_lesser=True)
    if unit:
        return Heading(SIZE, rank=1, unit=unit)
    return Heading(SIZE, rank=3 if rest & {"size", "rating"} else 2)


def is_header(row: Sequence[str], currency: str, named: Sequence[str]) -> bool:
    """Tell whether a row holds headings. `named` are those that the project's `columns` gives."""
    if any(re.fullmatch(r"\D{0,4}\d[\d.,\s]*\D{0,4}", cell) and cell not in named for cell in row):
        return False
    if named and set(map(folded, named)) <= set(map(folded, row)):
        return True
    gives = {one.gives for cell in row if (one := heading_of(cell, currency))}
    return bool(gives & {PRICE, UNIT_PRICE} and gives & {"name", "description", "supplier_code"})


def columns_in(table: Table, spec: PriceList, currency: str) -> list[Column]:
    """Return each column that could give something, with those that the project names first."""
    by_user = [_chosen_column(table, key, wanted, currency) for key, wanted in spec.columns or ()]
    passed_over = _passed_over(table, spec)
    found = [
        Column(n, heading)
        for n, text in enumerate(table.names)
        if (heading := heading_of(text, currency))
        and n not in passed_over
        and any(table.cells(n))
        and not any(_is_settled(Column(n, heading), one) for one in by_user)
    ]
    return [*by_user, *(_as_its_cells_show(table, one, found) for one in found)]


def _passed_over(table: Table, spec: PriceList) -> set[int]:
    """Return the positions of `unused_columns`. One table of a list need not have them all."""
    given = spec.unused_columns or ()
    names = given if isinstance(given, tuple) else (given,)
    positions = {one - 1 if isinstance(one, int) else table.named(one) for one in names}
    return {one for one in positions if one is not None}


def layout_of(table: Table, spec: PriceList, currency: str) -> Layout:
    """Return what each column gives. Refuse a table with no name or price, or with two."""
    columns: dict[str, list[Column]] = {}
    for column in columns_in(table, spec, currency):
        columns.setdefault(column.heading.gives, []).append(column)
    for gives, own in columns.items():
        own.sort(key=lambda one: one.heading.rank)
        if gives in (PRICE, UNIT_PRICE):
            own[:] = _in_the_currency(table, own, currency)
        if gives not in (SIZE, KIND, VARIANT, "name", "description"):
            _check_only_one(table, gives, own)
            del own[1:]
    _check_name_and_price(table, columns)
    used = {one.position for own in columns.values() for one in own} | _passed_over(table, spec)
    unused = [
        one
        for n, one in enumerate(table.names)
        if folded(one) not in _ROW_NUMBERS and n not in used
    ]
    return Layout(columns, [one for one in unused if not _is_empty_but_known(table, one, currency)])


def _is_empty_but_known(table: Table, heading: str, currency: str) -> bool:
    return bool(heading_of(heading, currency)) and not any(table.cells(table.names.index(heading)))


def _chosen_column(table: Table, key: str, wanted: str | int, currency: str) -> Column:
    """Return the column that the project names for a key. A unit in its heading still counts."""
    index, heading = table.find(wanted), _heading_of_key(key)._replace(rank=-1)
    own = heading_of(table.name(index), currency)
    if heading.gives == PRICE and own and own.gives == UNIT_PRICE:
        return Column(index, own._replace(rank=-1))
    if heading.gives == SIZE:
        stated = _unit_in(_words_of(table.name(index)))
        stated = None if stated is quantities.VOLT else stated
        heading = heading._replace(unit=stated, unit_of_key=heading.unit)
    return Column(index, heading)


def _is_settled(column: Column, by_user: Column) -> bool:
    """Tell whether a column that the project has chosen takes the place of this one."""
    are_prices = {column.heading.gives, by_user.heading.gives} <= {PRICE, UNIT_PRICE}
    return column.position == by_user.position or are_prices


def _as_its_cells_show(table: Table, column: Column, found: list[Column]) -> Column:
    """Return the column, with a supplier's meaning for the headings Module and Group.

    Both are also keys of a part. But Module holds the names if no other column does, and Group
    holds the kinds if most of its cells name one.
    """
    gives = column.heading.gives
    if gives == "module" and not any(one.heading.gives == "name" for one in found):
        return Column(column.position, Heading("name"))
    if gives == "group":
        cells = set(filter(None, table.cells(column.position)))
        if sum(bool(meaning_of_category(cell).kinds) for cell in cells) > len(cells) / 2:
            return Column(column.position, Heading(KIND, 1))
    return column


def _in_the_currency(table: Table, prices: list[Column], currency: str) -> list[Column]:
    """Return the columns of prices that name no other currency, or all if each of them does."""
    marks = (currencies.marks_in_heading(table.name(one.position), currency) for one in prices)
    pairs = zip(prices, marks, strict=True)
    return [one for one, own in pairs if not currencies.foreign_mark(own, currency)] or prices


def _check_only_one(table: Table, gives: str, own: list[Column]) -> None:
    is_a_tie = len(own) > 1 and own[0].heading.rank == own[1].heading.rank
    if is_a_tie and gives not in (BRAND, UNIT, "supplier_code"):
        key = PRICE if gives == UNIT_PRICE else gives
        raise refusal(table.path, "header", *rivalry(table, key, own[0].position, own[1].position))


def rivalry(table: Table, key: str, first: int, second: int) -> tuple[str, str]:
    """Return the fault and the remedy where two columns could each give a key."""
    fault = f"{table.label(first)} and {table.label(second)} could each be the {key}"
    which = first + 1 if table.name(first) == table.name(second) else table.name(first)
    return fault, f"Say which, as in {columns_example(key, which)}"


def columns_example(key: str, column: str | int) -> str:
    return f"columns = {{ {key} = {quoted(column) if isinstance(column, str) else column} }}"


def _check_name_and_price(table: Table, columns: dict[str, list[Column]]) -> None:
    lacking = []
    if not columns.keys() & {"name", "description", "supplier_code"}:
        lacking.append("name")
    if not columns.keys() & {PRICE, UNIT_PRICE}:
        lacking.append("price")
    if lacking:
        headings = ", ".join(quoted(one, 30) for one in table.names[:12] if one)
        fault = f"no column holds a {' or a '.join(lacking)}, going by the headings {headings}"
        pairs = ", ".join(f'{key} = "its heading"' for key in lacking)
        raise refusal(table.path, "", fault, f"Beside the file's name, set columns = {{ {pairs} }}")
