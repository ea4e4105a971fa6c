//! Reading our TOML formats: numbers keep their digits, and every fault names its file and line.
//!
//! Serde would pass a price through `f64` and lose the position of a cell, so this walks the parser's own tree.

use std::fmt::Display;
use std::io::Read;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Context, Error, Place, Result, bail, error};
use crate::tables::decode_text;
use crate::units::{Day, Ratio};
use crate::words::{quote, suggest};

const MAX_FILE_BYTES: u64 = 8 << 20;

/// A settings file's text, in whichever encoding an editor saved it.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes));
    read.context(format_args!("cannot read {}", path.display()))?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        bail!(
            "{} is larger than the limit of {} MiB for this kind of file",
            path.display(),
            MAX_FILE_BYTES >> 20
        );
    }
    Ok(decode_text(&bytes)
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

pub(crate) struct Document<'a> {
    name: &'a str,
    line_ends: Vec<usize>,
    root: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        let line_ends: Vec<usize> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        let table = DeTable::parse(text).map_err(|fault| {
            let line =
                line_ends.partition_point(|&end| end < fault.span().map_or(0, |span| span.start));
            let found = quote(text.lines().nth(line).unwrap_or_default().trim());
            error!(
                "{name}, line {}: {} in {found}",
                line + 1,
                fault.message().trim()
            )
        })?;
        Ok(Self {
            name,
            line_ends,
            root: Spanned::new(0..0, DeValue::Table(table.into_inner())),
        })
    }

    /// The top of a file whose `format` is 1, holding no keys but `known`.
    pub fn root(&'a self, known: &[&[&str]]) -> Result<Node<'a>> {
        let root = Node {
            document: self,
            value: &self.root,
        };
        let format = root
            .get("format")
            .ok_or_else(|| root.fault("the file must begin with format = 1"))?;
        match format.integer::<i64>(1..=i64::MAX)? {
            1 => root.only(&[&[&["format"][..]], known].concat()),
            newer => Err(format.fault(format!(
                "format {newer} is newer than this curbstop reads; upgrade curbstop"
            ))),
        }
    }
}

/// One value of a document.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    document: &'a Document<'a>,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Node<'a> {
    pub fn line(self) -> usize {
        self.document
            .line_ends
            .partition_point(|&end| end < self.value.span().start)
            + 1
    }

    pub fn place(self) -> Place {
        Place::in_file(self.document.name).at_line(self.line() as u64)
    }

    pub fn fault(self, cause: impl Display) -> Error {
        error!("{cause}").at(&self.place())
    }

    fn expected(self, what: &str) -> Error {
        let found = match self.scalar() {
            Some(text) if self.is_text() => format!("the text {}", quote(&text)),
            Some(text) => text,
            None => format!("a whole {}", self.value.get_ref().type_str()),
        };
        self.fault(format!("expected {what}, but found {found}"))
    }

    fn child(self, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self { value, ..self }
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

    pub fn entries(self) -> Result<Vec<(&'a str, Self)>> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.expected("a table of keys"))?;
        Ok(table
            .iter()
            .map(|(key, value)| (key.get_ref().as_ref(), self.child(value)))
            .collect())
    }

    /// Refuses a key that is not `known`: a misspelt one would otherwise change a bill silently.
    pub fn only(self, known: &[&[&str]]) -> Result<Self> {
        let known = known.concat();
        match self
            .entries()?
            .into_iter()
            .find(|(key, _)| !known.contains(key))
        {
            Some((key, value)) => Err(value.fault(format!(
                "unknown key {}; {}",
                quote(key),
                suggest(key, known)
            ))),
            None => Ok(self),
        }
    }

    pub fn get(self, key: &str) -> Option<Self> {
        self.value.get_ref().get(key).map(|value| self.child(value))
    }

    pub fn need(self, key: &str) -> Result<Self> {
        self.get(key)
            .ok_or_else(|| self.fault(format!("{key} is missing here")))
    }

    /// The value of `key` as `read` takes it, if the key is there.
    pub fn maybe<T>(self, key: &str, read: impl FnOnce(Self) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The items under `key` as `read` takes each; none if the key is not there.
    pub fn each<T>(self, key: &str, read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        self.get(key)
            .map(Self::items)
            .unwrap_or_default()
            .into_iter()
            .map(read)
            .collect()
    }

    /// The entries of the table under `key`; none if the key is not there.
    pub fn section(self, key: &str) -> Result<Vec<(&'a str, Self)>> {
        Ok(self.maybe(key, Self::entries)?.unwrap_or_default())
    }

    /// A list's items; a lone value stands for a list of one.
    pub fn items(self) -> Vec<Self> {
        match self.value.get_ref().as_array() {
            Some(items) => items.iter().map(|item| self.child(item)).collect(),
            None => vec![self],
        }
    }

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

    /// Any single value, as it was written.
    pub fn text(self) -> Result<String> {
        self.scalar().ok_or_else(|| self.expected("a single value"))
    }

    pub fn number(self) -> Result<Ratio> {
        self.scalar()
            .and_then(|text| Ratio::parse(&text))
            .ok_or_else(|| self.expected("a number of at most 30 digits"))
    }

    pub fn integer<T>(self, allowed: std::ops::RangeInclusive<T>) -> Result<T>
    where
        T: TryFrom<i128> + PartialOrd + Display,
    {
        let integer = self
            .number()?
            .to_integer()
            .and_then(|integer| T::try_from(integer).ok());
        integer
            .filter(|integer| allowed.contains(integer))
            .ok_or_else(|| {
                self.expected(&format!(
                    "a whole number from {} to {}",
                    allowed.start(),
                    allowed.end()
                ))
            })
    }

    pub fn flag(self) -> Result<bool> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false"))
    }

    pub fn day(self) -> Result<Day> {
        let day = self
            .scalar()
            .and_then(|text| text.parse().ok())
            .and_then(Day::from_date);
        day.ok_or_else(|| self.expected("a date such as 2025-07-01"))
    }

    pub fn one_of<T: Copy>(self, choices: &[(&str, T)]) -> Result<T> {
        let text = self.text()?;
        let chosen = choices
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(&text));
        chosen.map(|(_, choice)| *choice).ok_or_else(|| {
            self.fault(format!(
                "{} is not known here; {}",
                quote(&text),
                suggest(&text, choices.iter().map(|c| c.0))
            ))
        })
    }
}

/// `text` as a TOML string.
pub(crate) fn toml_string(text: &str) -> String {
    toml::Value::from(text).to_string()
}
