//! The text of a settings file.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Context, Place, Result, error};
use crate::tables::decode_text;

/// A larger file is no tariff or study, and was most likely given by mistake.
const MAX_FILE_BYTES: u64 = 8 << 20;

/// The text of a settings file, in whichever encoding an editor saved it. Its lines end in LF.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let place = Place::in_file(path.display());
    let bytes = read_at_most(path, MAX_FILE_BYTES + 1)
        .context(format_args!("cannot read {place}"))
        .map_err(|error| error.about(place.clone()))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        let too_large =
            error!("{place} is larger than the limit of {limit} MiB for this kind of file");
        return Err(too_large.about(place));
    }
    let text = decode_text(&bytes);
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn read_at_most(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Whether TOML takes it as a key without quotes.
pub(crate) fn is_bare_key(name: &str) -> bool {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "_-".contains(letter);
    !name.is_empty() && name.chars().all(is_allowed)
}

/// `text` as a TOML string, with its quotes.
pub(crate) fn toml_string(text: &str) -> String {
    toml::Value::from(text).to_string()
}
