"""The table of a project file that describes a grid."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, TypeAdapter, model_validator

from skerry.common.periods import DAY_MINUTES, parse_hours, time_text
from skerry.project.entry import Entry
from skerry.project.fields import AnyCase, Number, ReadBy, Table
from skerry.project.tables.outages import Outages

_Price = Annotated[Number, Field(ge=0, le=1e15, allow_inf_nan=False)]
_PRICE: TypeAdapter[float] = TypeAdapter(_Price)
_PRICES: TypeAdapter[tuple[float, ...]] = TypeAdapter(tuple[_Price, ...])


def _tariff(value: Any) -> float | tuple[float, ...]:
    """Return one price, or one for each hour or minute of the day."""
    if isinstance(value, dict):
        prices, times = np.zeros((2, DAY_MINUTES))
        for hours, price in value.items():
            for first, end in parse_hours(hours):
                prices[first:end] = _PRICE.validate_python(price)
                times[first:end] += 1
        if (bad := np.flatnonzero(times != 1)).size:
            fault = f"it gives {time_text(int(bad[0]))} twice or not at all"
            raise ValueError(fault, 'Give each time once, as in { "7-23" = 0.3, "23-7" = 0.1 }')
        return tuple(prices.tolist())
    if isinstance(value, list | tuple) and len(value) not in (24, DAY_MINUTES):
        raise ValueError(f"it has {len(value)} values", "Give 24, one for each hour from midnight")
    return (_PRICES if isinstance(value, list | tuple) else _PRICE).validate_python(value)


_Tariff = Annotated[float | tuple[_Price, ...], ReadBy(_tariff)]


class Grid(Table):
    """A grid to compare with or, with `max_import_kw`, [one that is connected](guides/grid.md)."""

    max_import_kw: Number | None = Field(default=None, gt=0, le=1e9)
    """The most that the connection gives."""
    price_per_kwh: _Tariff | None = None
    """Of what is bought. If connected, also 24 prices from midnight, or a price for each period, as
    in `{ "7-23" = 0.3, "23-7" = 0.1 }`."""
    export_price_per_kwh: _Tariff | None = None
    """Likewise, of what is sold. Without it, nothing is exported."""
    max_export_kw: Number | None = Field(default=None, ge=0, le=1e9)
    """Default: `max_import_kw`."""
    outages: Outages | None = None
    """Periods of each day such as `"18-02"`, statistics, or a `file` and a `column` that is 1 while
    the grid is off and 0 while it is on."""
    extension_cost_per_km: Number | None = Field(default=None, gt=0, le=1e15)
    """Of a new line. With one price for the project's life, it gives the break-even distance."""
    basis: Annotated[Literal["served", "generated"], AnyCase] = "served"
    """The energy that such a line would be paid for. Kaabeche et al. use `"generated"`."""
    co2_g_per_kwh: Number | None = Field(default=None, ge=0, le=1e4)
    """The grid's emissions."""
    is_placeholder: StrictBool = False
    """Flags its prices as made up, as the comment `# placeholder` beside one does."""

    @classmethod
    def check_keys(cls, entry: Entry) -> None:
        entry.at_most_one("max_import_kw", "extension_cost_per_km")
        entry.needs("extension_cost_per_km", "price_per_kwh")
        entry.needs("max_import_kw", "price_per_kwh")
        entry.needs("max_export_kw", "export_price_per_kwh")
        for key in ("export_price_per_kwh", "outages"):
            entry.needs(key, "max_import_kw")
        if "price_per_kwh" in entry and not {"max_import_kw", "extension_cost_per_km"} & {
            *entry.given
        }:
            remedy = "Add extension_cost_per_km to compare with it, or max_import_kw to connect it"
            entry.refuse(None, "price_per_kwh needs extension_cost_per_km", remedy)

    @model_validator(mode="after")
    def _has_one_price_to_compare(self) -> Self:
        if self.extension_cost_per_km and isinstance(self.price_per_kwh, tuple):
            raise ValueError("the break-even distance needs one price", "Give its mean")
        return self
