//! Loads the charges of one schedule.

use indexmap::{IndexMap, IndexSet};

use super::attribute::plain_key;
use super::compile::{Compiler, Given};
use super::formula::{Expr, Kind, Operator, is_name};
use super::model::{
    Adjustment, AdjustmentKind, Block, Bound, Charge, ChargeKind, Line, Per, Refusal, Scope,
};
use crate::document::Node;
use crate::error::Result;
use crate::units::{Day, Ratio};
use crate::words::{quote, suggest};

const MAX_LINES: usize = 200;
const SCOPE_KEYS: &[&str] = &["when", "from", "until", "source", "note", "uncertain"];
const ADJUSTMENTS: [(&str, AdjustmentKind); 3] = [
    ("percent", AdjustmentKind::Percent),
    ("minimum", AdjustmentKind::Minimum),
    ("cap", AdjustmentKind::Cap),
];
/// Columns of `bills.parquet` that a line must not take.
const RESERVED: [&str; 13] = [
    "account_id",
    "meter_id",
    "schedule",
    "period_start",
    "period_end",
    "total",
    "rounding",
    "entry",
    "cause",
    "original_run",
    "original_row",
    "fingerprint",
    "estimated",
];

pub(super) struct ChargeLoader<'a, 'b> {
    pub compiler: Compiler<'a>,
    /// The lines of the whole tariff.
    lines: &'b mut Vec<Line>,
    given: Given,
    /// What `of` can name: the schedule's lines and tiered charges so far.
    earlier: IndexMap<String, IndexSet<usize>>,
    pub charges: Vec<Charge>,
    /// Where each of `charges` is written.
    pub places: Vec<String>,
    pub adjustments: Vec<Adjustment>,
}

impl<'a, 'b> ChargeLoader<'a, 'b> {
    pub fn new(schedule: &str, compiler: Compiler<'a>, lines: &'b mut Vec<Line>) -> Self {
        let given = Given::from([("schedule".to_owned(), plain_key(schedule))]);
        let (earlier, charges, places, adjustments) = Default::default();
        Self {
            compiler,
            lines,
            given,
            earlier,
            charges,
            places,
            adjustments,
        }
    }

    pub fn refusal(&mut self, node: Node) -> Result<Refusal> {
        node.only(&[SCOPE_KEYS, &["because"]])?;
        Ok(Refusal {
            scope: self.scope(node)?,
            because: node.need("because")?.text()?,
        })
    }

    /// `shared_name` is the name under which the charge stands in `[charges]`, if it does.
    pub fn charge(&mut self, node: Node, shared_name: Option<&str>) -> Result<()> {
        node.entries()?;
        let (scope, label) = (self.scope(node)?, node.maybe("label", Node::text)?);
        let line_name = || match shared_name {
            Some(name) if node.get("line").is_none() => Ok(name.to_owned()),
            _ => node.need("line")?.text(),
        };
        if let Some(&(key, kind)) = ADJUSTMENTS.iter().find(|(key, _)| node.get(key).is_some()) {
            node.only(&[SCOPE_KEYS, &["line", "label", key, "of"]])?;
            let (value, of) = (
                self.compiler.formula(node.need(key)?, &self.given)?,
                self.base(node)?,
            );
            let name = line_name()?;
            if self.earlier.contains_key(&name) {
                return Err(node.fault(format!(
                    "a {key} charge needs a line of its own, but {name} is already one"
                )));
            }
            let line = self.line(&name, node)?;
            self.adjustments.push(Adjustment {
                scope,
                label,
                line,
                kind,
                value,
                of: of.into_iter().collect(),
            });
            return Ok(());
        }
        let kind = if node.get("tiers").is_some() {
            self.tiers(node, &scope)?
        } else {
            self.priced(node, line_name)?
        };
        self.charges.push(Charge { scope, label, kind });
        self.places.push(node.place().to_string());
        Ok(())
    }

