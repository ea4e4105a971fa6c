"""The keywords of a run, in a form that can be sent to another machine."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from curbstop._engine import Scratch
from curbstop._inputs import is_frame, write_table

MAY_BE_FILES = ("tariff", "postings", "cycles", "accounts")
# Spark runs a task on each core already.
THREADS_FOR_A_TASK = 1


@dataclass(frozen=True)
class SentFile:
    name: str
    contents: bytes
    sheet: str = ""


@dataclass(frozen=True)
class Settings:
    keywords: dict[str, object]
    files: dict[str, SentFile]

    @classmethod
    def of(cls, flags: dict[str, object]) -> Self:
        keywords = {"threads": THREADS_FOR_A_TASK, **flags}
        files = {}
        scratch = Scratch()
        for keyword in MAY_BE_FILES:
            value = keywords.get(keyword)
            if is_frame(value):
                value = write_table(keyword, value, scratch.path)
            if isinstance(value, str | os.PathLike) and (sent := _read(os.fsdecode(value))):
                files[keyword] = sent
                del keywords[keyword]
        return cls(keywords, files)

    def in_folder(self, folder: Path) -> dict[str, object]:
        """The keywords, with each file written into `folder`."""
        keywords = dict(self.keywords)
        for keyword, file in self.files.items():
            path = folder / keyword / file.name
            path.parent.mkdir()
            path.write_bytes(file.contents)
            keywords[keyword] = f"{path}{file.sheet}"
        return keywords


def _read(given: str) -> SentFile | None:
    """`None` for what is no file, such as a built-in tariff's name. The engine says if that is a slip."""
    if _is_file(given):
        return SentFile(Path(given).name, Path(given).read_bytes())
    workbook, mark, sheet = given.rpartition("#")
    if _is_file(workbook):
        return SentFile(Path(workbook).name, Path(workbook).read_bytes(), mark + sheet)
    return None


def _is_file(path: str) -> bool:
    return bool(Path(path).suffix) and Path(path).is_file()
