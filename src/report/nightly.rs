//! The reports of a ledger's run and of `check`.

use super::analyses::series;
use super::billing::rates_in_words;
use super::{Chart, Report, billing};
use crate::ledger::Posted;
use crate::ledger::checks::Findings;
use crate::rating::Rates;
use crate::run::RejectTally;
use crate::words::grouped;

fn add_findings(report: &mut Report, findings: &Findings) {
    let sheet = findings.to_sheet();
    report.section(
        "Exceptions",
        "Each is listed in exceptions.csv.",
        Chart::new("", false, series(&sheet, &[1])),
        sheet,
    );
}

pub(crate) fn ledger_run(number: u32, rates: &Rates, posted: &Posted) -> Report {
    let mut report = billing(rates, &posted.outcome);
    report.title = format!("Ledger run {number}");
    for (label, count) in [
        ("Reversed", posted.reversed),
        ("Skipped", posted.skipped),
        ("Held", posted.held),
        ("Exceptions", posted.findings.count()),
    ] {
        report.figure(label, grouped(count));
    }
    report.warnings.extend((posted.reversed > 0).then(|| {
        "Revenue, use and the tables' counts of bills are net of the reversals.".to_owned()
    }));
    let billing_sections = std::mem::take(&mut report.sections);
    add_findings(&mut report, &posted.findings);
    report.sections.extend(billing_sections);
    report
}

pub(crate) fn check(
    rates: &Rates,
    reads: u64,
    findings: &Findings,
    rejects: &RejectTally,
) -> Report {
    let mut report = Report::new(
        "Check of reads",
        format!("{}. Nothing was billed.", rates_in_words(rates)),
    );
    for (label, count) in [
        ("Reads", reads),
        ("Exceptions", findings.count()),
        ("Cannot be priced", rejects.count()),
    ] {
        report.figure(label, grouped(count));
    }
    add_findings(&mut report, findings);
    report.section(
        "Reads that cannot be priced",
        "Each is listed in rejects.csv, as it was given.",
        None,
        rejects.to_sheet(),
    );
    report
}
