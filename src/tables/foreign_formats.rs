//! Names the formats that are not read, so that a refusal can say what a file is and what to do.

use memchr::memmem;

use crate::error::{Error, error};

/// How much of the start of a file shows its format.
pub(super) const TELLING_BYTES: usize = 1024;
/// How many lines show whether text is laid out with spaces.
const TELLING_LINES: usize = 50;
/// A line with fewer gaps between its words may be a title or a single column.
const MIN_FIXED_WIDTH_COLUMNS: usize = 3;

const EXPORT: &str = "export the table as CSV or Parquet";
const CONVERT: &str = "convert it to CSV or Parquet";
const UNPACK: &str = "unpack it first, or pack it with gzip or zip";
const RESAVE: &str = "open it in a spreadsheet and save it as .xlsx or CSV";
const ASK: &str = "ask for the table as CSV or a workbook";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct ForeignFormat {
    /// As words that follow `is`.
    pub name: &'static str,
    advice: &'static str,
}

/// Bytes that every file of a binary format has at one place.
struct Signature {
    offset: usize,
    bytes: &'static [u8],
    format: ForeignFormat,
}

const fn format(name: &'static str, advice: &'static str) -> ForeignFormat {
    ForeignFormat { name, advice }
}

const fn signature(offset: usize, bytes: &'static [u8], format: ForeignFormat) -> Signature {
    Signature {
        offset,
        bytes,
        format,
    }
}

const ACCESS: ForeignFormat = format("an Access database", EXPORT);
const ARROW: ForeignFormat = format("an Arrow IPC or Feather file", CONVERT);
const IMAGE: ForeignFormat = format("an image", ASK);

const SIGNATURES: [Signature; 23] = [
    signature(0, b"SQLite format 3\0", format("a SQLite database", EXPORT)),
    signature(8, b"DUCK", format("a DuckDB database", EXPORT)),
    signature(4, b"Standard Jet DB", ACCESS),
    signature(4, b"Standard ACE DB", ACCESS),
    signature(0, b"Obj\x01", format("an Avro file", CONVERT)),
    signature(0, b"ORC", format("an ORC file", CONVERT)),
    signature(0, b"ARROW1", ARROW),
    signature(0, b"FEA1", ARROW),
    // A stream has no signature, but each of its messages begins so.
    signature(0, b"\xff\xff\xff\xff", ARROW),
    signature(0, b"\x28\xb5\x2f\xfd", format("packed with zstd", UNPACK)),
    signature(0, b"BZh", format("packed with bzip2", UNPACK)),
    signature(0, b"\xfd7zXZ\0", format("packed with xz", UNPACK)),
    signature(0, b"\x04\x22\x4d\x18", format("packed with LZ4", UNPACK)),
    signature(0, b"7z\xbc\xaf\x27\x1c", format("a 7z archive", UNPACK)),
    signature(0, b"Rar!\x1a\x07", format("a RAR archive", UNPACK)),
    signature(257, b"ustar", format("a tar archive", "unpack it first")),
    signature(0, b"\x89PNG", IMAGE),
    signature(0, b"\xff\xd8\xff", IMAGE),
    signature(0, b"GIF8", IMAGE),
    signature(0, b"II*\0", IMAGE),
    signature(0, b"MM\0*", IMAGE),
    signature(8, b"WEBP", IMAGE),
    signature(4, b"ftypheic", IMAGE),
];

impl ForeignFormat {
    pub const WORD: Self = format("a Word document", ASK);
    pub const SLIDES: Self = format("a PowerPoint presentation", ASK);
    pub const OPEN_DOCUMENT: Self = format("an OpenDocument file that is no spreadsheet", ASK);
    pub const NUMBERS: Self = format(
        "an Apple Numbers or Pages document",
        "export it as .xlsx or CSV",
    );

    /// The format of a file that begins so, if it is a known one that is not read.
    pub fn of(start: &[u8]) -> Option<Self> {
        if start.starts_with(b"%PDF-") {
            return Some(format("a PDF document", ASK));
        }
        // A header may begin with the letters of a signature, as `ORCHARD` does.
        if start.iter().any(|&byte| is_binary(byte)) {
            return Self::of_binary(start);
        }
        Self::of_markup(&start.trim_ascii_start().to_ascii_lowercase())
    }

