//! A column that repeats a few values, held as a code for each row.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int32Type;
use arrow_array::{Array, ArrayRef, StringArray};

use super::casting::{are_inline, to_integers};
use super::joined_texts::longest;
use super::numbering::Numbering;
use super::short_key::{KEY_BYTES, short_key};
use super::strings::text;
use crate::error::Result;

/// Texts, and for each row the index of its own. An empty text is an empty cell.
#[derive(Clone, Debug, Default)]
pub(crate) struct Coded {
    pub codes: Vec<u32>,
    pub values: Vec<String>,
}

impl Coded {
    pub fn of(array: &ArrayRef) -> Result<Self> {
        let mut coded = Self::ignoring_nulls(array)?;
        if let Some(nulls) = array.nulls().filter(|nulls| nulls.null_count() > 0) {
            let empty = coded.values.len() as u32;
            coded.values.push(String::new());
            for (code, is_valid) in coded.codes.iter_mut().zip(nulls) {
                *code = if is_valid { *code } else { empty };
            }
        }
        Ok(coded)
    }

    /// The same text in every row.
    pub fn repeating(text: &str, rows: usize) -> Self {
        Self {
            codes: vec![0; rows],
            values: vec![text.to_owned()],
        }
    }

    /// One of two texts in each row.
    pub fn choosing(flags: impl Iterator<Item = bool>, if_false: &str, if_true: &str) -> Self {
        Self {
            codes: flags.map(u32::from).collect(),
            values: vec![if_false.to_owned(), if_true.to_owned()],
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> &str {
        &self.values[self.codes[row] as usize]
    }

    /// Only the rows at these positions.
    pub fn take(&self, rows: impl Iterator<Item = usize>) -> Self {
        Self {
            codes: rows.map(|row| self.codes[row]).collect(),
            values: self.values.clone(),
        }
    }

    fn ignoring_nulls(array: &ArrayRef) -> Result<Self> {
        if let Some(flags) = array.as_boolean_opt() {
            return Ok(Self::choosing(flags.values().iter(), "false", "true"));
        }
        // A dictionary that is larger than its batch would cost more than it saves.
        if let Some(dictionary) = array.as_dictionary_opt::<Int32Type>()
            && dictionary.values().len() <= dictionary.len()
        {
            let values = text(dictionary.values())?;
            let keys = dictionary.keys().values();
            return Ok(Self {
                codes: keys.iter().map(|key| key.cast_unsigned()).collect(),
                values: values
                    .iter()
                    .map(|value| value.unwrap_or_default().to_owned())
                    .collect(),
            });
        }
        if let Some(integers) = to_integers(array) {
            let integers = integers.values();
            let numbering = Numbering::of_likely_few(integers.iter().map(|it| it.cast_unsigned()));
            return Ok(Self::numbered(numbering, |row| integers[row].to_string()));
        }
        // A short text is held whole in its view, which is then its key.
        if let Some(strings) = array.as_string_view_opt()
            && are_inline(strings)
        {
            let numbering = Numbering::of_likely_few(strings.views().iter().copied());
            let firsts = numbering.first_rows.iter().map(|&row| strings.value(row));
            let values = text(&(Arc::new(StringArray::from_iter_values(firsts)) as ArrayRef))?;
            return Ok(Self {
                codes: numbering.numbers,
                values: values.iter().flatten().map(str::to_owned).collect(),
            });
        }
        let strings = text(array)?;
        let numbering = match longest(&strings) {
            ..WORD_BYTES => Numbering::of_likely_few(short_keys(&strings).map(in_one_word)),
            WORD_BYTES..KEY_BYTES => Numbering::of_likely_few(short_keys(&strings)),
            _ => Numbering::of((0..strings.len()).map(|row| strings.value(row))),
        };
        Ok(Self::numbered(numbering, |row| {
            strings.value(row).to_owned()
        }))
    }

    fn numbered(numbering: Numbering, text_of_row: impl Fn(usize) -> String) -> Self {
        Self {
            codes: numbering.numbers,
            values: numbering.first_rows.into_iter().map(text_of_row).collect(),
        }
    }
}

const WORD_BYTES: usize = size_of::<u64>();

/// For cells that are all shorter than a key.
#[inline]
fn short_keys(strings: &StringArray) -> impl ExactSizeIterator<Item = u128> + Clone {
    let bytes = strings.value_data();
    let cells = strings.value_offsets().windows(2);
    cells.map(|ends| short_key(&bytes[ends[0] as usize..], (ends[1] - ends[0]) as usize))
}

/// For the key of a text that is shorter than a word, whose length then fits beside it.
#[inline]
fn in_one_word(key: u128) -> u64 {
    key as u64 | (key >> u64::BITS) as u64
}
