//! A formula with its names looked up, and its exact value for one read on one day.

use std::borrow::Cow;
use std::sync::Arc;

use smallvec::SmallVec;

use super::Operator;
use crate::rejection::{Reason, Rejection};
use crate::tariff::{Postings, Tariff, Value};
use crate::units::{Day, Ratio, Rounding};
use crate::words::{list, quote};

/// Formulas that square one another could otherwise fill the memory.
const MAX_NUMBER_BITS: u64 = 2048;

/// A node of a formula. Named formulas are shared, not copied, so cloning is cheap.
#[derive(Clone, Debug)]
pub(crate) struct Expr(Arc<Node>);

#[derive(Debug)]
struct Node {
    kind: Kind,
    varies: bool,
    depth: usize,
    steps: usize,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Number(Ratio),
    Attribute {
        index: usize,
        is_measured: bool,
    },
    Posting {
        index: usize,
        default: Option<Expr>,
    },
    Usage,
    Days,
    /// What an irregular period multiplies fixed charges and tier limits by.
    Proration,
    Lookup(Lookup),
    Is(KeySource, String),
    Binary(Operator, Expr, Expr),
    If(Expr, Expr, Expr),
    Round(Rounding, u32, Expr),
}

#[derive(Clone, Debug)]
pub(crate) enum KeySource {
    Attribute(usize),
    Season,
    Number(Expr),
}

/// A table, less the keys that were known when the tariff was loaded.
#[derive(Debug)]
pub(crate) struct Lookup {
    pub table: String,
    pub keys: Vec<(String, KeySource)>,
    pub effective: Vec<Day>,
    /// The most specific first.
    pub rows: Vec<LookupRow>,
}

#[derive(Debug)]
pub(crate) struct LookupRow {
    /// `None` matches anything.
    pub keys: Vec<Option<String>>,
    /// `None` where there is no rate.
    pub cells: Vec<Option<Expr>>,
}

/// All that a formula can ask about a read during one part of its period.
pub(crate) struct Facts<'a> {
    pub tariff: &'a Tariff,
    pub postings: &'a Postings,
    /// By the tariff's attributes.
    pub attributes: &'a [Option<Value>],
    pub usage: Option<Ratio>,
    pub days: i32,
    pub proration: Ratio,
    pub rates_day: Day,
    pub postings_day: Day,
    /// Decides the season and the weather.
    pub own_day: Day,
}

impl Expr {
    pub fn new(kind: Kind) -> Self {
        let children = kind.children();
        let varies = matches!(
            kind,
            Kind::Usage
                | Kind::Attribute {
                    is_measured: true,
                    ..
                }
        ) || children.iter().any(|child| child.varies());
        let depth = 1 + children
            .iter()
            .map(|child| child.depth())
            .max()
            .unwrap_or(0);
        let steps = children.iter().map(|child| child.steps());
        let steps = match &kind {
            Kind::Lookup(lookup) => steps
                .max()
                .unwrap_or(0)
                .saturating_mul(lookup.keys.len() / 2 + 1),
            _ => steps.fold(0, usize::saturating_add),
        };
        Self(Arc::new(Node {
            kind,
            varies,
            depth,
            steps: steps.saturating_add(1),
        }))
    }

    pub fn number(number: impl Into<Ratio>) -> Self {
        Self::new(Kind::Number(number.into()))
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::new(Kind::Binary(operator, left, right))
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// Whether the value depends on the use or on a measured attribute, and so differs read by read.
    pub fn varies(&self) -> bool {
        self.0.varies
    }

    pub fn reads_usage(&self) -> bool {
        let mut reads_usage = false;
        self.walk(|kind| reads_usage |= matches!(kind, Kind::Usage));
        reads_usage
    }

    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// About how many nodes working out the value visits.
    pub fn steps(&self) -> usize {
        self.0.steps
    }

    /// Calls `visit` once on each distinct node.
    pub fn walk<'a>(&'a self, mut visit: impl FnMut(&'a Kind)) {
        let (mut seen, mut pending) = (std::collections::HashSet::new(), vec![self]);
        while let Some(expr) = pending.pop() {
            if seen.insert(Arc::as_ptr(&expr.0)) {
                visit(expr.kind());
                pending.extend(expr.kind().children().into_iter().rev());
            }
        }
    }

    pub fn value(&self, facts: &Facts) -> Result<Ratio, Rejection> {
        match self.kind() {
            Kind::Number(number) => Ok(number.clone()),
            Kind::Attribute { index, .. } => facts.number(*index),
            Kind::Posting { index, default } => facts.posting(*index, default.as_ref()),
            Kind::Usage => facts.usage(),
            Kind::Days => Ok(facts.days.into()),
            Kind::Proration => Ok(facts.proration.clone()),
            Kind::Lookup(lookup) => lookup.cell(facts)?.value(facts),
            Kind::Is(source, key) => Ok((source.key(facts)? == key.as_str()).into()),
            Kind::Binary(operator, left, right) => {
                match operator.apply(left.value(facts)?, right.value(facts)?) {
                    Some(value) if value.bits() <= MAX_NUMBER_BITS => Ok(value),
                    Some(_) => Err(Rejection::too_large()),
                    None => Err(Reason::Arithmetic
                        .because("a formula divides by zero; check the attributes and postings")),
                }
            }
            Kind::If(condition, then, otherwise) => if condition.holds(facts)? {
                then
            } else {
                otherwise
            }
            .value(facts),
            Kind::Round(rounding, places, value) => {
                Ok(value.value(facts)?.round(*places, *rounding))
            }
        }
    }

    pub fn holds(&self, facts: &Facts) -> Result<bool, Rejection> {
        Ok(!self.value(facts)?.is_zero())
    }
}

impl Kind {
    fn children(&self) -> Vec<&Expr> {
        match self {
            Self::Posting { default, .. } => default.iter().collect(),
            Self::Lookup(lookup) => {
                let keys = lookup.keys.iter().filter_map(|(_, source)| source.number());
                keys.chain(
                    lookup
                        .rows
                        .iter()
                        .flat_map(|row| row.cells.iter().flatten()),
                )
                .collect()
            }
            Self::Is(source, _) => source.number().into_iter().collect(),
            Self::Binary(_, left, right) => vec![left, right],
            Self::If(condition, then, otherwise) => vec![condition, then, otherwise],
            Self::Round(_, _, value) => vec![value],
            Self::Number(_)
            | Self::Attribute { .. }
            | Self::Usage
            | Self::Days
            | Self::Proration => Vec::new(),
        }
    }
}

impl KeySource {
    pub fn number(&self) -> Option<&Expr> {
        if let Self::Number(expr) = self {
            Some(expr)
        } else {
            None
        }
    }

