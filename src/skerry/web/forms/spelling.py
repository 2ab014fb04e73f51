"""From what is typed in a field to a project's value, and back.

Text that cannot be read goes into the project as it is, so that the project's own checks report
it, and it is still there after a reload.
"""

import re
import unicodedata
from decimal import Decimal
from typing import Any

from skerry.readers.price_lists import currencies
from skerry.web.forms.shapes import Shape

_NUMBER = re.compile(r"[-+]?(\d{1,15}\.?\d{0,20}|\.\d{1,20})(e[-+]?\d\d?)?", re.IGNORECASE)
_IN_DOUBT = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # the mark may part thousands, or decimals
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,\d+")
_IN_THOUSANDS = re.compile(
    r"(?P<whole>-?[1-9]\d{0,2}(?P<mark>[.,'\N{RIGHT SINGLE QUOTATION MARK}\s])\d{3}"
    r"(?:(?P=mark)\d{3})*)(?:(?!(?P=mark))[.,](?P<decimals>\d+))?"
)
_COUNT_RANGE = re.compile(
    r"(?i)(?:(?:at least|from) ?(?P<least>\d+)|(?:up to|at most) ?(?P<most>\d+)|any"
    r"|(?P<min>\d+) ?(?:-|\N{EN DASH}|to) ?(?P<max>\d+))(?:,? (?:in steps of|step) ?(?P<step>\d+))?"
)


def value_from(text: str, shape: Shape, currency: str) -> Any:
    """Return the value of what was typed, or None for an empty field."""
    text = "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)
    if not text.strip():
        return None
    if shape.spelling == "pairs" or (shape.spelling == "numbers" and "=" in text):
        return _pairs_from(text, shape, currency)
    if shape.spelling == "count":
        return _count_from(text)
    if shape.spelling in ("names", "column"):
        return _names_from(text, are_columns=shape.spelling == "column")
    if shape.spelling not in ("number", "numbers"):
        return text
    plain = _without_currency(text, currency) if shape.is_money else text
    if shape.spelling == "numbers" and len(several := words_in(plain)) > 1:
        return [number_from(word, in_percent=shape.in_percent) for word in several]
    number = number_from(plain, in_percent=shape.in_percent)
    if number is None or isinstance(number, str):
        word = "_".join(text.casefold().split())
        return word if word in shape.words else text
    return plain if _may_be_meant_as_thousands(plain.strip(), shape) else number


