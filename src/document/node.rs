//! A parsed file, and the values in it.

use std::fmt::Display;
use std::ops::RangeInclusive;

use indexmap::IndexSet;
use memchr::memchr_iter;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Error as TomlError};

use super::size::{MAX_PARSED_MIB, first_excess};
use crate::error::{Error, ErrorKind, Place, Result, error};
use crate::units::{Day, Ratio};
use crate::words::{quote, suggest};

/// The `format` that this release reads.
const FORMAT: i64 = 1;

pub(crate) const ADVICE_ON_BACKSLASHES: &str =
    r"write a path with / or in single quotes, as in 'C:\billing\reads.csv'";

/// A TOML file that has been parsed.
pub(crate) struct Document<'a> {
    lines: LineIndex,
    root: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    /// Parses `text`. Errors call the file `name`.
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        let lines = LineIndex::new(name, text);
        if let Some(offset) = first_excess(text) {
            let too_large = error!(
                "by this line the file has more keys and values than fit the limit of \
                 {MAX_PARSED_MIB} MiB of memory; remove those that are not needed"
            );
            return Err(too_large.at(&lines.place_of(offset)));
        }
        let table = DeTable::parse(text).map_err(|fault| syntax_error(&fault, text, &lines))?;
        Ok(Self {
            lines,
            root: Spanned::new(0..0, DeValue::Table(table.into_inner())),
        })
    }

    /// The top of the file, which must have our `format`, and no other key that is not `known`.
    pub fn root(&'a self, known: &[&[&str]]) -> Result<Node<'a>> {
        let root = Node {
            document: self,
            value: &self.root,
        };
        let Some(format) = root.get("format") else {
            return Err(root.fault(format!("the file must begin with format = {FORMAT}")));
        };
        let version = format.integer(1..=i64::MAX)?;
        if version > FORMAT {
            let words =
                format!("format {version} is newer than this curbstop reads; upgrade curbstop");
            return Err(format.fault(words).with_kind(ErrorKind::NewerFormat));
        }
        root.only(&[&["format"], &known.concat()])
    }
}

/// The parser's own error prints over several lines, so only its words are kept.
fn syntax_error(fault: &TomlError, text: &str, lines: &LineIndex) -> Error {
    let offset = fault.span().map_or(0, |span| span.start);
    let line_text = text.lines().nth(lines.line_of(offset) - 1);
    let found = quote(line_text.unwrap_or_default().trim());
    let mut error = error!("{} in {found}", fault.message().trim());
    if line_text.is_some_and(|line| line.contains('\\')) {
        error = error.advising(ADVICE_ON_BACKSLASHES);
    }
    error.at(&lines.place_of(offset))
}

/// Finds the line of a file that a byte is in.
struct LineIndex {
    file: Place,
    /// The offset of each line feed.
    line_ends: Vec<usize>,
}

impl LineIndex {
    fn new(name: &str, text: &str) -> Self {
        Self {
            file: Place::in_file(name),
            line_ends: memchr_iter(b'\n', text.as_bytes()).collect(),
        }
    }

    fn line_of(&self, offset: usize) -> usize {
        let lines_before = self.line_ends.partition_point(|&end| end < offset);
        lines_before + 1
    }

    fn place_of(&self, offset: usize) -> Place {
        self.file.clone().at_line(self.line_of(offset) as u64)
    }
}

/// One value of a document: a table, a list or a single value.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    document: &'a Document<'a>,
    value: &'a Spanned<DeValue<'a>>,
}

/// Where the value is, and what sort it is.
impl Node<'_> {
    /// The line on which the value begins, counted from 1.
    pub fn line(self) -> usize {
        self.document.lines.line_of(self.value.span().start)
    }

    pub fn place(self) -> Place {
        self.document.lines.place_of(self.value.span().start)
    }

    /// An error in this value.
    pub fn fault(self, cause: impl Display) -> Error {
        error!("{cause}").at(&self.place())
    }

    pub fn is_text(self) -> bool {
        self.value.get_ref().is_str()
    }

    pub fn is_list(self) -> bool {
        self.value.get_ref().is_array()
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// The error for a value that is not `what` it should be.
    fn expected(self, what: &str) -> Error {
        let found = match self.scalar() {
            Some(text) if self.is_text() => format!("the text {}", quote(&text)),
            Some(text) => text,
            None => format!("a whole {}", self.value.get_ref().type_str()),
        };
        self.fault(format!("expected {what}, but found {found}"))
    }
}

/// The values inside a table or a list.
impl<'a> Node<'a> {
    /// A table's keys with their values, in the order of the file.
    pub fn entries(self) -> Result<Vec<(&'a str, Self)>> {
        let Some(table) = self.value.get_ref().as_table() else {
            return Err(self.expected("a table of keys"));
        };
        let entries = table
            .iter()
            .map(|(key, value)| (key.get_ref().as_ref(), self.child(value)));
        Ok(entries.collect())
    }

    /// Refuses a key that is in none of the `known` lists. A misspelt key would otherwise change a
    /// bill silently.
    pub fn only(self, known: &[&[&str]]) -> Result<Self> {
        self.only_in_forms(known, &[])
    }

