//! The first step of the cost of service: each pool's functions are shared among the components.
//!
//! A basis gives shares that add up to exactly 1, so no dollar is lost or made. A basis can follow
//! a pool, whose functions have bases in turn, which is why the two are in one file.

use super::coordinates::Coordinates;
use super::figures::Figures;
use super::spread::{Spread, find_component};
use crate::error::{Place, Result, error};
use crate::study::definition::{BasisRule, CostBasis, Pool, REST, Share, Study};
use crate::units::Ratio;
use crate::words::suggest;

/// Percentages from formulas need add up to 100 only to this many places.
const PERCENT_PLACES: u32 = 9;

/// A pool's dollars by component.
pub(super) fn pool_costs(figures: &dyn Figures, pool: &Pool, at: Coordinates) -> Result<Spread> {
    let name = format!("the costs {}", pool.name);
    figures.memo().remember(&name, at, pool.place(), || {
        let mut sum = Spread::zeros(figures.study());
        for costs in function_costs(figures, pool, at)? {
            sum.add(&costs);
        }
        Ok(sum)
    })
}

/// The dollars by component of each of a pool's functions.
pub(crate) fn function_costs(
    figures: &dyn Figures,
    pool: &Pool,
    at: Coordinates,
) -> Result<Vec<Spread>> {
    let amounts = function_amounts(figures, pool, at)?;
    let mut rest = Spread::zeros(figures.study());
    let mut costs = vec![rest.clone(); amounts.len()];
    // The functions that follow the rest wait until all the others have been shared.
    for (index, function) in pool.functions.iter().enumerate() {
        if !function.basis.refers_to(REST) {
            let shares = basis_shares(figures, &function.basis, None, at)?;
            costs[index] = shares.times(&amounts[index]);
            rest.add(&costs[index]);
        }
    }
    for (index, function) in pool.functions.iter().enumerate() {
        if function.basis.refers_to(REST) {
            let shares = basis_shares(figures, &function.basis, Some(&rest), at)?;
            costs[index] = shares.times(&amounts[index]);
        }
    }
    Ok(costs)
}

/// The dollars of each function, scaled to the pool's own amount where it has one.
fn function_amounts(figures: &dyn Figures, pool: &Pool, at: Coordinates) -> Result<Vec<Ratio>> {
    let mut amounts = Vec::new();
    for function in &pool.functions {
        amounts.push(figures.value(&function.amount, at)?);
    }
    let Some(pool_amount) = &pool.amount else {
        return Ok(amounts);
    };
    let wanted = figures.value(pool_amount, at)?;
    let listed: Ratio = amounts.iter().sum();
    // A pool of nothing needs no scaling, and could not be scaled.
    if wanted == listed {
        return Ok(amounts);
    }
    let Some(scale) = wanted.over(&listed) else {
        let error = error!("the functions of {} add up to nothing", pool.name);
        return Err(error.at(&pool_amount.place));
    };
    Ok(amounts.iter().map(|amount| amount * &scale).collect())
}

/// Shares that add up to 1. `rest` is the costs around the basis, where it may follow those.
pub(super) fn basis_shares(
    figures: &dyn Figures,
    basis: &CostBasis,
    rest: Option<&Spread>,
    at: Coordinates,
) -> Result<Spread> {
    let place = &basis.place;
    match &basis.rule {
        BasisRule::Named(name) => named_shares(figures, name, rest, at, place),
        BasisRule::Like { name, except } => {
            let mut shares = named_shares(figures, name, rest, at, place)?;
            for component in except {
                shares[find_component(figures.study(), component, place)?] = Ratio::ZERO;
            }
            shares.to_shares(place)
        }
        BasisRule::Weights(weights) => {
            let blend = blend(figures, weights, rest, at, place)?;
            blend.spread.to_shares(place)
        }
        BasisRule::Percentages(percentages) => {
            let blend = blend(figures, percentages, rest, at, place)?;
            check_whole(&blend.total_size, place)?;
            blend.spread.to_shares(place)
        }
    }
}

/// The shares of several names, each multiplied by its size.
struct Blend {
    spread: Spread,
    total_size: Ratio,
}

fn blend(
    figures: &dyn Figures,
    shares: &[Share],
    rest: Option<&Spread>,
    at: Coordinates,
    place: &Place,
) -> Result<Blend> {
    let mut spread = Spread::zeros(figures.study());
    let mut total_size = Ratio::ZERO;
    for share in shares {
        let size = figures.value(&share.size, at)?;
        spread.add(&named_shares(figures, &share.name, rest, at, place)?.times(&size));
        total_size += size;
    }
    Ok(Blend { spread, total_size })
}

fn check_whole(total_percent: &Ratio, place: &Place) -> Result<()> {
    if total_percent.nearest(PERCENT_PLACES) == Ratio::from(100) {
        return Ok(());
    }
    let error = error!(
        "these shares add up to {}%, not 100%; correct them, or write them as weights",
        total_percent.decimals(0, 6)
    );
    Err(error.at(place))
}

/// The shares of a component, a named basis, the rest or a pool, whichever has the name first.
fn named_shares(
    figures: &dyn Figures,
    name: &str,
    rest: Option<&Spread>,
    at: Coordinates,
    place: &Place,
) -> Result<Spread> {
    let study = figures.study();
    if let Some(component) = study.components.get_index_of(name) {
        let mut shares = Spread::zeros(study);
        shares[component] = Ratio::ONE;
        return Ok(shares);
    }
    if let Some(basis) = study.bases.get(name) {
        // A named basis is the same wherever it is used, so it has no rest to follow.
        let name = format!("the basis {name}");
        let memo = figures.memo();
        return memo.remember(&name, at, place, || basis_shares(figures, basis, None, at));
    }
    if name == REST {
        let Some(rest) = rest.filter(|rest| !rest.amounts().is_empty()) else {
            return Err(error!("there is no rest to follow here").at(place));
        };
        return rest.to_shares(place);
    }
    let pool = find_pool(study, name, place)?;
    pool_costs(figures, pool, at)?.to_shares(place)
}

pub(super) fn find_pool<'a>(study: &'a Study, name: &str, place: &Place) -> Result<&'a Pool> {
    if let Some(pool) = study.pools.iter().find(|pool| pool.name == name) {
        return Ok(pool);
    }
    let pools = study.pools.iter().map(|pool| &pool.name);
    let known = study.components.keys().chain(study.bases.keys());
    let advice = suggest(name, known.chain(pools));
    Err(error!("there is no component, basis or pool of costs named {name}; {advice}").at(place))
}
