//! The report of a billing run.

use indexmap::IndexMap;

use super::{Chart, Report, dollars};
use crate::rating::Rates;
use crate::run::{LineSums, Outcome, Revenue};
use crate::tables::{Cell, Sheet, row};
use crate::units::{Money, Month, Volume};
use crate::words::{grouped, title};

pub(crate) fn rates_in_words(rates: &Rates) -> String {
    let name = rates.tariff.title.as_deref().unwrap_or(rates.tariff.name());
    rates.rates_on.map_or(name.to_owned(), |day| {
        format!("{name}, at the rates of {day}")
    })
}

fn month_name(month: Option<Month>) -> String {
    month.map_or("No date".to_owned(), |month| month.to_string())
}

pub(crate) fn billing(rates: &Rates, outcome: &Outcome) -> Report {
    let (revenue, total) = (&outcome.revenue, outcome.revenue.total());
    let months = revenue.by(|month, _| month);
    let span = match (
        months.keys().flatten().next(),
        months.keys().flatten().next_back(),
    ) {
        (Some(first), Some(last)) if first != last => format!(". Periods ending {first} to {last}"),
        (Some(only), _) => format!(". Periods ending in {only}"),
        _ => String::new(),
    };
    let mut report = Report::new("Billing run", format!("{}{span}.", rates_in_words(rates)));
    report.figure("Revenue billed", dollars(&Money::dollars(total.cents)));
    report.figure("Bills", grouped(outcome.billed));
    report.figure("Use, CCF", grouped(Volume::units(total.ccf).fixed(0)));
    if let Some(average) = Money::dollars(total.cents)
        .over(&total.bills.into())
        .filter(|_| total.bills == outcome.billed.cast_signed())
    {
        report.figure("Average bill", dollars(&average));
    }
    report.figure("Reads rejected", grouped(outcome.rejects.count()));
    if outcome.rejects.count() > 0 {
        report.warnings.push(format!(
            "{} of {} reads were rejected and are in none of these figures.",
            grouped(outcome.rejects.count()),
            grouped(outcome.reads())
        ));
    }

    let by_month_and_class = revenue.groups.iter().map(|((month, schedule), group)| {
        (
            month_name(*month),
            schedule.clone(),
            Money::dollars(group.all.cents),
        )
    });
    let by_month = Revenue::summary(
        "by_month",
        "month",
        months
            .into_iter()
            .map(|(month, sums)| (month_name(month), sums)),
    );
    report.section(
        "Revenue by month",
        "A bill counts in the month of its period's last day.",
        Chart::new("$", true, by_month_and_class),
        by_month,
    );
    report.section("Revenue by class", "", None, revenue.by_schedule());
    by_line(&mut report, revenue, total);
    report.section(
        "Rejected reads",
        "Each is listed in rejects.csv, as it was given.",
        None,
        outcome.rejects.to_sheet(),
    );
    report
}

fn by_line(report: &mut Report, revenue: &Revenue, total: LineSums) {
    let mut lines: IndexMap<&str, LineSums> = revenue
        .groups
        .values()
        .flat_map(|group| group.lines.keys())
        .map(|line| (line.as_str(), LineSums::default()))
        .collect();
    revenue
        .lines()
        .for_each(|(_, _, line, sums)| lines[line] += sums);
    lines.retain(|_, sums| *sums != LineSums::default());

    let is_tier = |line: &str| lines.get(line).is_some_and(|sums| sums.ccf != 0);
    let by_month = revenue
        .lines()
        .filter(|(_, _, line, _)| is_tier(line))
        .map(|(month, _, line, sums)| (month_name(month), title(line), Volume::units(sums.ccf)));
    let tiers = lines
        .iter()
        .filter(|(line, _)| is_tier(line))
        .map(|(line, sums)| {
            row![
                title(line),
                Cell::Number(Volume::units(sums.ccf), 0),
                Cell::percent(&sums.ccf.into(), &total.ccf.into()),
                Cell::cents(sums.cents)
            ]
        });
    let tiers = Sheet::new(
        "by_tier",
        ["tier", "ccf", "share_of_use_percent", "amount"],
        tiers,
    );
    report.section(
        "Use by tier",
        "In CCF, or hundreds of cubic feet.",
        Chart::new("", true, by_month),
        tiers,
    );

    let charges = lines.iter().map(|(line, sums)| {
        row![
            title(line),
            Cell::cents(sums.cents),
            Cell::percent(&sums.cents.into(), &total.cents.into())
        ]
    });
    report.section(
        "Revenue by charge",
        "",
        None,
        Sheet::new("by_charge", ["charge", "amount", "share_percent"], charges),
    );
}
