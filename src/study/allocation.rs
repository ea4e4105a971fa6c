//! Cost of service: functions to components, moves between components, and components to rows by their units.
//!
//! Every step shares out exactly what it is given, so each dollar of the requirement ends in one row.

use std::rc::Rc;

use super::evaluate::{At, Evaluator};
use super::file::{Basis, BasisKind, Pool};
use super::lookup::{Arguments, argument};
use crate::error::{Result, bail, error};
use crate::units::Ratio;
use crate::words::{grouped, suggest};

/// The pool that a basis is `like` when it follows the costs around it.
const REST: &str = "rest";

/// Dollars, or shares, by the study's components.
pub(super) type Spread = Vec<Ratio>;

fn add(sum: &mut [Ratio], more: &[Ratio], factor: &Ratio) {
    sum.iter_mut()
        .zip(more)
        .for_each(|(sum, more)| *sum += more * factor);
}

fn normalised(spread: &[Ratio], place: &str) -> Result<Spread> {
    let all: Ratio = spread.iter().sum();
    spread
        .iter()
        .map(|part| {
            part.over(&all).ok_or_else(|| {
                error!("{place}: there is nothing to share this cost in proportion to")
            })
        })
        .collect()
}

impl Evaluator<'_> {
    fn zeros(&self) -> Spread {
        vec![Ratio::ZERO; self.study.components.len()]
    }

    fn component(&self, name: &str, place: &str) -> Result<usize> {
        let components = &self.study.components;
        components.get_index_of(name).ok_or_else(|| {
            error!(
                "{place}: there is no component {name}; {}",
                suggest(name, components.keys())
            )
        })
    }

    fn find_pool(&self, name: &str, place: &str) -> Result<&Pool> {
        let study = self.study;
        let known = study
            .components
            .keys()
            .chain(study.bases.keys())
            .chain(study.pools.iter().map(|pool| &pool.name));
        let pool = study.pools.iter().find(|pool| pool.name == name);
        pool.ok_or_else(|| {
            error!(
                "{place}: there is no component, basis or pool of costs named {name}; {}",
                suggest(name, known)
            )
        })
    }

    /// Shares that add up to 1. `rest` is what a basis that is like the rest follows.
    fn shares(&self, basis: &Basis, rest: &[Ratio], at: At) -> Result<Spread> {
        let place = &basis.place;
        match &basis.kind {
            BasisKind::Named(name) => self.named_shares(name, rest, at, place),
            BasisKind::Like { pool, except } => {
                let mut spread = self.named_shares(pool, rest, at, place)?;
                except.iter().try_for_each(|name| {
                    self.component(name, place)
                        .map(|index| spread[index] = Ratio::ZERO)
                })?;
                normalised(&spread, place)
            }
            BasisKind::Shares {
                shares,
                are_percent,
            } => {
                let (mut spread, mut all) = (self.zeros(), Ratio::ZERO);
                for (name, share) in shares {
                    let share = self.value(share, at)?;
                    add(
                        &mut spread,
                        &self.named_shares(name, rest, at, place)?,
                        &share,
                    );
                    all += share;
                }
                if *are_percent && all.nearest(9) != Ratio::from(100) {
                    bail!(
                        "{place}: these shares add up to {}%, not 100%; correct them, or write them as weights",
                        all.decimals(0, 6)
                    );
                }
                normalised(&spread, place)
            }
        }
    }

    fn named_shares(&self, name: &str, rest: &[Ratio], at: At, place: &str) -> Result<Spread> {
        if let Some(index) = self.study.components.get_index_of(name) {
            return Ok((0..self.study.components.len())
                .map(|other| (other == index).into())
                .collect());
        }
        match self.study.bases.get(name) {
            Some(basis) => Ok(self
                .remember(&format!("the basis {name}"), at, place, || {
                    self.shares(basis, &[], at)
                })?
                .to_vec()),
            None if name == REST => normalised(rest, place).and_then(|shares| {
                if shares.is_empty() {
                    bail!("{place}: there is no rest to follow here")
                } else {
                    Ok(shares)
                }
            }),
            None => normalised(&self.pool(self.find_pool(name, place)?, at)?, place),
        }
    }

    /// Each function's dollars by component.
    pub fn functions(&self, pool: &Pool, at: At) -> Result<Vec<Spread>> {
        let follows_rest = |basis: &Basis| match &basis.kind {
            BasisKind::Named(name) | BasisKind::Like { pool: name, .. } => name == REST,
            BasisKind::Shares { shares, .. } => shares.iter().any(|(name, _)| name == REST),
        };
        let amounts = pool
            .functions
            .iter()
            .map(|(_, amount, _)| self.value(amount, at))
            .collect::<Result<Vec<_>>>()?;
        let scale = match &pool.amount {
            Some(amount) => match (self.value(amount, at)?, amounts.iter().sum()) {
                (own, all) if own == all => Ratio::ONE,
                (own, all) => own.over(&all).ok_or_else(|| {
                    error!(
                        "{}: the functions of {} add up to nothing",
                        amount.place, pool.name
                    )
                })?,
            },
            None => Ratio::ONE,
        };
        let (mut spreads, mut rest) = (vec![self.zeros(); amounts.len()], self.zeros());
        for is_second_pass in [false, true] {
            for (index, (.., basis)) in pool
                .functions
                .iter()
                .enumerate()
                .filter(|(_, (.., basis))| follows_rest(basis) == is_second_pass)
            {
                add(
                    &mut spreads[index],
                    &self.shares(basis, &rest, at)?,
                    &(&amounts[index] * &scale),
                );
                add(&mut rest, &spreads[index], &(!is_second_pass).into());
            }
        }
        Ok(spreads)
    }

    fn pool(&self, pool: &Pool, at: At) -> Result<Rc<[Ratio]>> {
        self.remember(
            &format!("the costs {}", pool.name),
            at,
            &pool.functions[0].1.place,
            || {
                let mut sum = self.zeros();
                self.functions(pool, at)?
                    .iter()
                    .for_each(|spread| add(&mut sum, spread, &Ratio::ONE));
                Ok(sum)
            },
        )
    }

    /// The components after the first `moves` moves.
    pub fn totals(&self, moves: usize, at: At) -> Result<Rc<[Ratio]>> {
        let (study, at) = (self.study, at.overall());
        let Some(step) = moves.checked_sub(1).map(|last| &study.moves[last]) else {
            return self.remember("the components", at, &study.file_name, || {
                self.allocated(at)
            });
        };
        self.remember(&format!("the move {}", step.name), at, &step.place, || {
            let mut totals = self.totals(moves - 1, at)?.to_vec();
            let (mut taken, mut rest) = (self.zeros(), totals.clone());
            step.from.iter().try_for_each(|name| {
                self.component(name, &step.place)
                    .map(|index| taken[index] = std::mem::take(&mut rest[index]))
            })?;
            let (size, held): (_, Ratio) = (self.value(&step.size, at)?, taken.iter().sum());
            let share = if step.is_percent {
                Some(size.percent())
            } else {
                size.over(&held)
            };
            let share = share
                .filter(|share| share.abs() <= Ratio::ONE)
                .ok_or_else(|| error!("{}: {} moves more than there is", step.place, step.name))?;
            add(&mut totals, &taken, &-&share);
            add(
                &mut totals,
                &self.shares(&step.to, &rest, at)?,
                &(held * share),
            );
            Ok(totals)
        })
    }

    fn allocated(&self, at: At) -> Result<Spread> {
        let mut totals = self.zeros();
        for pool in self.study.pools.iter().filter(|pool| pool.counts) {
            add(&mut totals, &self.pool(pool, at)?, &Ratio::ONE);
        }
        let (file, year) = (&self.study.file_name, self.study.years[at.year]);
        let (allocated, required) = (
            totals.iter().sum::<Ratio>(),
            self.name("cost_to_allocate", at, file)?,
        );
        if (&allocated - &required).nearest(2) != Ratio::ZERO {
            let place = self
                .study
                .pools
                .first()
                .map_or(file, |pool| &pool.functions[0].1.place);
            bail!(
                "{place}: the costs add up to ${} in {year}, but the requirement is ${}",
                grouped(allocated.fixed(2)),
                grouped(required.fixed(2))
            );
        }
        Ok(totals)
    }

    /// A component's cost, the sum of the rows' units, its cost for each unit, and the units that this divides by.
    pub fn unit_cost(&self, index: usize, at: At) -> Result<Rc<[Ratio]>> {
        let (name, component) = self
            .study
            .components
            .get_index(index)
            .expect("the component exists");
        let place = &component.units.place;
        self.remember(&format!("unit_{name}"), at.overall(), place, || {
            let cost = self.totals(self.study.moves.len(), at)?[index].clone();
            let units: Ratio = self
                .rows(Some("units"), None, at, place)?
                .into_iter()
                .map(|row| self.units(index, row))
                .sum::<Result<_>>()?;
            let divisor = component
                .total
                .as_ref()
                .map_or(Ok(units.clone()), |total| self.value(total, at.overall()))?;
            if (units.is_zero() || divisor.is_zero()) && !cost.nearest(6).is_zero() {
                bail!(
                    "{place}: {name} costs ${} but has no units; give it units or move its cost",
                    grouped(cost.fixed(2))
                );
            }
            Ok(vec![
                cost.clone(),
                units,
                cost.over(&divisor).unwrap_or_default(),
                divisor,
            ])
        })
    }

    pub fn units(&self, index: usize, row: At) -> Result<Ratio> {
        let (name, component) = self
            .study
            .components
            .get_index(index)
            .expect("the component exists");
        let units = self.remember_one(
            &format!("units_{name}"),
            row,
            &component.units.place,
            || self.value(&component.units, row),
        )?;
        if units.is_negative() {
            bail!(
                "{}: the units of {name} are negative in a row",
                component.units.place
            )
        } else {
            Ok(units)
        }
    }

    /// A row's share of a component's cost.
    pub fn row_cost(&self, index: usize, row: At) -> Result<Ratio> {
        let whole = self.unit_cost(index, row)?;
        Ok((&whole[0] * self.units(index, row)?)
            .over(&whole[1])
            .unwrap_or_default())
    }

    /// `total_`, `unit_`, `units_` or `cost_` and a component's name.
    pub fn component_figure(&self, name: &str, at: At, place: &str) -> Result<Option<Ratio>> {
        let Some((kind, index)) = name
            .split_once('_')
            .and_then(|(kind, name)| Some((kind, self.study.components.get_index_of(name)?)))
        else {
            return Ok(None);
        };
        let is_in_units = at
            .row
            .is_some_and(|(table, _)| Some(table) == self.study.tables.get_index_of("units"));
        Ok(Some(match kind {
            "total" => self.totals(self.study.moves.len(), at)?[index].clone(),
            "unit" => self.unit_cost(index, at)?[2].clone(),
            "cost" | "units" if !is_in_units => {
                bail!(
                    "{place}: {name} is a figure of one row of the units table; here use total_ or unit_"
                )
            }
            "cost" => self.row_cost(index, at)?,
            "units" => self.units(index, at)?,
            _ => return Ok(None),
        }))
    }

    /// `cost(...)`: of one component or all, in a pool or before a move.
    pub fn cost(&self, arguments: &Arguments, at: At, place: &str) -> Result<Ratio> {
        let moves = &self.study.moves;
        let before = |name: &str| {
            let position = moves.iter().position(|step| step.name == name);
            position.ok_or_else(|| {
                error!(
                    "{place}: there is no move {name}; {}",
                    suggest(name, moves.iter().map(|step| &step.name))
                )
            })
        };
        let spread = match argument(arguments, "pool") {
            Some(pool) => self.pool(self.find_pool(pool, place)?, at.overall())?,
            None => self.totals(
                argument(arguments, "before").map_or(Ok(moves.len()), before)?,
                at,
            )?,
        };
        match argument(arguments, "component") {
            Some(names) => names
                .split('|')
                .map(|name| Ok(spread[self.component(name, place)?].clone()))
                .sum(),
            None => Ok(spread.iter().sum()),
        }
    }
}
