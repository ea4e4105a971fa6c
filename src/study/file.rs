//! The study file, checked for shape. Its names are looked up as its figures are worked out.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::input::{DataTable, Extent, Input};
use crate::built_in::BuiltIn;
use crate::document::{Document, Node, read_text};
use crate::error::{Context, Result};
use crate::tariff::Tariff;
use crate::tariff::formula::is_name;
use crate::units::{Day, FiscalYear, Rounding};
use crate::words::quote;

const KEYS: &[&str] = &[
    "name",
    "title",
    "source",
    "note",
    "years",
    "test_year",
    "fiscal_year_start",
    "rates_effective",
    "stages",
    "solve",
    "reads",
    "show",
    "values",
    "plan",
    "tables",
    "bases",
    "components",
    "costs",
    "moves",
    "rates",
    "existing",
    "proof",
    "tariff",
];
/// Each section of the plan, and the name of its sum.
pub(super) const PLAN_SECTIONS: [(&str, &str); 5] = [
    ("revenue", "existing_revenue"),
    ("offsets", "offsets"),
    ("operating", "operating_cost"),
    ("debt", "debt_service"),
    ("capital", "capital_cost"),
];

pub(crate) struct Study {
    pub name: String,
    pub title: String,
    pub source: Option<String>,
    /// Whether to solve for the increase even without `--solve`.
    pub solves: bool,
    pub reads: Vec<PathBuf>,
    pub(super) file_name: String,
    pub(super) years: Vec<i32>,
    /// Among `years`: the first with designed rates.
    pub(super) test_year: usize,
    pub(super) fiscal: FiscalYear,
    /// One for each year from the test year on.
    pub(super) effective: Vec<Day>,
    pub(super) stages: usize,
    /// The method's defaults, then the study's values and the plan's lines.
    pub(super) values: IndexMap<String, Input>,
    /// How many of `values` are the method's.
    pub(super) default_count: usize,
    /// The names that the study itself gives a value.
    pub(super) own_names: Vec<String>,
    /// By [`PLAN_SECTIONS`]: the names of its lines.
    pub(super) plan: Vec<Vec<String>>,
    pub(super) shown: Vec<(String, String)>,
    pub(super) tables: IndexMap<String, DataTable>,
    pub(super) bases: IndexMap<String, Basis>,
    pub(super) components: IndexMap<String, Component>,
    pub(super) pools: Vec<Pool>,
    pub(super) moves: Vec<Move>,
    pub(super) rates: IndexMap<String, RateTable>,
    pub(super) existing: Option<Existing>,
    pub(super) proof: Proof,
    /// The tariff less its designed tables, and the line on which it begins.
    pub(super) template: (String, usize),
}

/// How a cost is shared among components.
pub(super) struct Basis {
    pub place: String,
    pub kind: BasisKind,
}

pub(super) enum BasisKind {
    /// A component, a basis or a pool.
    Named(String),
    /// Of any of those three. Percentages must add up to 100; weights need not.
    Shares {
        shares: Vec<(String, Input)>,
        are_percent: bool,
    },
    /// In proportion to a pool, or to the `rest`, leaving some components out.
    Like { pool: String, except: Vec<String> },
}

pub(super) struct Component {
    pub units: Input,
    /// What the unit cost divides by, where that is not the sum of the rows' units.
    pub total: Option<Input>,
}

/// Costs by function. Where it has an amount of its own, the functions only give the shares.
pub(super) struct Pool {
    pub name: String,
    pub amount: Option<Input>,
    pub functions: Vec<(String, Input, Basis)>,
    /// False for a pool that only serves as a basis.
    pub counts: bool,
}

pub(super) struct Move {
    pub name: String,
    pub place: String,
    pub from: Vec<String>,
    pub size: Input,
    pub is_percent: bool,
    pub to: Basis,
}

