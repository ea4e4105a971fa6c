//! A column of any Arrow type as text, numbers or days.
//!
//! Ids stay [`text`]. A column that repeats a few values, such as schedules, becomes [`Coded`], so
//! that each value is understood once. [`numbers`] and [`days`] give a [`ParsedColumn`], in which a
//! cell may be absent or unreadable; once the unreadable ones are dealt with, what is left is held
//! as [`Integers`].

pub(super) mod bounds;
mod casting;
pub(super) mod coded;
pub(super) mod few_keys;
pub(super) mod integers;
pub(super) mod joined_texts;
mod moments;
pub(super) mod numbering;
mod parse;
mod rearranger;
pub(super) mod short_key;
pub(super) mod strings;

pub(crate) use casting::to_integers;
pub(crate) use coded::Coded;
pub(crate) use integers::{Integers, Parsed, ParsedColumn};
pub(crate) use joined_texts::JoinedTexts;
pub(crate) use moments::{Clock, Moment, moments};
pub(crate) use numbering::{Grouped, Numbering};
pub(crate) use parse::{days, digits, exact_numbers, numbers};
pub(crate) use rearranger::Rearranger;
pub(crate) use strings::{TextDictionary, at, cell, is_text, take_text, text};

pub(crate) use super::dates::DateForm;
pub(crate) use super::numbers::is_absent;
