//! Tells a workbook from an archive of files. Both are zips, and so are other documents.

use std::fs::File;
use std::io::{self, BufReader, Read};

use zip::ZipArchive;

use super::foreign_formats::ForeignFormat;
use crate::error::{Context, Result};

/// What to say when a zip cannot be read.
pub(super) const DAMAGED_ZIP: &str = "it is a zip or a workbook that is cut short or damaged";

const OPEN_DOCUMENT_TYPE: &str = "application/vnd.oasis.opendocument.";
/// Longer than any media type.
const MAX_TYPE_BYTES: u64 = 256;

pub(super) type ZipReader = ZipArchive<BufReader<File>>;

pub(super) enum ZipContents {
    Workbook,
    Foreign(ForeignFormat),
    Files,
}

impl ZipContents {
    pub fn of(file: File) -> Result<Self> {
        let mut zip = ZipArchive::new(BufReader::new(file)).context(DAMAGED_ZIP)?;
        if let Some(kind) = media_type(&mut zip).strip_prefix(OPEN_DOCUMENT_TYPE) {
            if kind.starts_with("spreadsheet") {
                return Ok(Self::Workbook);
            }
            return Ok(Self::Foreign(ForeignFormat::OPEN_DOCUMENT));
        }
        for name in zip.file_names() {
            let name = name.context(DAMAGED_ZIP)?;
            if let Some(contents) = Self::shown_by(&name.to_lowercase().replace('\\', "/")) {
                return Ok(contents);
            }
        }
        Ok(Self::Files)
    }

    /// The sort of document that has a part of this name, which is in lower case.
    fn shown_by(part: &str) -> Option<Self> {
        if part.starts_with("xl/") && (part.ends_with(".xml") || part.ends_with(".bin")) {
            return Some(Self::Workbook);
        }
        match part {
            "word/document.xml" => Some(Self::Foreign(ForeignFormat::WORD)),
            "ppt/presentation.xml" => Some(Self::Foreign(ForeignFormat::SLIDES)),
            "index/document.iwa" => Some(Self::Foreign(ForeignFormat::NUMBERS)),
            _ => None,
        }
    }
}

/// What an OpenDocument file says it is. It is empty for any other zip.
fn media_type(zip: &mut ZipReader) -> String {
    let Ok(part) = zip.by_name("mimetype") else {
        return String::new();
    };
    io::read_to_string(part.take(MAX_TYPE_BYTES)).unwrap_or_default()
}
