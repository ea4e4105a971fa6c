"""Spells keywords as the flags that the engine parses."""

import os
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, tzinfo
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import Any

from curbstop._inputs import is_column, is_frame
from curbstop.errors import OptionError, UsageError

# A config file has these in the plural.
OTHER_NAMES = {"columns": "column", "defaults": "default"}
TAKE_YEARS = {"years", "base_year"}
# With no flag at all, the command would take every account, or the reads of a config file.
MAY_NOT_BE_EMPTY = {"account", "reads"}


def flags(keyword: str, value: object) -> list[str]:
    """Nothing for `None` or `False`, and a flag for each item of a list or a dict."""
    flag = "--" + OTHER_NAMES.get(keyword, keyword).rstrip("_").replace("_", "-")
    value = _plain(value)
    if value is None or value is False:
        return []
    if value is True:
        return [flag]
    texts = list(_texts(keyword, value))
    if not texts and keyword in MAY_NOT_BE_EMPTY:
        raise OptionError(f"`{keyword}` is empty; give at least one, or leave it out")
    return [f"{flag}={text}" for text in texts]


def _plain(value: Any) -> object:
    """A series, an array or a scalar of NumPy as Python's own kind of value."""
    if not is_column(value):
        return value
    return value.to_list() if hasattr(value, "to_list") else value.tolist()


def _texts(keyword: str, value: object) -> Iterator[str]:
    if isinstance(value, range | list | tuple) and keyword in TAKE_YEARS:
        if not value or any(later != earlier + 1 for earlier, later in pairwise(value)):
            raise OptionError(f"{keyword} is {value}; give years that follow one another, as in range(2026, 2031)")
        yield f"{value[0]}..{value[-1]}"
    elif isinstance(value, Mapping):
        for name, item in value.items():
            if isinstance(item, Mapping):
                yield from (f"{name}:{text(keyword, code)}={text(keyword, meant)}" for code, meant in item.items())
            else:
                yield f"{name}={text(keyword, item)}"
    elif isinstance(value, Sequence | set | frozenset) and not isinstance(value, str | bytes):
        yield from (text(keyword, item) for item in value)
    else:
        yield text(keyword, value)


def text(keyword: str, value: object) -> str:
    """One value. A float stands for the shortest decimal that reads back as it."""
    value = _plain(value)
    match value:
        case bool():
            return str(value).lower()
        case tzinfo():
            return str(value)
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
    if is_frame(value):
        raise UsageError(f"`{keyword}` takes only one frame; put the frames together first")
    raise UsageError(f"{keyword} has a value of the type {type(value).__name__}, which it does not take")


def _digits(keyword: str, number: Decimal | Real) -> str:
    try:
        # As in a cell, an id that has become the float 7.0 is 7.
        return format(Decimal(str(number)), "f").removesuffix(".0")
    except ArithmeticError:
        raise OptionError(f"{keyword} has {number}; write it as a decimal") from None
