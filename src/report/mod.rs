//! `report.html`: one printable page that needs no network and no script. It is built from summaries alone.

mod analyses;
mod billing;
mod chart;
mod nightly;
mod study;

use std::path::Path;

pub(crate) use analyses::{comparison, projection, reconciliation, years_by_scenario};
pub(crate) use billing::{billing, rates_in_words};
use chart::Chart;
use maud::{DOCTYPE, Markup, PreEscaped, html};
pub(crate) use nightly::{check, ledger_run};
pub(crate) use study::study;

use crate::error::Result;
use crate::run::write_file;
use crate::tables::{Cell, Sheet, write_workbook};
use crate::units::Ratio;
use crate::words::grouped;

/// A page is for reading; a longer table is in its CSV file.
const MAX_ROWS: usize = 150;

pub(crate) struct Report {
    title: String,
    subtitle: String,
    figures: Vec<(String, String)>,
    warnings: Vec<String>,
    sections: Vec<Section>,
}

struct Section {
    heading: String,
    words: String,
    chart: Option<Chart>,
    sheet: Sheet,
}

fn dollars(amount: &Ratio) -> String {
    format!(
        "{}${}",
        if amount.is_negative() { "-" } else { "" },
        grouped(amount.abs().fixed(2))
    )
}

impl Report {
    fn new(title: &str, subtitle: String) -> Self {
        Self {
            title: title.to_owned(),
            subtitle,
            figures: Vec::new(),
            warnings: Vec::new(),
            sections: Vec::new(),
        }
    }

    fn figure(&mut self, label: impl Into<String>, value: String) {
        self.figures.push((label.into(), value));
    }

    /// A table with no rows is left out.
    fn section(&mut self, heading: &str, words: &str, chart: Option<Chart>, sheet: Sheet) {
        if !sheet.rows.is_empty() {
            self.sections.push(Section {
                heading: heading.to_owned(),
                words: words.to_owned(),
                chart,
                sheet,
            });
        }
    }

    /// Writes `report.html` and, if asked, `report.xlsx` with `tables` and then the page's own.
    pub fn write(&self, folder: &Path, tables: &[&Sheet], with_workbook: bool) -> Result<()> {
        write_file(&folder.join("report.html"), self.page().into_string())?;
        if with_workbook {
            write_workbook(&folder.join("report.xlsx"), self.sheets(tables))
        } else {
            Ok(())
        }
    }

    /// `tables`, and then those of the page that are not among them.
    pub fn sheets<'a>(&'a self, tables: &'a [&Sheet]) -> impl Iterator<Item = &'a Sheet> {
        let own = self.sections.iter().map(|section| &section.sheet);
        tables
            .iter()
            .copied()
            .chain(own.filter(|sheet| tables.iter().all(|table| table.name != sheet.name)))
    }

    fn page(&self) -> Markup {
        html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                    title { (self.title) }
                    style { (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    header { h1 { (self.title) } p { (self.subtitle) } }
                    dl { @for (label, value) in &self.figures { div { dt { (label) } dd { (value) } } } }
                    @for warning in &self.warnings { p.warning { (warning) } }
                    @for section in &self.sections {
                        section id=(section.sheet.name) {
                            h2 { (section.heading) }
                            @if !section.words.is_empty() { p { (section.words) } }
                            @if let Some(chart) = &section.chart { (chart.draw(&section.heading)) }
                            (table(&section.sheet))
                        }
                    }
                    footer { "Made by curbstop " (env!("CARGO_PKG_VERSION")) }
                }
            }
        }
    }
}

fn table(sheet: &Sheet) -> Markup {
    let numeric: Vec<bool> = (0..sheet.columns.len())
        .map(|column| sheet.is_numeric(column))
        .collect();
    let is_total = |row: &[Cell]| row.first() == Some(&"Total".into());
    html! {
        div.scroll {
            table.wide[sheet.columns.len() > 8] {
                thead { tr { @for (column, &is_numeric) in numeric.iter().enumerate() { th.number[is_numeric] { (sheet.heading(column)) } } } }
                tbody {
                    @for row in sheet.rows.iter().take(MAX_ROWS) {
                        tr.total[is_total(row)] { @for (cell, &is_numeric) in row.iter().zip(&numeric) { td.number[is_numeric] { (cell) } } }
                    }
                }
            }
        }
        @if sheet.rows.len() > MAX_ROWS {
            p { "The first " (MAX_ROWS) " of " (grouped(sheet.rows.len())) " rows. The CSV files beside this page have them all." }
        }
    }
}
