//! What can be billed as it stands, but is more often a slip than meant. Each is a note, but
//! for rows of days that would each pay for a whole month, which are refused.

use std::collections::{HashMap, HashSet};

use super::accounts::Accounts;
use super::binding::{Binding, Form};
use super::daily_rows::{DatesSeen, ROWS_OF_INTERVALS, refusal_of_daily_rows};
use super::hints::{advice_on_intervals, dates_taken_as, kind_by_sequence, unit_in_header};
use super::names::history_columns;
use super::period_forms::{DateKind, PeriodForm};
use super::row_kind::RowKind;
use super::rows::Rows;
use super::times::TimeColumn;
use super::unit_column::is_headed_as_units;
use super::use_forms::UseForm;
use crate::error::{Message, Result, Setting, error, message};
use crate::tables::columns::Clock;
use crate::tables::{ReadOptions, WrittenTime, columns};
use crate::tariff::Tariff;
use crate::units::{Period, Unit};
use crate::words::{fold, is_slip_for, quote};

/// The first rows of each batch stand for the rest.
const ROWS_LOOKED_AT: usize = 128;

/// One file, as its decoder will read it.
pub(super) struct Doubts<'a> {
    pub binding: &'a Binding,
    pub options: &'a ReadOptions,
    pub tariff: &'a Tariff,
    pub accounts: Option<&'a Accounts>,
    pub dates_seen: &'a DatesSeen,
    /// What a row is, if the user has said.
    pub kind: Option<RowKind>,
    pub time_column: Option<TimeColumn>,
    pub period_forms: &'a [PeriodForm],
    pub use_forms: &'a [UseForm],
}

