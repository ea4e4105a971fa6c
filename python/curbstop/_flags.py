"""Spells keywords as the flags that the engine parses."""

import os
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from numbers import Real

from curbstop.errors import OptionError, UsageError

# A config file has these in the plural.
OTHER_NAMES = {"columns": "column", "defaults": "default"}
TAKE_YEARS = {"years", "base_year"}


def flags(keyword: str, value: object) -> list[str]:
    """Nothing for `None` or `False`, and a flag for each item of a list or a dict."""
    flag = "--" + OTHER_NAMES.get(keyword, keyword).rstrip("_").replace("_", "-")
    if value is None or value is False:
        return []
    if value is True:
        return [flag]
    return [f"{flag}={text}" for text in _texts(keyword, value)]


def _texts(keyword: str, value: object) -> Iterator[str]:
    if isinstance(value, range) and keyword in TAKE_YEARS:
        if not value or value.step != 1:
            raise OptionError(f"{keyword} is {value}; give years that follow one another, as in range(2026, 2031)")
        yield f"{value[0]}..{value[-1]}"
    elif isinstance(value, Mapping):
        for name, item in value.items():
            if isinstance(item, Mapping):
                yield from (f"{name}:{text(keyword, code)}={text(keyword, meant)}" for code, meant in item.items())
            else:
                yield f"{name}={text(keyword, item)}"
    elif isinstance(value, Sequence) and not isinstance(value, str | bytes):
        yield from (text(keyword, item) for item in value)
    else:
        yield text(keyword, value)


def text(keyword: str, value: object) -> str:
    """One value. A float stands for the shortest decimal that reads back as it."""
    match value:
        case bool():
            return "yes" if value else "no"
        case str():
            return value
        case os.PathLike():
            return os.fsdecode(value)
        case datetime() if value.time() == time():
            return value.date().isoformat()
        case date():
            return value.isoformat()
        case Decimal() | Real():
            return _digits(keyword, value)
    raise UsageError(f"{keyword} has a value of the type {type(value).__name__}, which it does not take")


def _digits(keyword: str, number: Decimal | Real) -> str:
    try:
        return format(Decimal(str(number)), "f")
    except ArithmeticError:
        raise OptionError(f"{keyword} has {number}; write it as a decimal") from None
