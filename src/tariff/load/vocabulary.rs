//! The one spelling of each table key, so that `0.625` and `5/8"` find the same row.

use crate::error::{Result, bail};
use crate::tariff::model::{Attribute, Seasons, plain_key};
use crate::words::{quote, suggest};

/// The key that is the season of a read.
pub(super) const SEASON_KEY: &str = "season";
/// The key that is the schedule being loaded.
pub(super) const SCHEDULE_KEY: &str = "schedule";
/// The key that is the number of the tier being priced.
pub(super) const TIER_KEY: &str = "tier";

/// What a tariff declares about the values of its keys.
#[derive(Clone, Copy)]
pub(super) struct Vocabulary<'a> {
    pub attributes: &'a [Attribute],
    pub seasons: &'a Seasons,
    pub schedules: &'a [&'a str],
}

impl Vocabulary<'_> {
    /// The one spelling of `text` as a value of the key `name`. The error has no place.
    pub fn spell(self, name: &str, text: &str) -> Result<String> {
        let mut attributes = self.attributes.iter();
        if let Some(attribute) = attributes.find(|attribute| attribute.name == name) {
            return Ok(attribute.parse_in_tariff(text)?.key().into_owned());
        }
        match name {
            SEASON_KEY => spell_one_of(self.seasons.names(), name, text),
            SCHEDULE_KEY => spell_one_of(self.schedules, name, text),
            _ => Ok(plain_key(text)),
        }
    }
}

fn spell_one_of(choices: &[impl AsRef<str>], name: &str, text: &str) -> Result<String> {
    let key = plain_key(text);
    let mut known_keys = choices.iter().map(|choice| plain_key(choice.as_ref()));
    if !known_keys.any(|known| known == key) {
        let suggestion = suggest(text, choices);
        bail!("there is no {name} {}; {suggestion}", quote(text));
    }
    Ok(key)
}
