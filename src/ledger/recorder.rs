//! Writes the files of one run: its bills and rows, then its reversals, then what it used.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use chrono::{SecondsFormat, Utc};
use serde_json::{Value, json};

use super::checks::Findings;
use super::commit::Writer;
use super::corrections::{Correction, ReversedBill, Reversing};
use super::entries::{self, BillId};
use super::files::{EncodedRows, RunLayout, RunTable, TableRows};
use super::format::{
    BILLS_FILE, FORMAT, POSTINGS_FILE, RUN_FILE, RunDetails, RunKind, TARIFF_FILE,
};
use super::stored::StoredTable;
use super::tally::Tally;
use crate::assembly::RowCounts;
use crate::bills::Revenue;
use crate::error::Result;
use crate::rating::Rates;
use crate::run::{EncodedRejects, InputCount, Job, Outcome, RejectEncoder, RejectWriter};
use crate::run::{write_file, write_sheets};
use crate::tables::{Batch, Encoding, TableWriter};
use crate::units::{Day, Money, Volume};

/// What a run is made with, whatever its kind.
pub(crate) struct RunSetup<'a> {
    pub writer: &'a Writer,
    /// Its rates are those of the run's own terms.
    pub job: &'a Job,
    /// The tariff and the file of postings, with no terms.
    pub base_rates: &'a Rates,
    pub note: Option<&'a str>,
    pub details: RunDetails,
}

/// What a run did.
pub(crate) struct Recorded {
    pub kind: RunKind,
    pub time: String,
    pub outcome: Outcome,
    pub tally: Tally,
    pub findings: Findings,
    /// The largest of them, the largest first.
    pub corrections: Vec<Correction>,
}

pub(super) struct Recorder<'a> {
    pub kind: RunKind,
    pub setup: &'a RunSetup<'a>,
    pub layout: &'a RunLayout,
    writers: BTreeMap<RunTable, TableWriter>,
    rejects: RejectWriter,
    revenue: Revenue,
    last_day: Option<Day>,
    to_reverse: Vec<Reversing>,
    corrections: Vec<Correction>,
    /// The rows that earlier runs held, and that wait no longer.
    pub settled: Vec<BillId>,
    pub details: RunDetails,
    pub inputs: Vec<InputCount>,
    pub tally: Tally,
}

/// The reversals of some bills of one run.
struct Reversals {
    rows: EncodedRows,
    count: u64,
    corrections: Vec<Correction>,
}

impl<'a> Recorder<'a> {
    pub fn new(kind: RunKind, setup: &'a RunSetup, layout: &'a RunLayout) -> Result<Self> {
        let mut recorder = Self {
            kind,
            setup,
            layout,
            writers: BTreeMap::new(),
            rejects: RejectWriter::new(setup.job, Some(setup.writer.staging()))?,
            revenue: Revenue::default(),
            last_day: None,
            to_reverse: Vec::new(),
            corrections: Vec::new(),
            settled: Vec::new(),
            details: setup.details.clone(),
            inputs: Vec::new(),
            tally: Tally::default(),
        };
        for table in RunTable::ALWAYS {
            recorder.writer_of(table)?;
        }
        Ok(recorder)
    }

