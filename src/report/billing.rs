//! The report of a billing run.

use std::collections::BTreeMap;

use super::chart::{BarLayout, Chart, ChartValue};
use super::outline::{Report, TOTAL, dollars};
use crate::bills::{Revenue, Sums};
use crate::rating::Rates;
use crate::run::{Outcome, Rejects};
use crate::tables::{Cell, Sheet, row};
use crate::units::{Money, Month, Volume};
use crate::words::{grouped, title};

pub(super) const IN_CCF: &str = "In CCF, or hundreds of cubic feet.";

pub(crate) fn billing(rates: &Rates, outcome: &Outcome) -> Report {
    let revenue = &outcome.revenue;
    let subtitle = format!("{}{}.", rates.in_words(), months_covered(revenue));
    let mut report = Report::new("Billing run", subtitle);
    add_headline_figures(&mut report, outcome);
    if outcome.rejects.count() > 0 {
        report.warnings.push(format!(
            "{} of {} reads were rejected and are in none of these figures.",
            grouped(outcome.rejects.count()),
            grouped(outcome.reads())
        ));
    }
    add_months(&mut report, revenue);
    report.section("Revenue by class", "", None, revenue_by_schedule(revenue));
    add_tiers(&mut report, revenue);
    add_charges(&mut report, revenue);
    add_rejects(&mut report, "Rejected reads", &outcome.rejects);
    report
}

pub(super) fn add_rejects(report: &mut Report, heading: &str, rejects: &Rejects) {
    let words = "Each is listed in rejects.csv, as it was given.";
    report.section(heading, words, None, rejects.to_sheet());
}

fn month_name(month: Option<Month>) -> String {
    month.map_or("No date".to_owned(), |month| month.to_string())
}

fn months_covered(revenue: &Revenue) -> String {
    let months: Vec<Month> = revenue.by(|month, _| month).into_keys().flatten().collect();
    match months[..] {
        [] => String::new(),
        [only] => format!(". Periods ending in {only}"),
        [first, .., last] => format!(". Periods ending {first} to {last}"),
    }
}

fn add_headline_figures(report: &mut Report, outcome: &Outcome) {
    let sums = outcome.revenue.sums();
    let billed = Money::dollars(sums.cents);
    report.figure("Revenue billed", dollars(&billed));
    report.figure("Bills", grouped(outcome.billed));
    report.figure("Use, CCF", grouped(Volume::units(sums.ccf).fixed(0)));
    // Net of a ledger's reversals, an average would mean nothing.
    if sums.bills == outcome.billed.cast_signed()
        && let Some(average) = billed.over(&sums.bills.into())
    {
        report.figure("Average bill", dollars(&average));
    }
    report.figure("Reads rejected", grouped(outcome.rejects.count()));
}

pub(crate) fn revenue_by_schedule(revenue: &Revenue) -> Sheet {
    summary(
        "schedule",
        revenue.by(|_, schedule| schedule),
        str::to_owned,
    )
}

/// A row for each of `sums`, and their total.
fn summary<K: Copy>(by: &str, sums: BTreeMap<K, Sums>, name_of: impl Fn(K) -> String) -> Sheet {
    let mut rows: Vec<_> = sums
        .iter()
        .map(|(&key, &sums)| summary_row(&name_of(key), sums))
        .collect();
    rows.push(summary_row(TOTAL, sums.into_values().sum()));
    Sheet::new(&format!("by_{by}"), [by, "bills", "ccf", "amount"], rows)
}

fn summary_row(name: &str, sums: Sums) -> Vec<Cell> {
    row![
        name,
        Cell::Number(sums.bills.into(), 0),
        Cell::Number(Volume::units(sums.ccf), 0),
        Cell::cents(sums.cents),
    ]
}

fn add_months(report: &mut Report, revenue: &Revenue) {
    let by_class = revenue.by(|month, schedule| (month, schedule)).into_iter();
    let values = by_class.map(|((month, schedule), sums)| ChartValue {
        category: month_name(month),
        series: schedule.to_owned(),
        amount: Money::dollars(sums.cents),
    });
    report.section(
        "Revenue by month",
        "A bill counts in the month of its period's last day.",
        Chart::of("$", BarLayout::Stacked, values),
        summary("month", revenue.by(|month, _| month), month_name),
    );
}

fn add_tiers(report: &mut Report, revenue: &Revenue) {
    let all_ccf = revenue.sums().ccf;
    let mut tiers = revenue.by_line();
    tiers.retain(|_, sums| sums.ccf != 0);
    let by_month = revenue
        .charged()
        .filter(|charged| tiers.contains_key(charged.line));
    let values = by_month.map(|charged| ChartValue {
        category: month_name(charged.month),
        series: title(charged.line),
        amount: Volume::units(charged.sums.ccf),
    });
    let rows = tiers.iter().map(|(tier, sums)| {
        row![
            title(tier),
            Cell::Number(Volume::units(sums.ccf), 0),
            Cell::percent(&sums.ccf.into(), &all_ccf.into()),
            Cell::cents(sums.cents),
        ]
    });
    let sheet = Sheet::new(
        "by_tier",
        ["tier", "ccf", "share_of_use_percent", "amount"],
        rows,
    );
    report.section(
        "Use by tier",
        IN_CCF,
        Chart::of("", BarLayout::Stacked, values),
        sheet,
    );
}

fn add_charges(report: &mut Report, revenue: &Revenue) {
    let all_cents = revenue.sums().cents;
    let rows = revenue.by_line().into_iter().map(|(line, sums)| {
        let share = Cell::percent(&sums.cents.into(), &all_cents.into());
        row![title(line), Cell::cents(sums.cents), share]
    });
    let sheet = Sheet::new("by_charge", ["charge", "amount", "share_percent"], rows);
    report.section("Revenue by charge", "", None, sheet);
}
