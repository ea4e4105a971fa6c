//! Prints translated files as the text of one tariff.

use std::collections::HashMap;

use indexmap::IndexSet;

use super::attributes::infer_attributes;
use super::months::month_numbers;
use super::translation::{
    TranslatedCharge, TranslatedClass, TranslatedFile, TranslatedTable, TranslatedTier,
};
use crate::document::{is_bare_key, toml_string};
use crate::tariff::formula::Syntax;
use crate::units::{Day, Unit};
use crate::words::list;

/// `files` are in the order of their dates, and there is at least one.
pub(super) fn write_tariff(files: &[TranslatedFile]) -> String {
    let mut text = top_of_file(files);
    text += "\n[attributes]\n";
    for (name, kind) in infer_attributes(files) {
        text += &format!("{name} = {{ type = \"{}\" }}\n", kind.name());
    }
    let classes: IndexSet<&String> = files.iter().flat_map(|file| file.classes.keys()).collect();
    for class in classes {
        text += &schedule(class, files);
    }
    text
}

/// The latest file names the utility and sets the frequency.
fn top_of_file(files: &[TranslatedFile]) -> String {
    let latest = &files[files.len() - 1].metadata;
    let name = toml_string(&latest.utility);
    let file_names = list(files.iter().map(|file| file.metadata.file_name()));
    let source = toml_string(&format!("Open Water Rate Specification: {file_names}"));
    let unit = unit_name(latest.unit);
    let frequency = latest.frequency;
    // OWRS knows nothing of the length of a period, and rounds only the bill.
    let mut text = format!(
        "format = 1\n\
         name = {name}\n\
         source = {source}\n\
         unit = \"{unit}\"\n\
         frequency = \"{frequency}\"\n\
         prorate = false\n\
         rounding = \"total\"\n"
    );
    let days = files.iter().filter_map(|file| file.metadata.effective);
    let dates: Vec<String> = days.map(|day| day.to_string()).collect();
    if !dates.is_empty() {
        text += &format!("effective = [{}]\n", dates.join(", "));
    }
    text
}

fn unit_name(unit: Unit) -> &'static str {
    let named = Unit::NAMES.iter().find(|(_, named)| *named == unit);
    named.map_or("", |(name, _)| name)
}

/// The parts of one schedule. Each file adds its own items to each of them.
#[derive(Default)]
struct ScheduleText {
    refusals: String,
    charges: String,
    formulas: String,
    tables: String,
}

fn schedule(class: &str, files: &[TranslatedFile]) -> String {
    let heading = format!("schedules.{}", toml_key(class));
    let mut parts = ScheduleText::default();
    for (index, file) in files.iter().enumerate() {
        let dates = date_keys(file, files.get(index + 1));
        let file_name = file.metadata.file_name();
        match file.classes.get(class) {
            Some(Ok(translated)) => {
                parts.add_charges(&dates, &translated.charges);
                parts.add_definitions(&heading, translated, file.metadata.effective);
            }
            Some(Err(cause)) => {
                let because = format!("the class {class} cannot be billed: {file_name}, {cause}");
                parts.add_refusal(&dates, &because);
            }
            None => parts.add_refusal(&dates, &format!("{file_name} has no class {class}")),
        }
    }
    parts.under(&heading)
}

/// The `from` and `until` that keep a charge to its file's dates, each with a comma after it.
fn date_keys(file: &TranslatedFile, next: Option<&TranslatedFile>) -> String {
    let mut keys = String::new();
    if let Some(first_day) = file.metadata.effective {
        keys += &format!("from = {first_day}, ");
    }
    if let Some(superseded) = next.and_then(|next| next.metadata.effective) {
        keys += &format!("until = {}, ", superseded - 1);
    }
    keys
}

impl ScheduleText {
    fn add_refusal(&mut self, dates: &str, because: &str) {
        self.refusals += &format!("  {{ {dates}because = {} }},\n", toml_string(because));
    }

