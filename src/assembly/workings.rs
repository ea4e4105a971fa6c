//! The rows behind a bill, and how its histories came about, in words.

use super::billables::Billables;
use super::history::{Historian, PastBill};
use super::meter_row::MeterRow;
use super::service_values::Fraction;
use super::steps::{Assembler, MeterRead, ServiceRead};
use super::trace::Background;
use crate::reads::RegisterReading;
use crate::tariff::Tariff;
use crate::tariff::model::{HistoryRule, HistorySpan, Take};
use crate::units::{Day, Ratio, Volume};
use crate::words::{counted, list};

/// A line for each meter, and more for one whose use is not just what its rows say.
pub(super) fn row_workings(read: &ServiceRead, assembler: &Assembler) -> Vec<Background> {
    let mut lines = Vec::new();
    for meter in read
        .replaced()
        .iter()
        .chain([&read.main])
        .chain(read.beside())
    {
        lines.push(meter_in_words(meter, assembler));
        if let Some(intervals) = meter.intervals.as_ref().filter(|it| it.missing > 0) {
            let missing = counted(intervals.missing, "interval");
            lines.push(format!(
                "incomplete: it lacks {missing}, and nothing is added for that"
            ));
        }
        if let Some(settlement) = &meter.settlement {
            lines.push(format!(
                "trued up: {} {} between actual readings ({}) x {}/{} days",
                settlement.total.in_words(),
                assembler.tariff.unit_label,
                settlement.days,
                meter.period.days(),
                settlement.all_days
            ));
        }
    }
    let lines = lines.into_iter();
    lines
        .map(|words| Background {
            label: "Rows",
            words,
        })
        .collect()
}

fn meter_in_words(read: &MeterRead, assembler: &Assembler) -> String {
    let row = read.row;
    let mut words = String::new();
    if !row.meter.is_empty() {
        let role = if row.extras().is_deduct {
            "deduct meter"
        } else {
            "meter"
        };
        words += &format!("{role} {}: ", row.meter);
    }
    words += &rows_in_words(read, assembler);
    if read.rolled_over {
        words += ", rolled over";
    }
    if !["", "1"].contains(&row.extras().multiplier) {
        words += &format!(", x {}", row.extras().multiplier);
    }
    let tariff = assembler.tariff;
    if let Some(register) = row.register().filter(|it| it.unit != tariff.unit) {
        words += &format!(", in {}", register.unit);
    }
    if tariff.whole_units.is_some() && row.register().is_some() {
        words += &format!(", each rounded to a whole {}", tariff.unit_label);
    }
    if let Some(used) = read.known_use() {
        words += &format!(
            ": {} {}",
            used.in_unit(tariff.unit).in_words(),
            tariff.unit_label
        );
    }
    words
}

fn rows_in_words(read: &MeterRead, assembler: &Assembler) -> String {
    let place = assembler.place(read.row);
    if let Some(opening) = read.opening {
        let [from, to] = [opening, read.row].map(|row| reading_in_words(row, assembler));
        return format!("{from} to {to}");
    }
    if let Some(intervals) = &read.intervals {
        let count = counted(intervals.earlier_rows.len() as u64 + 1, "interval");
        let first = assembler.place(intervals.earlier_rows.first().unwrap_or(&read.row));
        return format!(
            "{count} of {} (the first at {first}; the last at {place})",
            read.period
        );
    }
    let estimated = if read.row.is_estimated {
        ", estimated"
    } else {
        ""
    };
    format!("{}{estimated} ({place})", read.period)
}

fn reading_in_words(row: &MeterRow, assembler: &Assembler) -> String {
    let reading = RegisterReading::exact(row.register().map_or(0, |it| it.current));
    let estimated = if row.is_estimated { ", estimated," } else { "" };
    format!(
        "{reading}{estimated} on {} ({})",
        row.read_date(),
        assembler.place(row)
    )
}

