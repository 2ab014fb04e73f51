"""One drawing of a step's fields: how they change the project, and where its messages stand."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from nicegui import ui

from skerry.project.origin import Location
from skerry.project.schema import PART_TABLES
from skerry.project.variants import as_table
from skerry.web.answers.downloading import OFFERS
from skerry.web.forms.messages import Message, text_beside
from skerry.web.forms.shapes import shape_at
from skerry.web.pieces import button, card, key_of, on_single_click, show_heading
from skerry.web.projects import entries
from skerry.web.projects.adopting import adopted_name, follow_a_new_name
from skerry.web.projects.document import Document
from skerry.web.projects.workspace import Workspace
from skerry.web.workbench import OpenProject

Show = Callable[[list[Message]], None]


def message_line(at: Location) -> Show:
    """Draw an empty line, and return the function that fills it with a place's messages."""
    line = ui.label().classes("message").props("role=status")

    def show(messages: list[Message]) -> None:
        line.text = text_beside(at, messages)
        is_to_do = all(one.is_to_do for one in messages)
        line.classes(replace="message to-do" if is_to_do else "message problem")

    return show


@dataclass
class View:
    """What a tab has unfolded and searched for. It outlasts each drawing of the fields."""

    more: set[Location] = field(default_factory=set)  # the tables that show all their keys
    details: dict[Location, bool] = field(default_factory=dict)  # by row, where the user chose
    searches: dict[Location, str] = field(default_factory=dict)  # in each open library
    source: str = next(iter(OFFERS))  # of a weather download

    def forget_rows(self, gone: Location) -> None:
        """Follow the rows to the places that they have once this one is gone."""
        self.more = set(entries.after_removal(dict.fromkeys(self.more), gone))
        self.details = entries.after_removal(self.details, gone)
        self.searches = entries.after_removal(self.searches, gone)


