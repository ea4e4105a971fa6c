//! The `--config` file: the flags that stay the same from night to night.

use std::path::{Path, PathBuf};

use arrow_array::timezone::Tz;
use clap::ValueEnum;

use super::flags::{InputFlags, MOST_THREADS};
use super::service_flags::{MONTHLY, MOST_MEMORY, ServiceFlags};
use super::values::Code;
use crate::built_in::BuiltIn;
use crate::document::{ADVICE_ON_BACKSLASHES, Document, Node, read_text};
use crate::error::Result;
use crate::ledger::JournalOptions;
use crate::reads::{Assignment, time_zone};
use crate::run::BillFormat;
use crate::tables::is_standard_input;
use crate::words::list;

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
    "time_zone",
    "rows",
    "cycles",
    "true_up",
    "combine",
    "history",
    "memory_budget",
    "set",
    "columns",
    "defaults",
    "map",
    "out",
    "bill_format",
    "xlsx",
    "ledger",
    "checks",
    "journal",
];

/// The one key under `[checks]` that is no threshold.
const HOLD: &str = "hold";

/// The settings that only some commands take.
#[derive(Default)]
pub(super) struct Config {
    pub out: Option<PathBuf>,
    pub bill_format: Option<BillFormat>,
    pub xlsx: bool,
    pub ledger: Option<PathBuf>,
    pub thresholds: Vec<Assignment>,
    pub holds: Vec<String>,
    pub journal: JournalOptions,
}

impl InputFlags {
    /// Reads the config file, if there is one, into the flags that were not given.
    pub fn configure(&mut self) -> Result<Config> {
        let Some(path) = self.config.clone() else {
            return Ok(Config::default());
        };
        let name = path.display().to_string();
        let text = read_text(&path)?;
        let document = Document::parse(&name, &text)?;
        let file = ConfigFile {
            path: &path,
            root: document.root(&[KEYS])?,
        };
        file.fill_single_values(self)?;
        file.fill_lists(self)?;
        file.fill_services(&mut self.services)?;
        file.other_settings()
    }
}

struct ConfigFile<'a> {
    path: &'a Path,
    root: Node<'a>,
}

