//! What a file's own cells show about its order of day and month, and its decimal mark.
//!
//! Each is settled once for a file, when a cell first needs it, by reading the file from its start.
//! So the answer does not depend on which thread asks, and a file of plain dates and whole numbers
//! is never read twice.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use arrow_array::timezone::Tz;

use super::dates::{self, DateForm, DateOrder, WrittenDate};
use super::evidence::{Custom, Evidence, Survey, evidence_of, has_mark, judge_number};
use super::lost_zeros::{has_serials, is_doubtful_serial};
use super::numbers::{self, DecimalMark};
use super::options::ReadOptions;
use super::table::Table;
use super::workbook::SheetFacts;
use crate::error::{Context, Error, Result, Setting, error, message};
use crate::units::{Day, Ratio};

/// A limit on the batches of a survey that lets it read to the end of the file.
const WHOLE_FILE: usize = usize::MAX;
/// Fewer day-first dates than this may be slips of the hand.
const MIN_TRUSTED_DAY_FIRST_DATES: usize = 3;

/// Reads the dates and numbers of one file. Each of its errors has that file as its place.
pub(crate) struct Conventions {
    table: Arc<Table>,
    date_columns: Vec<usize>,
    number_columns: Vec<usize>,
    date_order: OnceLock<Result<DateOrder>>,
    decimal_mark: OnceLock<Result<DecimalMark>>,
    has_serials: OnceLock<Result<bool>>,
    is_part: bool,
    pub(super) time_zone: Option<Tz>,
}

impl Conventions {
    /// What `options` leaves open will be worked out from the columns at these positions.
    pub fn new(
        table: &Arc<Table>,
        options: &ReadOptions,
        date_columns: Vec<usize>,
        number_columns: Vec<usize>,
    ) -> Self {
        Self {
            table: Arc::clone(table),
            date_columns,
            number_columns,
            date_order: settled_if_given(options.date_order),
            decimal_mark: settled_if_given(options.decimal),
            has_serials: OnceLock::new(),
            is_part: options.is_part,
            time_zone: options.time_zone,
        }
    }

    /// The day that a cell names. It is `None` for text that is no date of that form.
    pub fn day(&self, text: &str, form: DateForm) -> Result<Option<Day>> {
        if is_doubtful_serial(text) && !self.has_serials()? {
            return Ok(None);
        }
        match dates::parse(&self.in_usual_epoch(text)) {
            Some(WrittenDate::Month(month)) if form == DateForm::DayOrMonth => {
                Ok(Some(month.first_day()))
            }
            Some(written) => self.day_of(written),
            None => Ok(None),
        }
    }

    /// The number in a cell. It is `None` for text that is no number.
    pub fn number(&self, text: &str) -> Result<Option<Ratio>> {
        let mark = if has_mark(text) {
            self.decimal()?
        } else {
            DecimalMark::Point
        };
        let number = numbers::parse(text, mark);
        if number.is_none() && self.table.sheet.is_some() {
            // A workbook's numeric cells have a point, whichever mark its text has.
            return Ok(numbers::parse(text, DecimalMark::Point));
        }
        Ok(number)
    }

    /// A cell of a column of dates, with a serial number counted as most workbooks count it.
    pub(super) fn in_usual_epoch<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let sheet = self.table.sheet.as_ref();
        let serial = sheet.and_then(|sheet| sheet.epoch.usual_serial(text));
        serial.map_or(Cow::Borrowed(text), Cow::Owned)
    }

    /// The file's decimal mark.
    pub(super) fn decimal(&self) -> Result<DecimalMark> {
        let settled = self.decimal_mark.get_or_init(|| {
            self.check_part(&self.number_columns, judge_number)
                .map_err(ask_for_mark)?;
            settle_decimal_mark(&self.table, &self.number_columns).at(&self.table.place())
        });
        settled.clone()
    }

    /// The order of day and month, if any cell has needed one.
    pub fn settled_date_order(&self) -> Option<&Result<DateOrder>> {
        self.date_order.get()
    }

    /// The decimal mark, if any cell has needed one.
    pub fn settled_decimal_mark(&self) -> Option<&Result<DecimalMark>> {
        self.decimal_mark.get()
    }

    /// The parts of a table cannot see one another's cells. They are sure to agree only if none
    /// has a cell in the European way.
    fn check_part(&self, columns: &[usize], judge: fn(&str) -> Evidence) -> Result<()> {
        if !self.is_part {
            return Ok(());
        }
        let european = Survey::take(&self.table, columns, WHOLE_FILE, judge)?.european;
        if european.exist() {
            let example = european.example;
            return Err(error!(
                "one part of the table has {example}, and its other parts might be read in another way"
            ));
        }
        Ok(())
    }

    fn has_serials(&self) -> Result<bool> {
        let settled = self
            .has_serials
            .get_or_init(|| has_serials(&self.table, &self.date_columns).at(&self.table.place()));
        settled.clone()
    }

    fn date_order(&self) -> Result<DateOrder> {
        let settled = self.date_order.get_or_init(|| {
            self.check_part(&self.date_columns, judge_date)
                .map_err(ask_for_order)?;
            settle_date_order(&self.table, &self.date_columns).at(&self.table.place())
        });
        settled.clone()
    }

    /// The file's order is asked for only where it makes a difference.
    fn day_of(&self, written: WrittenDate) -> Result<Option<Day>> {
        let month_first = written.day_in(DateOrder::MonthFirst);
        if month_first == written.day_in(DateOrder::DayFirst) {
            return Ok(month_first);
        }
        Ok(written.day_in(self.date_order()?))
    }
}

