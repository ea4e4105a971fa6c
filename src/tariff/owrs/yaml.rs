//! YAML as a tree of text.
//!
//! No value is given a type, as OWRS keys such as `1` and `Yes` are matched as they are written.

use std::fmt::Display;

use indexmap::IndexMap;

use crate::error::{Error, Place, error};

/// A value and the line that it is on. For the value of a key, that is the key's line.
#[derive(Clone, Debug)]
pub(super) struct Yaml {
    pub line: usize,
    pub value: YamlValue,
}

#[derive(Clone, Debug)]
pub(super) enum YamlValue {
    Text(String),
    List(Vec<Yaml>),
    Map(YamlMap),
}

pub(super) type YamlMap = IndexMap<String, Yaml>;

impl Yaml {
    /// The text without the spaces around it, unless this is a list or a map.
    pub fn text(&self) -> Option<&str> {
        match &self.value {
            YamlValue::Text(text) => Some(text.trim()),
            _ => None,
        }
    }

    pub fn map(&self) -> Option<&YamlMap> {
        match &self.value {
            YamlValue::Map(map) => Some(map),
            _ => None,
        }
    }

    pub fn get(&self, key: &str) -> Option<&Yaml> {
        self.map()?.get(key)
    }

    /// A list's items. Any other value stands for a list of one.
    pub fn items(&self) -> &[Yaml] {
        match &self.value {
            YamlValue::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The value's line, without its file.
    pub fn place(&self) -> Place {
        Place::default().at_line(self.line as u64)
    }

    pub fn fault(&self, words: impl Display) -> Error {
        fault_on_line(self.line, words)
    }
}

/// An error on a line. Whoever knows the file adds that.
pub(super) fn fault_on_line(line: usize, words: impl Display) -> Error {
    error!("{words}").at(&Place::default().at_line(line as u64))
}
