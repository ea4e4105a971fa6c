//! The sections that say what each cost is for: components, bases, pools and moves.

use super::repeats::{distinct_names, refuse_repeats};
use super::value::{Extent, StudyValue};
use crate::document::Node;
use crate::error::{Place, Result};
use crate::units::Ratio;

/// The name by which a basis follows the costs around it.
pub(crate) const REST: &str = "rest";

/// A kind of service that costs are allocated to, such as base use or peak demand.
pub(crate) struct Component {
    /// How much of the service a row of the units table takes.
    pub units: StudyValue,
    /// What the unit cost divides by, where that is not the sum of the rows' units.
    pub total: Option<StudyValue>,
}

impl Component {
    pub(super) fn load(node: Node, extent: Extent) -> Result<Self> {
        let Some(units) = node.get("units") else {
            return Ok(Self {
                units: StudyValue::load(node, extent)?,
                total: None,
            });
        };
        let units = StudyValue::load(units, extent)?;
        node.only(&[&["units", "total"]])?;
        let total = StudyValue::load_optional(node, "total", extent)?;
        Ok(Self { units, total })
    }
}

/// How a cost is shared among the components.
pub(crate) struct CostBasis {
    pub place: Place,
    pub rule: BasisRule,
}

/// The ways to write a [`CostBasis`]. A name is a component, a basis, a pool or `rest`.
pub(crate) enum BasisRule {
    Named(String),
    /// Shares that must add up to 100.
    Percentages(Vec<Share>),
    /// Shares that may add up to anything.
    Weights(Vec<Share>),
    /// As `name` shares a cost, but with nothing for some components.
    Like {
        name: String,
        except: Vec<String>,
    },
}

/// The part of a cost that goes to a name, or is shared as that name says.
pub(crate) struct Share {
    pub name: String,
    pub size: StudyValue,
}

impl CostBasis {
    pub(super) fn load(node: Node, extent: Extent) -> Result<Self> {
        let rule = if node.is_text() {
            BasisRule::Named(node.text()?)
        } else if let Some(like) = node.get("like") {
            node.only(&[&["like", "except"]])?;
            BasisRule::Like {
                name: like.text()?,
                except: node.each("except", Node::text)?,
            }
        } else if let Some(weights) = node.get("weights") {
            node.only(&[&["weights"]])?;
            BasisRule::Weights(load_shares(weights, extent)?)
        } else {
            BasisRule::Percentages(load_shares(node, extent)?)
        };
        Ok(Self {
            place: node.place(),
            rule,
        })
    }

    /// Whether this basis itself names `wanted`, not counting the bases that it names in turn.
    pub fn refers_to(&self, wanted: &str) -> bool {
        match &self.rule {
            BasisRule::Named(name) | BasisRule::Like { name, .. } => name == wanted,
            BasisRule::Percentages(shares) | BasisRule::Weights(shares) => {
                shares.iter().any(|share| share.name == wanted)
            }
        }
    }
}

fn load_shares(node: Node, extent: Extent) -> Result<Vec<Share>> {
    let mut shares = Vec::new();
    for (name, size) in node.entries()? {
        shares.push(Share {
            name: name.to_owned(),
            size: StudyValue::load(size, extent)?,
        });
    }
    Ok(shares)
}

/// A group of costs by function, such as the operating budget.
pub(crate) struct Pool {
    pub name: String,
    /// Where there is one, the functions give only the shares of it.
    pub amount: Option<StudyValue>,
    /// There is at least one.
    pub functions: Vec<CostFunction>,
    /// Whether other costs only follow its shares, so that it is no part of the requirement.
    pub is_basis_only: bool,
}

/// Something that a utility spends on, such as treatment or billing.
pub(crate) struct CostFunction {
    pub name: String,
    pub amount: StudyValue,
    pub basis: CostBasis,
}

impl Pool {
    pub(super) fn load(node: Node, extent: Extent) -> Result<Self> {
        let own_keys = ["name", "amount", "counts", "source", "note"];
        node.only_in_forms(&[&own_keys], &[&["functions"], &["basis"]])?;
        let name = node.need("name")?.text()?;
        let amount = StudyValue::load_optional(node, "amount", extent)?;
        let mut functions = node.each("functions", |item| CostFunction::load(item, extent))?;
        refuse_repeats(
            node.each("functions", |item| Ok(item.items()[0]))?,
            "function",
        )?;
        let basis = node.get("basis");
        let has_functions = !functions.is_empty();
        if basis.is_some() == has_functions {
            return Err(node.fault(format!("the costs {name} need either functions or a basis")));
        }
        if let Some(basis) = basis {
            // A pool with one basis is a pool of one function, which is all of it.
            functions.push(CostFunction {
                name: name.clone(),
                amount: StudyValue::load(node.need("amount")?, extent)?,
                basis: CostBasis::load(basis, extent)?,
            });
        }
        let counts = node.maybe("counts", Node::flag)?.unwrap_or(true);
        Ok(Self {
            name,
            amount,
            functions,
            is_basis_only: !counts,
        })
    }

    /// Where a fault in the pool as a whole is reported: at its first amount.
    pub fn place(&self) -> &Place {
        &self.functions[0].amount.place
    }
}

impl CostFunction {
    fn load(node: Node, extent: Extent) -> Result<Self> {
        let [name, amount, basis] = node.items()[..] else {
            return Err(node.fault("a function is [name, amount, basis]"));
        };
        Ok(Self {
            name: name.text()?,
            amount: StudyValue::load(amount, extent)?,
            basis: CostBasis::load(basis, extent)?,
        })
    }
}

/// A transfer of cost from some components to others, once the pools have been allocated.
pub(crate) struct Move {
    pub name: String,
    pub place: Place,
    /// The components that give, each in proportion to what it holds.
    pub from: Vec<String>,
    pub size: MoveSize,
    pub to: CostBasis,
}

/// How much a [`Move`] takes.
pub(crate) enum MoveSize {
    Percent(StudyValue),
    Dollars(StudyValue),
}

impl Move {
    pub(super) fn load(node: Node, extent: Extent) -> Result<Self> {
        // Only one of the two keys is allowed, so that a move with both is refused.
        let size_key = match node.get("amount") {
            Some(_) => "amount",
            None => "percent",
        };
        node.only(&[&["name", "from", size_key, "to", "source", "note"]])?;
        let givers = node.need("from")?;
        if givers.items().is_empty() {
            return Err(givers.fault("from needs at least one component"));
        }
        Ok(Self {
            size: MoveSize::load(node, extent)?,
            name: node.need("name")?.text()?,
            place: node.place(),
            from: distinct_names(node, "from", "component")?,
            to: CostBasis::load(node.need("to")?, extent)?,
        })
    }
}

impl MoveSize {
    fn load(node: Node, extent: Extent) -> Result<Self> {
        if let Some(amount) = StudyValue::load_optional(node, "amount", extent)? {
            return Ok(Self::Dollars(amount));
        }
        let percent = StudyValue::load_optional(node, "percent", extent)?;
        let everything = StudyValue::number(node.place(), Ratio::from(100));
        Ok(Self::Percent(percent.unwrap_or(everything)))
    }
}
