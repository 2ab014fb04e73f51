"""What `batch` returns, frozen. docs/guides/batch.md explains each field."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from skerry.results.documents import RESULT_FORMAT, as_document
from skerry.results.money import MAIN_RETURNS


@dataclass(frozen=True, kw_only=True)
class SiteSummary:
    name: str
    status: str
    counts: dict[str, int] = field(default_factory=dict)
    capital_cost: float | None = None
    npc: float | None = None
    annualized_cost: float | None = None
    lcoe: float | None = None
    currency: str | None = None
    lpsp: float | None = None
    gap: float | None = None
    error: str | None = None
    warnings: tuple[str, ...] = ()
    source: str
    file: str | None = None
    finance: dict[str, float | None] | None = None
    lcoe_real: float | None = None


@dataclass(frozen=True)
class BatchResult:
    """What `batch` found, with the sites in the order in which they were given."""

    sites: tuple[SiteSummary, ...]
    skipped: int
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the document that `--json` prints."""
        return {"format": RESULT_FORMAT, **as_document(self)}

    @property
    def table(self) -> pd.DataFrame:
        """The sites as a table, as in summary.csv."""
        table = pd.DataFrame(map(vars, self.sites), columns=list(SiteSummary.__annotations__))
        counts = pd.DataFrame(table.pop("counts").tolist(), dtype="Int64").add_prefix("count_")
        table["warnings"] = table["warnings"].map(" ".join)
        returns = pd.DataFrame([one or {} for one in table.pop("finance")])
        return pd.concat([table.iloc[:, :2], counts, table.iloc[:, 2:], returns], axis=1).set_index(
            "name"
        )


def summary_of(document: dict[str, Any], source: str, file: str | None) -> SiteSummary:
    """Return a site's summary, from the document of what `size` found."""
    best = document["best"] or {}
    keys = ("counts", "capital_cost", "npc", "annualized_cost", "lcoe", "lcoe_real", "lpsp")
    given = {key: best[key] for key in keys if best}
    given |= {key: document[key] for key in ("name", "status", "currency", "gap")}
    if returns := best.get("finance"):
        given["finance"] = {key: returns[key] for key in MAIN_RETURNS}
    return SiteSummary(**given, warnings=tuple(document["warnings"]), source=source, file=file)
