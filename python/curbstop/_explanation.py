"""Bills with their working."""

import html
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from curbstop._engine import Reply, tell


@dataclass(frozen=True)
class Bill:
    """One bill, or the reason why there is none. It prints as its working."""

    source: str
    """The file and row of its read, if it has one."""
    text: str
    """The working, as the command prints it."""
    details: dict[str, Any]
    """The working, as the command gives it with `--json`."""
    is_reversed: bool
    """Whether it is a ledger's, and has since been reversed."""

    @property
    def total(self) -> Decimal | None:
        """`None` if the read was rejected."""
        return Decimal(self.details["total"]) if "total" in self.details else None

    @property
    def lines(self) -> dict[str, Decimal]:
        """The amount of each line."""
        return {line["line"]: Decimal(line["amount"]) for line in self.details.get("lines", [])}

    def __str__(self) -> str:
        return f"From      {self.source}\n{self.text}" if self.source else self.text


class Explanation:
    """One or more bills with their working, which is how it prints and shows in a notebook."""

    bills: list[Bill]
    needs_attention: bool
    """Whether any read was rejected."""

    def __init__(self, reply: Reply) -> None:
        self.bills = [Bill(**read) for read in reply.facts["explained"]]
        self.needs_attention = reply.facts["needs_attention"]
        tell(reply.facts["notes"])

    @property
    def total(self) -> Decimal | None:
        """The sum of the bills that are not reversed, or `None` if any read was rejected."""
        if self.needs_attention:
            return None
        return sum((bill.total or Decimal() for bill in self.bills if not bill.is_reversed), Decimal("0.00"))

    def __repr__(self) -> str:
        return "\n".join(map(str, self.bills)).rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"
