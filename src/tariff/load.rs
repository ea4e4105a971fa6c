//! A tariff file into the strict model, with every fault that can be found before billing.

use std::collections::{BTreeSet, HashSet};

use indexmap::IndexMap;

use super::attribute::Attribute;
use super::cases::check_tier_order;
use super::charges::ChargeLoader;
use super::compile::{Compiler, Definition, Names, Progress, Vocabulary};
use super::formula::{Expr, KeySource, Kind, is_name};
use super::model::{ChargeKind, Cycle, Frequency, Line, Schedule, Scope};
use super::postings::PostingRule;
use super::seasons::Seasons;
use super::table::{Table, effective_dates};
use super::{Model, Tariff};
use crate::document::{Document, Node};
use crate::error::{Context, Result};
use crate::units::{Day, Unit};
use crate::words::{quote, suggest};

const SHARED_KEYS: &[&str] = &[
    "title",
    "source",
    "note",
    "frequency",
    "split",
    "prorate",
    "tables",
    "formulas",
    "charges",
    "reject",
];
const TARIFF_KEYS: &[&str] = &[
    "name",
    "effective",
    "unit",
    "rounding",
    "attributes",
    "seasons",
    "postings",
    "schedules",
];

pub(super) fn load(file_name: &str, text: &str) -> Result<Tariff> {
    let document = Document::parse(file_name, text)?;
    let root = document.root(&[TARIFF_KEYS, SHARED_KEYS])?;
    let schedules = root.need("schedules")?.entries()?;
    let mut model = Model {
        name: root.need("name")?.text()?,
        title: root.maybe("title", Node::text)?,
        text: text.to_owned(),
        effective: root
            .maybe("effective", effective_dates)?
            .unwrap_or_default(),
        unit: root
            .maybe("unit", |unit| unit.one_of(&Unit::NAMES))?
            .unwrap_or(Unit::Ccf),
        states_unit: root.get("unit").is_some(),
        attributes: attributes(root, &schedules)?,
        seasons: root.maybe("seasons", Seasons::load)?.unwrap_or_default(),
        postings: root
            .section("postings")?
            .into_iter()
            .map(|(name, node)| PostingRule::load(name, node))
            .collect::<Result<_>>()?,
        uncertainties: uncertainties("", root),
        lines: Vec::new(),
        rounding_line: None,
        schedules: Vec::new(),
        changes: Vec::new(),
    };
    let places = load_schedules(&mut model, root, &schedules)?;
    if root.maybe("rounding", |rounding| {
        rounding.one_of(&[("line", false), ("total", true)])
    })? == Some(true)
    {
        model.rounding_line = Some(model.lines.len());
        model.lines.push(Line {
            name: "rounding".to_owned(),
            is_tier: false,
        });
    }
    let tariff = Tariff(model.into());
    check_tiers(&tariff, &places).map(|()| tariff)
}

fn attributes(root: Node, schedules: &[(&str, Node)]) -> Result<Vec<Attribute>> {
    let mut table_keys = HashSet::new();
    for owner in schedules.iter().map(|(_, node)| *node).chain([root]) {
        for (_, table) in owner.section("tables")? {
            table_keys.extend(table.each("by", Node::text)?);
        }
    }
    let declared = root.section("attributes")?.into_iter();
    declared
        .map(|(name, node)| Attribute::load(name, node, table_keys.contains(name)))
        .collect()
}

fn uncertainties(name: &str, node: Node) -> Vec<String> {
    if node.is_list() {
        return node
            .items()
            .into_iter()
            .flat_map(|item| uncertainties(name, item))
            .collect();
    }
    let within = |(key, child): (&str, Node)| match (key, child.text()) {
        ("uncertain", Ok(words)) => vec![format!(
            "{name}: {}",
            words.split_whitespace().collect::<Vec<_>>().join(" ")
        )],
        ("charges", _) => uncertainties(name, child),
        _ => uncertainties(key, child),
    };
    node.entries()
        .unwrap_or_default()
        .into_iter()
        .flat_map(within)
        .collect()
}

