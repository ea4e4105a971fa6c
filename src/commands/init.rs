//! Drafts the settings that an export needs.

use std::path::PathBuf;

use super::check::NO_TARIFF;
use super::note::Note;
use crate::error::{Result, bail};
use crate::reads::{Draft, Mapping};
use crate::tables::open_files;
use crate::tariff::Tariff;

/// Nearly every tariff has it, so it is looked for even where none is given.
const METER_SIZE: &str = "\nattributes.meter_size = { type = 'meter-size' }";

/// Adds to `draft` what the first table of `reads` shows, and returns what was passed over.
pub(crate) fn draft_config(
    draft: &mut Draft,
    reads: &[PathBuf],
    tariff: Option<&str>,
    mapping: &Mapping,
) -> Result<Vec<Note>> {
    let has_tariff = tariff.is_some();
    let tariff = match tariff {
        Some(name) => Tariff::open(name)?,
        None => Tariff::from_toml(&[NO_TARIFF, METER_SIZE].concat())?,
    };
    let mapping = mapping.with_new_log();
    let tables = open_files(
        reads,
        &mapping.reads_options(),
        &mapping.expected_headers(&tariff),
    )?;
    let Some(table) = tables.first() else {
        bail!("there is no table to look at; name a file of reads");
    };
    let log = &mapping.options.log;
    if tables.len() > 1 {
        log.remark(format!("only {} was looked at", table.name));
    }
    draft.add_table(table, &tariff, has_tariff, &mapping)?;
    Ok(Note::all_in(log))
}
