//! Advice on which column holds the use, and in what unit.

use super::advice::Hint;
use super::sample::{Sample, SampledColumn, words_of};
use crate::error::{Message, Setting, message};
use crate::reads::names::{unit_names, usage_column};
use crate::reads::scale_words::{may_scale, scale_in};
use crate::units::Unit;
use crate::words::{fold, quote};

const USE_WORDS: [&str; 8] = [
    "consum", "cons", "usage", "use", "vol", "units", "qty", "quant",
];
/// A header with one of these holds something else, though it may name a use or a unit.
const OTHER_WORDS: [&str; 22] = [
    "ytd", "year", "annual", "peak", "cumul", "prev", "prior", "last", "avg", "aver", "charge",
    "amount", "amt", "cost", "price", "rate", "sewer", "tier", "budget", "type", "user", "read",
];
/// Words that make a unit a rate of use.
const RATE_WORDS: [&str; 2] = ["per", "day"];
pub(in crate::reads) const USUAL_UNITS: [Unit; 4] =
    [Unit::Ccf, Unit::CubicFeet, Unit::Gallons, Unit::Kgal];
const PREVIOUS_WORDS: [&str; 6] = ["prev", "prior", "last", "begin", "start", "old"];
const CURRENT_WORDS: [&str; 5] = ["curr", "present", "this", "end", "new"];
const READING_WORDS: [&str; 4] = ["read", "rdg", "register", "index"];

pub(super) fn hint(sample: &Sample) -> Hint {
    let uses = possible_uses(sample);
    if let [column] = uses[..] {
        return match named_by_unit(column) {
            Some(setting) => Hint::Try(vec![setting]),
            None => hint_without_unit(sample, column),
        };
    }
    if !uses.is_empty() {
        return hint_of_several(&uses);
    }
    if has_lone_readings(sample) {
        return Hint::Words(advice_on_readings(sample));
    }
    hint_of_registers(sample).unwrap_or(Hint::None)
}

pub(super) fn advice_on_readings(sample: &Sample) -> Message {
    let mut settings = vec![Message::from(Setting::ReadingRows)];
    if let Some(column) = readings(sample).find(|it| fold(&it.header) != "reading") {
        settings.push(Setting::Column.with(["reading", &column.header]));
    }
    message![
        "each row seems to be one reading of a register; pair them with ",
        Message::joined(settings, " "),
    ]
}

pub(in crate::reads) fn hint_of_reading(sample: &Sample) -> Hint {
    match readings(sample).collect::<Vec<_>>()[..] {
        [only] => Hint::column("reading", &only.header),
        _ => Hint::None,
    }
}

/// Whether the file has one column of readings, and no use.
pub(super) fn has_lone_readings(sample: &Sample) -> bool {
    let has_use = sample.columns.iter().any(may_be_use);
    readings(sample).count() == 1 && !has_use
}

/// The one unit that a header names, as `Consumption (Cubic Feet)` and `use_1000_gal` do.
pub(in crate::reads) fn unit_in_header(header: &str) -> Option<Unit> {
    /// As in `hundreds of cubic feet`.
    const MOST_WORDS: usize = 4;

    let words = words_of(header);
    for length in (1..=MOST_WORDS).rev() {
        for (start, some_words) in words.windows(length).enumerate() {
            if let Some(unit) = Unit::parse(&some_words.concat()) {
                let mut others = words[..start].iter().chain(&words[start + length..]);
                return (!others.any(|word| casts_doubt_on_unit(word))).then_some(unit);
            }
        }
    }
    None
}

fn casts_doubt_on_unit(word: &str) -> bool {
    may_scale(word) || RATE_WORDS.contains(&word) || Unit::parse(word).is_some()
}

pub(in crate::reads) fn possible_uses<'a>(sample: &'a Sample) -> Vec<&'a SampledColumn> {
    // A bare `usage` is read only once its unit is known.
    let columns = sample.bound("usage").into_iter().chain(sample.free());
    columns.filter(|column| may_be_use(column)).collect()
}

fn may_be_use(column: &SampledColumn) -> bool {
    let has_unit = unit_in_header(&column.header).is_some() || has_scaled_unit(column);
    let is_named_so = column.says(&USE_WORDS) || has_unit;
    is_named_so && !column.says(&OTHER_WORDS) && column.holds_numbers()
}

