"""From a project's values back to the keys of its file, so that it can be changed and checked.

The rules between keys, and some defaults, depend on which keys were given. So a project that goes
out as plain values has to say which of them it left out.
"""

from collections.abc import Mapping
from typing import Any

from skerry.common.periods import DAY_MINUTES, DAY_NAMES, period_text, periods_of
from skerry.project.entry import Raw
from skerry.project.fields import Table

# The two keys that `Project.model_dump` adds: one to each table, and one at the top.
DEFAULTS_KEY, FOLDER_KEY = "_defaults", "_folder"
_BY_MINUTE_KEYS = ("price_per_kwh", "export_price_per_kwh", "reserve_soc")


def given_keys(table: Table) -> Raw:
    """Return the keys that were given to a table, with values as a project file has them."""
    return {key: _as_written(key, _plain(value)) for key, value in _given(table).items()}


def mark_defaults(dump: Raw, table: Table) -> None:
    """Add to the dump of a table, and of each table in it, the values that were not given."""
    given, defaults = _given(table), {}
    for key, value in table:
        if isinstance(value, Table) and isinstance(dump.get(key), dict):
            mark_defaults(dump[key], value)
        elif key in given and isinstance(value, tuple):
            for inner_dump, inner in zip(dump.get(key) or (), value, strict=False):
                if isinstance(inner, Table):
                    mark_defaults(inner_dump, inner)
        elif key not in given and dump.get(key) is not None:
            defaults[key] = dump[key]
    dump[DEFAULTS_KEY] = defaults


def without_marked_defaults(value: Any) -> Any:
    """Return a dump with the keys of a project file. A default that was changed counts as given."""
    if isinstance(value, list | tuple):
        return [without_marked_defaults(item) for item in value]
    if not isinstance(value, Mapping):
        return value
    keys = {key: without_marked_defaults(item) for key, item in value.items()}
    if not isinstance(defaults := keys.get(DEFAULTS_KEY), Mapping):
        return keys
    del keys[DEFAULTS_KEY]
    return {
        key: _as_written(key, item)
        for key, item in keys.items()
        if item is not None and not (key in defaults and _is_equal(item, defaults[key]))
    }


def _given(table: Table) -> Raw:
    """Return a table's values, without its defaults and those that followed from its other keys."""
    implied: Mapping[str, Any] = getattr(table, "_implied", {})
    return {
        key: value
        for key, value in vars(table).items()
        if key in table.model_fields_set
        and value is not None
        and not (key in implied and _is_equal(value, implied[key]))
    }


def _is_equal(value: Any, plain: Any) -> bool:
    """Compare a value that may be an array, or a pandas object, with one that is neither."""
    return isinstance(value, int | float | str | list) and value == plain


def _plain(value: Any) -> Any:
    if isinstance(value, Table):
        return given_keys(value)
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _as_written(key: str, value: Any) -> Any:
    """Return a value as a file has it, where that is not how a project keeps it."""
    if key == "count" and isinstance(value, dict) and value.keys() == {"min", "max"}:
        return value["min"] if value["min"] == value["max"] else value
    if not isinstance(value, list) or not value:
        return value
    has_pairs = all(isinstance(item, list) and len(item) == 2 for item in value)
    if (key.endswith("hours") or key == "outages") and has_pairs:
        return ", ".join(period_text(first, end) for first, end in value)
    if key in ("where", "columns", "counts") and has_pairs:
        return dict(value)
    if key in ("days", "weekend_days") and all(day in range(7) for day in value):
        return ", ".join(DAY_NAMES[day][:3] for day in value)
    if key in _BY_MINUTE_KEYS and len(value) == DAY_MINUTES:
        return {period_text(first, end): one for first, end, one in periods_of(value)}
    return value
