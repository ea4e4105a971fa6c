//! The report of a comparison.

use std::cmp::Ordering;

use super::chart::{BarLayout, Chart};
use super::outline::{Report, dollars, series};
use crate::analysis::compare::{Comparison, Sides};
use crate::units::Money;
use crate::words::grouped;

/// `names` say what each side is.
pub(crate) fn comparison(comparison: &Comparison, names: &Sides<String>, rejected: u64) -> Report {
    let subtitle = format!("Current: {}. Proposed: {}.", names.current, names.proposed);
    let mut report = Report::new("Bill impacts", subtitle);
    add_headline_figures(&mut report, comparison);
    if rejected > 0 {
        report.warnings.push(format!(
            "{} reads were rejected by one side or both, and are left out of both.",
            grouped(rejected)
        ));
    }

    let by_class = comparison.by_class();
    report.section(
        "Revenue by class",
        "The fixed share is that of charges which do not depend on use.",
        Chart::of(
            "$",
            BarLayout::SideBySide,
            series(&by_class, &["current", "proposed"]),
        ),
        by_class,
    );
    let spread = comparison.spread();
    report.section(
        "Spread of changes",
        "Accounts, by the change in the sum of their bills.",
        Chart::of("", BarLayout::SideBySide, series(&spread, &["accounts"])),
        spread,
    );
    report.section(
        "Who pays more and less",
        "Accounts, and percentiles of the change in their mean bill, in dollars.",
        None,
        comparison.payers(),
    );
    report.section(
        "Typical bills",
        "A regular bill for each class's commonest kind of account, at percentiles of the \
         class's use, averaged over the seasons.",
        None,
        comparison.typical_bills(),
    );
    report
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
    report.figure("Current revenue", dollars(&revenue.current));
    report.figure("Proposed revenue", dollars(&revenue.proposed));
    report.figure(change_label, dollars(&change));
    report.figure(
        "Accounts paying more",
        grouped(comparison.count_paying(Ordering::Greater)),
    );
    report.figure(
        "Paying less",
        grouped(comparison.count_paying(Ordering::Less)),
    );
}