class Form:
    """The link between the fields that are on the screen and the project that they edit.

    A new one is made each time that a step is drawn. It takes no edit once anything else has
    changed the project, since its rows may then stand for other entries.
    """

    def __init__(
        self, project: OpenProject, view: View, redraw: Callable[[Location | None, str], None]
    ) -> None:
        """`redraw` replaces this form. It takes the place to focus on, and a notice to show."""
        self.project, self.view, self._redraw = project, view, redraw
        self.revision = project.workspace.revision
        self.has_refused_an_edit = False
        # For the next drawing: the field to go to, and a line to show above the step.
        self.focus: Location | None = None
        self.notice = ""
        # The keys that have a field, and what each button does, by its place and its label.
        # With these, a test checks that every key of the schema can be reached.
        self.fields: set[Location] = set()
        self.buttons: dict[tuple[Location, str], Callable[[], object]] = {}
        # Functions that keep a piece of the form up to date. The page calls the first kind many
        # times a second, and the second kind after each check of the project.
        self.followers: list[Callable[[], None]] = []
        self.when_checked: list[Callable[[], None]] = []
        # For a field that also takes two values, as "lat, lon". Each tells whether a text had two.
        self.pair_takers: dict[Location, Callable[[str], bool]] = {}
        self._places: dict[Location, Show] = {}
        self._adopted_names: dict[Location, str | None] = {}

    @property
    def workspace(self) -> Workspace:
        return self.project.workspace

    @property
    def document(self) -> Document:
        return self.workspace.document

    @property
    def currency(self) -> str:
        return self.workspace.currency

    @property
    def is_outdated(self) -> bool:
        """Whether something else has changed the project, so that these fields may be wrong."""
        return self.revision != self.workspace.revision

    def may_edit(self) -> bool:
        """Tell whether an edit can be taken. The user is told of one that could not."""
        self.has_refused_an_edit |= self.is_outdated
        return not self.is_outdated

    def value(self, at: Location) -> Any:
        """Return the value at a place, even within a table for which a lone value stands."""
        table = self.spelt_out(at[:-1])
        return self.document.get(at) if table is None else table.get(str(at[-1]))

    def keys_at(self, at: Location) -> list[str]:
        return self.document.keys_at(at) or list(self.spelt_out(at) or ())

    def spelt_out(self, at: Location) -> dict[str, Any] | None:
        """Return the table that a lone name at this place is short for, or None if it is not."""
        shape = shape_at(at) if len(at) > 1 and isinstance(at[-1], str) else None
        if shape is None or not shape.tables or shape.spelling or shape.is_many:
            return None
        value = self.document.get(at)
        return None if value is None or isinstance(value, dict) else as_table(shape.key, value, at)

    def edit(self, at: Location, value: Any) -> None:
        """Take what has been typed or chosen. The fields stay as they are."""
        if self.may_edit():
            with self.typing(at):
                self.set(at, value)

    def set(self, at: Location, value: Any) -> None:
        """Set a value, as one part of a change."""
        if (table := self.spelt_out(at[:-1])) is not None:
            self.document.set(at[:-1], table)
        if at[0] in PART_TABLES and at[2:] == ("name",):
            # An adopted design lists its parts by name, so a new name has to go there too. While
            # the typed name is empty, or is that of another adopted part, the design keeps the
            # part's last usable name, which is remembered here.
            known_as = self._adopted_names.setdefault(at, adopted_name(self.document, at))
            self._adopted_names[at] = follow_a_new_name(self.document, known_as, value)
        self.document.set(at, value)

    @contextmanager
    def typing(self, at: Location) -> Iterator[None]:
        """Make a change that the fields show already."""
        with self.workspace.changing(at, is_typing=True):
            yield
        self.revision = self.workspace.revision

    @contextmanager
    def changing(self, at: Location) -> Iterator[Document]:
        """Make a change after which the fields have to be drawn again."""
        with self.workspace.changing(at) as document:
            yield document
        self.redraw()

    def redraw(self) -> None:
        self._redraw(self.focus, self.notice)

    def reshape(self, at: Location, value: Any) -> None:
        """Set a value that needs other fields, and go to those."""
        self.focus = at
        with self.changing(at):
            self.set(at, value)

    def add(self, at: Location) -> None:
        """Add an entry to a list, and go to it."""
        with self.changing(at) as document:
            self.focus = entries.add_entry(document, at)
            self.view.details[self.focus] = True

    def remove(self, at: Location) -> None:
        with self.changing(at) as document:
            entries.remove(document, at)
            self.workspace.set_aside = entries.after_removal(self.workspace.set_aside, at)
            self.view.forget_rows(at)

    def button(
        self, at: Location, label: str, act: Callable[[], None], icon: str | None = "add"
    ) -> ui.button:
        """Draw a button that changes the project at this place."""
        self.buttons[at, label] = act
        own = button(label, partial(self._if_it_may, act), icon)
        own.props["data-key"] = f"{key_of(at)}:{label}"
        return own

    def remover(self, at: Location, label: str, *, is_named: bool = False) -> None:
        """Draw a button that removes a key or an entry."""
        own = button(label if is_named else "", None, "delete").props("flat")
        own.props["aria-label"], own.props["data-key"] = label, f"{key_of(at)}:remove"
        on_single_click(own, partial(self._if_it_may, partial(self.remove, at)))

    @contextmanager
    def card(self, heading: str, at: Location, removal: str | None) -> Iterator[None]:
        """Draw a card for a table. With a label in `removal`, it has a button that removes it."""
        with card():
            with ui.element().classes("card-head"):
                show_heading(heading)
                if removal:
                    self.remover(at, removal)
            yield

    def place(self, at: Location, show: Show) -> None:
        """Have `show` called with the messages for this place, and for all that lies within it."""
        self._places[at] = show

    def messages_here(self, at: Location) -> None:
        """Draw a line for the messages about a table, or about a key of it that has no field."""
        self.place(at, message_line(at))

    def show(self, messages: Sequence[Message]) -> None:
        """Put each message in the one place that is nearest to it."""
        by_place: dict[Location, list[Message]] = {at: [] for at in self._places}
        for one in messages:
            around = (one.at[:length] for length in range(len(one.at), -1, -1))
            by_place[next(at for at in around if at in by_place)].append(one)
        for at, show in self._places.items():
            show(by_place[at])

    def _if_it_may(self, act: Callable[[], None]) -> None:
        if self.may_edit():
            act()
