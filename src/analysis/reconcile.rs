//! Holds a table of ours against expected figures, line by line.

use std::path::{Path, PathBuf};

use super::frame::sum_by;
use crate::error::{Result, bail, error};
use crate::tables::{Cell, ReadOptions, Record, Records, Sheet, is_totals_label, row};
use crate::units::{FiscalYear, Money, Ratio};
use crate::words::{fold, list};

/// What an expected figure can be picked out by, if our table has the column.
const KEYS: [&str; 7] = [
    "scenario",
    "fiscal_year",
    "month",
    "schedule",
    "line",
    "table",
    "item",
];
const LABELS: [&str; 5] = ["figure", "source", "note", "tolerance", "rebuilt"];
/// Other people's headers for our columns.
const ALIASES: [(&str, &[&str]); 2] = [
    ("amount", &["revenue", "total", "expected", "billed"]),
    ("schedule", &["cust_class", "class"]),
];
/// Our figures are summed to this many places; a study's unit costs have more than cents.
const PLACES: u32 = 6;

/// A difference is allowed if it is within either.
#[derive(Clone, Default)]
pub(crate) struct Tolerance {
    pub dollars: Ratio,
    pub percent: Ratio,
}

impl Tolerance {
    pub(super) fn of(&self, expected: &Ratio) -> Ratio {
        (expected.abs() * self.percent.percent()).max(self.dollars.clone())
    }
}

/// How a file of expected figures is read and judged.
#[derive(Default)]
pub(crate) struct Rules {
    pub options: ReadOptions,
    /// Our name and the expected file's header.
    pub columns: Vec<(String, String)>,
    pub tolerance: Tolerance,
    /// Whether revenue that no expected figure covers is a difference.
    pub is_complete: bool,
}

impl Rules {
    /// The headers that may stand for one of our names, the likeliest first.
    pub(super) fn headers<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        match self
            .columns
            .iter()
            .rfind(|(ours, _)| fold(ours) == fold(name))
        {
            Some((_, header)) => vec![header],
            None => [name]
                .into_iter()
                .chain(
                    ALIASES
                        .iter()
                        .filter(|(ours, _)| *ours == name)
                        .flat_map(|(_, aliases)| aliases.iter().copied()),
                )
                .collect(),
        }
    }
}

pub(crate) struct Line {
    pub figure: String,
    pub expected: Option<Ratio>,
    pub actual: Option<Ratio>,
    pub tolerance: Ratio,
    pub note: String,
}

impl Line {
    pub fn difference(&self) -> Ratio {
        self.actual.clone().unwrap_or_default() - self.expected.clone().unwrap_or_default()
    }

    pub fn agrees(&self) -> bool {
        self.difference().abs() <= self.tolerance
    }
}

#[derive(Default)]
pub(crate) struct Reconciliation {
    /// Those that differ first, and the largest difference first. Of bills, only those that differ.
    pub lines: Vec<Line>,
    pub checked: u64,
    pub warnings: Vec<String>,
}

