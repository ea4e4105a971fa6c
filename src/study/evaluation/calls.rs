//! Names with arguments: another year's figure, a function, a rate, or a sum over a table.

use std::collections::BTreeSet;

use super::aggregate::aggregate;
use super::arguments::{Call, YEAR_AND_STAGE, alternatives};
use super::billed::billed;
use super::coordinates::Coordinates;
use super::figures::Figures;
use super::moves::{costs_after_moves, final_costs};
use super::pools::{find_pool, pool_costs};
use super::rates::find_rate;
use super::rows::all_rows;
use super::spread::find_component;
use crate::error::Result;
use crate::study::definition::{FUNCTIONS, Study};
use crate::units::Ratio;
use crate::words::suggest;

/// What a call comes to, in the year and stage that it asks for or else in those of `at`.
pub(super) fn evaluate_call(
    figures: &dyn Figures,
    mut call: Call,
    at: Coordinates,
) -> Result<Ratio> {
    let study = figures.study();
    let at = at.in_stage(stage_asked(study, &call, at)?);
    let years = years_asked(study, &call, at)?;
    call.arguments
        .retain(|argument| !YEAR_AND_STAGE.contains(&argument.key));
    match years {
        YearsAsked::One(year) => dispatch(figures, &call, at.in_year(year)),
        YearsAsked::Sum => sum_over_years(figures, &call, at),
        YearsAsked::Mean => {
            let count = study.years.all().len() as u64;
            Ok(sum_over_years(figures, &call, at)? * Ratio::new(1, count))
        }
    }
}

/// What the argument `year` means.
enum YearsAsked {
    One(usize),
    Sum,
    Mean,
}

fn years_asked(study: &Study, call: &Call, at: Coordinates) -> Result<YearsAsked> {
    let years = &study.years;
    let year = match call.get("year") {
        Some("sum") => return Ok(YearsAsked::Sum),
        Some("mean") => return Ok(YearsAsked::Mean),
        None => Some(at.year),
        Some("first") => Some(0),
        Some("test") => Some(years.test),
        Some("previous") => at.year.checked_sub(1),
        Some("next") => Some(at.year + 1).filter(|next| years.all().contains(next)),
        Some(text) => years.names.iter().position(|name| name.to_string() == text),
    };
    year.map(YearsAsked::One).ok_or_else(|| {
        call.fault(format!(
            "in {}, {} is asked for a year that the study does not have",
            years.names[at.year], call.name
        ))
    })
}

fn stage_asked(study: &Study, call: &Call, at: Coordinates) -> Result<usize> {
    let Some(text) = call.get("stage") else {
        return Ok(at.stage);
    };
    let stage = text.parse().ok().filter(|&stage| stage <= study.stages);
    stage.ok_or_else(|| call.fault(format!("stage is a number from 0 to {}", study.stages)))
}

fn sum_over_years(figures: &dyn Figures, call: &Call, at: Coordinates) -> Result<Ratio> {
    let years = figures.study().years.all();
    years
        .map(|year| dispatch(figures, call, at.in_year(year)))
        .sum()
}

/// What a call comes to once its year and stage are settled.
fn dispatch(figures: &dyn Figures, call: &Call, at: Coordinates) -> Result<Ratio> {
    refuse_ambiguous(figures, call, at)?;
    match call.name {
        "power" => return power(figures, call, at),
        "cheapest_first" => return cheapest_first(figures, call, at),
        "billed" => return billed_by(figures, call, at),
        "cost" => return cost(figures, call, at),
        _ => {}
    }
    if figures.study().rates.contains_key(call.name) {
        return find_rate(figures, call, at);
    }
    if call.arguments.is_empty() {
        return figures.named(call.name, at, call.place);
    }
    aggregate(figures, call, at)
}

