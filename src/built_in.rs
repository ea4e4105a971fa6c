//! The data that is embedded in the binary. No other Rust code names a utility.

use std::path::Path;

use crate::error::{Result, bail};
use crate::words::{fold, quote, suggest};

/// The texts of one utility's TOML files.
pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub tariff: &'static str,
    /// The kinds of customer from which invented reads are drawn.
    pub population: &'static str,
    /// The study that derives the tariff's rates.
    pub study: &'static str,
}

/// Embeds the three files that have this name.
macro_rules! embed {
    ($name:literal) => {
        BuiltIn {
            name: $name,
            tariff: include_str!(concat!("../tariffs/", $name, ".toml")),
            population: include_str!(concat!("../tariffs/synth/", $name, ".toml")),
            study: include_str!(concat!("../studies/", $name, ".toml")),
        }
    };
}

pub(crate) static BUILT_IN: [BuiltIn; 5] = [
    embed!("riverside"),
    embed!("livermore"),
    embed!("industry"),
    embed!("san-bernardino"),
    embed!("san-bernardino-sewer"),
];

impl BuiltIn {
    /// The one of this name, whatever its letter case, spaces or dashes.
    pub fn named(name: &str) -> Result<&'static Self> {
        if let Some(built_in) = Self::find(name) {
            return Ok(built_in);
        }
        let advice = suggest(name, BUILT_IN.iter().map(|built_in| built_in.name));
        let name = quote(name);
        bail!(NotFound, "{name} is neither built in nor a file; {advice}")
    }

    /// Whether text that may be a name or a path is to be taken as a name.
    ///
    /// A built-in name wins over a file of that name. A bare word that is neither is also taken as
    /// a name, so that the error can suggest one.
    pub fn is_meant_by(name_or_path: &str) -> bool {
        if name_or_path.contains(['.', '/', '\\']) {
            return false;
        }
        Self::find(name_or_path).is_some() || !Path::new(name_or_path).is_file()
    }

    fn find(name: &str) -> Option<&'static Self> {
        let wanted = fold(name);
        BUILT_IN
            .iter()
            .find(|built_in| fold(built_in.name) == wanted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    #[test]
    fn an_unknown_name_is_not_found_and_the_likely_one_is_suggested() {
        let error = BuiltIn::named("riversde").err().unwrap();
        assert_eq!(error.kind(), ErrorKind::NotFound);
        assert!(error.to_string().ends_with("did you mean riverside?"));
    }
}