impl Reconciliation {
    /// `actual` are files with the same columns, such as the `revenue.csv` of each run of a ledger.
    pub fn of_figures(
        actual: &[PathBuf],
        expected: &Path,
        fiscal: FiscalYear,
        rules: &Rules,
    ) -> Result<Self> {
        let hints: Vec<&str> = KEYS
            .into_iter()
            .chain(["amount"])
            .flat_map(|name| rules.headers(name))
            .collect();
        let figures = Records::read(
            expected,
            &ReadOptions {
                keeps_totals: true,
                ..rules.options.clone()
            },
            &[],
            &hints,
        )?;
        let header = |name| {
            rules
                .headers(name)
                .into_iter()
                .find(|header| figures.has(header))
        };
        let amount = header("amount").ok_or_else(|| {
            error!(
                "{} has no column amount; its headers are {}; name it with --column amount=HEADER",
                expected.display(),
                list(figures.headers())
            )
        })?;
        let keys: Vec<(&str, &str)> = KEYS
            .into_iter()
            .filter_map(|name| Some((name, header(name)?)))
            .collect();
        let ours = our_figures(actual, &keys, fiscal)?;

        let (mut reconciliation, mut is_covered) = (Self::default(), vec![false; ours.len()]);
        for record in figures.iter() {
            let wanted = keys
                .iter()
                .map(|&(name, header)| wanted(record, name, header))
                .collect::<Result<Vec<_>>>()?;
            let matches = |(own, _): &(Vec<String>, _)| {
                wanted.iter().zip(&own[1..]).all(|(any_of, own)| {
                    any_of.is_empty() || any_of.iter().any(|key| same(key, own))
                })
            };
            let matched: Vec<usize> = (0..ours.len()).filter(|&row| matches(&ours[row])).collect();
            matched.iter().for_each(|&row| is_covered[row] = true);
            let expected = record.need_number(amount)?;
            let named = wanted
                .iter()
                .filter(|any_of| !any_of.is_empty())
                .map(|any_of| any_of.join(" + "))
                .reduce(|all, key| format!("{all}, {key}"));
            reconciliation.lines.push(Line {
                figure: record
                    .get("figure")
                    .map(str::to_owned)
                    .or(named)
                    .unwrap_or_else(|| "Total".to_owned()),
                actual: (!matched.is_empty()).then(|| {
                    Ratio::scaled(
                        matched.iter().map(|&row| ours[row].1[0]).sum::<i128>(),
                        PLACES,
                    )
                }),
                tolerance: own_tolerance(record, &expected)?
                    .unwrap_or_else(|| rules.tolerance.of(&expected)),
                expected: Some(expected),
                note: record.get("note").unwrap_or_default().to_owned(),
            });
        }
        if reconciliation.lines.is_empty() {
            bail!("{} has no figures", expected.display());
        }
        let is_used = |other: &&str| {
            keys.iter()
                .map(|(_, header)| *header)
                .chain(LABELS)
                .chain([amount])
                .any(|used| fold(used) == fold(other))
        };
        let unused: Vec<&str> = figures
            .headers()
            .filter(|header| !is_used(header))
            .collect();
        reconciliation
            .warnings
            .extend((!unused.is_empty()).then(|| {
                format!(
                    "These columns of the expected figures were not used: {}.",
                    list(unused)
                )
            }));
        reconciliation.note_uncovered(
            ours.iter()
                .zip(is_covered)
                .filter(|(row, is_covered)| !is_covered && row.1 != [0])
                .map(|(row, _)| row),
            rules,
        );
        reconciliation.checked = reconciliation.lines.len() as u64;
        Ok(reconciliation.sorted())
    }

    fn note_uncovered<'a>(
        &mut self,
        rows: impl Iterator<Item = &'a (Vec<String>, [i128; 1])>,
        rules: &Rules,
    ) {
        let line = |(keys, [digits]): &(Vec<String>, [i128; 1])| Line {
            figure: list(&keys[1..]),
            expected: None,
            actual: Some(Ratio::scaled(*digits, PLACES)),
            tolerance: rules.tolerance.dollars.clone(),
            note: "no figure is expected".to_owned(),
        };
        let lines: Vec<Line> = rows.map(line).collect();
        if rules.is_complete {
            self.lines.extend(lines);
        } else if let Some(first) = lines.first() {
            self.warnings.push(format!(
                "{} of our rows, such as {}, are in no expected figure and were not checked.",
                lines.len(),
                first.figure
            ));
        }
    }

    pub(super) fn sorted(mut self) -> Self {
        self.lines
            .sort_by_cached_key(|line| (line.agrees(), std::cmp::Reverse(line.difference().abs())));
        self
    }

    pub fn differing(&self) -> u64 {
        self.lines.iter().filter(|line| !line.agrees()).count() as u64
    }

    pub fn to_sheet(&self) -> Sheet {
        let amount = |amount: &Ratio| {
            if amount.nearest(Money::PLACES) == *amount {
                Cell::money(amount)
            } else {
                Cell::up_to(amount, PLACES)
            }
        };
        let row = |line: &Line| {
            let percent = line
                .expected
                .as_ref()
                .map(|expected| Cell::percent(&line.difference(), expected));
            let (expected, actual) = (
                line.expected.as_ref().map(amount),
                line.actual.as_ref().map(amount),
            );
            row![
                &line.figure,
                expected,
                actual,
                amount(&line.difference()),
                percent,
                amount(&line.tolerance),
                if line.agrees() { "agrees" } else { "differs" },
                &line.note
            ]
        };
        Sheet::new(
            "differences",
            [
                "figure",
                "expected",
                "actual",
                "difference",
                "difference_percent",
                "tolerance",
                "status",
                "note",
            ],
            self.lines.iter().map(row),
        )
    }
}

