//! Goes through the steps of the method in order, and gathers what they come to.

use super::classes::{ClassCost, SUMMARY_COLUMNS, class_costs, classes_sheet};
use super::costs::{allocation_sheet, unit_costs_sheet, units_sheet};
use super::figure_list::FigureList;
use super::plan::{PlanItem, plan_items, plan_sheet};
use super::proof::{ProvenYear, proof_sheet, prove, schedules_sheet};
use super::rates::{parts_sheet, rates_sheet};
use super::targets::smallest_increase;
use super::warnings::{NO_PROOF, about_reads, missed_targets, negative_rates, unused_values};
use super::workings::workings_sheet;
use crate::error::Result;
use crate::study::definition::{Increase, Study};
use crate::study::evaluation::{Coordinates, Evaluator, Figures, design_rates};
use crate::study::from_reads::ReadsBasis;
use crate::study::rate_set::RateSet;
use crate::study::tariff_text::designed_tariff;
use crate::tables::Sheet;
use crate::tariff::Tariff;
use crate::units::Ratio;

/// All that a study comes to.
pub(crate) struct Results {
    /// The designed rates, ready to bill.
    pub tariff: Tariff,
    pub test_year: i32,
    /// The test year's revenue requirement.
    pub requirement: Ratio,
    /// The test year's increase. One that was solved for is that of each later year too.
    pub increase_percent: Ratio,
    pub increase: Increase,
    /// The test year's revenue less its requirement, where there is a revenue proof.
    pub proof_surplus: Option<Ratio>,
    pub plan: Vec<PlanItem>,
    pub classes: Vec<ClassCost>,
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
}

impl Results {
    /// Works a study through. Figures are found by recursion, so this needs a deep stack.
    pub fn of(study: &Study, reads: Option<&ReadsBasis>, increase: Increase) -> Result<Self> {
        let evaluator = match increase {
            Increase::Given => Evaluator::new(study, reads),
            Increase::Solved => {
                Evaluator::with_level_increase(study, reads, smallest_increase(study, reads)?)
            }
        };
        Self::work_through(&evaluator, increase)
    }

    /// The steps are in the method's order, so that the fault that is reported is the earliest.
    fn work_through(figures: &dyn Figures, increase: Increase) -> Result<Self> {
        let study = figures.study();
        let test_year = Coordinates::of_year(study.years.test);
        let mut list = FigureList::new(study);
        let mut warnings = about_reads(figures, test_year)?;
        warnings.extend(missed_targets(figures)?);

        let plan = plan_items(figures)?;
        let financial_plan = plan_sheet(study, &plan, &mut list);

        let cost_allocation = allocation_sheet(figures, test_year)?;
        let units_of_service = units_sheet(figures, test_year)?;
        let unit_costs = unit_costs_sheet(figures, test_year, &mut list)?;
        let classes = class_costs(figures, test_year)?;
        let cost_by_class = classes_sheet(figures, &classes, test_year, &mut list)?;

        let rate_sets = design_rates(figures)?;
        let tariff = designed_tariff(study, &rate_sets)?;
        warnings.extend(negative_rates(&rate_sets));

        let proof = prove(figures, &tariff)?;
        if proof.is_empty() {
            warnings.push(NO_PROOF.to_owned());
        }
        // Only now is it known which values the study needs.
        warnings.extend(unused_values(figures)?);

        let sheets = StudySheets {
            financial_plan,
            cost_allocation,
            units_of_service,
            unit_costs,
            cost_by_class,
            rates: rates_sheet(study, &rate_sets, &mut list),
            rate_parts: parts_sheet(&rate_sets),
            revenue_proof: proof_sheet(study, &proof, &mut list),
            revenue_by_schedule: schedules_sheet(study, &tariff, &proof),
            workings: workings_sheet(figures),
            figures: list.into_sheet(),
        };
        Ok(Self {
            tariff,
            test_year: study.years.test_name(),
            requirement: figures.of_year("requirement", study.years.test)?,
            increase_percent: figures.of_year("increase_percent", study.years.test)?,
            increase,
            proof_surplus: proof.first().map(ProvenYear::surplus),
            plan,
            classes,
            rate_sets,
            warnings,
            sheets,
        })
    }

    /// Whether any rate would pay a customer, in any year or stage.
    pub fn has_negative_rates(&self) -> bool {
        let mut rates = self.rate_sets.iter().flat_map(|set| &set.rows);
        rates.any(|rate| rate.is_ever_negative())
    }
}

impl StudySheets {
    /// In the order of the method.
    pub fn all(&self) -> [&Sheet; 11] {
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
