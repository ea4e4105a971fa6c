//! Finds which column of an export holds each thing that a bill needs.

use std::sync::Arc;

use super::drafter::Drafter;
use super::entry::{Draft, DraftLine, Section};
use crate::error::{Message, Result, Setting, message};
use crate::reads::binding::{Binding, Form};
use crate::reads::doubts::is_nearly;
use crate::reads::hints::{
    Hint, Sample, SampledColumn, hint_of_reading, hint_of_time, hint_of_use, unit_in_header,
};
use crate::reads::mapping::Mapping;
use crate::reads::names::unit_names;
use crate::reads::period_forms::PeriodForm;
use crate::reads::row_kind::RowKind;
use crate::reads::times::TimeColumn;
use crate::reads::unit_column::is_headed_as_units;
use crate::reads::use_forms::UseForm;
use crate::tables::Table;
use crate::tariff::Tariff;
use crate::tariff::model::AttributeKind;
use crate::words::{list, quote};

/// No unit is called this, so billing is refused until the user has named one.
const UNKNOWN_UNIT: &str = "?";
const USAGE_UNIT: &str = "usage_unit";

impl Draft {
    /// Adds what one table shows. Without `has_tariff`, `tariff` only stands in for one.
    pub fn add_table(
        &mut self,
        table: &Arc<Table>,
        tariff: &Tariff,
        has_tariff: bool,
        mapping: &Mapping,
    ) -> Result<()> {
        let mut drafter = Drafter {
            table,
            tariff,
            has_tariff,
            mapping: mapping.clone(),
            draft: self,
        };
        let steps = [
            Drafter::find_ids,
            Drafter::find_schedule,
            Drafter::find_row_kind,
            Drafter::find_time,
            Drafter::find_use,
            Drafter::find_unit,
            Drafter::find_attributes,
            Drafter::list_others,
        ];
        for step in steps {
            // Each step sees the columns that those before it have left.
            let binding = drafter.binding()?;
            step(&mut drafter, &Sample::of(&binding));
        }
        drafter.read_values()
    }
}

