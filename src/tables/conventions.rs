//! What a file's own cells show about its order of day and month, and its decimal mark.
//!
//! Each is settled once for a file, when a cell first needs it, by reading the file from its start. So the answer does
//! not depend on which thread asks, and a file of plain dates and numbers is never read twice.

use std::sync::{Arc, OnceLock};

use super::dates::{self, DateOrder, Written};
use super::numbers::{self, DecimalMark};
use super::{ReadOptions, Table, columns};
use crate::error::{Result, bail};
use crate::units::{Day, Ratio};
use crate::words::quote;

pub(crate) struct Conventions {
    table: Arc<Table>,
    date_columns: Vec<usize>,
    number_columns: Vec<usize>,
    date_order: OnceLock<Result<DateOrder>>,
    decimal: OnceLock<Result<DecimalMark>>,
}

/// What one cell says about two ways to read a file.
enum Evidence {
    OnlyFirst,
    OnlySecond,
    /// It reads differently each way.
    Either,
    None,
}

/// A cell of each kind of evidence, with its row, and how many cells speak for each way.
#[derive(Default)]
struct Findings {
    examples: [Option<String>; 3],
    counts: [usize; 3],
}

impl Conventions {
    pub fn new(
        table: &Arc<Table>,
        options: &ReadOptions,
        date_columns: Vec<usize>,
        number_columns: Vec<usize>,
    ) -> Self {
        let date_order = options
            .date_order
            .map_or_else(OnceLock::new, |order| Ok(order).into());
        let decimal = options
            .decimal
            .map_or_else(OnceLock::new, |mark| Ok(mark).into());
        Self {
            table: Arc::clone(table),
            date_columns,
            number_columns,
            date_order,
            decimal,
        }
    }

    /// `None` for text that is no date. A month alone counts as its first day, if `takes_month`.
    pub fn day(&self, text: &str, takes_month: bool) -> Result<Option<Day>> {
        Ok(match dates::parse(text) {
            Some(Written::Day(day)) => Some(day),
            Some(Written::Month(month)) if takes_month => Some(month.first_day()),
            Some(Written::Numeric { mdy, dmy }) if mdy == dmy => mdy,
            Some(Written::Numeric { .. }) => dates::parse_day_in(
                text,
                self.date_order
                    .get_or_init(|| self.settle_date_order())
                    .clone()?,
            ),
            _ => None,
        })
    }

    /// `None` for text that is no number.
    pub fn number(&self, text: &str) -> Result<Option<Ratio>> {
        let mark = if text.contains(['.', ',']) {
            self.decimal()?
        } else {
            DecimalMark::Point
        };
        Ok(numbers::parse(text, mark))
    }

    pub(super) fn decimal(&self) -> Result<DecimalMark> {
        self.decimal.get_or_init(|| self.settle_decimal()).clone()
    }

    /// Reads on until a batch has a cell that only one way can read, or for `most_batches`.
    fn survey(
        &self,
        positions: &[usize],
        most_batches: usize,
        judge: impl Fn(&str) -> Evidence,
    ) -> Result<Findings> {
        let mut findings = Findings::default();
        for chunk in self.table.chunks_of(Some(positions)).take(most_batches) {
            let batch = chunk?.decode()?;
            for array in positions
                .iter()
                .map(|&position| &batch.columns[position])
                .filter(|array| columns::is_text(array))
            {
                for (text, row) in columns::text(array)?.iter().zip(&batch.rows) {
                    let (text, kind) = (
                        text.unwrap_or_default(),
                        judge(text.unwrap_or_default()) as usize,
                    );
                    if let Some(example) = findings.examples.get_mut(kind) {
                        example.get_or_insert_with(|| format!("{} in row {row}", quote(text)));
                        findings.counts[kind] += 1;
                    }
                }
            }
            if findings.counts[0] + findings.counts[1] > 0 {
                break;
            }
        }
        Ok(findings)
    }