    fn add_charges(&mut self, dates: &str, charges: &[TranslatedCharge]) {
        let first_tiered = charges.iter().position(TranslatedCharge::is_tiered);
        for (index, charge) in charges.iter().enumerate() {
            let keys = match charge {
                TranslatedCharge::PerPeriod { line, price } => priced_keys(line, "period", price),
                TranslatedCharge::PerUnitOfUse { line, price } => priced_keys(line, "usage", price),
                TranslatedCharge::Tiered { name, tiers } => {
                    // Only the first tiered charge may take the usual lines, `tier_1` and on.
                    let line_stem = (Some(index) != first_tiered).then(|| line_stem(name));
                    tiered_keys(name, tiers, line_stem.as_deref())
                }
            };
            self.charges += &format!("  {{ {dates}{keys} }},\n");
        }
    }

    fn add_definitions(&mut self, heading: &str, class: &TranslatedClass, effective: Option<Day>) {
        for (name, formula) in &class.formulas {
            self.formulas += &format!("{name} = {}\n", toml_value(formula));
        }
        for (name, table) in &class.tables {
            self.tables += &format!("\n[{heading}.tables.{name}]\n");
            self.tables += &table_keys(table, effective);
        }
    }

    fn under(self, heading: &str) -> String {
        let mut text = format!("\n[{heading}]\n");
        if !self.refusals.is_empty() {
            text += &format!("reject = [\n{}]\n", self.refusals);
        }
        if !self.charges.is_empty() {
            text += &format!("charges = [\n{}]\n", self.charges);
        }
        if !self.formulas.is_empty() {
            text += &format!("\n[{heading}.formulas]\n{}", self.formulas);
        }
        text + &self.tables
    }
}

fn priced_keys(line: &str, per: &str, price: &Syntax) -> String {
    let price = toml_value(price);
    format!("line = \"{line}\", per = \"{per}\", price = {price}")
}

/// With a `line_stem` such as `sewer_charge`, the tiers go on `sewer_charge_tier_1` and on.
fn tiered_keys(name: &str, tiers: &[TranslatedTier], line_stem: Option<&str>) -> String {
    let mut text = format!("name = \"{name}\", tiers = [\n");
    for (number, tier) in (1..).zip(tiers) {
        text += "    { ";
        if let Some(stem) = line_stem {
            text += &format!("line = \"{stem}_tier_{number}\", ");
        }
        if let Some(limit) = &tier.limit {
            text += &format!("up_to = {}, ", toml_value(limit));
        }
        text += &format!("price = {} }},\n", toml_value(&tier.price));
    }
    text + "  ]"
}

/// A charge's name without the date at its end, so that its years share their lines.
fn line_stem(name: &str) -> String {
    let undated = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    undated.to_lowercase()
}

fn table_keys(table: &TranslatedTable, effective: Option<Day>) -> String {
    let mut text = format!("by = [{}]\n", toml_strings(&table.by));
    if let Some(day) = effective {
        text += &format!("effective = [{day}]\n");
    }
    text += "rows = [\n";
    let positions = 0..table.by.len();
    let months: Vec<_> = positions.map(|at| month_numbers(table, at)).collect();
    for row in &table.rows {
        let value = match &row.value {
            Some(formula) => toml_value(formula),
            None => toml_string("-"),
        };
        text += &format!("  [{}, {value}],\n", row_keys(&row.keys, &months));
    }
    text + "]\n"
}

/// `months` has, for each of the keys, the numbers that are listed beside a month's name.
fn row_keys(keys: &[String], months: &[HashMap<&str, u32>]) -> String {
    let mut cells = Vec::new();
    for (key, numbers) in keys.iter().zip(months) {
        cells.push(match numbers.get(key.as_str()) {
            Some(number) => format!("[{}, {number}]", toml_string(key)),
            None => toml_string(key),
        });
    }
    cells.join(", ")
}

/// The name as it is, or in quotes where TOML needs them.
fn toml_key(name: &str) -> String {
    if is_bare_key(name) {
        return name.to_owned();
    }
    toml_string(name)
}

fn toml_strings(texts: &[String]) -> String {
    let quoted: Vec<String> = texts.iter().map(|text| toml_string(text)).collect();
    quoted.join(", ")
}

/// A number as it is, and any other formula in quotes.
fn toml_value(formula: &Syntax) -> String {
    match formula {
        Syntax::Number(_) => formula.to_string(),
        _ => toml_string(&formula.to_string()),
    }
}