    fn scope(&mut self, node: Node) -> Result<Scope> {
        let from = node.maybe("from", Node::day)?.unwrap_or(Day::FIRST);
        let until = node.maybe("until", Node::day)?.unwrap_or(Day::LAST);
        if until < from {
            return Err(node.fault(format!("until ({until}) is before from ({from})")));
        }
        Ok(Scope {
            from,
            until,
            when: node.maybe("when", |when| self.compiler.formula(when, &self.given))?,
        })
    }

    fn line(&mut self, name: &str, at: Node) -> Result<usize> {
        if !is_name(name)
            || name != name.to_lowercase()
            || name.ends_with("_ccf")
            || RESERVED.contains(&name)
        {
            let rule = "use lower-case letters, digits and _, not ending in _ccf, and not another column of the bills";
            return Err(at.fault(format!("{} cannot name a line; {rule}", quote(name))));
        }
        let line = self
            .lines
            .iter()
            .position(|line| line.name == name)
            .unwrap_or_else(|| {
                self.lines.push(Line {
                    name: name.to_owned(),
                    is_tier: false,
                });
                self.lines.len() - 1
            });
        if line >= MAX_LINES {
            return Err(at.fault(format!(
                "the tariff has more than the limit of {MAX_LINES} lines"
            )));
        }
        if self
            .adjustments
            .iter()
            .any(|adjustment| adjustment.line == line || adjustment.of.contains(&line))
        {
            return Err(at.fault(format!(
                "an earlier percentage, minimum or cap involves {name}; list this charge before it"
            )));
        }
        self.earlier
            .entry(name.to_owned())
            .or_default()
            .insert(line);
        Ok(line)
    }

    fn base(&self, node: Node) -> Result<IndexSet<usize>> {
        if node.get("of").is_none() {
            return Ok(self.earlier.values().flatten().copied().collect());
        }
        let named = node.each("of", |item| {
            let name = item.text()?;
            self.earlier.get(&name).ok_or_else(|| {
                item.fault(format!(
                    "no earlier line is named {name}; {}",
                    suggest(&name, self.earlier.keys())
                ))
            })
        })?;
        let (base, names): (IndexSet<usize>, _) = (
            named.into_iter().flatten().copied().collect(),
            node.each("of", Node::text)?,
        );
        let is_tiered = |name: &&String| self.compiler.tiered.contains_key(*name);
        let mut others = self
            .earlier
            .keys()
            .filter(is_tiered)
            .filter(|name| !names.contains(name));
        match others.find(|other| {
            names
                .iter()
                .filter(is_tiered)
                .any(|name| !self.earlier[name].is_disjoint(&self.earlier[*other]))
        }) {
            Some(other) => Err(node.fault(format!(
                "the tiers named here share lines with {other}; give each tier its own line"
            ))),
            None => Ok(base),
        }
    }

    fn priced(&mut self, node: Node, line_name: impl Fn() -> Result<String>) -> Result<ChargeKind> {
        node.only(&[
            SCOPE_KEYS,
            &[
                "line", "label", "per", "price", "quantity", "above", "tiers", "percent",
                "minimum", "cap",
            ],
        ])?;
        let kinds = [
            ("period", Some(Per::Period)),
            ("bill", Some(Per::Bill)),
            ("day", Some(Per::Day)),
            ("usage", None),
        ];
        let per = node.need("per")?.one_of(&kinds)?;
        let extra = if per.is_some() { "quantity" } else { "above" };
        node.only(&[SCOPE_KEYS, &["line", "label", "per", "price", extra]])?;
        let price = self.compiler.formula(node.need("price")?, &self.given)?;
        let extra = node.maybe(extra, |extra| self.compiler.formula(extra, &self.given))?;
        let line = self.line(&line_name()?, node)?;
        let Some(per) = per else {
            let free = extra.map(|size| Block {
                line,
                label: None,
                price: None,
                bound: Some(Bound {
                    size,
                    is_width: false,
                }),
            });
            let blocks = free.into_iter().chain([Block {
                line,
                label: None,
                price: Some(price),
                bound: None,
            }]);
            return Ok(ChargeKind::Blocks {
                blocks: blocks.collect(),
                are_tiers: false,
            });
        };
        Ok(ChargeKind::Flat {
            line,
            per,
            price,
            quantity: extra,
        })
    }