impl Drafter<'_> {
    fn find_ids(&mut self, sample: &Sample) {
        self.need("account_id", sample.likely_accounts(), sample);
        let is_of_meter_ids = |column: &&SampledColumn| {
            let id_words = ["id", "no", "nbr", "num", "number", "serial"];
            column.says(&["meter", "mtr"]) && id_words.iter().any(|word| column.has_word(word))
        };
        let meters = sample.free().find(is_of_meter_ids);
        if let Some(meters) = meters.filter(|_| sample.bound("meter_id").is_none()) {
            self.take("meter_id", &meters.header, sample);
        }
    }

    fn find_schedule(&mut self, sample: &Sample) {
        self.need("schedule", sample.likely_schedules(), sample);
    }

    fn need(&mut self, name: &str, likely: Option<&SampledColumn>, sample: &Sample) {
        match likely {
            Some(column) if column.is_free => self.take(name, &column.header, sample),
            Some(_) => {}
            None => {
                let comment = "No column seems to hold it. Name the header, or give all reads one value under [defaults].";
                self.draft.leave_open(
                    Section::Columns,
                    name,
                    comment,
                    vec![DraftLine::offered(name, "HEADER")],
                );
            }
        }
    }

    fn find_row_kind(&mut self, sample: &Sample) {
        if has_time(sample.binding, RowKind::Reads) {
            return;
        }
        let Hint::Words(advice) = hint_of_time(sample, RowKind::Reads) else {
            return;
        };
        let kind = advice.settings().find_map(|(setting, _)| match setting {
            Setting::ReadingRows => Some((RowKind::Readings, "one reading of a register")),
            Setting::IntervalRows => Some((RowKind::Intervals, "the use of an hour or a day")),
            _ => None,
        });
        if let Some((kind, meaning)) = kind {
            self.mapping.rows = Some(kind);
            self.draft.settle(
                Section::Top,
                "rows",
                kind.name(),
                format!("Each row seems to be {meaning}."),
            );
        }
    }

    fn find_time(&mut self, sample: &Sample) {
        let kind = self.mapping.row_kind();
        if !has_time(sample.binding, kind) {
            self.follow("period", hint_of_time(sample, kind), sample);
        }
    }

    fn find_use(&mut self, sample: &Sample) {
        if !self.use_forms(sample.binding).is_empty() {
            return;
        }
        match self.mapping.row_kind() {
            RowKind::Readings => self.follow("reading", hint_of_reading(sample), sample),
            _ => self.follow("usage", hint_of_use(sample), sample),
        }
    }

    fn use_forms(&self, binding: &Binding) -> Vec<UseForm> {
        // A bare `usage` counts, as its unit is the next thing to be found.
        const HAS_UNITS: bool = true;
        UseForm::of_file(binding, self.tariff, self.mapping.row_kind(), HAS_UNITS)
    }

    /// Takes the columns that a hint bears out, or leaves `name` open with its choices.
    fn follow(&mut self, name: &str, hint: Hint, sample: &Sample) {
        match hint {
            Hint::Try(settings) => {
                for (ours, header) in settings.iter().flat_map(columns_in) {
                    self.take(ours, header, sample);
                }
            }
            Hint::Words(advice) => {
                let choices =
                    columns_in(&advice).map(|(ours, header)| DraftLine::offered(ours, header));
                let choices = choices.collect();
                self.draft.leave_open(
                    Section::Columns,
                    name,
                    message![advice.clone(), "."],
                    choices,
                );
            }
            Hint::None => {
                let comment =
                    "No column seems to hold it. The page Reads lists the columns that can.";
                self.draft
                    .leave_open(Section::Columns, name, comment, Vec::new());
            }
        }
    }

    fn find_unit(&mut self, sample: &Sample) {
        let binding = sample.binding;
        let forms = self.use_forms(binding);
        let Some(form) = forms.first().filter(|form| form.takes_usage_unit()) else {
            return;
        };
        if binding.field(USAGE_UNIT).is_given() {
            return;
        }
        if let Some(units) = sample.free().find(|it| is_headed_as_units(&it.header)) {
            return self.take(USAGE_UNIT, &units.header, sample);
        }
        let header = binding.header(form.names()[form.names().len() - 1]);
        if let Some(unit) = unit_in_header(header) {
            let comment = format!("The header {} says so.", quote(header));
            return self
                .draft
                .settle(Section::Defaults, USAGE_UNIT, unit.name(), comment);
        }
        let comment = format!(
            "{} does not say its unit. Write one of {}.",
            quote(header),
            unit_names()
        );
        let refusal = DraftLine::set(USAGE_UNIT, UNKNOWN_UNIT);
        self.draft
            .leave_open(Section::Defaults, USAGE_UNIT, comment, vec![refusal]);
    }

    /// Only a meter's size is taken on the strength of its header: `Inside City` is nearly
    /// `outside_city`, and means the opposite.
    fn find_attributes(&mut self, sample: &Sample) {
        let attributes = self.tariff.attributes.iter();
        for attribute in attributes.filter(|it| sample.bound(&it.name).is_none()) {
            let name = &attribute.name;
            let near: Vec<_> = sample
                .free()
                .filter(|it| is_nearly(&it.header, name))
                .collect();
            let is_size = attribute.kind == AttributeKind::MeterSize;
            match near[..] {
                [sizes] if is_size && (sizes.says(&["meter", "mtr"]) || sizes.words.len() == 1) => {
                    self.take(name, &sizes.header, sample);
                }
                [] if is_size && self.has_tariff && attribute.default.is_none() => {
                    self.need(name, None, sample);
                }
                [] => {}
                _ => {
                    let choices = near.iter().map(|it| DraftLine::offered(name, &it.header));
                    let comment = "Prices may depend on it, and no column has its name. Take this one if it means the same.";
                    self.draft
                        .leave_open(Section::Columns, name, comment, choices.collect());
                }
            }
        }
    }

    fn list_others(&mut self, sample: &Sample) {
        let read = sample
            .columns
            .iter()
            .filter(|it| !it.is_free && !self.mapping.takes(&it.header));
        let read: Vec<String> = read.map(|it| quote(&it.header)).collect();
        let unread: Vec<String> = sample.free().map(|it| quote(&it.header)).collect();
        for (fate, headers) in [("Read under their own names", read), ("Not read", unread)] {
            if !headers.is_empty() {
                self.draft
                    .remark(Section::Columns, format!("{fate}: {}.", list(headers)));
            }
        }
    }
}

fn has_time(binding: &Binding, kind: RowKind) -> bool {
    match kind {
        RowKind::Reads => !binding.forms(&PeriodForm::ALL).is_empty(),
        _ => TimeColumn::of_file(binding, kind).is_some(),
    }
}

/// Each of our names that some advice takes from a header, with that header.
fn columns_in(advice: &Message) -> impl Iterator<Item = (&str, &str)> {
    advice.settings().filter_map(|setting| match setting {
        (Setting::Column, [name, header]) => Some((name.as_str(), header.as_str())),
        _ => None,
    })
}
