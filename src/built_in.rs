//! The data that is embedded in the binary. No other Rust names a utility.

use std::path::Path;

use crate::error::{Result, error};
use crate::words::{fold, quote, suggest};

pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub tariff: &'static str,
    /// What `synth` draws invented reads from.
    pub population: &'static str,
    pub study: &'static str,
}

macro_rules! built_in {
    ($($name:literal),*) => {
        [$(BuiltIn {
            name: $name,
            tariff: include_str!(concat!("../tariffs/", $name, ".toml")),
            study: include_str!(concat!("../studies/", $name, ".toml")),
            population: include_str!(concat!("../tariffs/synth/", $name, ".toml")),
        }),*]
    };
}

pub(crate) static BUILT_IN: [BuiltIn; 5] = built_in![
    "riverside",
    "livermore",
    "industry",
    "san-bernardino",
    "san-bernardino-sewer"
];

impl BuiltIn {
    pub fn named(name: &str) -> Result<&'static Self> {
        BUILT_IN
            .iter()
            .find(|built_in| fold(built_in.name) == fold(name))
            .ok_or_else(|| {
                let advice = suggest(name, BUILT_IN.iter().map(|built_in| built_in.name));
                error!("{} is neither built in nor a file; {advice}", quote(name))
            })
    }

    /// Whether a command-line argument is a name rather than a path. A built-in name wins over a file of that name.
    pub fn is_meant_by(argument: &str) -> bool {
        !argument.contains(['.', '/', '\\'])
            && (Self::named(argument).is_ok() || !Path::new(argument).is_file())
    }
}