    /// As [`Self::only`], for a table that takes the `common` keys and those of one of its `forms`.
    ///
    /// The advice offers only the keys that go with those which the table has. Keys of two forms
    /// together are for the caller to refuse, as it can say why.
    pub fn only_in_forms(self, common: &[&[&str]], forms: &[&[&str]]) -> Result<Self> {
        let common = common.concat();
        for (key, value) in self.entries()? {
            if !common.contains(&key) && !forms.iter().any(|form| form.contains(&key)) {
                let mut offered: IndexSet<&str> = common.into_iter().collect();
                offered.extend(self.fitting_forms(forms).concat());
                let advice = suggest(key, offered);
                return Err(value.fault(format!("unknown key {}; {advice}", quote(key))));
            }
        }
        Ok(self)
    }

    /// The forms that take each key of any form that this table has.
    fn fitting_forms<'k>(self, forms: &[&'k [&'k str]]) -> Vec<&'k [&'k str]> {
        let mut fitting = forms.to_vec();
        for key in forms.concat() {
            if self.get(key).is_some() {
                fitting.retain(|form| form.contains(&key));
            }
        }
        fitting
    }

    /// The value of `key`, if this is a table that has it.
    pub fn get(self, key: &str) -> Option<Self> {
        let value = self.value.get_ref().get(key)?;
        Some(self.child(value))
    }

    /// The value of a key that must be there.
    pub fn need(self, key: &str) -> Result<Self> {
        self.get(key)
            .ok_or_else(|| self.fault(format!("{key} is missing here")))
    }

    /// What `read` makes of the value of `key`, if the key is there.
    pub fn maybe<T>(self, key: &str, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// What `read` makes of each item under `key`. There are none if the key is not there.
    pub fn each<T>(self, key: &str, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        let items = self.get(key).map(Self::items).unwrap_or_default();
        items.into_iter().map(read).collect()
    }

    /// The entries of the table under `key`. There are none if the key is not there.
    pub fn section(self, key: &str) -> Result<Vec<(&'a str, Self)>> {
        Ok(self.maybe(key, Self::entries)?.unwrap_or_default())
    }

    /// A list's items. Any other value stands for a list of one.
    pub fn items(self) -> Vec<Self> {
        match self.value.get_ref().as_array() {
            Some(items) => items.iter().map(|item| self.child(item)).collect(),
            None => vec![self],
        }
    }

    fn child(self, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { value, ..self }
    }
}

/// A single value, as each type. A number or a date may be written in quotes.
impl Node<'_> {
    /// Any single value, as it was written.
    pub fn text(self) -> Result<String> {
        self.scalar().ok_or_else(|| self.expected("a single value"))
    }

    /// A number, exactly as its digits say.
    pub fn number(self) -> Result<Ratio> {
        let number = self.scalar().and_then(|text| Ratio::parse(&text));
        number.ok_or_else(|| self.expected("a number of at most 30 digits"))
    }

    /// A whole number in the `allowed` range.
    pub fn integer<T>(self, allowed: RangeInclusive<T>) -> Result<T>
    where
        T: TryFrom<i128> + PartialOrd + Display,
    {
        if let Some(whole) = self.number()?.to_integer()
            && let Ok(integer) = T::try_from(whole)
            && allowed.contains(&integer)
        {
            return Ok(integer);
        }
        let (least, most) = allowed.into_inner();
        Err(self.expected(&format!("a whole number from {least} to {most}")))
    }

    /// `true` or `false`, without quotes.
    pub fn flag(self) -> Result<bool> {
        let flag = self.value.get_ref().as_bool();
        flag.ok_or_else(|| self.expected("true or false"))
    }

    /// A date that is written as `2025-07-01`.
    pub fn day(self) -> Result<Day> {
        let date = self.scalar().and_then(|text| text.parse().ok());
        date.and_then(Day::from_date)
            .ok_or_else(|| self.expected("a date such as 2025-07-01"))
    }

    /// The choice that the value names, in any letter case.
    pub fn one_of<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        for &(name, choice) in choices {
            if name.eq_ignore_ascii_case(&text) {
                return Ok(choice);
            }
        }
        let advice = suggest(&text, choices.iter().map(|&(name, _)| name));
        Err(self.fault(format!("{} is not known here; {advice}", quote(&text))))
    }

    /// The text of a single value. It is `None` for a table or a list.
    fn scalar(self) -> Option<String> {
        match self.value.get_ref() {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Integer(integer) => Some(integer.to_string()),
            DeValue::Float(float) => Some(float.as_str().to_owned()),
            DeValue::Boolean(flag) => Some(flag.to_string()),
            DeValue::Datetime(date) => Some(date.to_string()),
            DeValue::Array(_) | DeValue::Table(_) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_of_syntax_has_its_file_and_line_as_its_place() {
        let outcome = Document::parse("town.toml", "format = 1\n\nname = \n");
        let error = outcome.err().unwrap();
        assert_eq!(error.place(), Some(&Place::in_file("town.toml").at_line(3)));
    }

    #[test]
    fn a_later_format_is_refused_as_such_before_its_keys_are_checked() {
        let document = Document::parse("town.toml", "format = 2\nnovelty = true\n").unwrap();
        let error = document.root(&[]).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::NewerFormat);
    }
}
