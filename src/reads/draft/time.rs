//! Finds what a row is, and the columns that date it.

use std::collections::HashSet;

use super::drafter::{Drafter, columns_in};
use super::entry::{DraftLine, Section};
use crate::error::{Message, Setting, message};
use crate::reads::binding::Binding;
use crate::reads::hints::{Hint, Sample, hint_of_time, words_of};
use crate::reads::period_forms::{DateKind, PeriodForm};
use crate::reads::row_kind::RowKind;
use crate::reads::times::TimeColumn;
use crate::words::{list, quote};

const NAME: &str = "period";

/// Any other word may make a header mean something else, as in `Year Built` or `Days Past Due`.
const PLAIN_WORDS: [&str; 41] = [
    "date",
    "dt",
    "time",
    "timestamp",
    "day",
    "days",
    "month",
    "mo",
    "year",
    "yr",
    "period",
    "interval",
    "read",
    "reading",
    "rdg",
    "rd",
    "meter",
    "service",
    "svc",
    "bill",
    "billing",
    "usage",
    "no",
    "of",
    "start",
    "from",
    "begin",
    "prev",
    "previous",
    "prior",
    "pre",
    "last",
    "old",
    "end",
    "to",
    "thru",
    "through",
    "curr",
    "current",
    "present",
    "new",
];

impl Drafter<'_> {
    pub(super) fn find_row_kind(&mut self, sample: &Sample) {
        if has_time(sample.binding, RowKind::Reads) {
            return;
        }
        let Hint::Words(advice) = hint_of_time(sample, RowKind::Reads) else {
            return;
        };
        let kind = advice.settings().find_map(|(setting, _)| match setting {
            Setting::ReadingRows => Some((RowKind::Readings, "one reading of a register")),
            Setting::IntervalRows if repeats_accounts(sample) => {
                Some((RowKind::Intervals, "the use of an hour or a day"))
            }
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

    pub(super) fn find_time(&mut self, sample: &Sample) {
        let kind = self.mapping.row_kind();
        if has_time(sample.binding, kind) {
            return;
        }
        match hint_of_time(sample, kind) {
            Hint::Try(settings) => {
                let settings = Message::joined(settings, "");
                if !columns_in(&settings).all(|(_, header)| is_plain(header)) {
                    return self.offer_time(
                        &settings,
                        "Take these if they date the service.".into(),
                        sample,
                    );
                }
                for (name, header) in columns_in(&settings) {
                    self.take(name, header, sample);
                }
            }
            Hint::Words(advice) => self.offer_time(&advice, how_to_choose(&advice), sample),
            Hint::None => {
                let comment =
                    "Name period_start and period_end, previous_read_date and read_date, or month.";
                self.offer_time(&Message::default(), comment.into(), sample);
            }
        }
    }

    fn offer_time(&mut self, choices: &Message, mut comment: Message, sample: &Sample) {
        let lines = Vec::from_iter(
            columns_in(choices).map(|(name, header)| DraftLine::offered(name, header)),
        );
        let others = sample
            .free()
            .filter(|it| it.holds_dates() && lines.iter().all(|line| line.value != it.header));
        let others = Vec::from_iter(others.map(|it| quote(&it.header)));
        if !others.is_empty() {
            comment = message![
                comment,
                format!(" There are also dates in {}.", list(others))
            ];
        }
        self.draft
            .leave_open(Section::Columns, NAME, comment, lines);
    }
}

fn how_to_choose(advice: &Message) -> Message {
    let kinds = [DateKind::ServiceDays, DateKind::ReadDates];
    let both_pairs = kinds
        .iter()
        .flat_map(|kind| [kind.first_name(), kind.last_name()]);
    if !columns_in(advice).map(|(name, _)| name).eq(both_pairs) {
        return message!["Choose: ", advice.clone(), "."];
    }
    let [first, second] = kinds.map(DateKind::in_words);
    format!(
        "Take the first two lines if the dates are {first}, or the last two if they are {second}."
    )
    .into()
}

fn is_plain(header: &str) -> bool {
    words_of(header)
        .iter()
        .all(|word| PLAIN_WORDS.contains(&word.as_str()))
}

fn has_time(binding: &Binding, kind: RowKind) -> bool {
    match kind {
        RowKind::Reads => !binding.forms(&PeriodForm::ALL).is_empty(),
        _ => TimeColumn::of_file(binding, kind).is_some(),
    }
}

/// Monthly reads may have times of day too, but not several for one account.
fn repeats_accounts(sample: &Sample) -> bool {
    let accounts = sample.bound("account_id");
    accounts.is_none_or(|it| HashSet::<&String>::from_iter(&it.cells).len() < it.cells.len())
}
