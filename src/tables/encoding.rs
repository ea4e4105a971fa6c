//! Tells the encoding of a text file from its bytes.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The kind of UTF-16 that a file's first bytes show, if any.
///
/// Without a byte order mark, it shows in the zero bytes that pad the first two letters.
pub(super) fn detect_utf16(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// Decodes a whole file: as UTF-16 where that shows, as UTF-8 where it is valid, and otherwise as
/// Windows-1252.
pub(crate) fn decode_text(bytes: &[u8]) -> String {
    let (text, _, _) = detect_encoding(bytes).decode(bytes);
    text.into_owned()
}

fn detect_encoding(bytes: &[u8]) -> &'static Encoding {
    if let Some(utf16) = detect_utf16(bytes) {
        utf16
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}
