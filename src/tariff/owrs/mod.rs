//! The Open Water Rate Specification, translated into the text of a tariff in our own format.

mod class;
mod keyed;
mod writer;
mod yaml;

use class::{Translation, Translator};
use indexmap::IndexMap;
use yaml::Yaml;

use super::load::load;
use crate::error::{Context, Result, bail, error};
use crate::tables::{DateOrder, parse_day_in};
use crate::units::{Day, Unit};
use crate::words::{fold, quote};

/// One file: the rates of one utility from one date.
struct Version {
    file_name: String,
    utility: String,
    effective: Option<Day>,
    unit: Unit,
    frequency: &'static str,
    /// A class that cannot be billed has the reason instead.
    classes: IndexMap<String, Result<Translation>>,
}

/// One tariff from the names and texts of one utility's files. One file alone gives rates that hold at every date.
pub(crate) fn translate(files: &[(String, String)]) -> Result<String> {
    let read = |(name, text): &(String, String)| {
        Version::read(name, text, files.len() > 1).map_err(|cause| error!("{name}, {cause}"))
    };
    let mut versions = files.iter().map(read).collect::<Result<Vec<_>>>()?;
    versions.sort_by_key(|version| version.effective);
    for pair in versions.windows(2) {
        let names = format!("{} and {}", pair[0].file_name, pair[1].file_name);
        if let Some(day) = pair[0]
            .effective
            .filter(|&day| Some(day) == pair[1].effective)
        {
            bail!("{names} both take effect on {day}; keep one");
        } else if pair[0].unit != pair[1].unit {
            bail!(
                "{names} bill in different units, {} and {}; import them apart",
                pair[0].unit,
                pair[1].unit
            );
        }
    }
    Ok(writer::write(&versions))
}

impl Version {
    fn read(path: &str, text: &str, is_one_of_several: bool) -> Result<Self> {
        let root = yaml::parse(text)?;
        let classes = root.get("rate_structure").and_then(Yaml::map);
        let classes = classes.ok_or_else(|| {
            error!(
                "line {}: there is no rate_structure with classes under it",
                root.line
            )
        })?;
        let metadata = |key: &str| {
            root.get("metadata")?
                .get(key)
                .and_then(|value| Some((value.text()?, value.line)))
        };
        let file_name = std::path::Path::new(path)
            .file_name()
            .map_or(path.into(), |name| name.to_string_lossy())
            .into_owned();

        let effective = is_one_of_several.then(|| {
            let (text, line) = metadata("effective_date").unwrap_or(("", root.line));
            parse_day_in(text, DateOrder::Mdy).ok_or_else(|| {
                error!(
                    "line {line}: effective_date is {}; write it as 2017-07-01",
                    quote(text)
                )
            })
        });
        let effective = effective.transpose()?;
        let unit = match metadata("bill_unit").map(|(text, line)| (fold(text), line)) {
            None => Unit::Ccf,
            Some((unit, _)) if ["", "ccf", "hcf"].contains(&unit.as_str()) => Unit::Ccf,
            Some((unit, _)) if unit == "kgal" => Unit::Kgal,
            Some((unit, _)) if unit.starts_with("kilolit") => Unit::Kilolitres,
            Some((unit, line)) => bail!(
                "line {line}: bill_unit is {}; write ccf, kgal or kilolitre",
                quote(&unit)
            ),
        };
        let frequency = fold(metadata("bill_frequency").unwrap_or_default().0);
        let mut version = Self {
            utility: metadata("utility_name")
                .map(|(name, _)| name)
                .filter(|name| !name.is_empty())
                .unwrap_or(&file_name)
                .to_owned(),
            frequency: ["bimonthly", "quarterly", "annual"]
                .into_iter()
                .find(|name| frequency.starts_with(name))
                .unwrap_or("monthly"),
            file_name,
            effective,
            unit,
            classes: IndexMap::new(),
        };

        let suffix = effective
            .map(|day| format!("_{day}").replace('-', "_"))
            .unwrap_or_default();
        let mut translated = IndexMap::new();
        for (name, class) in classes {
            let checked = Translator::translate(class, &suffix)
                .and_then(|translation| version.check(name, translation, class.line));
            translated.insert(name.clone(), checked);
        }
        for (name, stray) in root
            .map()
            .into_iter()
            .flatten()
            .filter(|(_, value)| value.get("bill").is_some())
        {
            translated.entry(name.clone()).or_insert_with(|| {
                Err(error!(
                    "line {}: the class is indented outside rate_structure",
                    stray.line
                ))
            });
        }
        version.classes = translated;
        Ok(version)
    }

    /// Loads a class as a tariff of its own, so that a fault in it cannot stop the file's other classes.
    fn check(&mut self, name: &str, translation: Translation, line: usize) -> Result<Translation> {
        self.classes.insert(name.to_owned(), Ok(translation));
        let loaded = load(
            "its translation",
            &writer::write(std::slice::from_ref(self)),
        );
        let (_, translation) = self.classes.pop().expect("the class was just put there");
        loaded.context(format_args!("line {line}")).and(translation)
    }
}
