"""What a kind of part declares. The defaults are those of a part with nothing special."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from skerry.common.arrays import Floats
from skerry.common.errors import Notes, quoted
from skerry.dispatch.system import System
from skerry.dispatch.units import Climate, Grid
from skerry.finance.ledger import Account
from skerry.finance.lifespans import Lifespan
from skerry.model.schedules import Clock
from skerry.project.parts.part import Part
from skerry.project.schema import Project
from skerry.search.life.ageing import Column
from skerry.search.space import MOST_UNITS, Choice

Settings = dict[str, float | str]
_P = TypeVar("_P", bound=Part)


class Surroundings(NamedTuple):
    """What a unit needs to know of the project, besides its own keys."""

    project: Project
    clock: Clock
    climates: Mapping[str, Climate]  # by battery
    grid: Grid | None


class Kind(Generic[_P]):
    """All that the model needs to know of one kind of part. `_P` is the table of its keys."""

    label: str  # within a sentence
    title: str  # of one unit
    colour = ""
    role = ""  # in dispatch: "source", or the field of `System` that takes its `unit`
    size_key = "rated_kw"  # in the results

    most_units = MOST_UNITS  # in a design, of all its types together
    may_be_unlimited = True  # without a count.max, the search goes as far as the money would
    is_limited_if_free = False  # by `narrowed`; otherwise a free part without a max is refused
    # How soon the search cuts its range. A cheap part must be cut too, or the bounds stay loose.
    least_split_share = Choice.least_split_share

    output_channel = ""  # in a log
    runs_steadily = False  # so that one value for days is no stuck sensor

    # On the page: a new part, and the fields of its own keys.
    placeholders: Mapping[str, float | str] = {}
    labels: Mapping[str, str] = {}
    stand_ins: Mapping[str, tuple[str, ...]] = {}  # keys that show only if given, in others' place

    def size(self, part: Any) -> float:
        """Return the size of one unit, in the terms of `size_key`."""
        return float(part.rated_kw)

    def largest_likely_size(self, load_kw: Floats) -> float:
        """Return the size above which a unit is most likely given in W or Wh."""
        return math.inf

    def warn_of_doubts(self, part: _P, project: Project, notes: Notes) -> None:
        """Warn of values that are allowed, but unlikely to be meant."""

    def warn_of_shared_doubts(self, parts: Sequence[_P], notes: Notes) -> None:
        """Warn once of each unlikely value that these parts share, as a price list's rows may."""

    def settings(self, part: _P, project: Project) -> Iterable[Settings]:
        """Return the ways to set the part up. Each is a column, and the search picks one."""
        return [{}]

    def settings_from_elsewhere(self, project: Project) -> str:
        """Return words that name any lists in other tables which multiply a part's settings."""
        return ""

    def as_set(self, part: _P, settings: Settings) -> _P:
        """Return the part with these settings, where its model takes them as its own keys."""
        return part

    def in_series(self, part: _P, project: Project, notes: Notes) -> int | None:
        """Return the number of units in a string, or None if it does not come in strings."""
        return None

    def in_a_set(self, part: _P, project: Project, notes: Notes) -> int:
        """Return how many units have to be bought together, though they are no string."""
        return 1

    def narrowed(self, choice: Choice, part: _P, system: System, notes: Notes) -> Choice:
        """Return the counts to search, out of those that the project allows."""
        return choice

    def most_in_use(self, part: _P, project: Project) -> int:
        """Return the most units of this one type that a design may have."""
        return self.most_units

    def most_types(self, project: Project) -> int:
        """Return how many alternatives of this kind a design may combine."""
        return 1

    def lifespan(self, part: _P) -> Lifespan:
        """Return how long a unit lasts, in years and in use."""
        return Lifespan(part.life_years)

    def use_share(self, part: _P) -> float:
        """Return the share of its life's hours or cycles that an owned unit has used."""
        return 0.0

    def note_unknown_use(self, part: _P, notes: Notes) -> None:
        """Say what is assumed of an owned unit's use so far, and warn of keys with no effect."""
        if part.hours_run is not None:
            notes.warn(
                f"hours_run of {quoted(part.name)} has no effect, because its life is not counted "
                "in hours."
            )

    def running_prices(self, part: _P) -> dict[str, float]:
        """Return the fields of `Prices` that say what it costs to run a unit."""
        return {}

    def column(self, part: _P, account: Account) -> Column:
        """Return the part as a column of a design's life, which says how it fades."""
        return Column(account)

    def unit(self, part: _P, settings: Settings) -> Any:
        """Return one new unit, as dispatch takes it."""
        raise NotImplementedError

    def placed(self, unit: Any, part: _P, around: Surroundings) -> Any:
        """Return the unit with what it takes from the rest of the project."""
        return unit
