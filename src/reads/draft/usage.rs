//! Finds the columns of the use, its unit and its multiplier.

use super::drafter::{Drafter, columns_in};
use super::entry::{DraftLine, Section};
use crate::error::Message;
use crate::reads::binding::{Binding, Form};
use crate::reads::hints::{
    Hint, Sample, SampledColumn, USUAL_UNITS, hint_of_reading, hint_of_registers, possible_uses,
    unit_in_header,
};
use crate::reads::names::{unit_names, usage_column};
use crate::reads::row_kind::RowKind;
use crate::reads::unit_column::is_headed_as_units;
use crate::reads::use_forms::UseForm;
use crate::units::Unit;
use crate::words::quote;

const USAGE_UNIT: &str = "usage_unit";
/// No unit is called this, so billing is refused until the user has named one.
const UNKNOWN_UNIT: &str = "?";

/// Beside those of a unit. Any other may make a header mean something else, as in `Land Use`.
const PLAIN_WORDS: [&str; 22] = [
    "usage",
    "use",
    "used",
    "consumption",
    "cons",
    "consumed",
    "volume",
    "vol",
    "qty",
    "quantity",
    "water",
    "billed",
    "metered",
    "total",
    "current",
    "in",
    "of",
    "cubic",
    "feet",
    "hundreds",
    "thousands",
    "thousand",
];
const MULTIPLIER_WORDS: [&str; 3] = ["mult", "multiplier", "mltp"];
/// A header with one of these may hold the multiplier, or something like it.
const FACTOR_WORDS: [&str; 5] = ["factor", "constant", "const", "mf", "zeros"];

