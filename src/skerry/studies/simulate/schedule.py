"""The load schedule: what runs, and when."""

import calendar
from collections.abc import Iterator, Sequence

import numpy as np

from skerry.common.arrays import runs
from skerry.common.periods import DAY_MINUTES, time_text
from skerry.model.build import Model
from skerry.project.tables.loads import Appliance
from skerry.readers.time.timeline import MONTH_DAYS
from skerry.results.studies import LoadRow


def load_schedule(model: Model) -> Iterator[LoadRow]:
    scale = model.project.scale.load
    for load, own in zip(model.project.load, model.demands, strict=True):
        daily_kwh = 24 * scale * float(own.power_kw.mean())
        # By their shares, so that the rows add up to what is simulated.
        usual_wh = [_daily_wh(one) for one in own.appliances]
        for one, wh in zip(own.appliances, usual_wh, strict=True):
            kwh = daily_kwh * wh / (sum(usual_wh) or 1)
            yield LoadRow(
                load.name,
                one.name,
                load.bus,
                one.count,
                one.power_w,
                one.surge_w,
                _when(one),
                one.duty_cycle,
                kwh,
            )
        if not own.appliances:
            peak_w = 1000 * scale * (load.stated_peak_kw or float(own.power_kw.max()))
            when = (
                "on surplus first"
                if load.deferrable
                else "a daily profile"
                if load.series is None
                else "a record"
            )
            surge_w = load.surge_kw and 1000 * scale * load.surge_kw
            yield LoadRow(load.name, None, load.bus, None, peak_w, surge_w, when, None, daily_kwh)


def _daily_wh(one: Appliance) -> float:
    hours = len(one.minutes) / 60 if one.hours_per_day is None else one.hours_per_day
    days = (
        sum(MONTH_DAYS[month - 1] for month in one.months or range(1, 13))
        * len(one.days or range(7))
        / 7
    )
    return one.count * one.power_w * one.duty_cycle * hours * days / 365


def _when(one: Appliance) -> str:
    spells = runs(np.isin(range(DAY_MINUTES), one.minutes)).tolist()
    words = [f"{time_text(first)}–{time_text(end)}" for first, end in spells]
    text = "all day" if len(one.minutes) == DAY_MINUTES else ", ".join(words)
    text = text if one.hours_per_day is None else f"{one.hours_per_day:.3g} h within {text}"
    days = _spans(one.days or (), list(calendar.day_abbr))
    months = _spans([month - 1 for month in one.months or ()], list(calendar.month_abbr)[1:])
    return "; ".join(filter(None, [text, days, months]))


def _spans(numbers: Sequence[int], names: list[str]) -> str:
    spells = runs(np.isin(range(len(names)), numbers)).tolist()
    if len(spells) > 1 and spells[0][0] == 0 and spells[-1][1] == len(names):
        spells[-1][1] = spells.pop(0)[1]
    return ", ".join("–".join(dict.fromkeys([names[a], names[b - 1]])) for a, b in spells)
