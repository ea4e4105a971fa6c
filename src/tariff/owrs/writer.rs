//! Translated classes as the text of one tariff.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use super::Version;
use super::class::{Charge, Table, Translation};
use crate::document::toml_string;
use crate::tariff::formula::Syntax;
use crate::units::{Unit, meter_size};
use crate::words::list;

pub(super) fn write(versions: &[Version]) -> String {
    let latest = &versions[versions.len() - 1];
    let source = format!(
        "Open Water Rate Specification: {}",
        list(versions.iter().map(|version| &version.file_name))
    );
    let unit = Unit::NAMES
        .iter()
        .find(|(_, unit)| *unit == latest.unit)
        .map_or("", |(name, _)| name);
    let mut lines = vec![
        "format = 1".to_owned(),
        format!("name = {}", toml_string(&latest.utility)),
        format!("source = {}", toml_string(&source)),
        format!(
            "unit = \"{unit}\"\nfrequency = \"{}\"\nprorate = false\nrounding = \"total\"",
            latest.frequency
        ),
    ];
    let dates: Vec<String> = versions
        .iter()
        .filter_map(|version| Some(version.effective?.to_string()))
        .collect();
    lines.extend((!dates.is_empty()).then(|| format!("effective = [{}]", dates.join(", "))));
    lines.push("\n[attributes]".to_owned());
    lines.extend(
        attributes(versions)
            .into_iter()
            .map(|(name, kind)| format!("{name} = {{ type = \"{kind}\" }}")),
    );
    for class in versions
        .iter()
        .flat_map(|version| version.classes.keys())
        .collect::<IndexSet<_>>()
    {
        schedule(&mut lines, class, versions);
    }
    lines.join("\n") + "\n"
}

/// Each column that the classes use, with the type that its keys suggest.
fn attributes(versions: &[Version]) -> IndexMap<&str, &'static str> {
    let translations = || {
        versions
            .iter()
            .flat_map(|version| version.classes.values().flatten())
    };
    let tables = || translations().flat_map(|translation| translation.tables.values());
    let mut attributes = IndexMap::new();
    for name in tables()
        .flat_map(|table| &table.by)
        .filter(|name| *name != "tier")
    {
        let keys = |table: &'_ Table| {
            let column = table.by.iter().position(|by| by == name);
            table
                .rows
                .iter()
                .filter_map(|(keys, _)| Some(keys[column?].to_lowercase()))
                .collect::<HashSet<String>>()
        };
        // A file that prices `5/8"` and `5/8 x 3/4"` apart is matched as it is written.
        let has_distinct_sizes = |keys: HashSet<String>| {
            keys.iter()
                .map(|key| meter_size::canonical(key))
                .collect::<HashSet<_>>()
                .len()
                == keys.len()
        };
        attributes
            .entry(name.as_str())
            .or_insert_with(|| match name.as_str() {
                "meter_size" if tables().map(keys).all(has_distinct_sizes) => "meter-size",
                _ if tables()
                    .flat_map(keys)
                    .all(|key| ["yes", "no", "true", "false"].contains(&key.as_str())) =>
                {
                    "yes-no"
                }
                _ => "text",
            });
    }
    for name in translations().flat_map(|translation| &translation.numbers) {
        attributes.entry(name).or_insert("number");
    }
    attributes
}

fn schedule(lines: &mut Vec<String>, class: &str, versions: &[Version]) {
    let is_bare = !class.is_empty()
        && class
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    let heading = format!(
        "schedules.{}",
        if is_bare {
            class.to_owned()
        } else {
            toml_string(class)
        }
    );
    let (mut refusals, mut charges, mut translations) = (
        Vec::new(),
        Vec::new(),
        Vec::<(&Version, &Translation)>::new(),
    );
    for (index, version) in versions.iter().enumerate() {
        let from = version
            .effective
            .map(|day| format!("from = {day}, "))
            .unwrap_or_default();
        let until = versions
            .get(index + 1)
            .and_then(|next| next.effective)
            .map(|day| format!("until = {}, ", day - 1));
        let scope = from + &until.unwrap_or_default();
        let because = match version.classes.get(class) {
            Some(Ok(translation)) => {
                let mut is_first_tiers = true;
                charges.extend(
                    translation
                        .charges
                        .iter()
                        .map(|it| format!("  {{ {scope}{} }},", charge(it, &mut is_first_tiers))),
                );
                translations.push((version, translation));
                continue;
            }
            Some(Err(cause)) => format!(
                "the class {class} cannot be billed: {}, {cause}",
                version.file_name
            ),
            None => format!("{} has no class {class}", version.file_name),
        };
        refusals.push(format!(
            "  {{ {scope}because = {} }},",
            toml_string(&because)
        ));
    }
    lines.push(format!("\n[{heading}]"));
    for (key, items) in [("reject", refusals), ("charges", charges)]
        .into_iter()
        .filter(|(_, items)| !items.is_empty())
    {
        lines.push(format!("{key} = [\n{}\n]", items.join("\n")));
    }
    let formulas: Vec<_> = translations
        .iter()
        .flat_map(|(_, translation)| &translation.formulas)
        .collect();
    lines.extend((!formulas.is_empty()).then(|| format!("\n[{heading}.formulas]")));
    lines.extend(
        formulas
            .into_iter()
            .map(|(name, formula)| format!("{name} = {}", value(formula))),
    );
    for (version, translation) in translations {
        for (name, table) in &translation.tables {
            lines.push(format!(
                "\n[{heading}.tables.{name}]\nby = [{}]",
                strings(&table.by)
            ));
            lines.extend(version.effective.map(|day| format!("effective = [{day}]")));
            let cell = |cell: &Option<Syntax>| cell.as_ref().map_or("\"-\"".to_owned(), value);
            let rows: String = table
                .rows
                .iter()
                .map(|(keys, it)| format!("  [{}, {}],\n", strings(keys), cell(it)))
                .collect();
            lines.push(format!("rows = [\n{rows}]"));
        }
    }
}

fn charge(charge: &Charge, is_first_tiers: &mut bool) -> String {
    match charge {
        Charge::Priced { line, per, price } => format!(
            "line = \"{line}\", per = \"{per}\", price = {}",
            value(price)
        ),
        Charge::Tiers { name, tiers } => {
            let is_main = std::mem::take(is_first_tiers);
            let stem = name
                .trim_end_matches(|c: char| c.is_ascii_digit() || c == '_')
                .to_lowercase();
            let tier = |(number, (limit, price)): (u32, &(Option<Syntax>, Syntax))| {
                let line = if is_main {
                    String::new()
                } else {
                    format!("line = \"{stem}_tier_{number}\", ")
                };
                let limit = limit
                    .as_ref()
                    .map(|limit| format!("up_to = {}, ", value(limit)))
                    .unwrap_or_default();
                format!("    {{ {line}{limit}price = {} }},\n", value(price))
            };
            format!(
                "name = \"{name}\", tiers = [\n{}  ]",
                (1..).zip(tiers).map(tier).collect::<String>()
            )
        }
    }
}

fn strings(texts: &[String]) -> String {
    texts
        .iter()
        .map(|text| toml_string(text))
        .collect::<Vec<_>>()
        .join(", ")
}

fn value(formula: &Syntax) -> String {
    if matches!(formula, Syntax::Number(_)) {
        formula.to_string()
    } else {
        toml_string(&formula.to_string())
    }
}
