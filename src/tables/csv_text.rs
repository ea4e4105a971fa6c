//! Writes CSV that is safe to open in a spreadsheet.

use crate::units::Ratio;

/// A spreadsheet runs a cell that begins with one of these as a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Appends a user's text as one cell, with an apostrophe before what would run as a formula.
pub(crate) fn push_csv_text(csv: &mut Vec<u8>, text: &str) {
    let is_quoted = needs_quotes(text);
    if !is_quoted && text.starts_with(|first: char| first.is_ascii_alphanumeric()) {
        return csv.extend_from_slice(text.as_bytes());
    }
    if is_quoted {
        csv.push(b'"');
    }
    if is_guarded_in_csv(text) {
        csv.push(b'\'');
    }
    if is_quoted && text.contains('"') {
        csv.extend_from_slice(text.replace('"', "\"\"").as_bytes());
    } else {
        csv.extend_from_slice(text.as_bytes());
    }
    if is_quoted {
        csv.push(b'"');
    }
}

/// Ends a row in which every cell, the last too, has been followed by a comma.
pub(crate) fn end_csv_row(csv: &mut Vec<u8>) {
    csv.pop();
    csv.push(b'\n');
}

/// Whether a text is written after an apostrophe.
///
/// A number with a sign, such as `-5`, is harmless. A formula that already has apostrophes gets
/// one more, so that the guard can always be undone.
pub(crate) fn is_guarded_in_csv(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(FORMULA_STARTS) && Ratio::parse(text).is_none()
}

/// The text that a cell of one of our own CSV files stands for.
pub fn without_guard(cell: &str) -> &str {
    let guarded = cell.strip_prefix('\'').filter(|it| is_guarded_in_csv(it));
    guarded.unwrap_or(cell)
}

/// Semicolons and tabs count too, as some spreadsheets split cells at them.
fn needs_quotes(text: &str) -> bool {
    // The loop has no early exit, so that it can check many bytes at once.
    let mut found = false;
    for byte in text.bytes() {
        found |= matches!(byte, b'"' | b',' | b';' | b'\t' | b'\n' | b'\r');
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_comes_back_from_its_cell() {
        for text in [
            "-0010A", "=1+1", "'=1+1", "''@", "'", "'007", "'-5", "-5", "O'Hara", "",
        ] {
            let mut csv = Vec::new();
            push_csv_text(&mut csv, text);
            assert_eq!(without_guard(str::from_utf8(&csv).unwrap()), text);
        }
    }
}
