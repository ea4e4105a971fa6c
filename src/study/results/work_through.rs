//! Goes through the steps of the method in order, and gathers what they come to.

use super::classes::{SUMMARY_COLUMNS, class_costs, classes_sheet};
use super::costs::{allocation_sheet, unit_costs_sheet, units_sheet};
use super::figure_list::FigureList;
use super::plan::{PlanItem, plan_items, plan_sheet};
use super::proof::{failure_of, proof_sheet, prove, schedules_sheet};
use super::rate_changes::{RateChange, changes_sheet, rate_changes};
use super::rates::{parts_sheet, rates_sheet};
use super::targets::{MissedTarget, Solver};
use super::typical::typical_bills;
use super::warnings::{
    NO_PROOF, about_reads, about_targets, excess_reserves, negative_rates, unused_values,
};
use super::workings::workings_sheet;
use crate::error::Result;
use crate::run::StopSignal;
use crate::study::definition::{Increase, Study};
use crate::study::evaluation::{Coordinates, Evaluator, Figures, design_rates};
use crate::study::from_reads::ReadsBasis;
use crate::study::rate_set::RateSet;
use crate::study::tariff_text::designed_tariff;
use crate::tables::Sheet;
use crate::tariff::Tariff;
use crate::units::Ratio;
use crate::words::list;

/// All that a study comes to.
pub(crate) struct Results {
    /// The designed rates, ready to bill.
    pub tariff: Tariff,
    pub test_year: i32,
    /// The test year's revenue requirement.
    pub requirement: Ratio,
    /// In percent, for each year with designed rates.
    pub increases: Vec<Ratio>,
    /// Where they were solved for, what any smaller ones would miss.
    pub binding: Vec<MissedTarget>,
    pub increase: Increase,
    /// Whether the rates bring in too much or too little in some year.
    pub fails_proof: bool,
    pub plan: Vec<PlanItem>,
    /// By the designed tariff's schedules.
    pub rate_changes: Vec<Vec<RateChange>>,
    pub rate_sets: Vec<RateSet>,
    pub warnings: Vec<String>,
    pub sheets: StudySheets,
}

/// The tables of a study, each named as its file is.
pub(crate) struct StudySheets {
    pub financial_plan: Sheet,
    pub cost_allocation: Sheet,
    pub units_of_service: Sheet,
    pub unit_costs: Sheet,
    pub cost_by_class: Sheet,
    pub rates: Sheet,
    pub rate_parts: Sheet,
    pub revenue_proof: Sheet,
    pub revenue_by_schedule: Sheet,
    pub workings: Sheet,
    pub figures: Sheet,
    pub rate_changes: Sheet,
    pub typical_bills: Sheet,
}

impl Results {
    /// Works a study through. Figures are found by recursion, so this needs a deep stack.
    pub fn of(
        study: &Study,
        reads: Option<&ReadsBasis>,
        increase: Increase,
        stop: &StopSignal,
    ) -> Result<Self> {
        let evaluator = Evaluator::new(study, reads, stop);
        let solver = Solver { study, reads, stop };
        let solution = match increase {
            Increase::Given => return Self::work_through(&evaluator, increase),
            Increase::Level => solver.level()?,
            Increase::YearByYear => solver.year_by_year()?,
        };
        let evaluator = evaluator.with_increases(solution.percents);
        Ok(Self {
            binding: solution.binding,
            ..Self::work_through(&evaluator, increase)?
        })
    }

