//! The reports of a projection, a comparison and a reconciliation.

use indexmap::{IndexMap, IndexSet};

use super::billing::rates_in_words;
use super::{Chart, Report, dollars};
use crate::analysis::impacts::Impacts;
use crate::analysis::projection::{Key, Projection};
use crate::analysis::reconcile::Reconciliation;
use crate::error::Result;
use crate::rating::Rates;
use crate::tables::{Cell, Sheet, row};
use crate::units::{Money, Ratio, Volume};
use crate::words::{grouped, title};

/// A value with its two keys, such as a year and a scenario.
type Point = (String, String, Ratio);

/// A row for each first key and a column for each second, in order of first appearance.
fn pivot(name: &str, heading: &str, cells: &[Point], places: u32) -> Sheet {
    let columns: IndexSet<&str> = cells.iter().map(|(_, column, _)| column.as_str()).collect();
    let mut rows = IndexMap::<&String, Vec<Cell>>::new();
    for (row, column, value) in cells {
        rows.entry(row)
            .or_insert_with(|| vec![Cell::Empty; columns.len()])
            [columns.get_index_of(column.as_str()).unwrap_or(0)] =
            Cell::Number(value.clone(), places);
    }
    Sheet::new(
        name,
        [heading].into_iter().chain(columns),
        rows.into_iter()
            .map(|(key, cells)| [row![key], cells].concat()),
    )
}

/// Revenue by fiscal year and scenario.
pub(crate) fn years_by_scenario(projection: &Projection) -> Result<(Vec<Point>, Sheet)> {
    let mut sums = projection.sums(&[Key::FiscalYear, Key::Scenario])?;
    let scenarios: Vec<_> = sums
        .iter()
        .map(|(keys, values)| (keys[1].clone(), keys[0].clone(), Money::dollars(values[2])))
        .collect();
    sums.sort_by(|a, b| a.0[0].cmp(&b.0[0]));
    let years: Vec<_> = sums
        .into_iter()
        .map(|(keys, values)| (keys[0].clone(), keys[1].clone(), Money::dollars(values[2])))
        .collect();
    let is_wide = scenarios
        .iter()
        .map(|(name, ..)| name)
        .collect::<IndexSet<_>>()
        .len()
        > 5;
    let sheet = if is_wide {
        pivot("by_year", "scenario", &scenarios, 2)
    } else {
        pivot("by_year", "fiscal_year", &years, 2)
    };
    Ok((years, sheet))
}

pub(crate) fn projection(
    rates: &Rates,
    basis: &str,
    projection: &Projection,
    warnings: &[String],
) -> Result<Report> {
    let mut report = Report::new(
        "Revenue projection",
        format!("{}. From {basis}.", rates_in_words(rates)),
    );
    report.warnings = warnings.to_vec();
    let (years, by_year) = years_by_scenario(projection)?;
    let totals = projection.sums(&[Key::Scenario])?;
    let Some(first) = totals.first().map(|(keys, _)| keys[0].clone()) else {
        return Ok(report);
    };
    let own: Vec<_> = years
        .iter()
        .filter(|(_, scenario, _)| *scenario == first)
        .collect();
    let of_first = if totals.len() > 1 {
        format!(", {first}")
    } else {
        String::new()
    };
    for (year, _, revenue) in own.first().into_iter().chain(own[1..].last()) {
        report.figure(format!("Fiscal year {year}{of_first}"), dollars(revenue));
    }
    for (keys, values) in totals.iter().take(4).filter(|_| own.len() > 1) {
        report.figure(
            if totals.len() > 1 {
                format!("All years, {}", keys[0])
            } else {
                "All years".to_owned()
            },
            dollars(&Money::dollars(values[2])),
        );
    }
    report.section(
        "Revenue by year and scenario",
        "A fiscal year is named for the year it ends in.",
        Chart::new("$", false, years),
        by_year,
    );

    let cells = |by: [Key; 2], value: fn(&[i128; 3]) -> Ratio| -> Result<Vec<_>> {
        let sums = projection
            .sums(&[Key::Scenario, by[0], by[1]])?
            .into_iter()
            .filter(|(keys, values)| keys[0] == first && !value(values).is_zero());
        Ok(sums
            .map(|(keys, values)| {
                (
                    keys[1].clone(),
                    if by[1] == Key::Line {
                        title(&keys[2])
                    } else {
                        keys[2].clone()
                    },
                    value(&values),
                )
            })
            .collect())
    };
    let turned = |cells: &[Point]| {
        cells
            .iter()
            .map(|(year, key, value)| (key.clone(), year.clone(), value.clone()))
            .collect::<Vec<_>>()
    };
    let by_class = cells([Key::FiscalYear, Key::Schedule], |values| {
        Money::dollars(values[2])
    })?;
    let mut by_month = cells([Key::Month, Key::Schedule], |values| {
        Money::dollars(values[2])
    })?;
    by_month.sort_by(|a, b| a.0.cmp(&b.0));
    report.section(
        &format!("Revenue by month and class{of_first}"),
        "",
        Chart::new("$", true, by_month),
        pivot("by_class", "schedule", &turned(&by_class), 0),
    );
    let by_tier = cells([Key::FiscalYear, Key::Line], |values| {
        Volume::units(values[1])
    })?;
    let sheet = pivot("by_tier", "tier", &turned(&by_tier), 0);
    report.section(
        &format!("Use by tier{of_first}"),
        "In CCF, or hundreds of cubic feet.",
        Chart::new("", true, by_tier),
        sheet,
    );
    Ok(report)
}