impl ConfigFile<'_> {
    fn fill_single_values(&self, flags: &mut InputFlags) -> Result<()> {
        let root = self.root;
        fill(
            &mut flags.tariff,
            root.maybe("tariff", |node| self.tariff(node))?,
        );
        fill(&mut flags.accounts, self.maybe_file("accounts")?);
        fill(&mut flags.postings, self.maybe_file("postings")?);
        fill(
            &mut flags.rates_on,
            root.maybe("rates_on", |node| Ok(node.day()?.date()))?,
        );
        fill(
            &mut flags.threads,
            root.maybe("threads", |node| node.integer(1..=MOST_THREADS))?,
        );
        fill(&mut flags.files.sheet, root.maybe("sheet", Node::text)?);
        fill(
            &mut flags.files.date_order,
            root.maybe("date_order", choice)?,
        );
        fill(&mut flags.files.decimal, root.maybe("decimal", choice)?);
        fill(&mut flags.files.time_zone, root.maybe("time_zone", zone)?);
        Ok(())
    }

    fn fill_services(&self, flags: &mut ServiceFlags) -> Result<()> {
        let root = self.root;
        fill(&mut flags.rows, root.maybe("rows", choice)?);
        fill(
            &mut flags.cycles,
            root.maybe("cycles", |node| self.cycles(node))?,
        );
        fill(&mut flags.true_up, root.maybe("true_up", choice)?);
        let budget = root.maybe("memory_budget", |node| node.integer(0..=MOST_MEMORY))?;
        fill(&mut flags.memory_budget, budget);
        flags.combine |= root.maybe("combine", Node::flag)?.unwrap_or(false);
        if flags.history.is_empty() {
            flags.history = root.each("history", |node| self.file(node))?;
        }
        Ok(())
    }

    fn cycles(&self, node: Node) -> Result<PathBuf> {
        if node.text()? == MONTHLY {
            return Ok(MONTHLY.into());
        }
        self.file(node)
    }

    fn fill_lists(&self, flags: &mut InputFlags) -> Result<()> {
        if flags.reads.is_empty() {
            flags.reads = self.root.each("reads", |node| self.file(node))?;
        }
        put_first(&mut flags.set, assignments(self.root.section("set")?)?);
        put_first(
            &mut flags.column,
            assignments(self.root.section("columns")?)?,
        );
        put_first(
            &mut flags.default,
            assignments(self.root.section("defaults")?)?,
        );
        for (name, codes) in self.root.section("map")? {
            let codes = assignments(codes.entries()?)?.into_iter();
            let codes = codes.map(|it| Code {
                name: name.to_owned(),
                written: it.name,
                meant: it.value,
            });
            flags.map.splice(0..0, codes);
        }
        Ok(())
    }

    fn other_settings(&self) -> Result<Config> {
        let root = self.root;
        let mut thresholds = root.section("checks")?;
        thresholds.retain(|(name, _)| *name != HOLD);
        Ok(Config {
            out: self.maybe_file("out")?,
            bill_format: root.maybe("bill_format", choice)?,
            xlsx: root.maybe("xlsx", Node::flag)?.unwrap_or(false),
            ledger: self.maybe_file("ledger")?,
            thresholds: assignments(thresholds)?,
            journal: root.maybe("journal", account_codes)?.unwrap_or_default(),
            holds: root
                .maybe("checks", |checks| checks.each(HOLD, Node::text))?
                .unwrap_or_default(),
        })
    }

    /// A path in the file is from the file's own folder.
    fn file(&self, node: Node) -> Result<PathBuf> {
        let text = node.text()?;
        // In double quotes, TOML takes the `\t` of `exports\today.csv` for a tab.
        if text.contains(char::is_control) {
            return Err(node.fault(format!("{text:?} is no path; {ADVICE_ON_BACKSLASHES}")));
        }
        Ok(if is_standard_input(Path::new(&text)) {
            text.into()
        } else {
            self.path.with_file_name(text)
        })
    }

    fn maybe_file(&self, key: &str) -> Result<Option<PathBuf>> {
        self.root.maybe(key, |node| self.file(node))
    }

    fn tariff(&self, node: Node) -> Result<String> {
        let name = node.text()?;
        if BuiltIn::named(&name).is_ok() {
            return Ok(name);
        }
        Ok(self.file(node)?.display().to_string())
    }
}

fn fill<T>(flag: &mut Option<T>, from_file: Option<T>) {
    if flag.is_none() {
        *flag = from_file;
    }
}

/// The last entry for a name counts, so the file's go before the flags'.
fn put_first(flags: &mut Vec<Assignment>, mut from_file: Vec<Assignment>) {
    from_file.retain(|entry| flags.iter().all(|flag| flag.name != entry.name));
    flags.splice(0..0, from_file);
}

fn assignments(entries: Vec<(&str, Node)>) -> Result<Vec<Assignment>> {
    entries
        .into_iter()
        .map(|(name, value)| Ok(Assignment::new(name, value.text()?)))
        .collect()
}

fn account_codes(node: Node) -> Result<JournalOptions> {
    const LINES: &str = "lines";
    const ACCOUNTS: [&str; 4] = [
        "receivable",
        "revenue",
        "unbilled_receivable",
        "unbilled_revenue",
    ];
    node.only(&[&ACCOUNTS, &[LINES]])?;
    let mut options = JournalOptions::default();
    let codes = [
        &mut options.receivable,
        &mut options.revenue,
        &mut options.unbilled_receivable,
        &mut options.unbilled_revenue,
    ];
    for (key, code) in ACCOUNTS.into_iter().zip(codes) {
        if let Some(given) = node.maybe(key, Node::text)? {
            *code = given;
        }
    }
    let lines = assignments(node.section(LINES)?)?.into_iter();
    options.lines = lines.map(|it| (it.name, it.value)).collect();
    Ok(options)
}

fn zone(node: Node) -> Result<Tz> {
    time_zone(&node.text()?).map_err(|error| node.fault(error.to_string()))
}

/// A value as the flag of the same name takes it.
fn choice<T: ValueEnum>(node: Node) -> Result<T> {
    const IGNORES_CASE: bool = true;
    let text = node.text()?;
    T::from_str(&text, IGNORES_CASE).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names = list(values.map(|value| value.get_name().to_owned()));
        node.fault(format!("{text} is not one of {names}"))
    })
}