impl Doubts<'_> {
    pub fn log_of_headers(&self) {
        for attribute in &self.tariff.attributes {
            let default = &self.binding.field(&attribute.name).default;
            if attribute.default.is_some() || default.is_some() {
                self.look_for_misnamed(&attribute.name);
            }
        }
        self.look_for_misnamed("meter_id");
        if matches!(
            self.use_forms.first(),
            Some(UseForm::Register | UseForm::Reading)
        ) {
            self.look_for_misnamed("multiplier");
        } else if self.tariff.whole_units.is_some() && !self.use_forms.is_empty() {
            self.log("whole_units rounds readings of a register, so its uses are billed as given");
        }
        for name in history_columns(self.tariff) {
            self.look_for_misnamed(name);
        }
        self.look_for_unread_roles();
        if self.binding.steps.settles && !self.binding.field("estimated").is_given() {
            self.log(message![
                "no column is named estimated, so there is nothing for ",
                Setting::TrueUp
            ]);
        }
        for &form in self.use_forms {
            self.check_unit(form);
        }
    }

    pub fn check_rows(&self, rows: &Rows) -> Result<()> {
        self.look_for_times_apart(rows)?;
        let accepted = (0..rows.periods.len()).filter(|&row| rows.rejections.get(row).is_none());
        let first_rows: Vec<usize> = accepted.take(ROWS_LOOKED_AT).collect();
        let form = self.period_forms.first();
        let name_of_period = form.map(|form| form.names()[0]);
        let Some(name) = name_of_period.or(self.time_column.map(TimeColumn::name)) else {
            return Ok(());
        };
        let mut dates = first_rows
            .iter()
            .map(|&row| self.binding.cell(name, &rows.given, row));
        if self.options.time_zone.is_none() && dates.any(|date| is_utc(&date)) {
            self.log(message![
                "its times are in UTC, where an evening may fall on the next day; \
                 name the utility's own zone with ",
                Setting::TimeZone,
            ]);
        }
        if let Some(&form) = form.filter(|_| self.binding.field("account_id").column.is_some()) {
            self.look_for_intervals(rows, &first_rows, form)?;
            self.look_for_shared_days(rows, &first_rows, form);
            if self.kind.is_none() && self.period_forms.contains(&PeriodForm::Month) {
                self.dates_seen.check(self.binding, rows)?;
            }
        }
        Ok(())
    }

    /// Hours that have only their date would be taken for repeats of one day.
    fn look_for_times_apart(&self, rows: &Rows) -> Result<()> {
        let Some(service) = rows
            .service
            .as_ref()
            .filter(|_| self.kind == Some(RowKind::Intervals))
        else {
            return Ok(());
        };
        let table = &self.binding.table;
        let mut unused = self.binding.unused_columns();
        unused.retain(|&column| is_headed_as_times(&table.headers[column]));
        for column in unused {
            let mut times = HashMap::new();
            for row in
                (0..rows.periods.len()).filter(|&row| service.times[row].clock == Clock::Absent)
            {
                let time = columns::cell(&rows.given.columns[column], row);
                let earlier = times.insert((rows.ids.key(row), rows.periods[row]), time.clone());
                if earlier.is_some_and(|earlier| earlier != time)
                    && rows.periods[row].dated().is_some()
                {
                    let header = quote(&table.headers[column]);
                    let error = error!(
                        "its intervals have their times apart, in {header}; \
                         put each date and time in one cell, as in 2025-07-31 14:00"
                    );
                    return Err(error.at(&table.place()));
                }
            }
        }
        Ok(())
    }

    fn look_for_unread_roles(&self) {
        let of_accounts = self.accounts.iter().flat_map(|it| &it.unused_headers);
        let mut headers = self.unused_headers().chain(of_accounts);
        if headers.any(|header| fold(header) == fold("meter_role")) {
            let fault =
                "meter_role is not read, and a deduct meter is billed like any other, without ";
            self.log(message![fault, Setting::Combine]);
        }
    }

    /// A name that has no column takes its default, which is a guess if a header is nearly it.
    fn look_for_misnamed(&self, name: &str) {
        if self.has_column(name) {
            return;
        }
        let of_accounts = self.accounts.iter().flat_map(|it| &it.unused_headers);
        let mut headers = self.unused_headers().chain(of_accounts);
        if let Some(header) = headers.find(|header| is_nearly(header, name)) {
            self.log(message![
                format!(
                    "no column is named {name}; if {} is meant, give ",
                    quote(header)
                ),
                Setting::Column.with([name, header]),
            ]);
        }
    }

    fn check_unit(&self, form: UseForm) {
        let is_stated =
            self.has_column("usage_unit") || self.binding.field("usage_unit").is_given();
        let taken_as = match form {
            UseForm::Named { unit, .. } => unit,
            _ if is_stated => return,
            UseForm::Register | UseForm::Reading => Unit::Ccf,
            UseForm::Bare => self.tariff.unit,
        };
        let header = self.binding.header(form.names()[0]);
        let fact = format!("{} is taken to be in {taken_as}", quote(header));
        if let Some(named) = unit_in_header(header).filter(|&named| named != taken_as) {
            self.log(format!("{fact}, though its header says {named}"));
        } else if form.takes_usage_unit() && self.use_forms.first() == Some(&form) {
            self.doubt_assumed_unit(fact, taken_as);
        }
    }

    fn doubt_assumed_unit(&self, fact: String, taken_as: Unit) {
        if let Some(units) = self.unused_headers().find(|it| is_headed_as_units(it)) {
            let advice = Setting::Column.with(["usage_unit", units]);
            self.log(message![
                fact,
                format!("; if {} has its unit, give ", quote(units)),
                advice
            ]);
        } else if taken_as != self.tariff.unit {
            let own = self.tariff.unit;
            let advice = Setting::Default.with(["usage_unit", own.name()]);
            self.log(message![
                fact,
                format!("; if it is in the tariff's {own}, give "),
                advice
            ]);
        }
    }

    fn look_for_intervals(
        &self,
        rows: &Rows,
        first_rows: &[usize],
        form: PeriodForm,
    ) -> Result<()> {
        let column = self.binding.field(form.names()[0]).column;
        let Some(column) = column.filter(|_| self.kind.is_none()) else {
            return Ok(());
        };
        let mut dates_in_month = HashMap::<_, HashSet<String>>::new();
        for &row in first_rows {
            let period = rows.periods[row];
            if period.has_own_days() && period.days() > 2 {
                continue;
            }
            let dates = dates_in_month
                .entry((rows.ids.key(row), period.start.month()))
                .or_default();
            dates.insert(columns::cell(&rows.given.columns[column], row));
        }
        if dates_in_month
            .values()
            .all(|it| it.len() < ROWS_OF_INTERVALS)
        {
            return Ok(());
        }

        let table = &self.binding.table;
        let advice = advice_on_intervals(&table.headers[column]);
        if form != PeriodForm::Month {
            let fault = "its rows seem to be hours or days, and each is billed as a period; ";
            self.log(message![fault, advice]);
            return Ok(());
        }
        Err(refusal_of_daily_rows(self.binding, advice))
    }

    fn look_for_shared_days(&self, rows: &Rows, first_rows: &[usize], form: PeriodForm) {
        let PeriodForm::TwoDates(kind) = form else {
            return;
        };
        let as_written = first_rows.iter().map(|&row| {
            let Period { start, end, .. } = rows.periods[row];
            (
                rows.ids.key(row),
                Period::between(start, end + kind.days_after_service()),
            )
        });
        if kind_by_sequence(&as_written.collect::<Vec<_>>()) != Some(kind.other()) {
            return;
        }
        let fault = match kind {
            DateKind::ServiceDays => "a period starts on the day that the one before it ends",
            DateKind::ReadDates => "a day between one period and the next is not billed",
        };
        self.log(message![
            fault,
            "; ",
            dates_taken_as(kind.other(), self.binding)
        ]);
    }

    fn has_column(&self, name: &str) -> bool {
        self.binding.field(name).column.is_some()
            || self.accounts.is_some_and(|accounts| accounts.has(name))
    }

    fn unused_headers(&self) -> impl Iterator<Item = &String> {
        let columns = self.binding.unused_columns().into_iter();
        columns.map(|column| &self.binding.table.headers[column])
    }

    fn log(&self, doubt: impl Into<Message>) {
        let file = format!("{}: ", self.binding.table.name);
        self.options.log.remark(message![file, doubt]);
    }
}

/// As `outside_cty`, `outside` and `is_outside_city` are nearly `outside_city`.
pub(super) fn is_nearly(header: &str, name: &str) -> bool {
    /// A shorter name is inside too many other words.
    const LETTERS_TO_TELL_BY: usize = 5;
    let is_inside = name.len() >= LETTERS_TO_TELL_BY && fold(header).contains(&fold(name));
    let other_names: &[&str] = match name {
        "multiplier" => &["mult", "factor", "constant"],
        "meter_size" => &["size"],
        _ => &[],
    };
    let has_other_name = other_names.iter().any(|other| fold(header).contains(other));
    is_inside || has_other_name || is_slip_for(header, name)
}

fn is_headed_as_times(header: &str) -> bool {
    let header = fold(header);
    let words = [
        "time",
        "hr",
        "he",
        "interval",
        "readtime",
        "starttime",
        "endtime",
        "timeofday",
    ];
    words.contains(&header.as_str()) || header.starts_with("hour")
}

/// Midnight in UTC is how many tools store a plain date.
fn is_utc(cell: &str) -> bool {
    WrittenTime::in_cell(cell).is_some_and(|time| time.is_in_utc() && time.seconds != 0)
}