pub(super) struct RateTable {
    pub place: String,
    pub over: Option<String>,
    pub by: Vec<String>,
    pub only_where: Option<Input>,
    pub parts: Vec<(String, Input)>,
    pub rounding: Rounding,
    pub places: u32,
    pub later: Later,
    pub pass_through: Option<Input>,
    pub drought: Option<DroughtMethod>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Later {
    Recost,
    Escalate,
    EscalateRounded,
    Hold,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum DroughtMethod {
    Recost,
    Percentage,
}

pub(super) struct Existing {
    pub tariff: Tariff,
    pub rates_on: Day,
    pub counts: Vec<Counts>,
}

#[derive(Default)]
pub(super) struct Proof {
    pub counts: Vec<Counts>,
    pub other_revenue: Option<Input>,
}

/// Determinants, one for each row of a table.
pub(super) struct Counts {
    pub place: String,
    pub over: Option<String>,
    pub only_where: Option<Input>,
    pub bills: Option<Input>,
    pub ccf: Option<Input>,
    /// Schedule, line, season and attributes, in place of the row's keys.
    pub cells: Vec<(String, String)>,
}

impl Basis {
    fn load(node: Node, extent: Extent) -> Result<Self> {
        let shares = |node: Node| {
            node.entries()?
                .into_iter()
                .map(|(name, share)| Ok((name.to_owned(), Input::load(share, extent)?)))
                .collect::<Result<_>>()
        };
        let kind = if node.is_text() {
            BasisKind::Named(node.text()?)
        } else if node.get("like").is_some() {
            BasisKind::Like {
                pool: node.only(&[&["like", "except"]])?.need("like")?.text()?,
                except: node.each("except", Node::text)?,
            }
        } else if node.get("weights").is_some() {
            BasisKind::Shares {
                shares: shares(node.only(&[&["weights"]])?.need("weights")?)?,
                are_percent: false,
            }
        } else {
            BasisKind::Shares {
                shares: shares(node)?,
                are_percent: true,
            }
        };
        Ok(Self {
            place: node.place().to_string(),
            kind,
        })
    }
}

impl Pool {
    fn load(node: Node, extent: Extent) -> Result<Self> {
        node.only(&[&[
            "name",
            "amount",
            "functions",
            "basis",
            "counts",
            "source",
            "note",
        ]])?;
        let (name, amount) = (
            node.need("name")?.text()?,
            node.maybe("amount", |amount| Input::load(amount, extent))?,
        );
        let mut functions = node.each("functions", |function| match function.items()[..] {
            [name, amount, basis] => Ok((
                name.text()?,
                Input::load(amount, extent)?,
                Basis::load(basis, extent)?,
            )),
            _ => Err(function.fault("a function is [name, amount, basis]")),
        })?;
        match (node.get("basis"), functions.is_empty()) {
            (Some(basis), true) => functions.push((
                name.clone(),
                Input::load(node.need("amount")?, extent)?,
                Basis::load(basis, extent)?,
            )),
            (None, false) => {}
            _ => {
                return Err(node.fault(format!("the costs {name} need either functions or a basis")));
            }
        }
        Ok(Self {
            name,
            amount,
            functions,
            counts: node.maybe("counts", Node::flag)?.unwrap_or(true),
        })
    }
}

impl Move {
    fn load(node: Node, extent: Extent) -> Result<Self> {
        let size_key = if node.get("amount").is_some() {
            "amount"
        } else {
            "percent"
        };
        node.only(&[&["name", "from", size_key, "to", "source", "note"]])?
            .need("from")?;
        let size = node
            .maybe(size_key, |size| Input::load(size, extent))?
            .unwrap_or_else(|| Input::number(&node.place().to_string(), 100.into()));
        let (name, from, to) = (
            node.need("name")?.text()?,
            node.each("from", Node::text)?,
            Basis::load(node.need("to")?, extent)?,
        );
        Ok(Self {
            name,
            place: node.place().to_string(),
            from,
            size,
            is_percent: size_key == "percent",
            to,
        })
    }
}

impl RateTable {
    fn load(node: Node, extent: Extent) -> Result<Self> {
        node.only(&[&[
            "over",
            "by",
            "where",
            "parts",
            "round",
            "places",
            "later",
            "pass_through",
            "drought",
            "source",
            "note",
        ]])?;
        let input = |key| node.maybe(key, |value| Input::load(value, extent));
        let roundings = [
            ("nearest", Rounding::HalfAwayFromZero),
            ("up", Rounding::Up),
            ("down", Rounding::Down),
        ];
        let later = [
            ("recost", Later::Recost),
            ("escalate", Later::Escalate),
            ("escalate-rounded", Later::EscalateRounded),
            ("hold", Later::Hold),
        ];
        let drought = [
            ("recost", DroughtMethod::Recost),
            ("percentage", DroughtMethod::Percentage),
        ];
        let parts = node
            .need("parts")?
            .entries()?
            .into_iter()
            .map(|(name, part)| Ok((name.to_owned(), Input::load(part, extent)?)));
        Ok(Self {
            place: node.place().to_string(),
            over: node.maybe("over", Node::text)?,
            by: node.each("by", Node::text)?,
            only_where: input("where")?,
            parts: parts.collect::<Result<_>>()?,
            rounding: node
                .maybe("round", |round| round.one_of(&roundings))?
                .unwrap_or(Rounding::HalfAwayFromZero),
            places: node
                .maybe("places", |places| places.integer(0..=8))?
                .unwrap_or(2),
            later: node
                .maybe("later", |value| value.one_of(&later))?
                .unwrap_or(Later::Escalate),
            pass_through: input("pass_through")?,
            drought: node.maybe("drought", |value| value.one_of(&drought))?,
        })
    }
}

impl Counts {
    fn load(node: Node, extent: Extent) -> Result<Self> {
        let input = |key| node.maybe(key, |value| Input::load(value, extent));
        let cells = node
            .entries()?
            .into_iter()
            .filter(|(key, _)| !["over", "where", "bills", "ccf"].contains(key));
        let cells = cells
            .map(|(key, value)| Ok((key.to_owned(), value.text()?)))
            .collect::<Result<_>>()?;
        Ok(Self {
            place: node.place().to_string(),
            over: node.maybe("over", Node::text)?,
            only_where: input("where")?,
            bills: input("bills")?,
            ccf: input("ccf")?,
            cells,
        })
    }
}

fn named<T>(
    node: Node,
    section: &str,
    load: impl Fn(Node) -> Result<T>,
) -> Result<IndexMap<String, T>> {
    let entry = |(name, value): (&str, Node)| match is_name(name) {
        true => Ok((name.to_owned(), load(value)?)),
        false => Err(value.fault(format!(
            "{} cannot be a name; use letters, digits and _",
            quote(name)
        ))),
    };
    node.section(section)?.into_iter().map(entry).collect()
}

impl Study {
    /// A built-in study by name, or a file.
    pub fn open(name_or_path: &str) -> Result<Self> {
        if BuiltIn::is_meant_by(name_or_path) {
            return BuiltIn::named(name_or_path)
                .and_then(|built_in| Self::load(built_in.name, built_in.study));
        }
        Self::load(name_or_path, &read_text(Path::new(name_or_path))?)
    }

    fn load(file_name: &str, text: &str) -> Result<Self> {
        let method_name = format!("{file_name}, in a default of method.toml");
        let (document, method) = (
            Document::parse(file_name, text)?,
            Document::parse(&method_name, include_str!("method.toml"))?,
        );
        let (root, defaults) = (document.root(&[KEYS])?, method.root(&[KEYS])?);
        let years = root.each("years", |year| year.integer(1901..=2199))?;
        if !(1..=30).contains(&years.len()) || years.windows(2).any(|pair| pair[1] != pair[0] + 1) {
            return Err(root
                .need("years")?
                .fault("years lists from 1 to 30 fiscal years, one after another"));
        }
        let test_year = root
            .maybe("test_year", |year| {
                year.integer(years[0]..=years[years.len() - 1])
            })?
            .map_or(0, |year| (year - years[0]) as usize);
        let effective = root.each("rates_effective", Node::day)?;
        if effective.len() != years.len() - test_year || !effective.is_sorted_by(|a, b| a < b) {
            return Err(root.need("rates_effective")?.fault(format!(
                "rates_effective needs a date for each year from {} on, in order",
                years[test_year]
            )));
        }
        let fiscal = FiscalYear {
            first_month: root
                .maybe("fiscal_year_start", |month| month.integer(1..=12))?
                .unwrap_or(7),
        };
        if let Some((day, year)) = effective
            .iter()
            .zip(&years[test_year..])
            .find(|(day, year)| fiscal.of(day.month()) != **year)
        {
            return Err(root
                .need("rates_effective")?
                .fault(format!("{day} is not in fiscal year {year}")));
        }
        let stages = root
            .maybe("stages", |stages| stages.integer(0..=10))?
            .unwrap_or(0);
        let extent = Extent {
            years: &years,
            stages,
        };
        let (input, basis, counts) = (
            |node: Node| Input::load(node, extent),
            |node: Node| Basis::load(node, extent),
            |node: Node| Counts::load(node, extent),
        );

        let (mut own, mut plan) = (named(root, "values", input)?, Vec::new());
        for (section, _) in PLAN_SECTIONS {
            let lines = named(
                root.need("plan")?
                    .only(&[&PLAN_SECTIONS.map(|(section, _)| section)])?,
                section,
                input,
            )?;
            plan.push(lines.keys().cloned().collect());
            for (name, line) in lines {
                if let Some(earlier) = own.insert(name.clone(), line) {
                    return Err(crate::error::error!(
                        "{}: {name} is defined again in plan.{section}; rename one",
                        earlier.place
                    ));
                }
            }
        }
        let component = |node: Node| match node.get("units") {
            Some(units) => Ok(Component {
                units: input(units)?,
                total: node.only(&[&["units", "total"]])?.maybe("total", input)?,
            }),
            None => Ok(Component {
                units: input(node)?,
                total: None,
            }),
        };
        let beside = |name: String| Path::new(file_name).with_file_name(name);
        let existing = |node: Node| {
            let name = node
                .only(&[&["tariff", "rates_on", "counts"]])?
                .need("tariff")?
                .text()?;
            let tariff = if BuiltIn::named(&name).is_ok() {
                Tariff::built_in(&name)
            } else {
                Tariff::from_path(beside(name))
            };
            Ok(Existing {
                tariff: tariff.context(node.place().to_string())?,
                rates_on: node.need("rates_on")?.day()?,
                counts: node.each("counts", counts)?,
            })
        };
        let proof = |node: Node| {
            Ok(Proof {
                counts: node
                    .only(&[&["counts", "other_revenue"]])?
                    .each("counts", counts)?,
                other_revenue: node.maybe("other_revenue", input)?,
            })
        };
        let name = root.need("name")?.text()?;
        root.need("tables")?.need("units")?;
        Ok(Self {
            title: root
                .maybe("title", Node::text)?
                .unwrap_or_else(|| name.clone()),
            source: root.maybe("source", Node::text)?,
            solves: root.maybe("solve", Node::flag)?.unwrap_or(false),
            reads: root.each("reads", |path| path.text().map(beside))?,
            file_name: file_name.to_owned(),
            fiscal,
            default_count: defaults.section("values")?.len(),
            own_names: own.keys().cloned().collect(),
            values: named(defaults, "values", input)?
                .into_iter()
                .chain(own)
                .collect(),
            shown: root.each("show", |name| Ok((name.text()?, name.place().to_string())))?,
            tables: named(root, "tables", |table| DataTable::load(table, extent))?,
            bases: named(defaults, "bases", basis)?
                .into_iter()
                .chain(named(root, "bases", basis)?)
                .collect(),
            components: named(root, "components", component)?,
            pools: root.each("costs", |pool| Pool::load(pool, extent))?,
            moves: root.each("moves", |step| Move::load(step, extent))?,
            rates: named(root, "rates", |table| RateTable::load(table, extent))?,
            existing: root.maybe("existing", existing)?,
            proof: root.maybe("proof", proof)?.unwrap_or_default(),
            template: root
                .need("tariff")?
                .only(&[&["text"]])?
                .need("text")
                .and_then(|text| Ok((text.text()?, text.line())))?,
            name,
            test_year,
            effective,
            stages,
            plan,
            years,
        })
    }
}