/// As `Gallons x10` has.
fn has_scaled_unit(column: &SampledColumn) -> bool {
    let mut words = column.words.iter();
    words.clone().any(|word| scale_in(word).is_some())
        && words.any(|word| Unit::parse(word).is_some())
}

fn named_by_unit(column: &SampledColumn) -> Option<Message> {
    let unit = unit_in_header(&column.header)?;
    Some(Setting::Column.with([usage_column(unit), &column.header]))
}

fn hint_of_several(uses: &[&SampledColumn]) -> Hint {
    let mut choices = Vec::new();
    for column in uses {
        choices.push(named_by_unit(column).unwrap_or_else(|| {
            let unit = Setting::Default.with(["usage_unit", "UNIT"]);
            message![Setting::Column.with(["usage", &column.header]), " ", unit]
        }));
    }
    let choices = Message::joined(choices, ", or ");
    let units = format!("; a UNIT is one of {}", unit_names());
    Hint::Words(message![
        "give whichever holds the use to bill: ",
        choices,
        units
    ])
}

fn hint_without_unit(sample: &Sample, column: &SampledColumn) -> Hint {
    let header = &column.header;
    if sample.binding.field("usage_unit").is_given() {
        return Hint::column("usage", header);
    }
    let choices = USUAL_UNITS.map(|unit| Setting::Column.with([usage_column(unit), header]));
    Hint::Words(message![
        format!(
            "{} may be the use, but does not say its unit; give one of ",
            quote(header)
        ),
        Message::joined(choices, ", "),
        ", or ",
        Setting::Column.with(["usage", header]),
        " ",
        unit_to_choose(),
    ])
}

fn unit_to_choose() -> Message {
    message![
        Setting::Default.with(["usage_unit", "UNIT"]),
        format!(", where UNIT is one of {}", unit_names()),
    ]
}

fn readings<'a>(sample: &'a Sample) -> impl Iterator<Item = &'a SampledColumn> {
    let columns = sample.columns.iter();
    columns.filter(|it| it.says(&READING_WORDS) && it.holds_numbers() && !it.has_word("id"))
}

pub(in crate::reads) fn hint_of_registers(sample: &Sample) -> Option<Hint> {
    let previous = readings(sample).find(|it| it.says(&PREVIOUS_WORDS))?;
    let others = readings(sample).filter(|it| it.header != previous.header);
    let current = others.min_by_key(|it| !it.says(&CURRENT_WORDS))?;

    let mut settings = Vec::new();
    for (name, column) in [("previous_read", previous), ("current_read", current)] {
        if column.is_free {
            settings.push(Setting::Column.with([name, &column.header]));
        }
    }
    if let Some(multipliers) = sample.free().find(|it| it.says(&["mult"])) {
        settings.push(Setting::Column.with(["multiplier", &multipliers.header]));
    }
    if !sample.binding.field("usage_unit").is_given() {
        settings.push(match unit_in_header(&current.header) {
            Some(unit) => Setting::Default.with(["usage_unit", unit.name()]),
            None => unit_to_choose(),
        });
    }
    Some(Hint::Try(settings))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_names_a_unit_only_if_nothing_else_in_it_could_change_that() {
        for (header, unit) in [
            ("Consumption (Cubic Feet)", Some(Unit::CubicFeet)),
            ("Use, hundreds of cubic feet", Some(Unit::Ccf)),
            ("Usage (1,000 gal)", Some(Unit::Kgal)),
            ("WaterUseKGal", Some(Unit::Kgal)),
            ("TOTAL_GALLONS", Some(Unit::Gallons)),
            ("Volume m3", Some(Unit::Kilolitres)),
            ("Usage (10 gal)", None),
            ("Usage (x1000 gal)", None),
            ("Usage (thous. imp gal)", None),
            ("Gallons (MM)", None),
            ("Gallons per day", None),
            ("Usage CCF/gal", None),
            ("Legal Use", None),
            ("Consumption", None),
        ] {
            assert_eq!(unit_in_header(header), unit, "{header}");
        }
    }
}
