"""Replays a plant with the values that have been found so far."""

from collections.abc import Sequence
from dataclasses import dataclass

from skerry.common.errors import InputError, Notes
from skerry.model.ageing import share_left_today
from skerry.project.file import draft_from_mapping
from skerry.project.given import given_keys
from skerry.project.schema import PART_TABLES, origin_of
from skerry.results.as_found import FoundValue
from skerry.studies.assess.as_found.draft import put_values
from skerry.studies.assess.as_found.estimates import shown_values
from skerry.studies.assess.as_found.generator_rule import Rule
from skerry.studies.assess.plant import Plant, plant_of
from skerry.studies.assess.replay import Conditions, Replay


@dataclass(frozen=True, eq=False)
class Trial:
    """A plant with the values that have been found so far, ready to be replayed."""

    plant: Plant
    conditions: Conditions
    values: Sequence[FoundValue]

    def plant_with(self, rule: Rule | None = None) -> Plant:
        """Return the plant with the values, and its generators under a rule."""
        project = self.plant.project
        tables = given_keys(project)
        for kind in PART_TABLES:
            for part, table in zip(getattr(project, kind), tables.get(kind, ()), strict=True):
                put_values(table, shown_values(self.values, part))
                if rule and kind == "generator":
                    put_values(table, rule.as_values())
                if kind == "battery":  # the replay is of today's capacity, and not a new bank's
                    key = "capacity_kwh" if "capacity_kwh" in table else "capacity_ah"
                    table[key] *= share_left_today(project, part)
        changed = draft_from_mapping(tables, origin_of(project).of_a_variant()).checked()
        return plant_of(changed, Notes())

    def replay(self) -> Replay:
        """Return the replay with the values as they are."""
        return self.conditions.replay(self.plant_with())

    def under(self, rule: Rule) -> Replay | None:
        """Return the replay under this rule, or None if a project may not have it."""
        try:
            plant = self.plant_with(rule)
        except InputError:
            return None
        tops = [max(battery.max_soc) for battery, _ in plant.batteries]
        return self.conditions.replay(plant) if (rule.start_soc or 0) < min(tops) else None
