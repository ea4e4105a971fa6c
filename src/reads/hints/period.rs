//! Advice on which columns hold the period, and on what kind of dates they are.

use std::cmp::max_by_key;
use std::collections::HashSet;
use std::hash::Hash;

use super::advice::Hint;
use super::sample::{Sample, SampledColumn};
use super::usage::{advice_on_readings, has_lone_readings};
use crate::error::{Message, Setting, message};
use crate::reads::binding::Binding;
use crate::reads::period_forms::DateKind;
use crate::reads::row_kind::RowKind;
use crate::tables::{DateOrder, WrittenTime, month_number};
use crate::units::Period;
use crate::words::{fold, quote};

const FIRST_WORDS: [&str; 6] = ["start", "from", "begin", "prev", "prior", "pre"];
const LAST_WORDS: [&str; 6] = ["end", "thru", "through", "until", "curr", "present"];
const KINDS: [DateKind; 2] = [DateKind::ServiceDays, DateKind::ReadDates];

/// The columns at the two ends of a period.
#[derive(Clone, Copy)]
struct Ends<'a> {
    first: &'a SampledColumn,
    last: &'a SampledColumn,
}

/// Advice on the columns that date rows of a `kind`.
pub(in crate::reads) fn hint_of_time(sample: &Sample, kind: RowKind) -> Hint {
    match kind {
        RowKind::Reads => hint_of_period(sample),
        RowKind::Readings => hint_of_read_date(sample),
        RowKind::Intervals => hint_of_interval(sample),
    }
}

fn hint_of_period(sample: &Sample) -> Hint {
    if let Some(ends) = find_ends(sample).filter(|&ends| !are_hours(ends)) {
        return hint_of_ends(sample, ends);
    }
    if has_lone_readings(sample) {
        return Hint::Words(advice_on_readings(sample));
    }
    if let Some(times) = sample.columns.iter().find(|it| holds_intervals(it)) {
        let advice = advice_on_intervals(&times.header);
        return Hint::Words(message!["its rows seem to be hours or days; ", advice]);
    }
    if let Some(hint) = hint_of_month(sample) {
        return hint;
    }
    hint_of_lone_date(sample)
}

/// Advice to read as intervals the rows that have their times under `header`.
pub(in crate::reads) fn advice_on_intervals(header: &str) -> Message {
    let is_end = LAST_WORDS.iter().any(|word| fold(header).contains(word));
    let name = if is_end {
        "interval_end"
    } else {
        "interval_start"
    };
    let advice = message!["add them up into months with ", Setting::IntervalRows];
    if fold(header) == fold(name) {
        return advice;
    }
    message![advice, " ", Setting::Column.with([name, header])]
}

fn hint_of_read_date(sample: &Sample) -> Hint {
    let dates: Vec<_> = sample
        .columns
        .iter()
        .filter(|it| it.holds_dates())
        .collect();
    match dates[..] {
        [only] => Hint::column("read_date", &only.header),
        _ => Hint::None,
    }
}

fn hint_of_interval(sample: &Sample) -> Hint {
    let dates: Vec<_> = sample
        .columns
        .iter()
        .filter(|it| it.holds_dates())
        .collect();
    if let Some(starts) = dates.iter().find(|it| it.says(&FIRST_WORDS)) {
        return Hint::column("interval_start", &starts.header);
    }
    let [only] = dates[..] else {
        return Hint::None;
    };
    Hint::Words(message![
        "give ",
        Setting::Column.with(["interval_start", &only.header]),
        " if its times begin the intervals, or ",
        Setting::Column.with(["interval_end", &only.header]),
        " if they end them",
    ])
}

/// Advice to read as another kind the two dates that a file's periods are now taken from.
pub(in crate::reads) fn dates_taken_as(kind: DateKind, binding: &Binding) -> Message {
    let now = kind.other();
    message![
        format!("if the dates are {}, take them with ", kind.in_words()),
        Setting::Column.with([kind.first_name(), binding.header(now.first_name())]),
        " ",
        Setting::Column.with([kind.last_name(), binding.header(now.last_name())]),
    ]
}

