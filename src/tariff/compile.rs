//! Looks up the names in formulas, so that none is found missing at billing time.

use std::collections::{BTreeMap, HashMap, HashSet};

use indexmap::IndexMap;

use super::attribute::{Attribute, AttributeKind, plain_key};
use super::formula::{Expr, KeySource, Kind, Lookup, LookupRow, Operator, Syntax};
use super::model::Formula;
use super::seasons::Seasons;
use super::table::Table;
use crate::document::Node;
use crate::error::Result;
use crate::words::{list, quote, suggest};

/// Names that stand for other names, one inside another.
const MAX_CHAIN: usize = 32;
const MAX_DEPTH: usize = 250;
const MAX_STEPS: usize = 20_000;
/// For all the formulas of a tariff together.
const MAX_NODES: usize = 1_000_000;
/// Above any use that is accepted, even when scaled down to one day of a year.
pub(super) const UNLIMITED: i64 = 1_000_000_000_000_000;
const BUILT_IN_NAMES: [&str; 3] = ["usage", "days", "unlimited"];

pub(super) enum Definition<'a> {
    Formula(Node<'a>),
    Table(Table<'a>),
    Attribute(usize),
    Posting(usize, Option<Node<'a>>),
}

pub(super) type Names<'a> = IndexMap<&'a str, Definition<'a>>;

/// Table keys that are known at load: the schedule, the tier, and those that a formula supplies.
pub(super) type Given = BTreeMap<String, String>;

/// What gives a table key its one spelling.
#[derive(Clone, Copy)]
pub(super) struct Vocabulary<'a> {
    pub attributes: &'a [Attribute],
    pub seasons: &'a Seasons,
    pub schedules: &'a [&'a str],
}

impl Vocabulary<'_> {
    pub fn spell(self, name: &str, text: &str) -> Result<String, String> {
        if let Some(attribute) = self
            .attributes
            .iter()
            .find(|attribute| attribute.name == name)
        {
            return attribute
                .parse(text)
                .map(|value| value.key().into_owned())
                .map_err(|error| error.to_string());
        }
        let known: Vec<&str> = match name {
            "season" => self.seasons.names().iter().map(String::as_str).collect(),
            "schedule" => self.schedules.to_vec(),
            _ => return Ok(plain_key(text)),
        };
        let key = plain_key(text);
        let is_known = known.iter().any(|known| plain_key(known) == key);
        is_known.then_some(key).ok_or_else(|| {
            format!(
                "there is no {name} {}; {}",
                quote(text),
                suggest(text, known)
            )
        })
    }
}

/// What outlives the compiling of one schedule.
#[derive(Default)]
pub(super) struct Progress {
    nodes: usize,
    used: HashSet<String>,
}