/// The lines for each history that the schedule of one of `all` asks for.
pub(super) fn history_workings(tariff: &Tariff, all: &Billables, row: usize) -> Vec<Background> {
    let mut services = all.values.services.iter();
    let service = services
        .find(|it| it.rows.contains(&row))
        .cloned()
        .unwrap_or_default();
    let mut bills: Vec<PastBill> = Vec::new();
    all.find_past_bills(tariff, &service, &mut bills);
    let schedule = &tariff.schedules[all.schedule(row)];

    let mut lines = Vec::new();
    for &index in &schedule.histories {
        let rule = &tariff.histories[index];
        if let Some(given) = all.values.histories[index].given(row) {
            lines.push(format!(
                "{} {}, as its own column gives it",
                rule.name,
                given.exact().in_words()
            ));
            continue;
        }
        let working = HistoryWorking {
            rule,
            unit: &tariff.unit_label,
            regular_days: schedule.cycle.frequency.nominal_days(),
        };
        lines.extend(working.lines(&bills, all.periods[row].end));
    }
    let lines = lines.into_iter();
    lines
        .map(|words| Background {
            label: "History",
            words,
        })
        .collect()
}

struct HistoryWorking<'a> {
    rule: &'a HistoryRule,
    unit: &'a str,
    regular_days: Ratio,
}

impl HistoryWorking<'_> {
    fn lines(&self, bills: &[PastBill], last_day: Day) -> Vec<String> {
        let mut historian = Historian::new(self.rule);
        let derived = historian.derive(bills, last_day);
        let found = format!(
            "{} {}",
            counted(historian.found.len() as u64, "bill"),
            self.span(last_day)
        );
        let HistoryRule {
            name,
            needs,
            drop_highest,
            drop_lowest,
            ..
        } = self.rule;
        let dropped = drop_highest + drop_lowest;
        let Some(value) = derived.value else {
            let needed = (dropped + 1).max(*needs);
            return vec![format!(
                "{name} is not known: found {found}, and it needs {needed}"
            )];
        };

        let mut sources = format!("from {found}");
        if !historian.found.is_empty() {
            let uses = historian
                .found
                .iter()
                .map(|bill| Volume::units(bill.units).in_words());
            sources += &format!(": {}", list(uses));
        }
        for (&count, end) in [(drop_highest, "highest"), (drop_lowest, "lowest")] {
            if count > 0 {
                sources += &format!("; less the {count} {end}");
            }
        }
        vec![
            format!("{name} {}", self.arithmetic(value, &historian.kept)),
            sources,
        ]
    }

    fn span(&self, last_day: Day) -> String {
        match self.rule.span {
            HistorySpan::Window(window) => format!("of {}", window.used_on(last_day).days),
            HistorySpan::Last(_) => "before this one".to_owned(),
            HistorySpan::Since(from) => format!("since {}", from.latest_by(last_day)),
        }
    }

    fn arithmetic(&self, value: Fraction, bills: &[PastBill]) -> String {
        let unit = self.unit;
        let result = value.exact().in_words();
        let used = Volume::units(value.digits).in_words();
        let count = value.divisor / Volume::SCALE;
        match self.rule.take {
            Take::Mean => {
                let bills = counted(bills.len() as u64, "bill");
                format!("average {result} = {used} {unit} / {bills}")
            }
            Take::DailyMean | Take::DailyLowest => {
                let kind = if self.rule.take == Take::DailyMean {
                    "average"
                } else {
                    "lowest"
                };
                let regular = (value.exact() * &self.regular_days).in_words();
                let days = &self.regular_days;
                format!(
                    "{kind} {regular} = {used} {unit} / {count} days x {days}, or {result} a day"
                )
            }
            Take::Sum | Take::SoFar => format!("{result} {unit}, the sum"),
            Take::Lowest => format!("{result} {unit}, the lowest"),
            Take::Highest => format!("{result} {unit}, the highest"),
        }
    }
}
