"""Calls the engine with keywords, some of which may be frames.

Polars is imported only where it is used, so that the `curbstop` command starts without it.
"""

import json
import os
import re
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
from curbstop._inputs import as_stream, in_pieces, is_frame, write_table
from curbstop.errors import Error, Note, UsageError

# The engine reads these from memory. Any other table is small, and is given to it as a file.
TAKE_STREAMS = {"reads", "accounts", "history"}
SCRATCH_PREFIX = "curbstop-call-"
PACKAGE_FOLDER = os.path.dirname(__file__)


class Scratch:
    """A temporary folder, which is removed when nothing refers to it any more."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix=SCRATCH_PREFIX))
        weakref.finalize(self, _remove, self.path, os.getpid())


def _remove(folder: Path, owner: int) -> None:
    # A forked process has a copy of each object, but the folder is still its parent's.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def without_scratch_paths(text: str) -> str:
    """A frame that went to the engine as a file is called by its keyword, and an earlier result "the run"."""
    folder = re.escape(os.path.join(tempfile.gettempdir(), SCRATCH_PREFIX)) + r"\w+"
    text = re.sub(folder + r"[/\\](\w+)\.parquet", r"the \1", text)
    return re.sub(folder + r"([/\\]out)?", "the run", text)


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
        if keywords.get("format") or keywords.get("xlsx"):
            raise UsageError("`format` and `xlsx` are for files; name a folder with `out`")
        keywords["out"] = scratch.path / "out"

    arguments = command.split()
    streams: dict[str, list[object]] = {}
    stream_count = sum(is_frame(keywords.get(keyword)) for keyword in TAKE_STREAMS)
    for keyword, value in keywords.items():
        if not is_frame(value):
            arguments += flags(keyword, value)
        elif keyword in TAKE_STREAMS:
            streams[keyword] = in_pieces(as_stream(keyword, value, is_one_of_several=stream_count > 1))
            arguments += flags(keyword, f"the {keyword}")
        else:
            arguments += flags(keyword, write_table(keyword, value, scratch.path))
    if operands:
        arguments += ["--", *operands]

    try:
        answer = _native.call(arguments, streams, keeps_bills=keeps_bills, is_part=is_part)
    except Error as error:
        error.args = (without_scratch_paths(str(error)),)
        error.file = error.file and without_scratch_paths(error.file)
        raise
    facts = json.loads(answer.facts())
    folder = keywords["out"] if needs_folder else facts.get("folder")
    folder = Path(folder).absolute() if isinstance(folder, str | os.PathLike) else None
    return Reply(facts, dict(answer.tables()), folder, answer, scratch)


def tell(notes: Sequence[str]) -> None:
    """Warns of each note, at the line that called this package."""
    level = 1
    frame = sys._getframe()
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == PACKAGE_FOLDER:
        frame = frame.f_back
        level += 1
    for note in notes:
        warnings.warn(note, Note, stacklevel=level)