    fn of_binary(start: &[u8]) -> Option<Self> {
        for signature in &SIGNATURES {
            let there = start.get(signature.offset..).unwrap_or_default();
            if there.starts_with(signature.bytes) {
                return Some(signature.format);
            }
        }
        match start {
            // A version, and then the year, month and day of the last change.
            [
                0x03 | 0x04 | 0x30 | 0x31 | 0x83 | 0x8b | 0xf5,
                _,
                1..=12,
                1..=31,
                ..,
            ] => Some(format("a dBASE (DBF) table", RESAVE)),
            [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => Some(IMAGE),
            _ => None,
        }
    }

    /// `text` is in lower case, and begins with no space.
    fn of_markup(text: &[u8]) -> Option<Self> {
        if is_json(text) {
            return Some(format("JSON or NDJSON", CONVERT));
        }
        if text.starts_with(b"{\\rtf") {
            return Some(format("an RTF document", ASK));
        }
        let is_tagged = text.starts_with(b"<");
        let is_page = is_tagged && has_any(text, &["<html", "<!doctype html", "<table"]);
        if is_tagged && has_any(text, &["<workbook", "progid=\"excel.sheet\""]) && !is_page {
            return Some(format("an Excel 2003 XML workbook", RESAVE));
        }
        if is_page || text.starts_with(b"mime-version:") {
            return Some(format("a web page (HTML), whatever its name", RESAVE));
        }
        if is_tagged && has_any(text, &["<?xml", "</", "/>"]) {
            return Some(format("XML", CONVERT));
        }
        None
    }

    /// Fixed-width text, if most of the first lines are words with only spaces between them. It is
    /// for text in which no header was recognized.
    pub fn of_undelimited_text(start: &[u8]) -> Option<Self> {
        let text = String::from_utf8_lossy(start);
        let filled_lines = text.lines().filter(|line| !line.trim().is_empty());
        let lines: Vec<&str> = filled_lines.take(TELLING_LINES).collect();
        let spaced_lines = lines.iter().filter(|line| is_spaced_out(line)).count();
        if spaced_lines < 2 || spaced_lines * 2 <= lines.len() {
            return None;
        }
        Some(format(
            "fixed-width text, with only spaces between its columns",
            "export it with commas or tabs, or split it in a spreadsheet and save it as CSV",
        ))
    }

    pub fn refusal(self) -> Error {
        error!("it is {}, which cannot be read", self.name).advising(self.advice)
    }
}

/// Whether it is a control character that text does not have.
fn is_binary(byte: u8) -> bool {
    const END_OF_FILE_MARK: u8 = 0x1a;
    byte.is_ascii_control() && !byte.is_ascii_whitespace() && byte != END_OF_FILE_MARK
}

/// A header such as `[Account],[Use]` has a bracket too, so the mark after it must agree.
fn is_json(text: &[u8]) -> bool {
    let Some((first, rest)) = text.split_first() else {
        return false;
    };
    matches!(
        (first, rest.trim_ascii_start().first()),
        (b'{', Some(b'"' | b'}')) | (b'[', Some(b'{' | b'[' | b'"' | b']'))
    )
}

fn has_any(text: &[u8], pieces: &[&str]) -> bool {
    let mut pieces = pieces.iter();
    pieces.any(|piece| memmem::find(text, piece.as_bytes()).is_some())
}

fn is_spaced_out(line: &str) -> bool {
    !line.contains([',', ';', '\t', '|', '"'])
        && line.split_whitespace().count() >= MIN_FIXED_WIDTH_COLUMNS
}

#[cfg(test)]
mod tests {
    use super::ForeignFormat;

    #[track_caller]
    fn assert_named(start: &[u8], word: &str) {
        let name = ForeignFormat::of(start).unwrap().name;
        assert!(name.contains(word), "{name}");
    }

    #[test]
    fn a_format_is_named_by_its_first_bytes() {
        assert_named(b"%PDF-1.7\n", "PDF");
        assert_named(b" [\n {\"a\": 1}]", "JSON");
        assert_named(b"{\"a\":1}\n{\"a\":2}\n", "NDJSON");
        assert_named(b"<?xml version='1.0'?><reads>", "XML");
        assert_named(b"\n<TABLE border=1><tr>", "HTML");
        assert_named(b"SQLite format 3\0", "SQLite");
        assert_named(b"\0\x01\0\0Standard ACE DB\0", "Access");
        assert_named(b"\x03\x7d\x07\x1f\x02\0\0\0", "DBF");
        assert_named(b"ORC\x0a\x06\x12\x04", "ORC");
        assert_named(&[&[0; 257][..], b"ustar"].concat(), "tar");
    }

    #[test]
    fn a_header_that_begins_like_a_signature_is_text() {
        for header in ["ORCHARD,use", "[Account],[Use]", "<ID>,<USE>", "BZh,x"] {
            assert_eq!(ForeignFormat::of(header.as_bytes()), None, "{header}");
        }
    }
}
