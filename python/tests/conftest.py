"""Invented reads. Under `town`, a home on a 5/8" meter pays $20, $2 a CCF up to 10, and $5 a CCF above."""

from datetime import date
from pathlib import Path

import polars as pl
import pytest


@pytest.fixture(scope="session")
def repository():
    return Path(__file__).resolve().parents[2]


@pytest.fixture
def town(repository):
    return repository / "testdata/field/town.toml"


@pytest.fixture
def reads():
    """They cost $30.00, $50.00 and $20.50."""
    return pl.DataFrame(
        {
            "account_id": ["007", "008", "009"],
            "schedule": ["home"] * 3,
            "period_start": [date(2025, 1, 1)] * 3,
            "period_end": [date(2025, 1, 30)] * 3,
            "usage_ccf": [5.0, 12.0, 0.25],
        }
    )


@pytest.fixture
def year():
    """Fiscal 2025 for two homes, which pay $30 and $50 a month: $960 in all."""
    months = [f"2024-{month:02}" for month in range(7, 13)] + [f"2025-{month:02}" for month in range(1, 7)]
    rows = [(account, "home", month, use) for month in months for account, use in [("1", 5), ("2", 12)]]
    return pl.DataFrame(rows, ["account_id", "schedule", "month", "usage_ccf"], orient="row")