/// Letter case and the choice of space, dash or underscore do not count.
fn same(theirs: &str, ours: &str) -> bool {
    let loosely = |text: &str| text.to_lowercase().replace([' ', '-', '_'], "");
    theirs == ours || loosely(theirs) == loosely(ours)
}

/// A key cell in one spelling. Our table's fiscal year may have to come from its month.
fn key(record: Record, name: &str, header: &str, fiscal: FiscalYear) -> Result<Option<String>> {
    Ok(match name {
        "month" => record.month(header)?.map(|month| month.to_string()),
        "fiscal_year" => record
            .year(header)?
            .or(record.month("month")?.map(|month| fiscal.of(month)))
            .map(|year| year.to_string()),
        _ => record.get(header).map(str::to_owned),
    })
}

/// The values that an expected figure adds up; none stands for all.
fn wanted(record: Record, name: &str, header: &str) -> Result<Vec<String>> {
    Ok(
        match record.get(header).filter(|text| {
            !is_totals_label(text) && !["*", "all"].contains(&text.to_lowercase().as_str())
        }) {
            None => Vec::new(),
            Some(text) if text.contains('|') => {
                text.split('|').map(|part| part.trim().to_owned()).collect()
            }
            Some(_) => key(record, name, header, FiscalYear { first_month: 1 })?
                .into_iter()
                .collect(),
        },
    )
}

fn own_tolerance(record: Record, expected: &Ratio) -> Result<Option<Ratio>> {
    match record
        .get("tolerance")
        .and_then(|text| Ratio::parse(text.strip_suffix('%')?.trim()))
    {
        Some(percent) => Ok(Some(expected.abs() * percent.percent())),
        None => record.number("tolerance"),
    }
}

/// Our amounts by an empty key and then `keys`.
fn our_figures(
    paths: &[PathBuf],
    keys: &[(&str, &str)],
    fiscal: FiscalYear,
) -> Result<Vec<(Vec<String>, [i128; 1])>> {
    let (mut rows, mut scenarios) = (Vec::new(), indexmap::IndexSet::new());
    for path in paths {
        let records = Records::read(path, &ReadOptions::default(), &["amount"], &KEYS)?;
        if let Some((name, _)) = keys.iter().find(|(name, _)| {
            !(records.has(name) || (*name == "fiscal_year" && records.has("month")))
        }) {
            bail!(
                "the expected figures are by {name}, but {} has only {}",
                path.display(),
                list(records.headers())
            );
        }
        for record in records.iter() {
            scenarios.extend(record.get("scenario").map(str::to_owned));
            let own = keys
                .iter()
                .map(|(name, _)| Ok(key(record, name, name, fiscal)?.unwrap_or_default()));
            let digits = record
                .need_number("amount")?
                .to_scaled(PLACES)
                .unwrap_or(i128::MAX);
            rows.push((
                [Ok(String::new())]
                    .into_iter()
                    .chain(own)
                    .collect::<Result<_>>()?,
                [digits],
            ));
        }
    }
    if scenarios.len() > 1 && keys.iter().all(|(name, _)| *name != "scenario") {
        bail!(
            "the projection has the scenarios {}; add a scenario column to the expected figures",
            list(scenarios)
        );
    }
    sum_by(rows)
}
