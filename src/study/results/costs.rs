//! The test year's costs by component: their allocation, their units and their unit costs.

use super::figure_list::{FINE_PLACES, FigureList};
use crate::error::Result;
use crate::study::definition::Study;
use crate::study::evaluation::{
    Coordinates, Figures, Spread, costs_after_moves, function_costs, row_units, unit_cost,
    unit_rows,
};
use crate::tables::{Cell, Sheet, row};
use crate::units::Ratio;
use crate::words::title;

/// The decimal places to which units of service are shown.
const UNIT_PLACES: u32 = 1;

/// A row for each function of each pool, one for what each move changes, and the total.
pub(super) fn allocation_sheet(figures: &dyn Figures, at: Coordinates) -> Result<Sheet> {
    let study = figures.study();
    let mut rows = Vec::new();
    for pool in &study.pools {
        let mut heading = title(&pool.name);
        if pool.is_basis_only {
            heading += " (basis only)";
        }
        let all_costs = function_costs(figures, pool, at)?;
        for (function, costs) in pool.functions.iter().zip(&all_costs) {
            rows.push(allocation_row(&heading, &function.name, costs));
        }
    }

    let mut costs = costs_after_moves(figures, 0, at)?;
    for (index, step) in study.moves.iter().enumerate() {
        let after = costs_after_moves(figures, index + 1, at)?;
        let mut change = after.clone();
        change.subtract(&costs);
        rows.push(allocation_row("Move", &step.name, &change));
        costs = after;
    }
    rows.push(allocation_row("Total", "", &costs));

    let columns = then_components(&["costs", "function", "amount"], study);
    Ok(Sheet::new("cost_allocation", columns, rows))
}

fn allocation_row(heading: &str, item: &str, costs: &Spread) -> Vec<Cell> {
    let mut cells = row![heading, item, whole_dollars(&costs.total())];
    cells.extend(costs.amounts().iter().map(whole_dollars));
    cells
}

/// The units of each component in each row of the units table.
pub(super) fn units_sheet(figures: &dyn Figures, at: Coordinates) -> Result<Sheet> {
    let study = figures.study();
    let mut rows = Vec::new();
    for (index, row) in unit_rows(figures, at)?.into_iter().enumerate() {
        let mut cells = row![study.units_table().label(index)];
        for component in 0..study.components.len() {
            let units = row_units(figures, component, row)?;
            cells.push(Cell::Number(units, UNIT_PLACES));
        }
        rows.push(cells);
    }
    let columns = then_components(&["row"], study);
    Ok(Sheet::new("units_of_service", columns, rows))
}

pub(super) fn unit_costs_sheet(
    figures: &dyn Figures,
    at: Coordinates,
    list: &mut FigureList,
) -> Result<Sheet> {
    let mut rows = Vec::new();
    for (index, (name, component)) in figures.study().components.iter().enumerate() {
        let unit = unit_cost(figures, index, at)?;
        list.add("component", name, at.year, &unit.cost);
        list.add("unit_cost", name, at.year, &unit.per_unit);
        rows.push(row![
            name,
            Cell::money(&unit.cost),
            Cell::Number(unit.divisor, UNIT_PLACES),
            Cell::Number(unit.per_unit, FINE_PLACES),
            component.units.working()
        ]);
    }
    let columns = ["component", "cost", "units", "unit_cost", "a_row's_units"];
    Ok(Sheet::new("unit_costs", columns, rows))
}

/// The `leading` columns, and then one for each component.
pub(super) fn then_components<'a>(leading: &[&'a str], study: &'a Study) -> Vec<&'a str> {
    let mut columns = leading.to_vec();
    columns.extend(study.components.keys().map(String::as_str));
    columns
}

pub(super) fn whole_dollars(amount: &Ratio) -> Cell {
    Cell::Number(amount.clone(), 0)
}
