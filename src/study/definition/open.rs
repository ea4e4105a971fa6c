//! From a study's name or text to a checked [`Study`].

use std::path::Path;

use super::clashes::refuse_clashes;
use super::study::{KEYS, Study};
use crate::built_in::BuiltIn;
use crate::document::{Document, read_text};
use crate::error::Result;

/// The default values and bases, in the form of a study.
const METHOD: &str = include_str!("../method.toml");

impl Study {
    /// A built-in study by its name, or a study's file.
    pub fn open(name_or_path: &str) -> Result<Self> {
        if BuiltIn::is_meant_by(name_or_path) {
            let built_in = BuiltIn::named(name_or_path)?;
            return Self::parse(built_in.name, built_in.study);
        }
        Self::parse(name_or_path, &read_text(Path::new(name_or_path))?)
    }

    /// Faults are reported under `file_name`, and paths in `text` are taken from its folder.
    pub fn parse(file_name: &str, text: &str) -> Result<Self> {
        let document = Document::parse(file_name, text)?;
        let method_name = format!("{file_name}, in a default of method.toml");
        let method = Document::parse(&method_name, METHOD)?;
        let root = document.root(&[KEYS])?;
        let study = Self::load(file_name, root, method.root(&[KEYS])?)?;
        refuse_clashes(&study, root)?;
        Ok(study)
    }
}