    fn key<'a>(&self, facts: &Facts<'a>) -> Result<Cow<'a, str>, Rejection> {
        Ok(match self {
            Self::Attribute(index) => facts.attribute(*index)?.key(),
            Self::Season => facts.tariff.seasons.on(facts.own_day).into(),
            Self::Number(expr) => expr.value(facts)?.to_string().into(),
        })
    }
}

impl Lookup {
    /// The cell that holds for these facts.
    pub fn cell(&self, facts: &Facts) -> Result<&Expr, Rejection> {
        let keys = self
            .keys
            .iter()
            .map(|(_, source)| source.key(facts))
            .collect::<Result<SmallVec<[_; 4]>, _>>()?;
        let matches = |row: &&LookupRow| {
            row.keys
                .iter()
                .zip(&keys)
                .all(|(listed, key)| listed.as_ref().is_none_or(|it| it == key))
        };
        let row = self
            .rows
            .iter()
            .find(matches)
            .ok_or_else(|| self.unlisted(&keys))?;
        let begun = self
            .effective
            .partition_point(|&day| day <= facts.rates_day);
        let column = if self.effective.is_empty() {
            Some(0)
        } else {
            begun.checked_sub(1)
        };
        column
            .and_then(|column| row.cells[column].as_ref())
            .ok_or_else(|| {
                let day = if self.effective.is_empty() {
                    String::new()
                } else {
                    format!(" on {}", facts.rates_day)
                };
                Reason::NoRate.because(format!(
                    "{}{day}; correct the read or add the rate",
                    self.no_rate(&keys)
                ))
            })
    }

    fn no_rate(&self, keys: &[Cow<str>]) -> String {
        let named = list(
            self.keys
                .iter()
                .zip(keys)
                .map(|((name, _), key)| format!("{name} {}", quote(key))),
        );
        format!(
            "the table {} has no rate{}{named}",
            self.table,
            if keys.is_empty() { "" } else { " for " }
        )
    }

    fn unlisted(&self, keys: &[Cow<str>]) -> Rejection {
        let listed = |at: usize| {
            self.rows
                .iter()
                .filter_map(move |row| row.keys[at].as_deref())
        };
        let advice = match (0..keys.len()).find(|&at| listed(at).all(|key| key != keys[at])) {
            Some(at) => format!(
                "it lists {}",
                list(listed(at).collect::<indexmap::IndexSet<_>>())
            ),
            None => "correct the read or add the rate".to_owned(),
        };
        Reason::NoRate.because(format!("{}; {advice}", self.no_rate(keys)))
    }
}

impl<'a> Facts<'a> {
    fn attribute(&self, index: usize) -> Result<&'a Value, Rejection> {
        let attribute = &self.tariff.attributes[index];
        self.attributes[index].as_ref().or(attribute.default.as_ref()).ok_or_else(|| {
            let name = &attribute.name;
            let words =
                format!("{name} is missing; give it in the reads, in --accounts or with --default {name}=VALUE");
            Reason::MissingAttribute.because(words)
        })
    }

    fn number(&self, index: usize) -> Result<Ratio, Rejection> {
        let value = self.attribute(index)?;
        value.number().ok_or_else(|| {
            let name = &self.tariff.attributes[index].name;
            Reason::BadAttribute.because(format!(
                "{name} is {}, where a number is needed",
                quote(&value.key())
            ))
        })
    }

    pub fn usage(&self) -> Result<Ratio, Rejection> {
        self.usage.clone().ok_or_else(|| {
            Reason::MissingUse.because("the use is missing, and this schedule charges for it")
        })
    }

    pub fn posted(&self, index: usize) -> Option<&'a Ratio> {
        self.postings.on(index, self.posting_day(index))
    }

    fn posting_day(&self, index: usize) -> Day {
        if self.tariff.postings[index].is_weather {
            self.own_day
        } else {
            self.postings_day
        }
    }

    fn posting(&self, index: usize, default: Option<&Expr>) -> Result<Ratio, Rejection> {
        match (self.posted(index), default) {
            (Some(value), _) => Ok(value.clone()),
            (None, Some(default)) => default.value(self),
            (None, None) => Err(Reason::MissingPosting.because(format!(
                "{} has no value for {}; give it with --postings or --set",
                self.tariff.postings[index].name,
                self.posting_day(index)
            ))),
        }
    }
}