    fn settle_date_order(&self) -> Result<DateOrder> {
        const ADVICE: &str = "say which with --date-order mdy or --date-order dmy";
        let findings = self.survey(&self.date_columns, usize::MAX, |text| {
            match dates::parse(text) {
                Some(Written::Numeric { dmy: None, .. }) => Evidence::OnlyFirst,
                Some(Written::Numeric { mdy: None, .. }) => Evidence::OnlySecond,
                Some(Written::Numeric { mdy, dmy }) if mdy != dmy => Evidence::Either,
                _ => Evidence::None,
            }
        })?;
        match (
            findings.verdict(DateOrder::Mdy, DateOrder::Dmy),
            findings.examples,
        ) {
            // A slip or two in a file of month-first dates must not turn them all around.
            (Some(DateOrder::Dmy), [_, Some(dmy), _])
                if findings.counts[1] < 3 && findings.counts[2] > 2 * findings.counts[1] + 1 =>
            {
                bail!(
                    "{}: hardly a date but {dmy} shows the day first, which leaves the others ambiguous; {ADVICE}",
                    self.table.name
                )
            }
            (Some(order), _) => Ok(order),
            (None, [Some(mdy), Some(dmy), _]) => {
                bail!(
                    "{}: {mdy} has the month first, but {dmy} the day; {ADVICE}",
                    self.table.name
                )
            }
            (None, [.., either]) => {
                let example = either.unwrap_or_else(|| "a date".to_owned());
                bail!(
                    "{}: {example} is ambiguous, and no date shows whether the month or the day comes first; {ADVICE}",
                    self.table.name
                )
            }
        }
    }

    fn settle_decimal(&self) -> Result<DecimalMark> {
        const ADVICE: &str = "say which with --decimal point or --decimal comma";
        // Spreadsheets that write decimal commas do not separate cells with commas.
        let is_presumed = matches!(self.table.delimiter(), None | Some(b','));
        let has_whole_numbers = std::cell::Cell::new(false);
        let findings = self.survey(
            &self.number_columns,
            if is_presumed { 1 } else { usize::MAX },
            |text| {
                if !text.contains(['.', ',']) {
                    has_whole_numbers.set(has_whole_numbers.get() || !text.is_empty());
                    return Evidence::None;
                }
                match (
                    numbers::parse(text, DecimalMark::Point),
                    numbers::parse(text, DecimalMark::Comma),
                ) {
                    (Some(_), None) => Evidence::OnlyFirst,
                    (None, Some(_)) => Evidence::OnlySecond,
                    (Some(_), Some(_)) => Evidence::Either,
                    (None, None) => Evidence::None,
                }
            },
        )?;
        let is_american =
            is_presumed || (self.table.delimiter() != Some(b';') && has_whole_numbers.get());
        match (
            findings.verdict(DecimalMark::Point, DecimalMark::Comma),
            findings.examples,
        ) {
            // One slip of the hand in a file of commas must not turn its thousands into decimals.
            (Some(DecimalMark::Comma), [_, Some(comma), Some(either)])
                if is_presumed && findings.counts[1] <= findings.counts[2] =>
            {
                bail!(
                    "{}: {comma} has a decimal comma, which leaves {either} ambiguous; {ADVICE}",
                    self.table.name
                )
            }
            (Some(mark), _) => Ok(mark),
            (None, [Some(_), Some(_), _]) if is_presumed => Ok(DecimalMark::Point),
            (None, [Some(point), Some(comma), _]) => {
                bail!(
                    "{}: {point} has a decimal point, but {comma} a comma; {ADVICE}",
                    self.table.name
                )
            }
            (None, [.., Some(either)]) if !is_american => {
                bail!(
                    "{}: {either} is ambiguous, and no number shows which mark is the decimal one; {ADVICE}",
                    self.table.name
                )
            }
            (None, _) => Ok(DecimalMark::Point),
        }
    }
}

impl Findings {
    /// The way that nearly all the telling cells agree on. The few others are then unreadable cells.
    fn verdict<T>(&self, first: T, second: T) -> Option<T> {
        const OVERWHELMING: usize = 10;
        match self.counts {
            [a, b, _] if a > b * OVERWHELMING => Some(first),
            [a, b, _] if b > a * OVERWHELMING => Some(second),
            _ => None,
        }
    }
}
