"""Writes python.md from the docstrings of `skerry.__all__`. Run it with `make docs`."""

import dataclasses
import inspect
from pathlib import Path
from typing import Any

import skerry

PAGE = Path(__file__).with_name("python.md")
INTRODUCTION = """\
# Python reference

<!-- Generated from the docstrings by `make docs`. Edit src/skerry/, not this page. -->

These names are the public interface; the modules inside the package are not.
[Commands and results](results.md) has examples, and says what each field means.
"""


def reference() -> str:
    things = [getattr(skerry, name) for name in skerry.__all__]
    functions = [_function(one) for one in things if inspect.isfunction(one)]
    classes = [_class(one) for one in things if inspect.isclass(one)]
    return "\n".join([INTRODUCTION, "## Functions\n", *functions, "## Classes\n", *classes])


def _function(function: Any) -> str:
    signature = inspect.signature(function)
    bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
    call = f"skerry.{function.__name__}{inspect.Signature(bare)}"
    text = f"{call} -> {signature.return_annotation.__name__}"
    return f"### {function.__name__}\n\n`{text}`\n\n{inspect.getdoc(function)}\n"


def _class(cls: type) -> str:
    lines = [f"### {cls.__name__}", "", inspect.getdoc(cls) or "", ""]
    if dataclasses.is_dataclass(cls):
        names = [f"`{one.name}`" for one in dataclasses.fields(cls) if one.name[0] != "_"]
        lines += [f"Fields: {', '.join(names)}.", ""]
    own = [base for base in cls.__mro__ if base.__module__.startswith("skerry")]
    members = {name: one for base in own for name, one in vars(base).items() if name[0] != "_"}
    members.pop("model_post_init", None)  # which pydantic adds
    listed = [
        f"- `{name}{'()' * inspect.isfunction(one)}`: {' '.join(one.__doc__.split())}"
        for name, one in members.items()
        if (isinstance(one, property) or inspect.isfunction(one)) and one.__doc__
    ]
    return "\n".join(lines + [*listed, ""] * bool(listed))


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
