"""The kinds of failure. After any but `UnconfirmedError`, nothing has been changed."""


class Error(Exception):
    """A call could not do its work. Where the fault has a place, `file` and `row` or `line` give it."""

    file: str | None = None
    row: int | None = None
    line: int | None = None


class UsageError(Error, TypeError):
    """A keyword is unknown, is needed, or contradicts another."""


class OptionError(Error, ValueError):
    """A keyword has a value that cannot be used."""


class InputError(Error, ValueError):
    """Reads, postings, a scenario or a study cannot be used as they are."""


class MissingColumnError(InputError):
    """A table lacks a column that is needed."""


class TariffError(InputError):
    """A tariff does not load."""


class NewerFormatError(InputError):
    """A file was written by a later release."""


class NotFoundError(Error, LookupError):
    """There is no such ledger, or nothing matches the account or the dates."""


class FileError(Error, OSError):
    """The system could not read or write a file."""


class FolderInUseError(Error):
    """The folder to write holds something that is not curbstop's to replace."""


class LockedError(Error):
    """Another run is writing to the ledger. Call again when it has ended."""


class DamagedLedgerError(Error):
    """A file of a ledger is missing or was altered."""


class UnconfirmedError(Error):
    """The run is in the ledger, but the disk did not confirm it. It is safe to call again."""


class Note(UserWarning):
    """Something that a call did which you might not expect, such as rejecting reads or passing over a row."""
