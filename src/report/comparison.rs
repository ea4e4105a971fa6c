//! The report of a comparison.

use std::cmp::Ordering;

use super::chart::{BarLayout, Chart};
use super::household::add_household;
use super::outline::{Reader, Report, series};
use crate::analysis::compare::{Comparison, HouseholdBills, Sides};
use crate::analysis::screening::Screened;
use crate::run::Rejects;
use crate::units::{Currency, Money};
use crate::words::{counted, grouped};

/// What a comparison's report is made of.
pub(crate) struct Compared<'a> {
    pub comparison: &'a Comparison,
    /// What each side is.
    pub names: &'a Sides<String>,
    pub reads: &'a Screened,
    pub rejects: &'a Rejects,
    pub household: Option<&'a HouseholdBills>,
    pub warnings: &'a [String],
}

pub(crate) fn comparison(compared: &Compared) -> Report {
    let Compared {
        comparison, names, ..
    } = *compared;
    let subtitle = format!("Current: {}. Proposed: {}.", names.current, names.proposed);
    let tariff = &comparison.rates.current.tariff;
    let mut report = Report::under(tariff, "Bill impacts", subtitle, Reader::Council);
    add_headline_figures(&mut report, comparison);
    report.warnings = compared.warnings.to_vec();
    if compared.rejects.count() > 0 {
        report.warnings.push(format!(
            "Both sides leave out {} that one side or both rejected.",
            counted(compared.rejects.count(), "read")
        ));
    }

    let by_class = comparison.by_class();
    report.section_of_sums(
        "Revenue by class",
        "The fixed share is that of charges which do not depend on use.",
        report
            .money_chart(
                BarLayout::SideBySide,
                series(&by_class, &["current", "proposed"]),
            )
            .map(Chart::sideways),
        by_class,
    );
    let spread = comparison.spread();
    report.section(
        "Spread of changes",
        "Accounts, by the change in the sum of their bills.",
        Chart::of(BarLayout::SideBySide, series(&spread, &["accounts"])),
        spread,
    );
    add_payers(&mut report, comparison);
    add_typical_bills(&mut report, comparison);
    if let Some(household) = compared.household {
        add_household(&mut report, household);
    }
    report.state_reads(compared.reads, compared.rejects);
    report.state_rates("Current", &comparison.rates.current);
    report.state_rates("Proposed", &comparison.rates.proposed);
    let assumptions = "Each account uses the same at either rates. One with several schedules \
                       counts once for each.";
    report.state("Assumptions", assumptions.to_owned());
    report
}

fn add_payers(report: &mut Report, comparison: &Comparison) {
    let currency = &report.notation.currency;
    let money = if *currency == Currency::default() {
        "dollars".to_owned()
    } else {
        currency.to_string()
    };
    let words = format!("Accounts, and percentiles of the change in their mean bill, in {money}.");
    report.section("Who pays more and less", &words, None, comparison.payers());
}

fn add_typical_bills(report: &mut Report, comparison: &Comparison) {
    let words = "A regular bill for each class's commonest kind of account, at percentiles of the \
                 class's use, averaged over the seasons.";
    report.section_of_bills("Typical bills", words, comparison.typical_bills());
}

fn add_headline_figures(report: &mut Report, comparison: &Comparison) {
    let revenue = comparison
        .revenue
        .as_ref()
        .map(|revenue| Money::dollars(revenue.sums().cents));
    let change = &revenue.proposed - &revenue.current;
    let change_label = match change.percent_of(&revenue.current) {
        Some(percent) => format!("Change, {}%", percent.fixed(2)),
        None => "Change".to_owned(),
    };
    report.money_figure("Current revenue", &revenue.current);
    report.money_figure("Proposed revenue", &revenue.proposed);
    report.money_figure(change_label, &change);
    report.figure(
        "Accounts paying more",
        grouped(comparison.count_paying(Ordering::Greater)),
    );
    report.figure(
        "Paying less",
        grouped(comparison.count_paying(Ordering::Less)),
    );
}
