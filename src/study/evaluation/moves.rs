//! The second step of the cost of service: the pools are added up, and costs move between
//! components. A move gives exactly what it takes, so the total stays the requirement.

use std::mem;

use super::coordinates::Coordinates;
use super::figures::Figures;
use super::pools::{basis_shares, pool_costs};
use super::spread::{Spread, find_component};
use crate::error::{Result, error};
use crate::study::definition::{Move, MoveSize};
use crate::units::{Money, Ratio};
use crate::words::grouped;

/// The components' dollars after every move.
pub(crate) fn final_costs(figures: &dyn Figures, at: Coordinates) -> Result<Spread> {
    costs_after_moves(figures, figures.study().moves.len(), at)
}

/// The components' dollars after the first `count` moves.
pub(crate) fn costs_after_moves(
    figures: &dyn Figures,
    count: usize,
    at: Coordinates,
) -> Result<Spread> {
    let study = figures.study();
    let memo = figures.memo();
    let at = at.overall();
    let Some(last) = study.moves[..count].last() else {
        let place = study.place();
        return memo.remember("the components", at, &place, || pooled_costs(figures, at));
    };
    memo.remember(&format!("the move {}", last.name), at, &last.place, || {
        let before = costs_after_moves(figures, count - 1, at)?;
        make_move(figures, last, before, at)
    })
}

/// The components' dollars before any move.
fn pooled_costs(figures: &dyn Figures, at: Coordinates) -> Result<Spread> {
    let study = figures.study();
    let mut costs = Spread::zeros(study);
    for pool in study.pools.iter().filter(|pool| !pool.is_basis_only) {
        costs.add(&pool_costs(figures, pool, at)?);
    }
    check_against_requirement(figures, &costs.total(), at)?;
    Ok(costs)
}

/// The pools must come to the requirement, to the cent.
fn check_against_requirement(figures: &dyn Figures, pooled: &Ratio, at: Coordinates) -> Result<()> {
    let study = figures.study();
    let file = study.place();
    let required = figures.named("cost_to_allocate", at, &file)?;
    if (pooled - &required).nearest(Money::PLACES).is_zero() {
        return Ok(());
    }
    let error = error!(
        "the costs add up to ${} in {}, but the requirement is ${}",
        grouped(pooled.fixed(Money::PLACES)),
        study.years.names[at.year],
        grouped(required.fixed(Money::PLACES))
    );
    Err(error.at(study.pools.first().map_or(&file, |pool| pool.place())))
}

fn make_move(
    figures: &dyn Figures,
    step: &Move,
    mut costs: Spread,
    at: Coordinates,
) -> Result<Spread> {
    let study = figures.study();
    let mut givers = Spread::zeros(study);
    let mut rest = costs.clone();
    for name in &step.from {
        let component = find_component(study, name, &step.place)?;
        givers[component] = mem::take(&mut rest[component]);
    }

    let fraction = fraction_moved(figures, step, &givers.total(), at)?;
    let taken = givers.times(&fraction);
    let shares = basis_shares(figures, &step.to, Some(&rest), at)?;
    costs.subtract(&taken);
    costs.add(&shares.times(&taken.total()));
    Ok(costs)
}

/// How much the move takes of the `available` dollars, where 1 is all of them.
fn fraction_moved(
    figures: &dyn Figures,
    step: &Move,
    available: &Ratio,
    at: Coordinates,
) -> Result<Ratio> {
    let fraction = match &step.size {
        MoveSize::Percent(percent) => Some(figures.value(percent, at)?.percent()),
        MoveSize::Dollars(dollars) => figures.value(dollars, at)?.over(available),
    };
    fraction
        .filter(|fraction| fraction.abs() <= Ratio::ONE)
        .ok_or_else(|| error!("{} moves more than there is", step.name).at(&step.place))
}