fn cycle(node: Node, inherited: Cycle) -> Result<Cycle> {
    let frequency = |node: Node| {
        if !node.is_table() {
            return node.one_of(&Frequency::NAMED);
        }
        let days = node
            .only(&[&["days", "regular"]])?
            .need("days")?
            .integer(1..=400)?;
        match node.each("regular", |bound| bound.integer(1..=800))?[..] {
            [shortest, longest] if (shortest..=longest).contains(&days) => Ok(Frequency {
                days,
                shortest,
                longest,
            }),
            _ => Err(node.fault(format!(
                "regular must be the fewest and most days of a regular period, around {days}"
            ))),
        }
    };
    let split = |node: Node| node.one_of(&[("days", true), ("last-day", false)]);
    Ok(Cycle {
        frequency: node
            .maybe("frequency", frequency)?
            .unwrap_or(inherited.frequency),
        splits_by_days: node
            .maybe("split", split)?
            .unwrap_or(inherited.splits_by_days),
        prorates: node
            .maybe("prorate", Node::flag)?
            .unwrap_or(inherited.prorates),
    })
}

/// The names that the tariff, or one schedule, defines.
fn names<'a>(owner: Node<'a>, dates: &[Day], vocabulary: Vocabulary) -> Result<Names<'a>> {
    let mut names = Names::new();
    for section in ["attributes", "postings", "formulas", "tables"] {
        for (index, (name, node)) in owner.section(section)?.into_iter().enumerate() {
            let definition = match section {
                "attributes" => Definition::Attribute(index),
                "postings" => Definition::Posting(index, node.get("default")),
                "formulas" => Definition::Formula(node),
                _ => Definition::Table(Table::load(name, node, dates, |by, key| {
                    vocabulary.spell(by, key)
                })?),
            };
            if !is_name(name)
                || ["usage", "unlimited", "schedule", "and", "or", "not"].contains(&name)
            {
                return Err(node.fault(format!(
                    "{} cannot be a name; use letters, digits and _, and no word that formulas use",
                    quote(name)
                )));
            }
            if names.insert(name, definition).is_some() {
                return Err(node.fault(format!("{name} is defined twice; rename one")));
            }
        }
    }
    Ok(names)
}

/// Returns where each schedule's charges are written.
fn load_schedules(
    model: &mut Model,
    root: Node,
    schedules: &[(&str, Node)],
) -> Result<Vec<Vec<String>>> {
    let schedule_names: Vec<&str> = schedules.iter().map(|(name, _)| *name).collect();
    let vocabulary = Vocabulary {
        attributes: &model.attributes,
        seasons: &model.seasons,
        schedules: &schedule_names,
    };
    let shared_names = names(root, &model.effective, vocabulary)?;
    let shared_charges: IndexMap<&str, Node> = root.section("charges")?.into_iter().collect();
    let shared_cycle = cycle(
        root,
        Cycle {
            frequency: Frequency::NAMED[0].1,
            splits_by_days: true,
            prorates: true,
        },
    )?;
    let mut unlisted = shared_charges.clone();
    let (mut progress, mut places) = (Progress::default(), Vec::new());
    let mut changes: BTreeSet<Day> = model.effective.iter().copied().collect();
    for &(name, node) in schedules {
        node.only(&[SHARED_KEYS])?;
        if model
            .schedules
            .iter()
            .any(|other| other.name.eq_ignore_ascii_case(name))
        {
            return Err(node.fault(format!(
                "two schedules are named {name}, apart from letter case"
            )));
        }
        let own_names = names(node, &model.effective, vocabulary)?;
        let compiler = Compiler::new(vocabulary, [&own_names, &shared_names], &mut progress);
        let mut loader = ChargeLoader::new(name, compiler, &mut model.lines);
        let mut refusals = root.each("reject", |refusal| loader.refusal(refusal))?;
        refusals.extend(node.each("reject", |refusal| loader.refusal(refusal))?);
        let charges = node.each("charges", |charge| {
            if !charge.is_text() {
                return loader.charge(charge, None);
            }
            let name = charge.text()?;
            let unknown = || {
                charge.fault(format!(
                    "there is no [charges.{name}]; {}",
                    suggest(&name, shared_charges.keys())
                ))
            };
            unlisted.shift_remove(name.as_str());
            loader.charge(
                *shared_charges.get(name.as_str()).ok_or_else(unknown)?,
                Some(&name),
            )
        })?;
        if charges.is_empty() && node.get("reject").is_none() {
            return Err(node.fault(format!("the schedule {name} has no charges")));
        }
        loader.compiler.check_unused(node)?;
        let mut schedule = Schedule {
            name: name.to_owned(),
            title: node.maybe("title", Node::text)?,
            cycle: cycle(node, shared_cycle)?,
            refusals,
            charges: loader.charges,
            adjustments: loader.adjustments,
            attributes: Vec::new(),
            postings: Vec::new(),
        };
        find_inputs(&mut schedule, &mut changes);
        model.schedules.push(schedule);
        places.push(loader.places);
    }
    if let Some((name, node)) = unlisted.first() {
        return Err(node.fault(format!(
            "no schedule lists the charge {name}; list it or remove it"
        )));
    }
    if schedules.is_empty() {
        return Err(root.fault("the tariff has no schedules"));
    }
    Compiler::new(vocabulary, [&shared_names, &Names::new()], &mut progress).check_unused(root)?;
    model.changes = changes
        .into_iter()
        .filter(|&day| Day::FIRST < day && day <= Day::LAST)
        .collect();
    Ok(places)
}

