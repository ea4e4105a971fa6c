//! The names that formulas can use: the method's defaults, `[values]` and the lines of `[plan]`.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::value::{Extent, StudyValue};
use crate::document::Node;
use crate::error::{Result, error};
use crate::tariff::formula::is_name;
use crate::words::quote;

/// A part of the financial plan, whose lines are added up.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum PlanSection {
    Revenue,
    Offsets,
    Operating,
    Debt,
    Capital,
}

impl PlanSection {
    /// In the order in which the plan shows them.
    pub const ALL: [Self; 5] = [
        Self::Revenue,
        Self::Offsets,
        Self::Operating,
        Self::Debt,
        Self::Capital,
    ];

    /// The section whose sum has this name.
    pub fn summed_as(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|section| section.sum_name() == name)
    }

    /// What formulas call the sum of its lines.
    pub fn sum_name(self) -> &'static str {
        match self {
            Self::Revenue => "existing_revenue",
            Self::Offsets => "offsets",
            Self::Operating => "operating_cost",
            Self::Debt => "debt_service",
            Self::Capital => "capital_cost",
        }
    }

    /// Its key under `[plan]`.
    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Revenue => "revenue",
            Self::Offsets => "offsets",
            Self::Operating => "operating",
            Self::Debt => "debt",
            Self::Capital => "capital",
        }
    }
}

/// Every value that has a name.
pub(crate) struct NamedValues {
    /// The method's names come first, also where the study gives one a value of its own.
    by_name: IndexMap<String, StudyValue>,
    /// How many of `by_name` are the method's.
    method_count: usize,
    /// The names to which the study itself gives a value.
    given: HashSet<String>,
    plan_lines: HashMap<PlanSection, Vec<String>>,
}

impl NamedValues {
    /// `root` is the top of the study's file, and `method` that of `method.toml`.
    pub(super) fn load(root: Node, method: Node, extent: Extent) -> Result<Self> {
        let mut own = load_values(root, "values", extent)?;
        let plan = root.need("plan")?;
        plan.only(&[&PlanSection::ALL.map(PlanSection::key)])?;
        let mut plan_lines = HashMap::new();
        for section in PlanSection::ALL {
            let key = section.key();
            let lines = load_values(plan, key, extent)?;
            plan_lines.insert(section, lines.keys().cloned().collect());
            for (name, line) in lines {
                if let Some(earlier) = own.insert(name.clone(), line) {
                    let error = error!("{name} is defined again in plan.{key}; rename one");
                    return Err(error.at(&earlier.place));
                }
            }
        }

        let given = own.keys().cloned().collect();
        let mut by_name = load_values(method, "values", extent)?;
        let method_count = by_name.len();
        by_name.extend(own);
        Ok(Self {
            by_name,
            method_count,
            given,
            plan_lines,
        })
    }

    pub fn get(&self, name: &str) -> Option<&StudyValue> {
        self.by_name.get(name)
    }

    /// Whether the study gives `name` a value, rather than leaving it to the method.
    pub fn is_given(&self, name: &str) -> bool {
        self.given.contains(name)
    }

    /// The method's values, and then those that the study adds.
    pub fn iter(&self) -> impl Iterator<Item = (&String, &StudyValue)> {
        self.by_name.iter()
    }

    /// The values whose names the method does not have.
    pub fn added(&self) -> impl Iterator<Item = (&String, &StudyValue)> {
        self.iter().skip(self.method_count)
    }

    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.by_name.keys()
    }

    pub fn method_names(&self) -> impl Iterator<Item = &String> {
        self.names().take(self.method_count)
    }

    /// The names of a section's lines, in the order of the file.
    pub fn plan_lines(&self, section: PlanSection) -> &[String] {
        &self.plan_lines[&section]
    }
}

fn load_values(node: Node, section: &str, extent: Extent) -> Result<IndexMap<String, StudyValue>> {
    load_named(node, section, extent, StudyValue::load)
}

/// The entries of a section, whose keys must be names that a formula can refer to.
pub(super) fn load_named<T>(
    node: Node,
    section: &str,
    extent: Extent,
    load: fn(Node, Extent) -> Result<T>,
) -> Result<IndexMap<String, T>> {
    let mut entries = IndexMap::new();
    for (name, entry) in node.section(section)? {
        if !is_name(name) {
            return Err(entry.fault(format!(
                "{} cannot be a name; use letters, digits and _",
                quote(name)
            )));
        }
        entries.insert(name.to_owned(), load(entry, extent)?);
    }
    Ok(entries)
}
