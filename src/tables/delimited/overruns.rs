//! Finds the rows whose cells were pushed to the right by a delimiter that lacks its quotes.

use super::dialect::Dialect;
use super::outline::RowOutline;
use super::punctuation::Punctuation;
use crate::words::quote;

const ADVICE: &str = "put quotes around a cell that holds the delimiter";
const DIGITS_IN_GROUP: usize = 3;

/// A row with more cells than is usual in its file.
pub(super) struct LongRow<'a> {
    /// As the file has it.
    pub text: &'a [u8],
    pub punctuation: Punctuation,
    /// All its cells, and no more.
    pub cells: &'a [&'a str],
}

impl LongRow<'_> {
    /// Why it cannot be read, unless its extra cells are only padding or unused columns.
    pub fn fault(&self, dialect: &Dialect) -> Option<String> {
        // Text under a blank header is no fault, unless the row is longer than the header line too.
        let first_unread = if self.cells.len() > dialect.header_cells {
            dialect.named_width
        } else {
            dialect.headers.len()
        };
        let unread = self.cells.get(first_unread..).unwrap_or_default().join(" ");
        if !unread.trim().is_empty() {
            let unread = quote(unread.trim());
            return Some(format!("{unread} is past the last header; {ADVICE}"));
        }
        if self.cells.len() <= dialect.sample.usual_cells {
            return None;
        }
        let number = quote(&self.split_number(dialect)?);
        Some(format!(
            "{number} is two cells, in a row with more cells than the others; {ADVICE}"
        ))
    }

    /// A number such as `1,234` that begins in a column in use and has no quotes around it.
    fn split_number(&self, dialect: &Dialect) -> Option<String> {
        if dialect.delimiter != b',' {
            return None;
        }
        let outline = RowOutline::of(self.text, self.punctuation)?;
        for pair in outline.cells.windows(2).take(dialect.named_width) {
            let thousands = self.text[pair[0].span.clone()].trim_ascii_start();
            let rest = self.text[pair[1].span.clone()].trim_ascii_end();
            let units = rest.split(|&byte| byte == b'.').next()?;
            let is_number = (1..=DIGITS_IN_GROUP).contains(&thousands.len())
                && units.len() == DIGITS_IN_GROUP
                && thousands.iter().chain(units).all(u8::is_ascii_digit);
            if is_number {
                let number = &self.text[pair[0].span.start..pair[1].span.end];
                return Some(String::from_utf8_lossy(number.trim_ascii()).into_owned());
            }
        }
        None
    }
}
