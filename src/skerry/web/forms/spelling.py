"""From what is typed in a field to a project's value, and back.

Text that cannot be read goes into the project as it is, so that the project's own checks report
it, and it is still there after a reload.
"""

import re
from decimal import Decimal
from typing import Any, Literal

Spelling = Literal["number", "money", "numbers", "text", "names", "column", "pairs"]

_NUMBER = re.compile(r"[-+]?(\d{1,15}\.?\d{0,20}|\.\d{1,20})(e[-+]?\d\d?)?", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"-?(\d+,\d\d?|0,\d+)")  # but not 1,200
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def value_from(text: str, spelling: Spelling, *, in_percent: bool = False) -> Any:
    """None for an empty field. Several names are parted by semicolons."""
    if not text.strip():
        return None
    if spelling == "pairs" or (spelling == "numbers" and "=" in text):
        pairs = (one.partition("=") for one in text.split(";") if one.strip())
        inner: Spelling = "number" if spelling == "numbers" else "names"
        return {
            key.strip(): _or_blank(value_from(one.replace("|", ";"), inner, in_percent=in_percent))
            for key, _, one in pairs
        }
    if spelling == "numbers":
        values: list[Any] = numbers_from(text, in_percent=in_percent) or [text]
    elif spelling in ("names", "column"):
        names = [name.strip() for name in text.split(";") if name.strip()] or [text]
        values = [int(one) if spelling == "column" and one.isdecimal() else one for one in names]
    else:
        return {"text": text, "money": money_from(text)}.get(
            spelling, number_from(text, in_percent=in_percent)
        )
    return values if len(values) > 1 else values[0]


def _or_blank(value: Any) -> Any:
    return "" if value is None else value


def number_from(text: str, *, in_percent: bool = False) -> float | str | None:
    plain = text.strip().replace("−", "-").removesuffix("%" * in_percent).strip()
    plain = plain.replace(",", ".") if _DECIMAL_COMMA.fullmatch(plain) else plain
    if not _NUMBER.fullmatch(plain):
        return text if text.strip() else None
    number = Decimal(plain) / (100 if in_percent else 1)
    return int(number) if number == int(number) and abs(number) < 10**15 else float(number)


def money_from(text: str) -> float | str | None:
    """Prices have two decimals at most, so 1.200 may well be meant as 1200."""
    return text if _THOUSANDS.fullmatch(text.strip()) else number_from(text)


def remedy_for(text: str) -> str:
    """For text that stands where a number should."""
    if _THOUSANDS.fullmatch(plain := text.strip()):
        whole = re.sub("[.,]", "", plain)
        return f"Write {whole} without a separator, or {int(whole) / 1000:.2f} if you mean that"
    if isinstance(number_from(text), str):
        return "Write digits alone, with no unit"
    return "The project has it in quotes: type it again"


def numbers_from(text: str, *, in_percent: bool = False) -> list[float | str | None] | None:
    """As typed with commas, or as pasted from a row or a column of cells."""
    words = [word.strip(",") for word in re.split(r"[\s;]+", text.strip("[] \n"))]
    is_run_together = len(words) == 1 and not _DECIMAL_COMMA.fullmatch(words[0])
    if is_run_together or "." in text or re.search(r",\s", text):
        words = re.split(r"[\s;,]+", text.strip("[] \n"))
    return [number_from(word, in_percent=in_percent) for word in words if word] or None


def as_typed(value: Any, *, in_percent: bool = False) -> str:
    if isinstance(value, dict):
        return "; ".join(
            f"{key} = {as_typed(one, in_percent=in_percent).replace(';', ' |')}"
            for key, one in value.items()
        )
    if isinstance(value, list):
        mark = "; " if any(isinstance(item, str) for item in value) else ", "
        return mark.join(as_typed(item, in_percent=in_percent) for item in value)
    if type(value) in (int, float):
        return f"{value * (100 if in_percent else 1):.15g}"
    return "" if value is None else str(value)
