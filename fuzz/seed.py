#!/usr/bin/env python3
"""Fills the corpus of each target from the tariffs, the test data and the docs."""

import hashlib
import re
from pathlib import Path

FUZZ = Path(__file__).resolve().parent
REPOSITORY = FUZZ.parent
CSV_LINES = 8
# The examples in the docs are parts of a tariff, and these make most of them whole.
TARIFF_START = "format = 1\nname = 't'\n"
TARIFF_END = "[schedules.a]\ncharges = [{ tiers = [{ up_to = 5, price = 1 }, { price = 2 }] }]\n"


def add(target: str, text: str) -> None:
    folder = FUZZ / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    seed = text.encode()
    (folder / hashlib.sha1(seed).hexdigest()).write_bytes(seed)


def texts(*patterns: str) -> list[str]:
    paths = [path for pattern in patterns for path in sorted(REPOSITORY.glob(pattern))]
    return [path.read_text() for path in paths]


def seed_tariffs_and_formulas() -> None:
    tariffs = texts("tariffs/*.toml", "testdata/*.toml", "testdata/springfield/existing.toml")
    for page in texts("docs/tariffs.md"):
        for example in re.findall(r"```toml\n(.*?)```", page, re.DOTALL):
            is_whole = example.startswith("format")
            tariffs.append(example if is_whole else TARIFF_START + example + TARIFF_END)
    for tariff in tariffs:
        add("tariffs", re.sub(r"(?m)^ *(#|source =|title =).*\n", "", tariff))
        for formula in re.findall(r'"([^"\n]*[*(<=>][^"\n]*)"', tariff):
            add("formulas", formula)


def seed_owrs() -> None:
    files = texts("testdata/owrs/*.owrs")
    for text in [*files, "\n===\n".join(files)]:
        add("owrs", text)


def seed_tables_and_cells() -> None:
    for table in texts("testdata/**/*.csv"):
        lines = table.splitlines(keepends=True)[:CSV_LINES]
        add("delimited", "".join(lines))
        add("dates_and_numbers", lines[-1].replace(",", "\n"))
    for page in texts("docs/reads.md"):
        for cell in re.findall(r"`([^`\n]*\d[^`\n]*)`", page):
            add("dates_and_numbers", cell)


seed_tariffs_and_formulas()
seed_owrs()
seed_tables_and_cells()
