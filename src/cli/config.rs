//! The `--config` file: the flags that stay the same from night to night.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::inputs::Inputs;
use crate::built_in::BuiltIn;
use crate::document::{Document, Node, read_text};
use crate::error::Result;
use crate::run::BillFormat;

const KEYS: &[&str] = &[
    "tariff",
    "reads",
    "accounts",
    "postings",
    "rates_on",
    "threads",
    "sheet",
    "date_order",
    "decimal",
    "set",
    "columns",
    "defaults",
    "map",
    "out",
    "bill_format",
    "xlsx",
    "ledger",
    "checks",
];

/// The settings that only some commands take.
#[derive(Default)]
pub(super) struct Config {
    pub out: Option<PathBuf>,
    pub bill_format: Option<BillFormat>,
    pub xlsx: bool,
    pub ledger: Option<PathBuf>,
    /// As `--threshold` takes them.
    pub thresholds: Vec<(String, String)>,
    pub holds: Vec<String>,
}

fn choice<T: ValueEnum>(node: Node) -> Result<T> {
    let names = T::value_variants()
        .iter()
        .filter_map(T::to_possible_value)
        .map(|value| value.get_name().to_owned());
    let text = node.text()?;
    T::from_str(&text, true).map_err(|_| {
        node.fault(format!(
            "{text} is not one of {}",
            crate::words::list(names)
        ))
    })
}

fn pairs(entries: Vec<(&str, Node)>) -> Result<Vec<(String, String)>> {
    entries
        .into_iter()
        .map(|(name, value)| Ok((name.to_owned(), value.text()?)))
        .collect()
}

/// Fills in the inputs that no flag gave. Paths in the file are from its own folder.
pub(super) fn apply(path: &Path, inputs: &mut Inputs) -> Result<Config> {
    let (name, text) = (path.display().to_string(), read_text(path)?);
    let document = Document::parse(&name, &text)?;
    let root = document.root(&[KEYS])?;
    let file = |node: Node| {
        node.text().map(|text| {
            if text == "-" {
                text.into()
            } else {
                path.with_file_name(text)
            }
        })
    };
    let tariff = |node: Node| {
        if BuiltIn::named(&node.text()?).is_ok() {
            node.text()
        } else {
            file(node).map(|path: PathBuf| path.display().to_string())
        }
    };

    inputs.tariff = inputs.tariff.take().or(root.maybe("tariff", tariff)?);
    inputs.accounts = inputs.accounts.take().or(root.maybe("accounts", file)?);
    inputs.postings = inputs.postings.take().or(root.maybe("postings", file)?);
    inputs.rates_on = inputs.rates_on.or(root.maybe("rates_on", Node::day)?);
    inputs.threads = inputs
        .threads
        .or(root.maybe("threads", |threads| threads.integer(1..=1024))?);
    inputs.files.sheet = inputs
        .files
        .sheet
        .take()
        .or(root.maybe("sheet", Node::text)?);
    inputs.files.date_order = inputs
        .files
        .date_order
        .or(root.maybe("date_order", choice)?);
    inputs.files.decimal = inputs.files.decimal.or(root.maybe("decimal", choice)?);
    if inputs.reads.is_empty() {
        inputs.reads = root.each("reads", file)?;
    }
    // The last entry for a name counts, so the file's go before the flags'.
    for (key, flags) in [
        ("set", &mut inputs.set),
        ("columns", &mut inputs.column),
        ("defaults", &mut inputs.default),
    ] {
        let is_flagged = |name: &str| flags.iter().any(|(flagged, _)| flagged == name);
        let from_file: Vec<_> = pairs(root.section(key)?)?
            .into_iter()
            .filter(|(name, _)| !is_flagged(name))
            .collect();
        flags.splice(0..0, from_file);
    }
    for (name, values) in root.section("map")? {
        inputs.map.splice(
            0..0,
            pairs(values.entries()?)?
                .into_iter()
                .map(|(from, to)| (name.to_owned(), from, to)),
        );
    }
    Ok(Config {
        out: root.maybe("out", file)?,
        bill_format: root.maybe("bill_format", choice)?,
        xlsx: root.maybe("xlsx", Node::flag)?.unwrap_or(false),
        ledger: root.maybe("ledger", file)?,
        thresholds: pairs(
            root.section("checks")?
                .into_iter()
                .filter(|(name, _)| *name != "hold")
                .collect(),
        )?,
        holds: root
            .maybe("checks", |checks| checks.each("hold", Node::text))?
            .unwrap_or_default(),
    })
}
