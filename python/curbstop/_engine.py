"""Calls the engine with keywords, some of which may be frames.

Polars is imported only where it is used, so that the `curbstop` command starts without it.
"""

import json
import os
import shutil
import sys
import tempfile
import warnings
import weakref
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from curbstop import _native
from curbstop._flags import flags
from curbstop.errors import Note

# The engine reads these from memory. Any other table is small, and is given to it as a file.
TAKE_STREAMS = {"reads", "accounts", "history"}
PACKAGE_FOLDER = os.path.dirname(__file__)


class Scratch:
    """A temporary folder, which is removed when nothing refers to it any more."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="curbstop-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


@dataclass(frozen=True)
class Reply:
    """What the engine gave. Its files last as long as this does."""

    facts: dict[str, Any]
    tables: dict[str, _native.Table]
    folder: Path | None
    answer: _native.Answer
    scratch: Scratch


def call(
    command: str,
    keywords: Mapping[str, object],
    operands: Sequence[str] = (),
    *,
    needs_folder: bool = False,
    is_part: bool = False,
) -> Reply:
    """Runs a command. One that `needs_folder` and has no `out` writes its small files to a temporary one."""
    scratch = Scratch()
    keywords = dict(keywords)
    keeps_bills = needs_folder and keywords.get("out") is None
    if keeps_bills:
        keywords["out"] = scratch.path / "out"

    arguments = command.split()
    streams: dict[str, object] = {}
    for keyword, value in keywords.items():
        if not is_frame(value):
            arguments += flags(keyword, value)
        elif keyword in TAKE_STREAMS:
            streams[keyword] = _collected(value)
            arguments += flags(keyword, f"the {keyword}")
        else:
            arguments += flags(keyword, write_table(value, scratch.path / f"{keyword}.parquet"))
    if operands:
        arguments += ["--", *operands]

    answer = _native.call(arguments, streams, keeps_bills=keeps_bills, is_part=is_part)
    facts = json.loads(answer.facts())
    folder = keywords["out"] if needs_folder else facts.get("folder")
    folder = Path(folder).absolute() if isinstance(folder, str | os.PathLike) else None
    return Reply(facts, dict(answer.tables()), folder, answer, scratch)


def is_frame(value: object) -> bool:
    return hasattr(value, "__arrow_c_stream__") or _is_lazy(value)


def _is_lazy(value: object) -> bool:
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(value, polars.LazyFrame)


def _collected(frame: Any) -> Any:
    return frame.collect() if _is_lazy(frame) else frame


def write_table(table: Any, path: Path) -> Path:
    import polars as pl

    pl.DataFrame(_collected(table)).write_parquet(path)
    return path


def tell(notes: Sequence[str]) -> None:
    """Warns of each note, at the line that called this package."""
    level = 1
    frame = sys._getframe()
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == PACKAGE_FOLDER:
        frame = frame.f_back
        level += 1
    for note in notes:
        warnings.warn(note, Note, stacklevel=level)
