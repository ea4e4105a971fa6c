//! The report of a reconciliation.

use super::chart::{BarLayout, Chart, ChartValue};
use super::outline::{Report, dollars};
use crate::analysis::reconcile::Reconciliation;
use crate::words::grouped;

const MOST_CHARTED: usize = 20;

pub(crate) fn reconciliation(reconciliation: &Reconciliation, subtitle: String) -> Report {
    let mut report = Report::new("Reconciliation", subtitle);
    report.warnings = reconciliation.warnings().to_vec();
    report.figure("Checked", grouped(reconciliation.checked()));
    report.figure(
        "Agree",
        grouped(reconciliation.checked() - reconciliation.differing()),
    );
    report.figure("Differ", grouped(reconciliation.differing()));
    if let Some(largest) = reconciliation.figures().first() {
        let label = if largest.agrees() {
            "Largest difference, allowed"
        } else {
            "Largest difference"
        };
        report.figure(label, dollars(&largest.difference()));
    }

    let ranked = (1..=MOST_CHARTED).zip(reconciliation.figures());
    let values = ranked.map(|(rank, figure)| ChartValue {
        category: rank.to_string(),
        series: "Difference".to_owned(),
        amount: figure.difference(),
    });
    report.section(
        "Differences",
        "Ours less the expected figure. Those outside their tolerance come first; the chart has \
         the table's first rows, in order.",
        Chart::of("$", BarLayout::SideBySide, values),
        reconciliation.to_sheet(),
    );
    report
}
