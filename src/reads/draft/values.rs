//! Reads every row of an export for its codes, the order of its dates and its decimal mark.

use indexmap::IndexMap;

use super::drafter::Drafter;
use super::entry::{DraftLine, Section};
use crate::error::{Result, message};
use crate::reads::binding::Binding;
use crate::reads::names::unit_names;
use crate::tables::columns::{self, Coded, DateForm, is_absent};
use crate::tables::{Batch, DateOrder, DecimalMark};
use crate::tariff::Attribute;
use crate::units::{Unit, Volume};
use crate::words::{counted, list, quote};

/// A column with more unknown values than this is not one of codes.
const MOST_CODES: usize = 100;

/// A column whose values each have to mean something.
struct CodeColumn<'a> {
    name: &'a str,
    position: usize,
    meaning: Meaning<'a>,
    /// The values that mean nothing yet, each with its count of rows.
    unknown: IndexMap<String, u64>,
}

enum Meaning<'a> {
    Schedule,
    Unit,
    Attribute(&'a Attribute),
}

impl<'a> Drafter<'a> {
    pub(super) fn read_values(&mut self) -> Result<()> {
        let binding = self.binding()?;
        let mut code_columns = self.code_columns(&binding);
        for batch in self.table.batches() {
            let batch = batch?;
            for column in &mut code_columns {
                self.count_unknown(column, &Coded::of(&batch.columns[column.position])?);
            }
            try_dates_and_numbers(&binding, &batch);
        }
        self.add_date_order(&binding);
        self.add_decimal_mark(&binding);
        for column in &code_columns {
            self.add_codes(column);
        }
        Ok(())
    }

    fn code_columns(&self, binding: &Binding) -> Vec<CodeColumn<'a>> {
        let mut meanings = vec![
            ("schedule", Meaning::Schedule),
            ("usage_unit", Meaning::Unit),
        ];
        for attribute in self.tariff.attributes.iter().filter(|it| !it.is_number()) {
            meanings.push((&attribute.name, Meaning::Attribute(attribute)));
        }
        let columns = meanings.into_iter().filter_map(|(name, meaning)| {
            Some(CodeColumn {
                name,
                position: binding.field(name).column?,
                meaning,
                unknown: IndexMap::new(),
            })
        });
        columns.collect()
    }

    fn count_unknown(&self, column: &mut CodeColumn, cells: &Coded) {
        let mut counts = vec![0; cells.values.len()];
        for &code in &cells.codes {
            counts[code as usize] += 1;
        }
        for (value, count) in cells.values.iter().zip(counts) {
            // A mapping takes no notice of letter case.
            let lower_case = value.to_lowercase();
            let mut met = column.unknown.keys();
            let earlier = met.find(|it| it.to_lowercase() == lower_case);
            let value = earlier.unwrap_or(value).clone();
            let has_room =
                column.unknown.len() <= MOST_CODES || column.unknown.contains_key(&value);
            if count > 0 && has_room && !self.is_known(&column.meaning, &value) {
                *column.unknown.entry(value).or_default() += count;
            }
        }
    }

    fn is_known(&self, meaning: &Meaning, value: &str) -> bool {
        is_absent(value)
            || match meaning {
                Meaning::Schedule => self.has_tariff && self.tariff.find_schedule(value).is_ok(),
                Meaning::Unit => Unit::parse(value).is_some(),
                Meaning::Attribute(attribute) => attribute.parse(value).is_ok(),
            }
    }

    fn add_codes(&mut self, column: &CodeColumn) {
        let CodeColumn { name, unknown, .. } = column;
        let section = Section::Map((*name).to_owned());
        if unknown.len() > MOST_CODES {
            let header = quote(&self.table.headers[column.position]);
            let comment = format!(
                "{header} has over {MOST_CODES} unknown values, so it may be the wrong column."
            );
            return self
                .draft
                .leave_open(Section::Columns, name, comment, Vec::new());
        }
        if !unknown.is_empty() {
            let choices = self.choices(&column.meaning);
            self.draft
                .remark(section.clone(), format!("Each code stands for {choices}."));
        }
        for (code, &count) in unknown {
            let open = format!("{name} {}", quote(code));
            let comment = format!("It is in {}.", counted(count, "row"));
            self.draft.leave_open(
                section.clone(),
                &open,
                comment,
                vec![DraftLine::offered(code, "")],
            );
        }
    }

    fn choices(&self, meaning: &Meaning) -> String {
        match meaning {
            Meaning::Schedule if !self.has_tariff => {
                "a schedule of your tariff, unless it is the name of one".to_owned()
            }
            Meaning::Schedule => format!("one of {}", list(self.tariff.schedule_names())),
            Meaning::Unit => format!("one of {}", unit_names()),
            Meaning::Attribute(attribute) => match &attribute.listed_keys()[..] {
                [] => format!("a value of {}", attribute.name),
                keys => format!("one of {}", list(keys)),
            },
        }
    }

    fn add_date_order(&mut self, binding: &Binding) {
        const KEY: &str = "date_order";
        let comment = "The next export may have no date that shows this.";
        match binding.conventions.settled_date_order() {
            Some(Ok(DateOrder::MonthFirst)) => self.draft.settle(
                Section::Top,
                KEY,
                "mdy",
                message!["The month comes first. ", comment],
            ),
            Some(Ok(DateOrder::DayFirst)) => self.draft.settle(
                Section::Top,
                KEY,
                "dmy",
                message!["The day comes first. ", comment],
            ),
            Some(Err(doubt)) => self.draft.offer(KEY, &["mdy", "dmy"], doubt.message()),
            None => {}
        }
    }

    fn add_decimal_mark(&mut self, binding: &Binding) {
        const KEY: &str = "decimal";
        match binding.conventions.settled_decimal_mark() {
            Some(Ok(DecimalMark::Comma)) => self.draft.settle(
                Section::Top,
                KEY,
                "comma",
                "Numbers are written as in 1.234,5.",
            ),
            Some(Ok(DecimalMark::Point)) if self.mapping.options.decimal.is_some() => {
                self.draft.settle(
                    Section::Top,
                    KEY,
                    "point",
                    "Numbers are written as in 1,234.5.",
                );
            }
            Some(Err(doubt)) => self.draft.offer(KEY, &["point", "comma"], doubt.message()),
            _ => {}
        }
    }
}

/// Reading them settles the file's conventions, or keeps the reason why they cannot be settled.
fn try_dates_and_numbers(binding: &Binding, batch: &Batch) {
    let conventions = &binding.conventions;
    for &column in &binding.date_columns {
        let _ = columns::days(&batch.columns[column], DateForm::DayOrMonth, conventions);
    }
    for &column in &binding.number_columns {
        let _ = columns::numbers(&batch.columns[column], Volume::PLACES, conventions);
    }
}