/// The kind of dates that make a meter's periods follow one another with no gap and no shared day.
///
/// Each period runs from its first date to its second, whatever their kind.
pub(in crate::reads) fn kind_by_sequence<Meter: Copy + Eq + Hash>(
    rows: &[(Meter, Period)],
) -> Option<DateKind> {
    let rows = rows.iter().filter(|(_, period)| period.days() > 1);
    let ends: HashSet<_> = rows
        .clone()
        .map(|&(meter, period)| (meter, period.end))
        .collect();
    let mut kinds = KINDS.to_vec();
    kinds.retain(|kind| {
        let gap = 1 - kind.days_after_service();
        let mut rows = rows.clone();
        rows.any(|&(meter, period)| ends.contains(&(meter, period.start - gap)))
    });
    only_one(&kinds)
}

fn only_one(kinds: &[DateKind]) -> Option<DateKind> {
    match kinds {
        [kind] => Some(*kind),
        _ => None,
    }
}

fn find_ends<'a>(sample: &'a Sample) -> Option<Ends<'a>> {
    let dates = sample.free().filter(|column| column.holds_dates());
    let own_first = KINDS.iter().find_map(|it| sample.bound(it.first_name()));
    if let Some(first) = own_first.or_else(|| dates.clone().find(|it| it.says(&FIRST_WORDS))) {
        return ends_from(sample, first);
    }
    // The last read begins a period only beside a later one, and the next read is yet to come.
    let mut last_reads = dates.filter(|it| it.says(&["last", "old"]) && is_of_reads(it));
    let ends = ends_from(sample, last_reads.next()?)?;
    (!ends.last.says(&["next"]) && !likely_periods(ends).is_empty()).then_some(ends)
}

fn is_of_reads(column: &SampledColumn) -> bool {
    column.says(&["read", "rdg"]) || column.has_word("rd")
}

fn ends_from<'a>(sample: &'a Sample, first: &'a SampledColumn) -> Option<Ends<'a>> {
    let dates = sample.free().filter(|column| column.holds_dates());
    let others = dates.filter(|column| column.header != first.header);
    let own_last = KINDS.iter().find_map(|it| sample.bound(it.last_name()));
    let last = own_last
        .or_else(|| {
            others
                .clone()
                .find(|it| it.says(&LAST_WORDS) || it.has_word("to"))
        })
        .or_else(|| others.clone().find(|it| is_of_reads(it)))?;
    Some(Ends { first, last })
}

fn are_hours(ends: Ends) -> bool {
    let periods = likely_periods(ends);
    // An hour may cross midnight, and a month then seems to pass if its dates are read in the
    // wrong order. So some long periods are allowed.
    let long_periods = periods.iter().filter(|(_, period)| period.days() > 2);
    holds_intervals(ends.first) && long_periods.count() * 2 < ends.first.cells.len()
}

fn hint_of_ends(sample: &Sample, ends: Ends) -> Hint {
    // Read dates may well fall on the first and last of a month, so their headers outweigh rows.
    if is_of_reads(ends.first) && is_of_reads(ends.last) {
        return Hint::Try(settings(sample, DateKind::ReadDates, ends));
    }
    if let Some(kind) = kind_by_rows(sample, ends).or(kind_by_our_names(sample)) {
        return Hint::Try(settings(sample, kind, ends));
    }
    let choices = KINDS.map(|kind| {
        let settings = Message::joined(settings(sample, kind, ends), " ");
        message![settings, format!(" if they are {}", kind.in_words())]
    });
    let first = quote(&ends.first.header);
    let last = quote(&ends.last.header);
    let choices = Message::joined(choices, ", or ");
    Hint::Words(message![format!("for {first} and {last} give "), choices])
}

fn settings(sample: &Sample, kind: DateKind, ends: Ends) -> Vec<Message> {
    let mut settings = Vec::new();
    for (name, column) in [
        (kind.first_name(), ends.first),
        (kind.last_name(), ends.last),
    ] {
        if sample.bound(name).is_none() {
            settings.push(Setting::Column.with([name, &column.header]));
        }
    }
    settings
}

fn kind_by_our_names(sample: &Sample) -> Option<DateKind> {
    let mut kinds = KINDS.to_vec();
    kinds.retain(|kind| {
        sample
            .bound(kind.first_name())
            .or(sample.bound(kind.last_name()))
            .is_some()
    });
    only_one(&kinds)
}

fn kind_by_rows(sample: &Sample, ends: Ends) -> Option<DateKind> {
    let periods = likely_periods(ends);

    let accounts = sample.likely_accounts();
    let by_account = periods.iter().map(|&(row, period)| {
        let account = accounts.map(|accounts| accounts.cells[row].as_str());
        (account, period)
    });
    kind_by_sequence(&by_account.collect::<Vec<_>>())
        .or_else(|| kind_by_days(sample, &periods))
        .or_else(|| kind_by_calendar(&periods))
}

