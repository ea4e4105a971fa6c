//! A small table of results, as CSV, as a workbook's sheet or in a terminal.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::path::Path;

use rust_xlsxwriter::{Format, Workbook, XlsxError};

use crate::error::{Context, Result};
use crate::units::{Money, Ratio, Volume};
use crate::words::{grouped, title};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    /// Shown rounded to this many places.
    Number(Ratio, u32),
}

impl Cell {
    pub fn money(dollars: &Ratio) -> Self {
        Self::Number(dollars.clone(), Money::PLACES)
    }

    pub fn cents(cents: impl Into<i128>) -> Self {
        Self::money(&Money::dollars(cents))
    }

    pub fn ccf(ccf: &Ratio) -> Self {
        Self::Number(ccf.clone(), Volume::PLACES)
    }

    /// With no more places than it needs, up to `most`.
    pub fn up_to(number: &Ratio, most: u32) -> Self {
        let shown = number.nearest(most);
        Self::Number(
            number.clone(),
            (0..most)
                .find(|&places| shown.nearest(places) == shown)
                .unwrap_or(most),
        )
    }

    pub fn percent(part: &Ratio, whole: &Ratio) -> Self {
        part.percent_of(whole)
            .map(|percent| Self::Number(percent, 2))
            .into()
    }

    pub fn text(text: impl Display) -> Self {
        Self::Text(text.to_string())
    }

    pub fn number(&self) -> Option<&Ratio> {
        if let Self::Number(number, _) = self {
            Some(number)
        } else {
            None
        }
    }
}

/// For people: with thousands separators.
impl Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.pad(""),
            Self::Text(text) => f.pad(text),
            Self::Number(number, places) => f.pad(&grouped(number.fixed(*places))),
        }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::text(text)
    }
}

impl From<&String> for Cell {
    fn from(text: &String) -> Self {
        Self::text(text)
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Number(count.into(), 0)
    }
}

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(cell: Option<T>) -> Self {
        cell.map_or(Self::Empty, Into::into)
    }
}

/// A row of anything that makes a [`Cell`].
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$($crate::tables::Cell::from($cell)),*] };
}
pub(crate) use row;

#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    /// The name of its file, less `.csv`.
    pub name: String,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Sheet {
    pub fn new<S: Display>(
        name: &str,
        columns: impl IntoIterator<Item = S>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        let columns = columns
            .into_iter()
            .map(|column| column.to_string())
            .collect();
        Self {
            name: name.to_owned(),
            columns,
            rows: rows.into_iter().collect(),
        }
    }

    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows
            .iter()
            .any(|row| row.get(column).and_then(Cell::number).is_some())
    }

    /// A column's name as a heading for people.
    pub fn heading(&self, column: usize) -> String {
        title(&self.columns[column])
            .replace("Ccf", "CCF")
            .replace(" ccf", " CCF")
            .replace(" percent", " %")
    }

    pub fn to_csv(&self) -> Vec<u8> {
        let mut csv = Vec::new();
        for row in [&self.columns.iter().map(Cell::from).collect()]
            .into_iter()
            .chain(&self.rows)
        {
            for cell in row {
                match cell {
                    Cell::Empty => {}
                    Cell::Text(text) => push_csv_text(&mut csv, text),
                    Cell::Number(number, places) => csv.extend(number.fixed(*places).bytes()),
                }
                csv.push(b',');
            }
            end_csv_row(&mut csv);
        }
        csv
    }
}

/// In columns, for a terminal.
impl Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let headings: Vec<Cell> = (0..self.columns.len())
            .map(|column| self.heading(column).into())
            .collect();
        let rows = || [&headings].into_iter().chain(&self.rows);
        let width = |column| {
            rows()
                .filter_map(|row| row.get(column))
                .map(|cell: &Cell| cell.to_string().chars().count())
                .max()
        };
        let layout: Vec<_> = (0..headings.len())
            .map(|column| (width(column).unwrap_or(0), self.is_numeric(column)))
            .collect();
        for row in rows() {
            let padded = |(cell, &(width, is_numeric))| {
                if is_numeric {
                    format!("{cell:>width$}  ")
                } else {
                    format!("{cell:width$}  ")
                }
            };
            let line: String = row.iter().zip(&layout).map(padded).collect();
            writeln!(f, "{}", line.trim_end().replace(char::is_control, "?"))?;
        }
        Ok(())
    }
}

/// Writes a user's text as one CSV cell, with an apostrophe before anything that a spreadsheet would run as a formula.
pub(crate) fn push_csv_text(csv: &mut Vec<u8>, text: &str) {
    let is_formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && Ratio::parse(text).is_none();
    let needs_quotes = text.bytes().fold(false, |needs, byte| {
        needs | matches!(byte, b'"' | b',' | b';' | b'\t' | b'\n' | b'\r')
    });
    csv.extend(needs_quotes.then_some(b'"'));
    csv.extend(is_formula.then_some(b'\''));
    if needs_quotes {
        csv.extend_from_slice(
            if text.contains('"') {
                text.replace('"', "\"\"").into()
            } else {
                Cow::from(text)
            }
            .as_bytes(),
        );
        csv.push(b'"');
    } else {
        csv.extend_from_slice(text.as_bytes());
    }
}

/// Ends a row of which every cell, the last too, has been followed by a comma.
pub(crate) fn end_csv_row(csv: &mut Vec<u8>) {
    csv.pop();
    csv.push(b'\n');
}

/// A table with more rows than a sheet holds goes on in further sheets.
pub(crate) fn write_workbook<'a>(
    path: &Path,
    sheets: impl IntoIterator<Item = &'a Sheet>,
) -> Result<()> {
    const MAX_ROWS: usize = 1_000_000;
    let mut workbook = Workbook::new();
    let write = || {
        for sheet in sheets {
            for (part, rows) in sheet
                .rows
                .chunks(MAX_ROWS)
                .chain(sheet.rows.is_empty().then_some(&[][..]))
                .enumerate()
            {
                let name = if part == 0 {
                    format!("{:.31}", sheet.name)
                } else {
                    format!("{:.26} {}", sheet.name, part + 1)
                };
                write_worksheet(
                    workbook.add_worksheet().set_name(name)?,
                    &sheet.columns,
                    rows,
                )?;
            }
        }
        workbook.save(path)
    };
    write().context(format_args!("cannot write {}", path.display()))
}

fn write_worksheet(
    worksheet: &mut rust_xlsxwriter::Worksheet,
    columns: &[String],
    rows: &[Vec<Cell>],
) -> Result<(), XlsxError> {
    let number_format = |places: usize| {
        format!(
            "#,##0{}{}",
            if places > 0 { "." } else { "" },
            "0".repeat(places)
        )
    };
    let formats: Vec<Format> = (0..=12)
        .map(|places| Format::new().set_num_format(number_format(places)))
        .collect();
    worksheet
        .write_row_with_format(0, 0, columns, &Format::new().set_bold())?
        .set_freeze_panes(1, 0)?;
    for (row, cells) in (1..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match cell {
                Cell::Empty => continue,
                Cell::Text(text) => {
                    worksheet.write_string(row, column, format!("{text:.32000}"))?
                }
                Cell::Number(number, places) => worksheet.write_number_with_format(
                    row,
                    column,
                    number.nearest(*places).to_f64(),
                    &formats[*places as usize],
                )?,
            };
        }
    }
    worksheet.autofit();
    Ok(())
}
