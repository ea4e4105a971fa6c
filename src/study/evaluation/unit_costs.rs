//! The last step of the cost of service: each component's cost is shared among the rows of the
//! units table by their units, so that each dollar of the requirement ends in one row.

use super::coordinates::Coordinates;
use super::figures::Figures;
use super::memo::Memorable;
use super::moves::final_costs;
use super::rows::unit_rows;
use crate::error::{Result, error};
use crate::study::definition::Study;
use crate::units::{Money, Ratio};
use crate::words::grouped;

/// A cost that is zero to this many places is only left over from rounding, and needs no units.
const NEGLIGIBLE_PLACES: u32 = 6;

/// What one unit of a component costs, and the figures behind that.
#[derive(Clone)]
pub(crate) struct UnitCost {
    /// The component's dollars after every move.
    pub cost: Ratio,
    /// The sum of the rows' units.
    pub units: Ratio,
    /// The same as `units`, unless the component has a `total` of its own.
    pub divisor: Ratio,
    /// `cost` over `divisor`.
    pub per_unit: Ratio,
}

impl Memorable for UnitCost {
    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Ratio> {
        [
            &mut self.cost,
            &mut self.units,
            &mut self.divisor,
            &mut self.per_unit,
        ]
        .into_iter()
    }
}

/// The unit cost of a component in the year and stage of `at`.
pub(crate) fn unit_cost(
    figures: &dyn Figures,
    component: usize,
    at: Coordinates,
) -> Result<UnitCost> {
    let study = figures.study();
    let name = format!("unit_{}", component_name(study, component));
    let place = &study.components[component].units.place;
    let at = at.overall();
    let memo = figures.memo();
    memo.remember(&name, at, place, || divide_cost(figures, component, at))
}

fn divide_cost(figures: &dyn Figures, component: usize, at: Coordinates) -> Result<UnitCost> {
    let study = figures.study();
    let definition = &study.components[component];
    let cost = final_costs(figures, at)?[component].clone();
    let mut units = Ratio::ZERO;
    for row in unit_rows(figures, at)? {
        units += row_units(figures, component, row)?;
    }
    let divisor = match &definition.total {
        Some(total) => figures.value(total, at)?,
        None => units.clone(),
    };

    let lacks_units = units.is_zero() || divisor.is_zero();
    if lacks_units && !cost.nearest(NEGLIGIBLE_PLACES).is_zero() {
        let error = error!(
            "{} costs ${} but has no units; give it units or move its cost",
            component_name(study, component),
            grouped(cost.fixed(Money::PLACES))
        );
        return Err(error.at(&definition.units.place));
    }
    Ok(UnitCost {
        per_unit: cost.over(&divisor).unwrap_or_default(),
        cost,
        units,
        divisor,
    })
}

/// How many units of a component a row of the units table takes.
pub(crate) fn row_units(
    figures: &dyn Figures,
    component: usize,
    row: Coordinates,
) -> Result<Ratio> {
    let study = figures.study();
    let name = component_name(study, component);
    let value = &study.components[component].units;
    let memo = figures.memo();
    let units = memo.remember(&format!("units_{name}"), row, &value.place, || {
        figures.value(value, row)
    })?;
    if units.is_negative() {
        return Err(error!("the units of {name} are negative in a row").at(&value.place));
    }
    Ok(units)
}

/// A row's share of a component's cost.
pub(crate) fn row_cost(figures: &dyn Figures, component: usize, row: Coordinates) -> Result<Ratio> {
    let whole = unit_cost(figures, component, row)?;
    let units = row_units(figures, component, row)?;
    Ok((whole.cost * units).over(&whole.units).unwrap_or_default())
}

fn component_name(study: &Study, component: usize) -> &str {
    let entry = study.components.get_index(component);
    let (name, _) = entry.expect("the component is one of the study's");
    name
}
