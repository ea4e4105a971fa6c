//! Refuses a name with two meanings, of which a formula or a basis would silently get only one.

use super::costs::{BasisRule, Pool, REST};
use super::named_values::PlanSection;
use super::study::{Study, UNITS_TABLE};
use crate::document::Node;
use crate::error::{Error, Result};

/// The figures that every study has, and to which none can give a value.
const BUILT_IN_FIGURES: &[&str] = &[
    "year",
    "year_number",
    "months_of_new_rates",
    "stage",
    "row",
    "billed",
];

/// The functions that a study's formulas have beside those of a tariff.
pub(crate) const FUNCTIONS: &[&str] = &["power", "cheapest_first", "billed", "cost"];

/// As a filter, each of these means something else than a table's key or column.
const RESERVED_FILTERS: &[&str] = &["year", "stage", "row"];

/// With a component's name, each of these makes the name of a figure.
const COMPONENT_PREFIXES: &[&str] = &["total_", "unit_", "units_", "cost_"];

/// The tables of `figures.csv` beside those of the rates.
const FIGURE_TABLES: &[&str] = &["plan", "component", "unit_cost", "class", "proof"];

/// `root` is the top of the file from which `study` was loaded.
pub(super) fn refuse_clashes(study: &Study, root: Node) -> Result<()> {
    for (name, node) in root.section("values")? {
        refuse(name, node, meaning_beside_value(study, name))?;
    }
    for section in PlanSection::ALL {
        for (name, node) in root.need("plan")?.section(section.key())? {
            refuse(name, node, meaning_beside_line(study, section, name))?;
        }
    }
    for (name, node) in root.section("rates")? {
        refuse(name, node, meaning_beside_rates(study, name))?;
    }
    for (table, node) in root.section("tables")? {
        for heading in [node.each("keys", Ok)?, node.each("columns", Ok)?].concat() {
            let name = heading.text()?;
            refuse(&name, heading, meaning_beside_column(study, table, &name))?;
        }
    }
    refuse_clashing_bases(study, root)
}

/// A basis can name a component, another basis, a pool or the rest.
fn refuse_clashing_bases(study: &Study, root: Node) -> Result<()> {
    for (name, node) in root.section("components")? {
        if name == REST || study.bases.contains_key(name) {
            return Err(clash(name, node, "a basis"));
        }
    }
    for (name, node) in root.section("bases")? {
        if name == REST {
            return Err(clash(name, node, "a basis"));
        }
    }
    for (pool, node) in study.pools.iter().zip(root.each("costs", Ok)?) {
        let meaning = meaning_beside_pool(study, pool);
        refuse(&pool.name, node.need("name")?, meaning)?;
    }
    Ok(())
}

fn refuse(name: &str, node: Node, other_meaning: Option<&str>) -> Result<()> {
    match other_meaning {
        Some(meaning) => Err(clash(name, node, meaning)),
        None => Ok(()),
    }
}

fn clash(name: &str, node: Node, meaning: &str) -> Error {
    node.fault(format!("{name} is also the name of {meaning}; rename it"))
}

/// A value may take the place of one of the method's, or of the sum of a section with no lines.
fn meaning_beside_value(study: &Study, name: &str) -> Option<&'static str> {
    let summed = PlanSection::summed_as(name);
    if summed.is_some_and(|section| !study.values.plan_lines(section).is_empty()) {
        return Some("the sum of a section of the plan");
    }
    built_in_meaning(study, name)
}

fn meaning_beside_line(study: &Study, section: PlanSection, name: &str) -> Option<&'static str> {
    // A section's only line is the same as its sum.
    if name == section.sum_name() && study.values.plan_lines(section).len() == 1 {
        return None;
    }
    if PlanSection::summed_as(name).is_some() {
        return Some("the sum of a section of the plan");
    }
    if study.values.method_names().any(|known| known == name) {
        return Some("a value of the method");
    }
    built_in_meaning(study, name)
}

fn meaning_beside_rates(study: &Study, name: &str) -> Option<&'static str> {
    if study.values.get(name).is_some() || PlanSection::summed_as(name).is_some() {
        return Some("a value or a line of the plan");
    }
    if FUNCTIONS.contains(&name) {
        return Some("a function");
    }
    if FIGURE_TABLES.contains(&name) {
        return Some("a table of figures.csv");
    }
    built_in_meaning(study, name)
}

/// A column may take the place of a value, for the rows of its table.
fn meaning_beside_column(study: &Study, table: &str, name: &str) -> Option<&'static str> {
    if RESERVED_FILTERS.contains(&name) {
        return Some("a figure that every study has");
    }
    if table == UNITS_TABLE && is_component_figure(study, name) {
        return Some("a figure of a component");
    }
    None
}

fn meaning_beside_pool(study: &Study, pool: &Pool) -> Option<&'static str> {
    let name = pool.name.as_str();
    if name == REST {
        return Some("a basis");
    }
    // A pool that goes wholly to its namesake shares a cost just as that does.
    let mut rules = pool.functions.iter().map(|function| &function.basis.rule);
    if rules.all(|rule| matches!(rule, BasisRule::Named(basis) if basis == name)) {
        return None;
    }
    if study.components.contains_key(name) {
        return Some("a component");
    }
    study.bases.contains_key(name).then_some("a basis")
}

fn built_in_meaning(study: &Study, name: &str) -> Option<&'static str> {
    if BUILT_IN_FIGURES.contains(&name) {
        return Some("a figure that every study has");
    }
    is_component_figure(study, name).then_some("a figure of a component")
}

fn is_component_figure(study: &Study, name: &str) -> bool {
    let prefixes = COMPONENT_PREFIXES.iter();
    let mut endings = prefixes.filter_map(|prefix| name.strip_prefix(prefix));
    endings.any(|ending| study.components.contains_key(ending))
}
