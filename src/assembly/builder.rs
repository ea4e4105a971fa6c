//! Lays the reads of services out as a batch of billables.

use std::ops::Range;

use arrow_array::StringArray;
use arrow_array::builder::{ArrayBuilder, StringBuilder};

use super::billables::Billables;
use super::meter_row::MeterRow;
use super::service_values::{EarlierRead, HistoryColumn, Service, ServiceValues};
use super::steps::{Assembler, MeterRead, ServiceKey, ServiceRead, SetAside, service_reads};
use super::trace::{
    Assembled, Doubt, Gap, GatheredRows, ReadingPair, Trace, TracedRows, Unfinished, WithHistory,
};
use super::workings::{history_workings, row_workings};
use crate::error::Error;
use crate::reads::{Attributes, Ids, UsageColumn};
use crate::rejection::{Reason, Rejection, Rejections};
use crate::tables::columns::Integers;
use crate::units::Period;

/// A batch while it is being filled. Its columns also have the reads that are only history.
pub(crate) struct BatchBuilder<'a> {
    assembler: &'a Assembler<'a>,
    accounts: StringBuilder,
    meters: SparseTexts,
    /// By the numbers of the job's profiles: the position in `attributes` of each that is there.
    profile_positions: Vec<Option<u32>>,
    attributes: Attributes,
    periods: Vec<Period>,
    usage: UsageColumn,
    values: ServiceValues,
    given_histories: Vec<Option<Integers>>,
    rejections: Rejections,
    /// The positions in those columns of the billables, which are what the rest is about.
    billed: Vec<usize>,
    rows: GatheredRows,
    trace: Trace,
}

impl<'a> BatchBuilder<'a> {
    pub fn new(assembler: &'a Assembler<'a>) -> Self {
        let tariff = assembler.tariff;
        Self {
            assembler,
            accounts: StringBuilder::new(),
            meters: SparseTexts::default(),
            profile_positions: vec![None; assembler.profiles.len()],
            attributes: Attributes {
                profiles: Vec::new(),
                profile_numbers: Vec::new(),
                measures: vec![None; tariff.attributes.len()],
            },
            periods: Vec::new(),
            usage: UsageColumn::all_absent(0, tariff.unit),
            values: ServiceValues::default(),
            given_histories: vec![None; tariff.histories.len()],
            rejections: Rejections::default(),
            billed: Vec::new(),
            rows: GatheredRows::default(),
            trace: Trace::default(),
        }
    }

    /// Makes room for so many billables, so that the columns are not copied as they grow.
    pub fn reserve(&mut self, billables: usize) {
        self.attributes.profile_numbers.reserve(billables);
        self.periods.reserve(billables);
        self.billed.reserve(billables);
        self.rows.rows.reserve(billables);
        self.rows.ends.reserve(billables);
        self.rows.is_estimated.reserve(billables);
        self.usage.units.reserve(billables);
    }

    /// How many billables it has so far.
    pub fn billables(&self) -> usize {
        self.billed.len()
    }

