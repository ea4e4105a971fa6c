//! From the paths that a user names to the files that are read, each once.
//!
//! `listing` walks folders and zips alike through their `entries`, for which `archive` unpacks a
//! zip's. `rules` says which entries are no data, and which folders cannot be read file by file.
//! `repeats` then drops each file whose `identity` was met before.

mod archive;
mod entries;
mod identity;
pub(super) mod listing;
pub(super) mod repeats;
mod rules;
