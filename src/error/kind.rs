//! The kinds of failure that a caller can tell apart.

/// What sort of failure an [`Error`](crate::Error) is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The system could not read or write a file, or start a thread.
    Io,
    /// A tariff does not load.
    BadTariff,
    /// A table lacks a column that is needed.
    MissingColumn,
    /// Any other input cannot be used as it is: reads, postings, a scenario or a study.
    BadInput,
    /// An option names something that does not exist, or has a value that cannot be used.
    BadOption,
    /// The call lacks an option that it needs, or its options contradict one another.
    Usage,
    /// There is no such ledger, or nothing matches the account or the dates that were asked for.
    NotFound,
    /// A file was written by a later release.
    NewerFormat,
    /// The folder to write holds something that is not ours to replace.
    FolderInUse,
    /// Another run is writing to the ledger. The call can be made again when that run ends.
    Locked,
    /// A file of a ledger is missing or was altered.
    DamagedLedger,
    /// The run is in the ledger, but the disk did not confirm it. It is safe to make the call
    /// again.
    Unconfirmed,
    /// A read was rejected, and the [`Rejection`](crate::Rejection) was turned into an error.
    Rejected,
    /// A fault in curbstop itself.
    Internal,
}