    pub fn add_account<'r>(&mut self, rows: &mut [&'r MeterRow<'r>]) {
        self.add_account_after(&[], rows);
    }

    /// `earlier` count in its histories. They are in order, and end before any of `rows` does.
    pub fn add_account_after<'r>(
        &mut self,
        earlier: &[EarlierRead],
        rows: &mut [&'r MeterRow<'r>],
    ) {
        let assembler = self.assembler;
        let account = rows[0].account;
        let mut aside = SetAside::default();
        let reads = service_reads(rows, assembler, &mut aside);
        let services = reads.chunk_by(|a, b| assembler.are_of_one_service(a.main.row, b.main.row));
        for service in services {
            let first = self.periods.len();
            for read in service {
                self.add(read);
            }
            let key = assembler.service(service[0].main.row);
            if key != ServiceKey::Unknown {
                let earlier = earlier
                    .iter()
                    .filter(|it| ServiceKey::Schedule(it.schedule) == key);
                self.add_service(earlier, first..self.periods.len());
            }
        }
        self.trace.set_aside += aside.counts;
        self.trace.doubts.extend(aside.doubts);
        for at_fault in aside.rejected {
            self.add_rejected(at_fault.row, at_fault.rejection);
        }
        self.name_latest(account);
    }

    /// Gives its account to each read that has been added since this was last called.
    fn name_latest(&mut self, account: &str) {
        let unnamed = self.periods.len() - self.accounts.len();
        self.accounts.append_value_n(account, unnamed);
    }

    fn add_service<'e>(
        &mut self,
        earlier: impl Iterator<Item = &'e EarlierRead>,
        rows: Range<usize>,
    ) {
        let profile = self.attributes.profile(rows.start);
        let has_history = !self.assembler.tariff.schedules[profile.schedule]
            .histories
            .is_empty();
        let mut pairs = self.periods[rows.clone()].windows(2);
        if has_history && pairs.any(|pair| pair[0].shares_most_with(pair[1])) {
            self.trace.doubts.insert(Doubt::OverlapsInHistory);
        }
        let values = &mut self.values;
        let first = values.earlier_reads.len();
        values.earlier_reads.extend(earlier.filter(|_| has_history));
        let earlier = first..values.earlier_reads.len();
        values.services.push(Service { earlier, rows });
    }

    /// A row that belongs with no others is billed by itself, if it can be.
    pub fn add_stray<'r>(&mut self, row: &'r MeterRow<'r>) {
        match row.fault() {
            Some(rejection) => self.add_rejected(row, rejection),
            None if row.is_history => {
                let fault = "the row has no account or no period; history needs both";
                self.add_rejected(row, Reason::BadPeriod.because(fault));
            }
            None => self.add(&ServiceRead::of(MeterRead::of_row(row, self.assembler))),
        }
        self.name_latest(row.account);
    }

    fn add_rejected<'r>(&mut self, row: &'r MeterRow<'r>, rejection: Rejection) {
        let read = ServiceRead::of(MeterRead::new(row, row.period, Ok(None)));
        self.push_columns(&read);
        self.usage.push(None);
        self.push_outcome(&read, Some(rejection));
    }

    #[inline(always)]
    fn add(&mut self, read: &ServiceRead) {
        let Some(usage) = read.plain_usage(self.assembler) else {
            return self.add_any(read);
        };
        let row = read.main.row;
        self.push_usual_columns(row, read.main.period);
        self.usage.push(Some(usage));
        self.rows.rows.push(row.source);
        self.end_billable(read, row.is_estimated);
    }

    #[inline(never)]
    fn add_any(&mut self, read: &ServiceRead) {
        let assembler = self.assembler;
        let position = self.periods.len();
        self.push_columns(read);
        let usage = read.usage(assembler);
        let known = usage.as_ref().ok();
        self.usage.push(known.and_then(|it| it.usage));
        if let Some(deducted) = known.and_then(|it| it.deducted) {
            put(&mut self.values.deducted, position, deducted.units);
        }

        let row = read.main.row;
        // History needs only a use, and a service and a place for it.
        let fault = read.fault(assembler).filter(|fault| {
            let is_unplaced = assembler.service(row) == ServiceKey::Unknown;
            !row.is_history || is_unplaced || fault.reason() == Reason::BadPeriod
        });
        let mut rejection = fault.or(usage.err());
        if rejection.is_none() && !row.is_history {
            match read.earlier_days(position, assembler) {
                Ok(earlier) => self.values.earlier.extend(earlier),
                Err(fault) => rejection = Some(fault),
            }
        }
        self.push_outcome(read, rejection);
    }

    #[inline(always)]
    fn push_usual_columns(&mut self, row: &MeterRow, period: Period) {
        self.meters.put(self.periods.len(), row.meter);
        self.periods.push(period);

        let profiles = &mut self.attributes.profiles;
        let profile = *self.profile_positions[row.profile as usize].get_or_insert_with(|| {
            profiles.push(self.assembler.profile(row).clone());
            profiles.len() as u32 - 1
        });
        self.attributes.profile_numbers.push(profile);
    }

    #[inline(always)]
    fn push_columns(&mut self, read: &ServiceRead) {
        let row = read.main.row;
        let position = self.periods.len();
        self.push_usual_columns(row, read.period());
        put_each(
            &mut self.attributes.measures,
            position,
            &row.extras().measures,
        );
        // The main meter's own values come last, and so count where several meters have one.
        for extras in read.reads().filter_map(|meter| meter.row.extras.as_deref()) {
            put_each(&mut self.given_histories, position, &extras.histories);
            if let Some(day) = extras.bill_date {
                put(&mut self.values.bill_dates, position, day.0.into());
            }
        }
    }

    /// Makes the latest read a billable, unless it is sound history.
    #[inline(always)]
    fn push_outcome(&mut self, read: &ServiceRead, mut rejection: Option<Rejection>) {
        if read.main.row.is_history {
            rejection = rejection.map(|it| Reason::BadHistory.because(it.message().clone()));
            if rejection.is_none() {
                self.trace.set_aside.history +=
                    read.reads().flat_map(MeterRead::rows).count() as u64;
                return;
            }
        }
        let position = self.periods.len() - 1;
        if let Some(rejection) = rejection {
            self.rejections.replace(position, rejection);
        }

        let billable = self.billed.len();
        let mut missing = 0;
        let mut rolled_over = false;
        let mut is_estimated = false;
        for meter in read.reads() {
            if let Some(intervals) = &meter.intervals {
                let rows = intervals.earlier_rows.iter();
                self.rows.rows.extend(rows.clone().map(|row| row.source));
                is_estimated |= rows.into_iter().any(|row| row.is_estimated);
                missing += intervals.missing;
            }
            self.rows.rows.push(meter.row.source);
            is_estimated |= meter.row.is_estimated;
            rolled_over |= meter.rolled_over;
        }
        self.end_billable(read, is_estimated);
        if rolled_over {
            self.trace.rollovers.push(billable);
        }
        let cycle = read.main.intervals.as_ref().map(|it| it.cycle);
        if let Some(cycle) = cycle.filter(|it| it.end > read.period().end) {
            self.trace.unfinished.push(Unfinished { billable, cycle });
        }
        if missing > 0 {
            self.trace.doubts.insert(Doubt::MissingIntervals);
            self.trace.gaps.push(Gap { billable, missing });
        }
    }

    /// Makes a billable of the latest read, whose rows have been listed.
    #[inline(always)]
    fn end_billable(&mut self, read: &ServiceRead, is_estimated: bool) {
        self.billed.push(self.periods.len() - 1);
        self.rows.ends.push(self.rows.rows.len());
        self.rows.is_estimated.push(is_estimated);
        if self.assembler.settings.keeps_readings {
            let register = read.main.register();
            self.trace.readings.push(register.and_then(ReadingPair::of));
        }
        if self.assembler.settings.explained_account.is_some() {
            self.trace
                .backgrounds
                .push(row_workings(read, self.assembler));
        }
    }

    pub fn finish(mut self, no_use_column: Option<Error>) -> Assembled {
        let tariff = self.assembler.tariff;
        let count = self.periods.len();
        let mut values = self.values;
        let sparse = [&mut values.deducted, &mut values.bill_dates].into_iter();
        let sparse = sparse
            .chain(&mut self.attributes.measures)
            .chain(&mut self.given_histories);
        for column in sparse.flatten() {
            column.resize(count);
        }
        let histories = self.given_histories.into_iter();
        values.histories = histories
            .map(|given| HistoryColumn::new(given, 0))
            .collect();
        let mut all = Billables {
            ids: Ids {
                accounts: self.accounts.finish(),
                meters: self.meters.finish(count),
            },
            attributes: self.attributes,
            periods: self.periods,
            usage: self.usage,
            values,
            rejections: self.rejections,
            no_use_column,
        };
        all.derive_histories(tariff);

        let mut trace = self.trace;
        trace.rows = TracedRows::Gathered(self.rows);
        for (background, &row) in trace.backgrounds.iter_mut().zip(&self.billed) {
            background.extend(history_workings(tariff, &all, row));
        }
        if self.billed.len() == count {
            return Assembled {
                billables: all,
                trace,
                with_history: None,
            };
        }
        Assembled {
            billables: all.take(&self.billed),
            trace,
            with_history: Some(WithHistory {
                all,
                billed: self.billed,
            }),
        }
    }
}

/// Sets the last cell so far of a column that takes no room until it has one.
#[inline]
fn put(column: &mut Option<Integers>, position: usize, value: i64) {
    let column = column.get_or_insert_default();
    column.resize(position + 1);
    column.set(position, value);
}

#[inline]
fn put_each(columns: &mut [Option<Integers>], position: usize, cells: &[Option<i64>]) {
    for (column, cell) in columns.iter_mut().zip(cells) {
        if let Some(value) = *cell {
            put(column, position, value);
        }
    }
}

/// A column of texts that is no column at all until one of them is not empty.
#[derive(Default)]
struct SparseTexts(Option<StringBuilder>);

impl SparseTexts {
    #[inline]
    fn put(&mut self, position: usize, text: &str) {
        if !text.is_empty() {
            let texts = self.0.get_or_insert_default();
            pad(texts, position);
            texts.append_value(text);
        }
    }

    fn finish(self, count: usize) -> Option<StringArray> {
        let mut texts = self.0?;
        pad(&mut texts, count);
        Some(texts.finish())
    }
}

#[inline]
fn pad(texts: &mut StringBuilder, count: usize) {
    if texts.len() < count {
        texts.append_nulls(count - texts.len());
    }
}