def number_from(text: str, *, in_percent: bool = False) -> float | str | None:
    """Return the number in a text, or the text itself if it is no number, or is in doubt."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-")
    if in_percent:
        plain = plain.removesuffix("%").strip()
    if _IN_DOUBT.fullmatch(plain):
        pass  # so 1,200 is returned as text below, and 1.200 is read as 1.2
    elif _DECIMAL_COMMA.fullmatch(plain):
        plain = plain.replace(",", ".")
    elif not _NUMBER.fullmatch(plain) and (parted := _IN_THOUSANDS.fullmatch(plain)):
        plain = f"{parted['whole'].replace(parted['mark'], '')}.{parted['decimals'] or ''}"
    if not _NUMBER.fullmatch(plain):
        return text if text.strip() else None
    number = Decimal(plain) / (100 if in_percent else 1)
    return int(number) if number == int(number) and abs(number) < 10**15 else float(number)


def words_in(text: str) -> list[str]:
    """Return the numbers of a typed list, each still as text. A comma may be a decimal mark."""
    words = [word.strip(",") for word in re.split(r"[\s;]+", text.strip("[] \n"))]
    words = [word for word in words if word not in ("", "%")]
    if len(words) == 1 and not _IN_DOUBT.fullmatch(words[0]):
        is_one_number = not isinstance(number_from(words[0], in_percent=True), str)
        return words if is_one_number else [word for word in words[0].split(",") if word]
    return words


def remedy_for(text: str) -> str:
    """Return what to do about text that stands where a number should."""
    if _IN_DOUBT.fullmatch(plain := text.strip()):
        whole, decimals = re.split("[.,]", plain)
        # With three decimals, it would be asked about again.
        decimals = decimals[:2] if decimals.endswith("0") else f"{decimals}0"
        return f"Type {re.sub('[.,]', '', plain)} or {whole}.{decimals}, whichever you mean"
    if isinstance(number_from(text), str):
        return "Type the number alone, with no unit"
    return "The project has it as text: type it again"


def is_in_doubt(value: object) -> bool:
    """Tell whether a value is text like 1,200, which could be either of two numbers."""
    return isinstance(value, str) and bool(_IN_DOUBT.fullmatch(value.strip()))


def as_typed(value: Any, shape: Shape | None = None) -> str:
    """Return the text that gives this value when it is typed."""
    if isinstance(value, dict) and shape and shape.spelling == "count":
        return _count_text(value)
    if isinstance(value, dict):
        pairs = ((key, as_typed(one, shape).replace(";", " |")) for key, one in value.items())
        return "; ".join(f"{key} = {text}" for key, text in pairs)
    if isinstance(value, list):
        mark = "; " if any(isinstance(item, str) for item in value) else ", "
        return mark.join(as_typed(item, shape) for item in value)
    if shape and isinstance(value, str) and value in shape.words:
        return value.replace("_", " ")
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    text = f"{value * (100 if shape and shape.in_percent else 1):.15g}"
    return f"{text}0" if shape and _may_be_meant_as_thousands(text, shape) else text


def _may_be_meant_as_thousands(text: str, shape: Shape) -> bool:
    """Tell whether a text such as 1.200 could be meant as 1200, so that the user must be asked.

    Nobody writes 1.2 as 1.200, and nobody gives a price or a wattage to three decimals.
    """
    if not _IN_DOUBT.fullmatch(text) or shape.key in ("latitude", "longitude"):
        return False
    return shape.may_be_thousands or text.endswith("00")


def _without_currency(text: str, currency: str) -> str:
    """Return a price without the sign of the project's currency. Another's stays, to be refused."""
    marks, rest = currencies.split_price(text, currency)
    return text if currencies.foreign_mark(marks, currency) else rest


def _names_from(text: str, *, are_columns: bool) -> Any:
    names = [name.strip() for name in text.split(";") if name.strip()] or [text]
    values = [int(one) if are_columns and one.isdecimal() else one for one in names]
    return values if len(values) > 1 else values[0]


def _pairs_from(text: str, shape: Shape, currency: str) -> dict[str, Any]:
    """Read `a = 1; b = 2`, or the same as a project file has it: `{ "a" = 1, "b" = 2 }`."""
    if text.strip().startswith("{"):
        text = re.sub(r',(?=\s*(?:"[^"]*"|[^\s,=]+)\s*=)', ";", text.strip("{} "))
    elif shape.spelling == "numbers":
        text = re.sub(r"(=[^=;]*?),\s", r"\1;", text)
    pairs: dict[str, Any] = {}
    for key, _, typed in (one.partition("=") for one in text.split(";") if one.strip()):
        typed = typed.strip(' "')
        if shape.spelling == "numbers":
            value = value_from(typed, shape, currency) if "=" not in typed else typed
        else:
            value = _names_from(typed.replace("|", ";"), are_columns=shape.key == "columns")
        pairs[key.strip(' "')] = "" if value is None else value
    return pairs


def _count_from(text: str) -> Any:
    found = _COUNT_RANGE.fullmatch(" ".join(text.split()))
    if found is None:
        return text if is_in_doubt(text) else number_from(text)
    limits = {
        "min": found["min"] or found["least"],
        "max": found["max"] or found["most"],
        "step": found["step"],
    }
    return {key: int(digits) for key, digits in limits.items() if digits} or None


def _count_text(count: dict[str, Any]) -> str:
    least, most, step = count.get("min"), count.get("max"), count.get("step")
    if most is None:
        text = "any" if least is None else f"at least {least}"
    else:
        text = f"up to {most}" if least is None else f"{least}-{most}"
    return text if step is None else f"{text} step {step}"


def position_in(text: str) -> tuple[float, float] | None:
    """Return the latitude and the longitude in a text such as "-15.4, 28.3" or "15.4°S 28.3°E"."""
    degrees = r"([-+\N{MINUS SIGN}]?\d+(?:[.,]\d+)?)\s*°?\s*"
    pattern = rf"(?i)[\s(]*{degrees}([NS]?)(?:\s*[,;]\s*|\s+){degrees}([EW]?)[\s)]*"
    found = re.fullmatch(pattern, text)
    if found is None or _DECIMAL_COMMA.fullmatch(text.strip()):
        return None
    north, east = (float(found[n].replace(",", ".").replace("\N{MINUS SIGN}", "-")) for n in (1, 3))
    if found[2].upper() == "S":
        north = -abs(north)
    if found[4].upper() == "W":
        east = -abs(east)
    return north, east