fn settled_if_given<T>(given: Option<T>) -> OnceLock<Result<T>> {
    match given {
        Some(choice) => OnceLock::from(Ok(choice)),
        None => OnceLock::new(),
    }
}

fn settle_date_order(table: &Table, columns: &[usize]) -> Result<DateOrder> {
    let survey = Survey::take(table, columns, WHOLE_FILE, judge_date)?;
    let month_first = &survey.american.example;
    let day_first = &survey.european.example;
    let doubt = match survey.winner() {
        Some(Custom::American) => return Ok(DateOrder::MonthFirst),
        Some(Custom::European) if may_be_slips_of_date(&survey) => error!(
            "hardly a date but {day_first} shows the day first, which leaves the others ambiguous"
        ),
        Some(Custom::European) => return Ok(DateOrder::DayFirst),
        None if survey.has_both_customs() => {
            error!("{month_first} has the month first, but {day_first} the day")
        }
        None => no_telling_date(&survey),
    };
    Err(ask_for_order(doubt))
}

fn ask_for_order(doubt: Error) -> Error {
    doubt.advising(message![
        "say which with ",
        Setting::MonthFirst,
        " or ",
        Setting::DayFirst,
    ])
}

fn judge_date(text: &str) -> Evidence {
    let Some(written) = dates::parse(text) else {
        return Evidence::None;
    };
    let month_first = written.day_in(DateOrder::MonthFirst);
    let day_first = written.day_in(DateOrder::DayFirst);
    if month_first == day_first {
        return Evidence::None;
    }
    evidence_of(month_first, day_first)
}

/// A slip or two in a file of month-first dates must not turn all the others around. Where the day
/// really is first, most dates show it, so the ambiguous ones are not twice as many.
fn may_be_slips_of_date(survey: &Survey) -> bool {
    let day_first = survey.european.count;
    day_first < MIN_TRUSTED_DAY_FIRST_DATES && survey.ambiguous.count > 2 * day_first + 1
}

fn no_telling_date(survey: &Survey) -> Error {
    let example = if survey.ambiguous.exist() {
        &survey.ambiguous.example
    } else {
        "a date"
    };
    error!("{example} is ambiguous, and no date shows whether the month or the day comes first")
}

fn settle_decimal_mark(table: &Table, columns: &[usize]) -> Result<DecimalMark> {
    if let Some(sheet) = &table.sheet {
        return mark_of_sheet(sheet, columns);
    }
    match table.delimiter() {
        // Spreadsheets that write decimal commas do not separate cells with commas.
        None | Some(b',') => point_unless_disproved(table, columns),
        Some(delimiter) => mark_by_evidence(table, columns, delimiter),
    }
}

/// For a file that is presumed to have decimal points. Only its first batch is looked at.
fn point_unless_disproved(table: &Table, columns: &[usize]) -> Result<DecimalMark> {
    let survey = Survey::take(table, columns, 1, judge_number)?;
    if survey.winner() != Some(Custom::European) {
        return Ok(DecimalMark::Point);
    }
    comma_unless_slip(&survey)
}

/// For a workbook, in which only the numbers that are stored as text have a mark.
fn mark_of_sheet(sheet: &SheetFacts, columns: &[usize]) -> Result<DecimalMark> {
    let survey = sheet.survey_of(columns);
    if survey.winner() == Some(Custom::European) {
        return comma_unless_slip(&survey);
    }
    mark_shown_by(&survey, columns, |column| {
        Ok(sheet.survey_of(&[column]).shows_thousands())
    })
}

/// One slip of the hand must not turn the file's thousands separators into decimal commas.
fn comma_unless_slip(survey: &Survey) -> Result<DecimalMark> {
    if survey.european.count <= survey.ambiguous.count {
        return Err(ask_for_mark(error!(
            "{} has a decimal comma, which leaves {} ambiguous",
            survey.european.example, survey.ambiguous.example
        )));
    }
    Ok(DecimalMark::Comma)
}

/// For a file with semicolons, tabs or bars between its cells, which may have either mark.
fn mark_by_evidence(table: &Table, columns: &[usize], delimiter: u8) -> Result<DecimalMark> {
    let survey = Survey::take(table, columns, WHOLE_FILE, judge_number)?;
    mark_shown_by(&survey, columns, |column| {
        // Semicolons suggest decimal commas, so whole numbers among them say nothing.
        Ok(delimiter != b';'
            && Survey::take(table, &[column], WHOLE_FILE, judge_number)?.shows_thousands())
    })
}

/// `shows_thousands` is asked of each column where no single cell settles the mark.
fn mark_shown_by(
    survey: &Survey,
    columns: &[usize],
    shows_thousands: impl Fn(usize) -> Result<bool>,
) -> Result<DecimalMark> {
    match survey.winner() {
        Some(Custom::American) => return Ok(DecimalMark::Point),
        Some(Custom::European) => return Ok(DecimalMark::Comma),
        None => {}
    }
    if survey.has_both_customs() {
        return Err(ask_for_mark(error!(
            "{} has a decimal point, but {} a comma",
            survey.american.example, survey.european.example
        )));
    }
    for &column in columns {
        if survey.ambiguous.exist() && !shows_thousands(column)? {
            return Err(ask_for_mark(error!(
                "{} is ambiguous, and no number shows which mark is the decimal one",
                survey.ambiguous.example
            )));
        }
    }
    Ok(DecimalMark::Point)
}

fn ask_for_mark(doubt: Error) -> Error {
    doubt.advising(message![
        "say which with ",
        Setting::DecimalPoint,
        " or ",
        Setting::DecimalComma,
    ])
}
