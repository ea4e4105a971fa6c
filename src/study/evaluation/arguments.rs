//! A name with arguments, as in `units(sum = 'use', class = 'same')`.

use crate::error::{Error, Place, Result, error};
use crate::words::list;

/// The arguments that every name takes. They say when its figure is for.
pub(super) const YEAR_AND_STAGE: [&str; 2] = ["year", "stage"];

/// One use of a name in a formula.
pub(super) struct Call<'a> {
    pub name: &'a str,
    pub arguments: Vec<Argument<'a>>,
    /// Where the formula is.
    pub place: &'a Place,
}

/// A key and its text, as in `class = 'same'`.
#[derive(Clone, Copy)]
pub(super) struct Argument<'a> {
    pub key: &'a str,
    pub text: &'a str,
}

impl<'a> Call<'a> {
    pub fn new(name: &'a str, arguments: &'a [(String, String)], place: &'a Place) -> Self {
        let arguments = arguments.iter().map(|(key, text)| Argument { key, text });
        Self {
            name,
            arguments: arguments.collect(),
            place,
        }
    }

    pub fn get(&self, key: &str) -> Option<&'a str> {
        let argument = self.arguments.iter().find(|argument| argument.key == key)?;
        Some(argument.text)
    }

    pub fn need(&self, key: &str) -> Result<&'a str> {
        self.get(key)
            .ok_or_else(|| self.fault(format!("{} needs {key}", self.name)))
    }

    /// Refuses an argument that is not `known`.
    pub fn only(&self, known: &[&str]) -> Result<()> {
        for Argument { key, .. } in &self.arguments {
            if !known.contains(key) {
                let allowed = list(known.iter().chain(&YEAR_AND_STAGE));
                return Err(self.fault(format!("{} takes {allowed}, not {key}", self.name)));
            }
        }
        Ok(())
    }

    /// An error at the formula.
    pub fn fault(&self, words: String) -> Error {
        error!("{words}").at(self.place)
    }
}

/// The names or values of an argument that lists several, as in `'base|max_day'`.
pub(super) fn alternatives(text: &str) -> impl Iterator<Item = &str> {
    text.split('|')
}