/// Some numeric columns of a table, by its first column and without its total.
pub(super) fn series(sheet: &Sheet, columns: &[usize]) -> Vec<Point> {
    let rows = sheet.rows.iter().filter(|row| row[0] != "Total".into());
    rows.flat_map(|row| {
        columns.iter().filter_map(move |&column| {
            Some((
                row[0].to_string(),
                sheet.heading(column),
                row[column].number()?.clone(),
            ))
        })
    })
    .collect()
}

pub(crate) fn comparison(impacts: &Impacts, names: [String; 2], rejected: u64) -> Result<Report> {
    let mut report = Report::new(
        "Bill impacts",
        format!("Current: {}. Proposed: {}.", names[0], names[1]),
    );
    let [current, proposed] =
        [0, 1].map(|side| Money::dollars(impacts.comparison.revenue[side].total().cents));
    let (change, payers) = (&proposed - &current, impacts.payers());
    report.figure("Current revenue", dollars(&current));
    report.figure("Proposed revenue", dollars(&proposed));
    report.figure(
        format!(
            "Change{}",
            change
                .percent_of(&current)
                .map(|percent| format!(", {}%", percent.fixed(2)))
                .unwrap_or_default()
        ),
        dollars(&change),
    );
    if let Some(total) = payers.rows.last() {
        report.figure("Accounts paying more", total[1].to_string());
        report.figure("Paying less", total[3].to_string());
    }
    report.warnings.extend((rejected > 0).then(|| {
        format!(
            "{} reads were rejected by one side or both, and are left out of both.",
            grouped(rejected)
        )
    }));

    let (by_class, spread) = (impacts.by_class()?, impacts.spread());
    let words = "The fixed share is that of charges which do not depend on use.";
    report.section(
        "Revenue by class",
        words,
        Chart::new("$", false, series(&by_class, &[1, 2])),
        by_class,
    );
    report.section(
        "Spread of changes",
        "Accounts, by the change in the sum of their bills.",
        Chart::new("", false, series(&spread, &[1])),
        spread,
    );
    report.section(
        "Who pays more and less",
        "Accounts, and percentiles of the change in their mean bill, in dollars.",
        None,
        payers,
    );
    let words = "A regular bill for each class's commonest kind of account, at percentiles of the class's use, averaged over the seasons.";
    report.section("Typical bills", words, None, impacts.typical_bills());
    Ok(report)
}

pub(crate) fn reconciliation(reconciliation: &Reconciliation, subtitle: String) -> Report {
    let mut report = Report::new("Reconciliation", subtitle);
    report.warnings.clone_from(&reconciliation.warnings);
    report.figure("Checked", grouped(reconciliation.checked));
    report.figure(
        "Agree",
        grouped(reconciliation.checked - reconciliation.differing()),
    );
    report.figure("Differ", grouped(reconciliation.differing()));
    if let Some(largest) = reconciliation.lines.first() {
        report.figure(
            if largest.agrees() {
                "Largest difference, allowed"
            } else {
                "Largest difference"
            },
            dollars(&largest.difference()),
        );
    }
    let largest = (1..=20)
        .zip(&reconciliation.lines)
        .map(|(rank, line): (u32, _)| {
            (rank.to_string(), "Difference".to_owned(), line.difference())
        });
    let words = "Ours less the expected figure. Those outside their tolerance come first; the chart has the table's first rows, in order.";
    report.section(
        "Differences",
        words,
        Chart::new("$", false, largest),
        reconciliation.to_sheet(),
    );
    report
}
