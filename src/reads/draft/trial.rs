//! Reads the first rows by the draft, as a run would, and leaves open whatever looks wrong.

use std::collections::HashMap;
use std::sync::Arc;

use super::drafter::Drafter;
use super::entry::Section;
use crate::error::{Result, Setting};
use crate::reads::decoder::Decoder;
use crate::reads::row_kind::RowKind;
use crate::reads::rows::Rows;
use crate::reads::unit_words::Caption;
use crate::words::quote;

/// Few utilities bill less often than every quarter.
const LONGEST_USUAL_DAYS: i32 = 100;
/// Readings that are closer than this are not each meant to end a bill.
const SHORTEST_USUAL_DAYS: i32 = 20;

impl Drafter<'_> {
    pub(super) fn try_first_rows(&mut self) {
        self.quote_titles();
        let mut mapping = self.mapping.with_new_log();
        mapping.ignores_schedule = true;
        mapping.steps.gathers = mapping.row_kind() != RowKind::Reads;
        let decode = || -> Result<Option<Rows>> {
            let decoder = Decoder::new(self.tariff, Arc::clone(self.table), None, &mapping)?;
            self.table
                .batches()
                .next()
                .map(|batch| decoder.decode(batch?))
                .transpose()
        };
        match decode() {
            Ok(Some(rows)) => self.check_days(&rows),
            Ok(None) => {}
            // What is open already may well be the cause.
            Err(_) if self.draft.open().next().is_some() => {}
            Err(error) => {
                self.draft
                    .leave_open(Section::Top, "a fault", error.message(), Vec::new())
            }
        }
        for doubt in mapping.options.log.to_messages() {
            let about = doubt.settings().find_map(|(setting, _)| match setting {
                Setting::TimeZone => Some("time_zone"),
                Setting::IntervalRows => Some("rows"),
                Setting::Combine => Some("combine"),
                _ => None,
            });
            if let Some(name) = about {
                self.draft.leave_open(Section::Top, name, doubt, Vec::new());
            }
        }
    }

    /// A title may say that `Gallons` are hundreds of them.
    fn quote_titles(&mut self) {
        for title in self.table.titles() {
            let comment = format!("The export has the title {}.", quote(&title.text));
            if Caption::General.units_in(&title.text).is_empty() {
                self.draft.remark(Section::Columns, comment);
            } else {
                let comment = comment + " See that the use is taken in the unit that it names.";
                self.draft
                    .leave_open(Section::Columns, "the title's unit", comment, Vec::new());
            }
        }
    }

    fn check_days(&mut self, rows: &Rows) {
        let periods = rows.periods.iter().filter(|it| it.has_own_days());
        let long = periods.clone().filter(|it| it.days() > LONGEST_USUAL_DAYS);
        if long.count() * 2 > periods.count() {
            let comment = format!(
                "Most periods have over {LONGEST_USUAL_DAYS} days, so a date may be from the wrong column."
            );
            self.draft
                .leave_open(Section::Columns, "period", comment, Vec::new());
        }
        if self.mapping.row_kind() == RowKind::Readings && are_mostly_close(rows) {
            let comment = "Readings are only days apart, and each would end a bill. Take this, or name a table of cycles.";
            self.draft.offer("cycles", &["monthly"], comment);
        }
    }
}

fn are_mostly_close(rows: &Rows) -> bool {
    let mut latest = HashMap::new();
    let mut gaps = Vec::new();
    for (row, period) in rows.periods.iter().enumerate() {
        let earlier = latest.insert(rows.ids.key(row), period.end);
        gaps.extend(earlier.map(|earlier| (period.end.0 - earlier.0).abs()));
    }
    gaps.iter()
        .filter(|&&days| days < SHORTEST_USUAL_DAYS)
        .count()
        * 2
        > gaps.len()
}