impl Drafter<'_> {
    /// Several columns of units would stop a run before any other column is looked for.
    pub(super) fn settle_rival_units(&mut self) {
        let headers = self.table.headers.iter();
        let rivals = Vec::from_iter(headers.filter(|header| is_headed_as_units(header)));
        if rivals.len() < 2 || self.binding().is_ok() {
            return;
        }
        let lines = rivals
            .iter()
            .map(|header| DraftLine::offered(USAGE_UNIT, header));
        let comment = "Take the one that has the unit of the use.";
        self.draft
            .leave_open(Section::Columns, USAGE_UNIT, comment, lines.collect());
        self.mapping = self.mapping.clone().column(USAGE_UNIT, rivals[0]);
    }

    pub(super) fn find_use(&mut self, sample: &Sample) {
        let forms = self.use_forms(sample.binding);
        if self.mapping.row_kind() == RowKind::Readings {
            if forms.is_empty() && !self.take_all(hint_of_reading(sample), sample) {
                self.take_only("reading", &[], sample);
            }
            return;
        }
        if forms.iter().any(|&form| form != UseForm::Register) {
            return;
        }
        // A system's own figure for the use has its multiplier and rollovers in it already.
        let (plain, doubtful): (Vec<_>, Vec<_>) = possible_uses(sample)
            .into_iter()
            .partition(|it| is_plain_use(it));
        match plain[..] {
            [only] if let Some(unit) = unit_in_header(&only.header) => {
                self.take(usage_column(unit), &only.header, sample)
            }
            [only] if sample.binding.field(USAGE_UNIT).is_given() => {
                self.take("usage", &only.header, sample)
            }
            [] if !forms.is_empty() => {}
            [] if hint_of_registers(sample).is_some_and(|hint| self.take_all(hint, sample)) => {}
            [] => self.offer_uses(&doubtful, sample),
            _ => {
                if !forms.is_empty() {
                    self.refuse_until_unit_is_named(
                        "Name the unit of the use, if you take no line for it above.",
                    );
                }
                self.offer_uses(&plain, sample);
            }
        }
    }

    /// Whether the hint bore out any columns. A multiplier has a step of its own.
    fn take_all(&mut self, hint: Hint, sample: &Sample) -> bool {
        let Hint::Try(settings) = hint else {
            return false;
        };
        let settings = Message::joined(settings, "");
        for (name, header) in columns_in(&settings).filter(|&(name, _)| name != "multiplier") {
            self.take(name, header, sample);
        }
        true
    }

    /// Each line that is offered names a unit, so that none can be assumed.
    fn offer_uses(&mut self, candidates: &[&SampledColumn], sample: &Sample) {
        let mut headers = Vec::from_iter(candidates.iter().map(|it| it.header.as_str()));
        if headers.is_empty() {
            headers.push("HEADER");
        }
        let mut lines = Vec::new();
        for header in headers {
            let names = match unit_in_header(header) {
                Some(unit) => vec![usage_column(unit)],
                None if sample.binding.field(USAGE_UNIT).is_given() => vec!["usage"],
                None => USUAL_UNITS.map(usage_column).into(),
            };
            lines.extend(
                names
                    .into_iter()
                    .map(|name| DraftLine::offered(name, header)),
            );
        }
        let comment = "Take the one line that has the use to bill, and its unit. \
                       For two readings of a register, name previous_read and current_read.";
        self.draft
            .leave_open(Section::Columns, "usage", comment, lines);
    }

    fn use_forms(&self, binding: &Binding) -> Vec<UseForm> {
        // A bare `usage` counts, as its unit is the next thing to be found.
        const HAS_UNITS: bool = true;
        UseForm::of_file(binding, self.tariff, self.mapping.row_kind(), HAS_UNITS)
    }

    pub(super) fn find_unit(&mut self, sample: &Sample) {
        let binding = sample.binding;
        let forms = self.use_forms(binding);
        let Some(form) = forms.first().filter(|form| form.takes_usage_unit()) else {
            return;
        };
        if binding.field(USAGE_UNIT).is_given() || self.draft.open().any(|name| name == USAGE_UNIT)
        {
            return;
        }
        if let Some(units) = sample
            .free()
            .find(|it| is_headed_as_units(&it.header) && !it.holds_numbers())
        {
            return self.take(USAGE_UNIT, &units.header, sample);
        }
        let header = binding.header(form.names()[form.names().len() - 1]);
        let Some(unit) = unit_in_header(header) else {
            return self
                .refuse_until_unit_is_named(&format!("{} does not say its unit.", quote(header)));
        };
        let comment = format!("The header {} says so.", quote(header));
        self.draft
            .settle(Section::Defaults, USAGE_UNIT, unit.name(), comment);
        self.mapping = self.mapping.clone().fill(USAGE_UNIT, unit.name());
    }

    fn refuse_until_unit_is_named(&mut self, why: &str) {
        let comment = format!("{why} Write one of {}.", unit_names());
        let refusal = DraftLine::set(USAGE_UNIT, UNKNOWN_UNIT);
        self.draft
            .leave_open(Section::Defaults, USAGE_UNIT, comment, vec![refusal]);
    }

    pub(super) fn find_multiplier(&mut self, sample: &Sample) {
        const NAME: &str = "multiplier";
        let forms = self.use_forms(sample.binding);
        let named = Vec::from_iter(
            sample
                .free()
                .filter(|it| it.has_any_word(&MULTIPLIER_WORDS)),
        );
        if !matches!(forms.first(), Some(UseForm::Register | UseForm::Reading)) {
            let mut multipliers = sample.bound(NAME).into_iter().chain(named);
            if let Some(column) = multipliers.next().filter(|_| !forms.is_empty()) {
                let comment = format!(
                    "The use is taken to have {} in it already.",
                    quote(&column.header)
                );
                self.draft
                    .leave_open(Section::Columns, NAME, comment, Vec::new());
            }
            return;
        }
        let factors = Vec::from_iter(sample.free().filter(|it| it.has_any_word(&FACTOR_WORDS)));
        if sample.bound(NAME).is_none() && !named.is_empty() {
            self.take_only(NAME, &named, sample);
        } else if sample.bound(NAME).is_none() && !factors.is_empty() {
            self.offer_columns(
                NAME,
                &factors,
                "Take one if readings are to be multiplied by it.",
            );
        }
        let dials = Vec::from_iter(sample.free().filter(|it| it.has_word("dials")));
        if sample.bound("dials").is_none() && !dials.is_empty() {
            self.take_only("dials", &dials, sample);
        }
    }
}

fn is_plain_use(column: &SampledColumn) -> bool {
    let has_unit = unit_in_header(&column.header).is_some();
    column.words.iter().all(|word| {
        // The 1000 of `1000 gal` has been read as part of the unit.
        let is_of_unit = Unit::parse(word).is_some()
            || word.len() == 1
            || word.bytes().all(|it| it.is_ascii_digit());
        PLAIN_WORDS.contains(&word.as_str()) || (has_unit && is_of_unit)
    })
}