/// With only a year or a stage, a call could mean a value or a column as well as its namesake.
fn refuse_ambiguous(figures: &dyn Figures, call: &Call, at: Coordinates) -> Result<()> {
    let study = figures.study();
    let name = call.name;
    let is_callable = FUNCTIONS.contains(&name) || study.rates.contains_key(name);
    if !is_callable || !call.arguments.is_empty() {
        return Ok(());
    }
    let table = at.row.map(|row| figures.tables().table_of(row));
    if study.values.get(name).is_some() || table.is_some_and(|table| table.has_column(name)) {
        return Err(call.fault(format!(
            "{name} names a value or a column, and also a function or a rate; rename it"
        )));
    }
    Ok(())
}

/// An argument that is a number, or the name of one.
fn number(figures: &dyn Figures, call: &Call, key: &str, at: Coordinates) -> Result<Ratio> {
    let text = call.need(key)?;
    match Ratio::parse(text) {
        Some(number) => Ok(number),
        None => figures.named(text, at, call.place),
    }
}

fn power(figures: &dyn Figures, call: &Call, at: Coordinates) -> Result<Ratio> {
    const LIMITS: &str = "power takes a number from 0 to 10^9 \
        and an exponent from -50 to 50 with at most 2 places";
    call.only(&["of", "to"])?;
    let base = number(figures, call, "of", at)?;
    let exponent = number(figures, call, "to", at)?;
    base.power(&exponent)
        .ok_or_else(|| call.fault(LIMITS.to_owned()))
}

/// A row of a table of sources. They sort by price.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct WaterSource {
    price: Ratio,
    ccf: Ratio,
}

/// The cost of the water between two heights of a stack of sources, the cheapest at the bottom.
fn cheapest_first(figures: &dyn Figures, call: &Call, at: Coordinates) -> Result<Ratio> {
    call.only(&["sources", "from", "to"])?;
    let table = call.need("sources")?;
    let from = number(figures, call, "from", at)?;
    let to = number(figures, call, "to", at)?;
    let mut sources = Vec::new();
    for row in all_rows(figures, table, at, call.place)? {
        sources.push(WaterSource {
            price: figures.named("price", row, call.place)?,
            ccf: figures.named("ccf", row, call.place)?,
        });
    }
    sources.sort();

    let mut cost = Ratio::ZERO;
    let mut bottom = Ratio::ZERO;
    for source in sources {
        let top = &bottom + source.ccf;
        let overlap = Ord::min(&top, &to) - Ord::max(&bottom, &from);
        cost += source.price * overlap.max(Ratio::ZERO);
        bottom = top;
    }
    Ok(cost)
}

fn billed_by(figures: &dyn Figures, call: &Call, at: Coordinates) -> Result<Ratio> {
    call.only(&["schedule", "line"])?;
    let schedules = call.get("schedule");
    let lines = call.get("line");
    billed(figures, schedules, lines, at.year, call.place)
}

/// The dollars of some components or of all: in a pool, before a move, or after every move.
fn cost(figures: &dyn Figures, call: &Call, at: Coordinates) -> Result<Ratio> {
    call.only(&["component", "pool", "before"])?;
    if call.get("pool").is_some() && call.get("before").is_some() {
        return Err(call.fault("cost takes pool or before, but not both".to_owned()));
    }
    let study = figures.study();
    let costs = if let Some(pool) = call.get("pool") {
        pool_costs(figures, find_pool(study, pool, call.place)?, at.overall())?
    } else if let Some(name) = call.get("before") {
        costs_after_moves(figures, moves_before(study, name, call)?, at)?
    } else {
        final_costs(figures, at)?
    };
    let Some(components) = call.get("component") else {
        return Ok(costs.total());
    };
    // A component that is named twice counts once.
    let mut chosen = BTreeSet::new();
    for name in alternatives(components) {
        chosen.insert(find_component(study, name, call.place)?);
    }
    Ok(chosen.into_iter().map(|component| &costs[component]).sum())
}

/// How many moves are made before the one of this name.
fn moves_before(study: &Study, name: &str, call: &Call) -> Result<usize> {
    let position = study.moves.iter().position(|step| step.name == name);
    position.ok_or_else(|| {
        let advice = suggest(name, study.moves.iter().map(|step| &step.name));
        call.fault(format!("there is no move {name}; {advice}"))
    })
}