    fn writer_of(&mut self, table: RunTable) -> Result<&mut TableWriter> {
        let vacant = match self.writers.entry(table) {
            Entry::Occupied(writer) => return Ok(writer.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let path = self.setup.writer.staging().join(table.file_name());
        let layout = &self.layout.tables[&table];
        Ok(vacant.insert(match table.encoding() {
            Encoding::Csv => TableWriter::csv(&path, layout)?,
            _ => TableWriter::parquet(&path, layout)?,
        }))
    }

    pub fn reject_encoder(&self) -> RejectEncoder {
        self.rejects.encoder()
    }

    pub fn reject(&mut self, rejects: EncodedRejects) -> Result<()> {
        self.rejects.append(rejects)
    }

    pub fn write(&mut self, rows: TableRows) -> Result<()> {
        self.append(rows.encode(self.layout)?)
    }

    /// Bills must come before adjustments, so that they are row for row with their reads.
    pub fn append(&mut self, rows: EncodedRows) -> Result<()> {
        self.revenue.add(rows.revenue);
        self.last_day = self.last_day.max(rows.last_day);
        for encoded in rows.tables {
            let name = encoded.table.file_name();
            *self.details.tables.entry(name).or_default() += encoded.rows;
            self.writer_of(encoded.table)?.append(encoded.batch)?;
        }
        Ok(())
    }

    pub fn reverse(&mut self, bills: impl IntoIterator<Item = Reversing>) {
        self.to_reverse.extend(bills);
    }

    /// Writes all but the report.
    pub fn finish(mut self, findings: Findings) -> Result<Recorded> {
        let billed = self.details.tables.get(BILLS_FILE).copied().unwrap_or(0);
        let mut to_reverse = std::mem::take(&mut self.to_reverse);
        to_reverse.sort_unstable_by_key(|it| it.bill);
        for of_run in to_reverse.chunk_by(|a, b| a.bill.run == b.bill.run) {
            self.write_reversals(of_run)?;
        }
        let time = Utc::now().to_rfc3339_opts(SecondsFormat::Secs, true);
        let mut record = self.record(&time, &findings);
        for writer in self.writers.into_values() {
            writer.finish()?;
        }
        let RunSetup { job, writer, .. } = self.setup;
        let outcome = Outcome {
            kept: None,
            inputs: self.inputs,
            billed,
            rows: RowCounts::default(),
            incomplete: Vec::new(),
            revenue: self.revenue,
            passed_over: job.source.log.to_json(),
            rejects: self.rejects.finish()?,
            bills: Vec::new(),
        };
        merge(&mut record, outcome.to_json(&job.rates));
        merge(&mut record, json!(self.details));

        let folder = writer.staging();
        let Rates {
            tariff, postings, ..
        } = self.setup.base_rates;
        write_sheets(folder, [&outcome.revenue.to_sheet()])?;
        write_file(&folder.join(TARIFF_FILE), &tariff.text)?;
        write_file(&folder.join(POSTINGS_FILE), postings.to_csv(tariff))?;
        findings.write(folder)?;
        write_file(&folder.join(RUN_FILE), format!("{record:#}\n"))?;
        Ok(Recorded {
            kind: self.kind,
            time,
            outcome,
            tally: self.tally,
            findings,
            corrections: self.corrections,
        })
    }

    /// `bills` are of one run, and in order.
    fn write_reversals(&mut self, bills: &[Reversing]) -> Result<()> {
        let Self {
            kind,
            setup,
            layout,
            ..
        } = *self;
        let stored = setup.writer.ledger.run(bills[0].bill.run);
        let stored = stored.stored(BILLS_FILE)?;
        let rows = Vec::from_iter(bills.iter().map(|it| it.bill.row));
        let mut written = 0;
        setup.job.workers.in_order(
            stored.chunks_with(&rows),
            |chunk| Reversals::of(kind, layout, &stored, &chunk.decode()?, bills),
            |reversals| {
                written += reversals.count;
                self.corrections.extend(reversals.corrections);
                Correction::keep_largest(&mut self.corrections);
                self.append(reversals.rows)
            },
        )?;
        if written != rows.len() as u64 {
            return Err(stored.fault("lacks bills that it should have"));
        }
        self.tally.reversed += written;
        Ok(())
    }

    /// The part of `run.json` that every format has, and a plain run lacks.
    fn record(&self, time: &str, findings: &Findings) -> Value {
        let settled = Vec::from_iter(self.settled.iter().map(|it| [it.run, it.row]));
        json!({
            "format": FORMAT,
            "curbstop": env!("CARGO_PKG_VERSION"),
            "command": self.kind,
            "run": self.setup.writer.next_run(),
            "time": time,
            "note": self.setup.note,
            "taken": self.tally.taken,
            "reversed": self.tally.reversed,
            "skipped": self.tally.skipped,
            "held": self.tally.held,
            "settled": settled,
            "exceptions": findings.to_json(),
            "last_day": self.last_day.map(|day| day.to_string()),
            "columns": self.layout.schema.amount_names(),
        })
    }
}

fn merge(record: &mut Value, more: Value) {
    if let (Value::Object(record), Value::Object(more)) = (record, more) {
        record.extend(more);
    }
}

impl Reversals {
    /// Copies bills with their amounts and use negated, so that each cancels its bill exactly.
    /// Each row of `batch` is among `wanted`.
    fn of(
        kind: RunKind,
        layout: &RunLayout,
        stored: &StoredTable,
        batch: &Batch,
        wanted: &[Reversing],
    ) -> Result<Self> {
        let mut bills = stored.bills(batch, &layout.schema)?;
        let mut corrections = Vec::new();
        for (index, period) in stored.periods(batch)?.into_iter().enumerate() {
            let key = bills.ids.key(index);
            let old = ReversedBill {
                account: key.account,
                meter: key.meter,
                period,
                usage: bills.amounts.usage_ccf.get(index).map(Volume),
                total: Money(bills.total(index)),
            };
            let position = wanted.partition_point(|it| u64::from(it.bill.row) < batch.rows[index]);
            corrections.push(Correction::new(&old, &wanted[position]));
        }
        let revenue = Revenue::of(&layout.schema, &bills).reversed();
        bills.negate();
        let entries = entries::columns_of_reversals(kind, wanted[0].bill.run, stored, batch)?;
        let mut rows = TableRows::default();
        rows.add_entries(&layout.schema, bills, entries, revenue);
        let listed = Correction::columns(&corrections);
        rows.add(RunTable::Corrections, listed.into_batch());
        Correction::keep_largest(&mut corrections);
        Ok(Self {
            rows: rows.encode(layout)?,
            count: batch.len() as u64,
            corrections,
        })
    }
}