    /// The steps are in the method's order, so that the fault that is reported is the earliest.
    fn work_through(figures: &dyn Figures, increase: Increase) -> Result<Self> {
        let study = figures.study();
        let test_year = Coordinates::of_year(study.years.test);
        let mut listed = FigureList::new(study);
        let mut warnings = about_reads(figures, test_year)?;
        warnings.extend(about_targets(figures)?);
        if increase != Increase::Given {
            warnings.extend(excess_reserves(figures)?);
        }

        let plan = plan_items(figures)?;
        let financial_plan = plan_sheet(study, &plan, &mut listed);

        let cost_allocation = allocation_sheet(figures, test_year)?;
        let units_of_service = units_sheet(figures, test_year)?;
        let unit_costs = unit_costs_sheet(figures, test_year, &mut listed)?;
        let classes = class_costs(figures, test_year)?;
        let cost_by_class = classes_sheet(figures, &classes, test_year, &mut listed)?;

        let rate_sets = design_rates(figures)?;
        let tariff = designed_tariff(study, &rate_sets)?;
        warnings.extend(negative_rates(&rate_sets));

        let proof = prove(figures, &tariff)?;
        if proof.is_empty() {
            warnings.push(NO_PROOF.to_owned());
        }
        let failure = failure_of(study, &proof);
        warnings.extend(failure.clone());
        // Only now is it known which values the study needs.
        warnings.extend(unused_values(figures)?);

        let rate_changes = rate_changes(study, &tariff);
        let sheets = StudySheets {
            financial_plan,
            cost_allocation,
            units_of_service,
            unit_costs,
            cost_by_class,
            rates: rates_sheet(study, &rate_sets, &mut listed),
            rate_parts: parts_sheet(&rate_sets),
            revenue_proof: proof_sheet(study, &proof, &mut listed),
            revenue_by_schedule: schedules_sheet(study, &tariff, &proof),
            workings: workings_sheet(figures),
            figures: listed.into_sheet(),
            rate_changes: changes_sheet(study, &tariff, &rate_changes),
            typical_bills: typical_bills(study, &tariff, figures.reads())?,
        };
        let years = study.years.designed();
        let increases = years.map(|year| figures.of_year("increase_percent", year));
        Ok(Self {
            tariff,
            test_year: study.years.test_name(),
            requirement: figures.of_year("requirement", study.years.test)?,
            increases: increases.collect::<Result<_>>()?,
            binding: Vec::new(),
            increase,
            fails_proof: failure.is_some(),
            plan,
            rate_changes,
            rate_sets,
            warnings,
            sheets,
        })
    }

    /// A row of the financial plan, by the name that formulas give it.
    pub fn plan_row(&self, name: &str) -> Option<&PlanItem> {
        self.plan.iter().find(|item| item.name == name)
    }

    /// Its figure in one of the plan's years, or zero if there is no such row.
    pub fn planned(&self, name: &str, year: usize) -> Ratio {
        let row = self.plan_row(name);
        row.map_or(Ratio::ZERO, |row| row.by_year[year].clone())
    }

    /// Why the increases can be no smaller, as a sentence, if they were solved for.
    pub fn binding_in_words(&self) -> Option<String> {
        let targets = list(&self.binding);
        (!self.binding.is_empty()).then(|| format!("Any less would miss {targets}."))
    }

    /// Whether any rate would pay a customer, in any year or stage.
    pub fn has_negative_rates(&self) -> bool {
        let mut rates = self.rate_sets.iter().flat_map(|set| &set.rows);
        rates.any(|rate| rate.is_ever_negative())
    }
}

impl StudySheets {
    /// In the order of the method.
    pub fn all(&self) -> [&Sheet; 13] {
        [
            &self.financial_plan,
            &self.cost_allocation,
            &self.units_of_service,
            &self.unit_costs,
            &self.cost_by_class,
            &self.rates,
            &self.rate_parts,
            &self.revenue_proof,
            &self.revenue_by_schedule,
            &self.workings,
            &self.figures,
            &self.rate_changes,
            &self.typical_bills,
        ]
    }

    /// The costs by class without their components, which is narrow enough for a terminal.
    pub fn class_summary(&self) -> Sheet {
        let width = SUMMARY_COLUMNS.len();
        let classes = &self.cost_by_class;
        let rows = classes.rows.iter().map(|cells| cells[..width].to_vec());
        Sheet::new(&classes.name, SUMMARY_COLUMNS, rows)
    }
}
