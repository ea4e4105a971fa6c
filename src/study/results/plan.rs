//! The financial plan: revenue, costs and reserves, year by year.

use indexmap::IndexMap;

use super::figure_list::FigureList;
use crate::error::{Place, Result};
use crate::study::definition::{PlanSection, Study};
use crate::study::evaluation::{Coordinates, Figures};
use crate::tables::{Cell, Sheet, row};
use crate::units::Ratio;
use crate::words::title;

/// A row whose amounts are all below this is taken for a ratio or a percentage, not for dollars.
const SMALL_AMOUNT: u32 = 200;
const SMALL_AMOUNT_PLACES: u32 = 2;

/// One row of the financial plan.
pub(crate) struct PlanItem {
    /// As formulas name it.
    pub name: String,
    /// For every year of the plan.
    pub by_year: Vec<Ratio>,
}

/// The rows of the method that bear on this study, and then those that it asks to show.
pub(super) fn plan_items(figures: &dyn Figures) -> Result<Vec<PlanItem>> {
    let study = figures.study();
    // A name has one row, however often it is asked for.
    let mut places = IndexMap::new();
    for name in standard_names(study) {
        places.insert(name, study.place());
    }
    for shown in &study.shown {
        places.insert(&shown.name, shown.place.clone());
    }
    let mut items = Vec::new();
    for (name, place) in places {
        items.push(PlanItem::work_out(figures, name, &place)?);
    }
    Ok(items)
}

fn standard_names(study: &Study) -> Vec<&str> {
    let values = &study.values;
    let mut names = Vec::new();
    for section in PlanSection::ALL {
        let lines = values.plan_lines(section);
        if lines.is_empty() {
            continue;
        }
        names.extend(lines.iter().map(String::as_str));
        names.push(section.sum_name());
        if section == PlanSection::Revenue {
            names.extend(["increase_percent", "increase_revenue", "rate_revenue"]);
        }
    }
    names.extend(["cash_flow", "mid_year_adjustment", "requirement"]);
    if values.is_given("starting_reserve") {
        names.extend(["opening_reserve", "closing_reserve"]);
    }
    if values.is_given("reserve_target") {
        names.push("reserve_target");
    }
    if !values.plan_lines(PlanSection::Debt).is_empty() {
        names.push("coverage");
    }
    if values.is_given("coverage_target") {
        names.push("coverage_target");
    }
    names
}

impl PlanItem {
    fn work_out(figures: &dyn Figures, name: &str, place: &Place) -> Result<Self> {
        let mut by_year = Vec::new();
        for year in figures.study().years.all() {
            by_year.push(figures.named(name, Coordinates::of_year(year), place)?);
        }
        Ok(Self {
            name: name.to_owned(),
            by_year,
        })
    }

    /// The decimal places to show: none for dollars.
    fn places(&self) -> u32 {
        let largest = self.by_year.iter().map(Ratio::abs).max();
        let largest = largest.unwrap_or_default();
        if largest.is_zero() || largest >= Ratio::from(SMALL_AMOUNT) {
            return 0;
        }
        SMALL_AMOUNT_PLACES
    }
}

pub(super) fn plan_sheet(study: &Study, items: &[PlanItem], list: &mut FigureList) -> Sheet {
    let mut rows = Vec::new();
    for item in items {
        let places = item.places();
        let mut cells = row![title(&item.name)];
        for (year, amount) in item.by_year.iter().enumerate() {
            list.add("plan", &item.name, year, amount);
            cells.push(Cell::Number(amount.clone(), places));
        }
        rows.push(cells);
    }
    let mut columns = vec!["item".to_owned()];
    columns.extend(study.years.names.iter().map(i32::to_string));
    Sheet::new("financial_plan", columns, rows)
}