pub(super) struct Compiler<'a> {
    vocabulary: Vocabulary<'a>,
    /// The schedule's names, then the tariff's.
    scopes: [&'a Names<'a>; 2],
    progress: &'a mut Progress,
    /// The exact amounts of the schedule's tiered charges so far.
    pub tiered: HashMap<String, Expr>,
    compiled: HashMap<(String, Given), Expr>,
    chain: Vec<String>,
    /// A table that nothing uses has no formula to supply its keys.
    is_checking_unused: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(
        vocabulary: Vocabulary<'a>,
        scopes: [&'a Names<'a>; 2],
        progress: &'a mut Progress,
    ) -> Self {
        let (tiered, compiled) = Default::default();
        Self {
            vocabulary,
            scopes,
            progress,
            tiered,
            compiled,
            chain: Vec::new(),
            is_checking_unused: false,
        }
    }

    pub fn formula(&mut self, node: Node, given: &Given) -> Result<Formula> {
        Ok(Formula {
            expr: self.cell(node, given)?,
            text: node
                .text()?
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" "),
        })
    }

    /// Checks the innermost scope's formulas and tables that no charge has reached.
    pub fn check_unused(&mut self, at: Node) -> Result<()> {
        self.is_checking_unused = true;
        for name in self.scopes[0].keys() {
            let is_data = matches!(self.scopes[0][name], Definition::Attribute(_));
            if !is_data && !self.progress.used.contains(*name) {
                self.name(name, at, &Given::new())?;
            }
        }
        Ok(())
    }

    fn cell(&mut self, node: Node, given: &Given) -> Result<Expr> {
        let syntax = if node.is_text() {
            Syntax::parse(&node.text()?).map_err(|cause| node.fault(cause))?
        } else {
            Syntax::Number(node.number()?)
        };
        self.tree(&syntax, node, given, 0)
    }

    fn tree(&mut self, syntax: &Syntax, at: Node, given: &Given, depth: usize) -> Result<Expr> {
        self.progress.nodes += 1;
        if self.progress.nodes > MAX_NODES {
            return Err(at.fault(format!(
                "the tariff's formulas come to more than the limit of {MAX_NODES} terms"
            )));
        }
        let too_deep = || {
            at.fault(format!(
                "this formula goes deeper than the limit of {MAX_DEPTH} operations"
            ))
        };
        if depth * self.chain.len().max(1) > MAX_DEPTH * 2 {
            return Err(too_deep());
        }
        let mut child = |syntax| self.tree(syntax, at, given, depth + 1);
        let expr = match syntax {
            Syntax::Number(number) => Expr::number(number.clone()),
            Syntax::Text(text) => {
                return Err(at.fault(format!(
                    "the text {} can only be compared with a name",
                    quote(text)
                )));
            }
            Syntax::Binary(operator @ (Operator::Equal | Operator::Unequal), left, right)
                if let (Syntax::Name(name), Syntax::Text(text))
                | (Syntax::Text(text), Syntax::Name(name)) = (&**left, &**right) =>
            {
                Expr::binary(*operator, self.is(name, text, at, given)?, Expr::number(1))
            }
            Syntax::Binary(operator, left, right) => {
                Expr::binary(*operator, child(left)?, child(right)?)
            }
            Syntax::If(parts) => Expr::new(Kind::If(
                child(&parts[0])?,
                child(&parts[1])?,
                child(&parts[2])?,
            )),
            Syntax::Round(rounding, places, value) => {
                Expr::new(Kind::Round(*rounding, *places, child(value)?))
            }
            Syntax::Name(name) => self.name(name, at, given)?,
            Syntax::Keyed(name, keys) => self.keyed(name, keys, at, given)?,
        };
        if expr.steps() > MAX_STEPS {
            return Err(at.fault(format!(
                "this formula takes more than the limit of {MAX_STEPS} steps to work out"
            )));
        }
        if expr.depth() > MAX_DEPTH {
            Err(too_deep())
        } else {
            Ok(expr)
        }
    }

    fn definition(&self, name: &str) -> Option<&'a Definition<'a>> {
        self.scopes.iter().find_map(|scope| scope.get(name))
    }

    fn is(&mut self, name: &str, text: &str, at: Node, given: &Given) -> Result<Expr> {
        let key = self
            .vocabulary
            .spell(name, text)
            .map_err(|cause| at.fault(cause))?;
        match given.get(name) {
            Some(known) => Ok(Expr::number(*known == key)),
            None if self.is_checking_unused && name == "schedule" => Ok(Expr::number(0)),
            None => Ok(Expr::new(Kind::Is(self.key_source(name, at, given)?, key))),
        }
    }

    fn keyed(
        &mut self,
        name: &str,
        keys: &[(String, String)],
        at: Node,
        given: &Given,
    ) -> Result<Expr> {
        let Some(Definition::Table(table)) = self.definition(name) else {
            return Err(self.unknown(name, "table", at));
        };
        let mut given = given.clone();
        for (key, text) in keys {
            if !table.by.contains(key) {
                return Err(at.fault(format!(
                    "{name} has no key {key}; it is by {}",
                    list(&table.by)
                )));
            }
            given.insert(
                key.clone(),
                self.vocabulary
                    .spell(key, text)
                    .map_err(|cause| at.fault(cause))?,
            );
        }
        self.name(name, at, &given)
    }

    fn unknown(&self, name: &str, what: &str, at: Node) -> crate::Error {
        let known = self
            .scopes
            .iter()
            .flat_map(|scope| scope.keys().copied())
            .chain(BUILT_IN_NAMES);
        at.fault(format!(
            "there is no {what} named {name}; {}",
            suggest(name, known)
        ))
    }

    fn name(&mut self, name: &str, at: Node, given: &Given) -> Result<Expr> {
        let Some(definition) = self.definition(name) else {
            return match name {
                "usage" => Ok(Expr::new(Kind::Usage)),
                "days" => Ok(Expr::new(Kind::Days)),
                "unlimited" => Ok(Expr::number(UNLIMITED)),
                _ => {
                    self.tiered.get(name).cloned().ok_or_else(|| {
                        self.unknown(name, "formula, table, attribute or posting", at)
                    })
                }
            };
        };
        let identity = (name.to_owned(), given.clone());
        if let Some(expr) = self.compiled.get(&identity) {
            return Ok(expr.clone());
        }
        // A table may name itself under other keys, as where summer's rate is winter's.
        let link = format!(
            "{name}{}",
            if matches!(definition, Definition::Table(_)) {
                format!(" {given:?}")
            } else {
                String::new()
            }
        );
        let looped = self.chain.iter().position(|earlier| *earlier == link);
        if looped.is_some() || self.chain.len() == MAX_CHAIN {
            let names = self.chain[looped.unwrap_or(0)..]
                .iter()
                .filter_map(|link| link.split(' ').next());
            let path = names.chain([name]).collect::<Vec<_>>().join(" -> ");
            let cause = if looped.is_some() {
                "loop".into()
            } else {
                format!("nest deeper than the limit of {MAX_CHAIN}")
            };
            return Err(at.fault(format!("these formulas {cause}: {path}")));
        }
        self.chain.push(link);
        let expr = self.define(name, definition, at, given)?;
        self.chain.pop();
        self.progress.used.insert(name.to_owned());
        self.compiled.insert(identity, expr.clone());
        Ok(expr)
    }

    fn define(
        &mut self,
        name: &str,
        definition: &Definition,
        at: Node,
        given: &Given,
    ) -> Result<Expr> {
        Ok(match definition {
            Definition::Formula(node) => self.cell(*node, given)?,
            Definition::Table(table) => {
                Expr::new(Kind::Lookup(self.lookup(name, table, at, given)?))
            }
            Definition::Posting(index, default) => {
                let default = default.map(|node| self.cell(node, given)).transpose()?;
                Expr::new(Kind::Posting {
                    index: *index,
                    default,
                })
            }
            Definition::Attribute(index) => {
                let attribute = &self.vocabulary.attributes[*index];
                if attribute.kind == AttributeKind::MeterSize {
                    return Err(at.fault(format!(
                        "{name} is not a number; look its value up in a table"
                    )));
                }
                Expr::new(Kind::Attribute {
                    index: *index,
                    is_measured: attribute.is_measured,
                })
            }
        })
    }

    fn key_source(&mut self, name: &str, at: Node, given: &Given) -> Result<KeySource> {
        match self.definition(name) {
            Some(&Definition::Attribute(index))
                if !self.vocabulary.attributes[index].is_measured =>
            {
                Ok(KeySource::Attribute(index))
            }
            None if name == "season" => Ok(KeySource::Season),
            _ => self.name(name, at, given).map(KeySource::Number),
        }
    }

    fn lookup(&mut self, name: &str, table: &Table, at: Node, given: &Given) -> Result<Lookup> {
        let (mut keys, mut open) = (Vec::new(), Vec::new());
        for (position, by) in table
            .by
            .iter()
            .enumerate()
            .filter(|(_, by)| !given.contains_key(*by))
        {
            if self.definition(by).is_some() || ["season", "days"].contains(&by.as_str()) {
                keys.push((by.clone(), self.key_source(by, at, given)?));
                open.push(position);
            } else if !self.is_checking_unused {
                let advice = format!(
                    "declare it as an attribute or posting, or supply it as in {name}({by} = ...)"
                );
                return Err(at.fault(format!(
                    "the table {name} is by {by}, which has no value here; {advice}"
                )));
            }
        }
        let mut rows = Vec::new();
        for row in &table.rows {
            self.progress.nodes += 1;
            let agrees = |(by, key): (&String, &Option<String>)| {
                key.as_ref().zip(given.get(by)).is_none_or(|(a, b)| a == b)
            };
            if table.by.iter().zip(&row.keys).all(agrees) {
                let cell = |node: &Node| {
                    if node.text()? == "-" {
                        Ok(None)
                    } else {
                        self.cell(*node, given).map(Some)
                    }
                };
                let cells = row.cells.iter().map(cell).collect::<Result<_>>()?;
                rows.push(LookupRow {
                    keys: open
                        .iter()
                        .map(|&position| row.keys[position].clone())
                        .collect(),
                    cells,
                });
            }
        }
        if rows.is_empty() {
            let wanted = table
                .by
                .iter()
                .filter_map(|by| Some(format!("{by} {}", given.get(by)?)));
            return Err(at.fault(format!("the table {name} has no row for {}", list(wanted))));
        }
        Ok(Lookup {
            table: name.to_owned(),
            keys,
            effective: table.effective.clone(),
            rows,
        })
    }
}