/// Notes the attributes and postings that a schedule reaches, and the days on which its prices can change.
fn find_inputs(schedule: &mut Schedule, changes: &mut BTreeSet<Day>) {
    let mut scopes: Vec<&Scope> = schedule
        .refusals
        .iter()
        .map(|refusal| &refusal.scope)
        .collect();
    scopes.extend(schedule.charges.iter().map(|charge| &charge.scope));
    scopes.extend(
        schedule
            .adjustments
            .iter()
            .map(|adjustment| &adjustment.scope),
    );
    changes.extend(
        scopes
            .iter()
            .flat_map(|scope| [scope.from, scope.until + 1]),
    );

    let mut exprs: Vec<&Expr> = scopes
        .iter()
        .flat_map(|scope| &scope.when)
        .map(|when| &when.expr)
        .collect();
    exprs.extend(
        schedule
            .adjustments
            .iter()
            .map(|adjustment| &adjustment.value.expr),
    );
    for charge in &schedule.charges {
        match &charge.kind {
            ChargeKind::Flat {
                price, quantity, ..
            } => exprs.extend(quantity.iter().chain([price]).map(|it| &it.expr)),
            ChargeKind::Blocks { blocks, .. } => {
                exprs.extend(
                    blocks
                        .iter()
                        .flat_map(|block| &block.price)
                        .map(|price| &price.expr),
                );
                exprs.extend(
                    blocks
                        .iter()
                        .flat_map(|block| &block.bound)
                        .map(|bound| &bound.size.expr),
                );
            }
        }
    }
    let (mut attributes, mut postings) = (BTreeSet::new(), BTreeSet::new());
    let attribute = |source: &KeySource| {
        if let KeySource::Attribute(index) = source {
            Some(*index)
        } else {
            None
        }
    };
    for expr in exprs {
        expr.walk(|kind| match kind {
            Kind::Attribute { index, .. } => attributes.extend([*index]),
            Kind::Posting { index, .. } => postings.extend([*index]),
            Kind::Is(source, _) => attributes.extend(attribute(source)),
            Kind::Lookup(lookup) => {
                attributes.extend(
                    lookup
                        .keys
                        .iter()
                        .filter_map(|(_, source)| attribute(source)),
                );
                changes.extend(&lookup.effective);
            }
            _ => {}
        });
    }
    (schedule.attributes, schedule.postings) = (
        attributes.into_iter().collect(),
        postings.into_iter().collect(),
    );
}

fn check_tiers(tariff: &Tariff, places: &[Vec<String>]) -> Result<()> {
    for (schedule, places) in tariff.schedules.iter().zip(places) {
        for (charge, place) in schedule.charges.iter().zip(places) {
            if let ChargeKind::Blocks { blocks, .. } = &charge.kind {
                let days = tariff.changes.iter().copied().chain([Day::LAST]);
                let days: Vec<Day> = days
                    .filter(|&day| charge.scope.covers(day))
                    .take(200)
                    .collect();
                check_tier_order(tariff, schedule.cycle, blocks, &days).context(place)?;
            }
        }
    }
    Ok(())
}
