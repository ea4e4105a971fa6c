//! Finds the columns of the account, the meter and the schedule.

use super::drafter::Drafter;
use super::entry::{DraftLine, Section};
use crate::reads::hints::{Sample, SampledColumn};
use crate::words::fold;

/// A header of ids may have these beside the word for whose they are.
const ID_WORDS: [&str; 9] = [
    "id", "no", "nr", "nbr", "num", "number", "serial", "code", "key",
];
const ACCOUNT_WORDS: [&str; 3] = ["account", "acct", "acc"];
/// An export that has no column of accounts may go by one of these.
const CUSTOMER_WORDS: [&str; 5] = ["customer", "cust", "premise", "premises", "location"];
const METER_WORDS: [&str; 2] = ["meter", "mtr"];
const SCHEDULE_WORDS: [&str; 4] = ["sched", "rate", "class", "tarif"];

impl Drafter<'_> {
    pub(super) fn find_account(&mut self, sample: &Sample) {
        const NAME: &str = "account_id";
        if sample.bound(NAME).is_some() {
            return;
        }
        let mut candidates = ids_of(&ACCOUNT_WORDS, sample);
        if candidates.is_empty() {
            candidates = ids_of(&CUSTOMER_WORDS, sample);
        }
        match sample.likely_accounts() {
            Some(likely) if candidates.is_empty() => {
                self.offer_columns(NAME, &[likely], "Take this one if it holds it.")
            }
            _ => self.take_only(NAME, &candidates, sample),
        }
    }

    pub(super) fn find_meter(&mut self, sample: &Sample) {
        const NAME: &str = "meter_id";
        let candidates = ids_of(&METER_WORDS, sample);
        match candidates[..] {
            _ if sample.bound(NAME).is_some() => {}
            [] => {}
            [bare]
                if bare.says_only(&METER_WORDS)
                    && !bare.header.contains('#')
                    && sample.bound("meter_size").is_none() =>
            {
                let lines = [NAME, "meter_size"].map(|name| DraftLine::offered(name, &bare.header));
                let comment = "This column may hold ids or sizes.";
                self.draft
                    .leave_open(Section::Columns, NAME, comment, lines.into());
            }
            _ => self.take_only(NAME, &candidates, sample),
        }
    }

    pub(super) fn find_schedule(&mut self, sample: &Sample) {
        const NAME: &str = "schedule";
        let naming_schedules = Vec::from_iter(sample.free().filter(|it| self.holds_schedules(it)));
        // `Cust Class` is read with no mapping, but an export may have its rates in another column.
        if sample
            .bound(NAME)
            .is_some_and(|it| naming_schedules.is_empty() || self.holds_schedules(it))
        {
            return;
        }
        if !naming_schedules.is_empty() {
            return self.take_only(NAME, &naming_schedules, sample);
        }
        let headed_so = sample
            .free()
            .filter(|it| it.says(&SCHEDULE_WORDS) || fold(&it.header).ends_with("class"));
        // A column of prices may be headed `Rate` too.
        self.take_only(
            NAME,
            &Vec::from_iter(headed_so.filter(|it| !holds_fractions(it))),
            sample,
        );
    }

    fn holds_schedules(&self, column: &SampledColumn) -> bool {
        let mut cells = column.cells.iter().filter(|it| !it.is_empty());
        // Schedules that are named by numbers would match any column of small counts.
        self.has_tariff
            && !column.holds_numbers()
            && cells.all(|it| self.tariff.find_schedule(it).is_ok())
    }
}

/// The columns that are headed as the ids of one of `owners`, as `Acct No` and `ACCTNO` are.
fn ids_of<'s>(owners: &[&str], sample: &'s Sample) -> Vec<&'s SampledColumn> {
    let is_of_ids = |column: &&SampledColumn| {
        let header = fold(&column.header);
        let mut rests = owners.iter().filter_map(|owner| header.strip_prefix(owner));
        rests.any(|rest| rest.is_empty() || ID_WORDS.contains(&rest))
    };
    sample.free().filter(is_of_ids).collect()
}

fn holds_fractions(column: &SampledColumn) -> bool {
    column.holds_numbers() && column.cells.iter().any(|cell| cell.contains('.'))
}