    fn tiers(&mut self, node: Node, scope: &Scope) -> Result<ChargeKind> {
        node.only(&[SCOPE_KEYS, &["tiers", "name", "label"]])?;
        let name = node
            .maybe("name", Node::text)?
            .unwrap_or_else(|| "tiers".to_owned());
        let tiers = node.need("tiers")?.items();
        if tiers.is_empty() {
            return Err(node.fault("tiers is empty; write a uniform rate as one tier"));
        }
        let blocks = (1..)
            .zip(&tiers)
            .map(|(number, tier)| self.tier(*tier, number, number == tiers.len()));
        let blocks = blocks.collect::<Result<Vec<_>>>()?;
        self.earlier
            .entry(name.clone())
            .or_default()
            .extend(blocks.iter().map(|block| block.line));
        self.compiler
            .tiered
            .insert(name, exact_amount(&blocks, scope));
        Ok(ChargeKind::Blocks {
            blocks,
            are_tiers: true,
        })
    }

    fn tier(&mut self, node: Node, number: usize, is_last: bool) -> Result<Block> {
        node.only(&[&["up_to", "width", "price", "line", "label", "note"]])?;
        let mut given = self.given.clone();
        given.insert("tier".to_owned(), number.to_string());
        let bound = match (node.get("up_to"), node.get("width"), is_last) {
            (None, None, true) => None,
            (_, _, true) => {
                return Err(node.fault(
                    "the last tier is capped, so use above it would go unbilled; remove its limit",
                ));
            }
            (Some(size), None, _) => Some(Bound {
                size: self.compiler.formula(size, &given)?,
                is_width: false,
            }),
            (None, Some(size), _) => Some(Bound {
                size: self.compiler.formula(size, &given)?,
                is_width: true,
            }),
            _ => return Err(node.fault(format!("tier {number} needs either up_to or width"))),
        };
        let price = Some(self.compiler.formula(node.need("price")?, &given)?);
        let line = self.line(
            &node
                .maybe("line", Node::text)?
                .unwrap_or_else(|| format!("tier_{number}")),
            node,
        )?;
        self.lines[line].is_tier = true;
        Ok(Block {
            line,
            label: node.maybe("label", Node::text)?,
            price,
            bound,
        })
    }
}

/// A tiered charge as one formula, for other formulas to name.
fn exact_amount(blocks: &[Block], scope: &Scope) -> Expr {
    use Operator::{Add, Max, Min, Multiply, Subtract};
    let (zero, usage) = (Expr::number(Ratio::ZERO), Expr::new(Kind::Usage));
    let (mut filled, mut amount) = (zero.clone(), zero.clone());
    for block in blocks {
        let top = block.bound.as_ref().map_or(usage.clone(), |bound| {
            let size = Expr::binary(
                Multiply,
                bound.size.expr.clone(),
                Expr::new(Kind::Proration),
            );
            let end = match bound.is_width {
                true => Expr::binary(Add, filled.clone(), Expr::binary(Max, size, zero.clone())),
                false => Expr::binary(Max, filled.clone(), size),
            };
            Expr::binary(Min, usage.clone(), end)
        });
        let price = block
            .price
            .as_ref()
            .map_or(zero.clone(), |price| price.expr.clone());
        amount = Expr::binary(
            Add,
            amount,
            Expr::binary(Multiply, price, Expr::binary(Subtract, top.clone(), filled)),
        );
        filled = top;
    }
    match &scope.when {
        Some(when) => Expr::new(Kind::If(when.expr.clone(), amount, zero)),
        None => amount,
    }
}
