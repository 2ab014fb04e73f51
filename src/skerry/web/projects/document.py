"""A project file under edit. Its comments, and the keys that no form shows, stay as they are."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit
from tomlkit.items import AoT, Array, Item, Table

from skerry.project.fields import MONEY_KEYS
from skerry.project.origin import Location

_PLACEHOLDER = "# placeholder"
_ALL_PRICES = "is_placeholder"  # the key that marks all the prices of its table


class Document:
    """Reads and edits a project file's text by the places of its keys.

    It finds keys as the project's reader does: in any case, and `[x]` as the first `[[x]]`.
    """

    def __init__(self, text: str) -> None:
        self._root = tomlkit.parse(text)

    @classmethod
    def of_placeholders(cls, heading: str, values: Mapping[str, float | str]) -> "Document":
        """Return a document with one table, in which all values but the name are marked."""
        lines = [heading]
        for key, value in values.items():
            mark = "" if key == "name" else f" {_PLACEHOLDER}"
            lines.append(f"{key} = {json.dumps(value)}{mark}")
        return cls("\n".join([*lines, ""]))

    @property
    def text(self) -> str:
        return self._root.as_string()

    def get(self, at: Location) -> Any:
        """Return a value as plain Python, or None where there is nothing."""
        found = self._find(at)
        return found.unwrap() if hasattr(found, "unwrap") else found

    def keys_at(self, at: Location) -> list[str]:
        """Return the keys that a table has, in lower case."""
        table = self._find(at)
        return [key.strip().lower() for key in table] if isinstance(table, dict) else []

    def entries(self, at: Location) -> list[Location]:
        """Return the place of each table in a list of them."""
        found = self._find(at)
        items = found if isinstance(found, list) else [found]
        return [(*at, n) for n, item in enumerate(items) if isinstance(item, dict)]

    def is_placeholder(self, at: Location) -> bool:
        """Tell whether a value is made up, by its own mark or by that on all its table's prices."""
        found = self._find(at)
        is_a_price = found is not None and at[-1] in MONEY_KEYS
        if is_a_price and self.get((*at[:-1], _ALL_PRICES)) is True:
            return True
        return isinstance(found, Item) and found.trivia.comment == _PLACEHOLDER

    def set_placeholder(self, at: Location, value: float) -> None:
        self.set(at, value)
        if isinstance(self._find(at[:-1]), Table):  # braces have no room for a comment
            self._find(at).comment(_PLACEHOLDER)

    def set(self, at: Location, value: Any) -> None:
        """Set a value, which is then no placeholder. None removes the key or the entry."""
        if at[-1] in MONEY_KEYS and self.get((*at[:-1], _ALL_PRICES)) is True:
            self._mark_each_price(at[:-1], typed=at[-1])
        if value is None:
            self._remove(at)
            return
        if not isinstance(self._find(at[:-1]), dict):
            self.set(at[:-1], {})
        table, was_placeholder = self._find(at[:-1]), self.is_placeholder(at)
        key = _own_key(table, at[-1])
        if isinstance(value, dict) and len(at) == 1:
            value = tomlkit.item({key: value})[key]
        elif isinstance(value, dict):
            if isinstance(table.get(key), Table):
                del table[key]
            value = _inline(value)
        elif isinstance(value, list) and value and all(isinstance(one, dict) for one in value):
            rows, value = value, tomlkit.array().multiline(True)
            value.extend(map(_inline, rows))
        table[key] = value
        if was_placeholder and isinstance(table[key], Item):
            table[key].trivia.comment = table[key].trivia.comment_ws = ""

    def set_text(self, at: Location, text: str) -> None:
        """Replace a text that is there already, as a key's value or as an item of a list."""
        holder = self._find(at[:-1])
        holder[at[-1] if isinstance(holder, list) else _own_key(holder, at[-1])] = text

    def append(self, at: Location, source: "Document", entry: Location) -> Location:
        """Add a copy of another document's entry, with its comments, and return where it is."""
        items, new = self._list_at(at), source._find(entry)
        if not (isinstance(items, AoT) and isinstance(new, Table)):
            return self.append_keys(at, new.unwrap())
        items.append(new)
        return (*at, len(items) - 1)

    def append_keys(self, at: Location, keys: dict[str, Any]) -> Location:
        """Add an entry that has these keys, and return where it is."""
        items = self._list_at(at)
        items.append(_inline(keys) if isinstance(items, Array) else _table(keys))
        return (*at, len(items) - 1)

    def _mark_each_price(self, at: Location, typed: str | int) -> None:
        """Replace a table's one mark by a mark on each of its other prices, where there is room."""
        others = [key for key in self.keys_at(at) if key in MONEY_KEYS and key != typed]
        if not others or isinstance(self._find(at), Table):
            self._remove((*at, _ALL_PRICES))
            for key in others:
                self._find((*at, key)).comment(_PLACEHOLDER)

    def _list_at(self, at: Location) -> Any:
        """Return the list of tables at this place. A lone table there becomes its first entry."""
        items = self._find(at)
        if isinstance(items, list):
            return items
        table = self._find(at[:-1])
        key = _own_key(table, at[-1])
        lone = [table.pop(key)] if isinstance(items, dict) else []
        is_inline = len(at) > 1 or any(not isinstance(one, Table) for one in lone)
        items = tomlkit.array().multiline(True) if is_inline else tomlkit.aot()
        items.extend(lone)
        table[key] = items
        return table[key]

    def copy_table(self, key: str, source: "Document") -> None:
        self._root[key] = source._find((key,))

    def _find(self, at: Location) -> Any:
        found: Any = self._root
        for step in at:
            if isinstance(step, str):
                found = found.get(_own_key(found, step)) if isinstance(found, dict) else None
            elif isinstance(found, list):
                found = found[step] if step < len(found) else None
            elif step:
                return None
        return found

    def _remove(self, at: Location) -> None:
        holder, step = self._find(at[:-1]), at[-1]
        if self._find(at) is None:
            return
        if isinstance(step, str):
            del holder[_own_key(holder, step)]
        elif isinstance(holder, list) and len(holder) > 1:
            del holder[step]
        else:
            self._remove(at[:-1])


def _own_key(table: dict[str, Any], key: str | int) -> str:
    return next((own for own in table if own.strip().lower() == key), str(key))


def _inline(values: dict[str, Any]) -> Any:
    table = tomlkit.inline_table()
    table.update({k: _inline(v) if isinstance(v, dict) else v for k, v in values.items()})
    return table


def _table(values: dict[str, Any]) -> Any:
    table = tomlkit.table()
    table.update({k: _inline(v) if isinstance(v, dict) else v for k, v in values.items()})
    return table


def leaves(value: Any, at: Location = ()) -> Iterator[tuple[Location, Any]]:
    """Yield each number and each text within plain tables and lists, with its place."""
    if isinstance(value, list):
        for n, item in enumerate(value):
            yield from leaves(item, (*at, n))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from leaves(item, (*at, key.strip().lower()))
    else:
        yield at, value