/// The periods in whichever order of day and month gives more of them.
fn likely_periods(ends: Ends) -> Vec<(usize, Period)> {
    let day_first = periods(ends, DateOrder::DayFirst);
    max_by_key(day_first, periods(ends, DateOrder::MonthFirst), Vec::len)
}

/// Each row that has two dates in order, with the days from one to the other.
fn periods(ends: Ends, order: DateOrder) -> Vec<(usize, Period)> {
    let dates = ends
        .first
        .days(order)
        .into_iter()
        .zip(ends.last.days(order));
    let mut periods = Vec::new();
    for (row, (first, last)) in dates.enumerate() {
        if let Some((first, last)) = first.zip(last).filter(|(first, last)| first < last) {
            periods.push((row, Period::between(first, last)));
        }
    }
    periods
}

/// The kind that a column of days bears out in every row.
fn kind_by_days(sample: &Sample, periods: &[(usize, Period)]) -> Option<DateKind> {
    let counts = sample.columns.iter().find(|it| it.has_word("days"))?;
    let mut kinds = KINDS.to_vec();
    kinds.retain(|kind| {
        periods.iter().all(|&(row, period)| {
            counts.cells[row].trim().parse() == Ok(period.days() - kind.days_after_service())
        })
    });
    only_one(&kinds)
}

/// The kind that makes every period whole calendar months.
fn kind_by_calendar(periods: &[(usize, Period)]) -> Option<DateKind> {
    let mut kinds = KINDS.to_vec();
    kinds.retain(|kind| {
        periods.iter().all(|&(_, period)| {
            let end = period.end - kind.days_after_service();
            period.start == period.start.month().first_day() && end == end.month().last_day()
        })
    });
    only_one(&kinds)
}

/// Whether its header says so, or it has one day with several times on the hour.
fn holds_intervals(column: &SampledColumn) -> bool {
    const HOURS_TO_BE_SURE: usize = 3;
    let times = column
        .cells
        .iter()
        .filter_map(|it| WrittenTime::in_cell(it));
    let hours: HashSet<u32> = times.filter_map(WrittenTime::whole_hour).collect();
    column.says(&["interval"]) || (column.holds_dates() && hours.len() >= HOURS_TO_BE_SURE)
}

fn hint_of_month(sample: &Sample) -> Option<Hint> {
    let mut named = sample
        .free()
        .filter(|it| it.says(&["month", "period"]) || it.has_word("mo"));
    if let Some(months) = named
        .clone()
        .find(|it| it.holds_dates() && !it.says(&LAST_WORDS))
    {
        return Some(Hint::column("month", &months.header));
    }
    let months = named.find(|it| it.cells.iter().any(|cell| month_number(cell).is_some()))?;
    let mut settings = vec![Setting::Column.with(["month", &months.header])];
    // A fiscal year is not the year of its months.
    let mut years = sample
        .free()
        .filter(|it| it.says(&["year", "yr"]) && !it.says(&["fisc"]));
    if sample.bound("year").is_none() {
        settings.push(Setting::Column.with(["year", &years.next()?.header]));
    }
    Some(Hint::Try(settings))
}

fn hint_of_lone_date(sample: &Sample) -> Hint {
    let own = KINDS.iter().find_map(|it| sample.bound(it.last_name()));
    let mut free = sample
        .free()
        .filter(|it| it.holds_dates() && it.says(&["date", "dt", "end"]));
    let Some(dates) = own.or_else(|| free.next()) else {
        return Hint::None;
    };
    let counts = sample.columns.iter().find(|it| it.has_word("days"));
    let mut with_days = Vec::new();
    if own.is_none() {
        with_days.push(Setting::Column.with(["read_date", &dates.header]));
    }
    if sample.bound("days").is_none() {
        let header = counts.map_or("HEADER", |counts| &counts.header);
        with_days.push(Setting::Column.with(["days", header]));
    }
    if counts.is_some() && (own.is_some() || dates.says(&["read"])) {
        return Hint::Try(with_days);
    }
    Hint::Words(message![
        format!("for {} give ", quote(&dates.header)),
        Setting::Column.with(["month", &dates.header]),
        " to bill one regular period in its month, or ",
        Message::joined(with_days, " "),
        " if it ends a period of so many days",
    ])
}
