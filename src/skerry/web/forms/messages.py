"""Turns a project's problems into messages, each with the place on the page where it belongs."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from skerry.common.errors import Problem, listed, quoted
from skerry.project.messages import KEY_IS_MISSING, allowed_range, field_at
from skerry.project.origin import Location
from skerry.project.schema import REPEATED_TABLES
from skerry.web.answers.live import Task
from skerry.web.forms import spelling
from skerry.web.forms.shapes import shape_at
from skerry.web.forms.wording import in_page_words
from skerry.web.projects.workspace import Workspace

_FILL_IN = "Fill this in."
_NO_WEATHER = "There is no weather yet. Upload it, download it, or type its monthly means."
_NO_LOG = "There is no log to assess. Upload the system's log."
_TABLE_TO_ADD = re.compile(r"Add an? \[\[?(\w+)\]")


class Message(NamedTuple):
    at: Location  # empty if it is about the project as a whole
    text: str
    is_to_do: bool = False  # something is yet to be given, which is no mistake


def messages_of(problems: Sequence[Problem], workspace: Workspace, task: Task) -> list[Message]:
    """Return a message for each problem. Those that come to the same are given once."""
    messages = [_message(problem, workspace) for problem in problems]
    lacks_a_source = any(one.at == ("pv",) and one.is_to_do for one in messages)
    if task == "assess" and workspace.document.get(("log",)) is None:
        # Without a log, the project is checked as one that is to be sized.
        messages = [one for one in messages if one.at not in (("load",), ("weather",), ("log",))]
        messages.insert(0, Message(("log",), _NO_LOG, is_to_do=True))
    elif task == "size" and lacks_a_source and workspace.document.get(("weather",)) is None:
        # No rule asks for it until there is a source, but the first step is where to start.
        messages.insert(0, Message(("weather",), _NO_WEATHER, is_to_do=True))
    return list(dict.fromkeys(messages))


def text_beside(place: Location, messages: Iterable[Message]) -> str:
    """Return messages as one text. Each says which field it means, if that is not this place."""
    subjects: dict[str, list[str]] = {}
    for one in messages:
        subjects.setdefault(one.text, []).append(_subject(one.at, place))
    texts = []
    for text, own in subjects.items():
        names = listed([name for name in dict.fromkeys(own) if name], most=6)
        texts.append(f"{names}: {text}" if names else text)
    return "\n".join(texts)


def refusal_text(problems: Iterable[Problem], *, is_file_named: bool = True) -> str:
    """Return problems that belong to no field, in the page's words."""
    if not is_file_named:
        problems = (replace(one, file="") for one in problems)
    return "\n".join(_about_a_file(problem, ()) for problem in problems)


def numbered(at: Location) -> Location:
    """Return a location as the page has it, in which a lone `[x]` is the first `[[x]]`."""
    if len(at) > 1 and at[0] in REPEATED_TABLES and isinstance(at[1], str):
        return at[0], 0, *at[1:]
    return at


def _subject(at: Location, place: Location) -> str:
    shape = shape_at(at)
    if len(at) <= len(place) or len(at) == 1:
        return ""
    if isinstance(at[-1], str):
        return shape.label if shape else at[-1]
    if shape and at[-1] < len(shape.cells):
        return shape.cells[at[-1]]
    return "" if shape is None or shape.tables else f"Value {at[-1] + 1}"


def _message(problem: Problem, workspace: Workspace) -> Message:
    at, document = numbered(problem.location), workspace.document
    lacking = _TABLE_TO_ADD.match(problem.remedy)
    if lacking and lacking[1] == "weather" and document.get(("weather",)) is None:
        return Message(("weather",), _NO_WEATHER, is_to_do=True)
    if Path(problem.file).name != workspace.path.name:
        # A place such as log.soc need not be named, since the message stands beside that channel.
        if at and problem.place == ".".join(map(str, at)):
            problem = replace(problem, file="", place="")
        at = at or _place_of_file(problem.file, workspace)
        return Message(at, workspace.files.without_folder(_about_a_file(problem, at)))
    if not at and lacking:
        at = (lacking[1],)
    value = document.get(at) if at else None
    if problem.fault == KEY_IS_MISSING or (value == "" and at[-1] != "file"):
        return Message(at, _FILL_IN, is_to_do=True)
    words = _about_a_value(problem, at, value) or f"{problem.fault}. {problem.remedy}."
    if not at and problem.place:
        words = f"{problem.place}: {words}"
    words = workspace.files.without_folder(in_page_words(words, at))
    is_to_do = bool(at) and (value in (None, "", {}) or problem.remedy.startswith("Add "))
    return Message(at, words[:1].upper() + words[1:], is_to_do)


def _about_a_value(problem: Problem, at: Location, value: object) -> str:
    """Return the words for a problem that is put right in another way here than in a file."""
    if (shape := shape_at(at)) is None:
        return ""
    if spelling.is_in_doubt(value) and shape.spelling in ("number", "numbers", "count"):
        return f"{quoted(value)} can be read in two ways. {spelling.remedy_for(str(value))}."
    if problem.fault.endswith("number") and isinstance(value, str):
        return f"{problem.fault}. {spelling.remedy_for(value)}."
    if shape.in_percent and re.search("range|negative|percentage", problem.fault):
        limits = allowed_range(field_at(at), in_percent=True)
        return f"Give a value that is {limits}." if limits else ""
    return ""


def _about_a_file(problem: Problem, at: Location) -> str:
    # A flag in place of a file would mean nothing here.
    name = "" if problem.file.startswith("--") else Path(problem.file).name
    where = ", ".join(filter(None, [name, problem.place]))
    if problem.fault == KEY_IS_MISSING:
        return f"{where}: it is empty. {_FILL_IN}"
    words = in_page_words(f"{problem.fault}. {problem.remedy}.", at)
    return f"{where}: {words}" if where else words[:1].upper() + words[1:]


def _place_of_file(file: str, workspace: Workspace) -> Location:
    """Return the table that names a data file."""
    for at, stamp in workspace.files.named_in(workspace.values):
        if stamp.path.name == Path(file).name:
            at = numbered(at)
            return at[: at.index("file")] if "file" in at else at
    return ()
