//! Writes the files of one run: its bills and their reads, then its reversals, then what it used.

use std::collections::BTreeMap;
use std::ops::Range;

use chrono::{SecondsFormat, Utc};
use serde_json::{Value, json};

use super::checks::Findings;
use super::commit::Writer;
use super::encoder::{EncodedBills, EncodedEntries, Encoder, RunLayout};
use super::entries::BillId;
use super::format::{
    BILLS_FILE, FORMAT, HELD_FILE, POSTINGS_FILE, READS_FILE, RUN_FILE, RunKind, TARIFF_FILE,
};
use crate::error::Result;
use crate::run::{Job, Outcome, Outputs, write_file};
use crate::tables::TableWriter;
use crate::units::Day;

/// What a run did.
pub(crate) struct Recorded {
    pub outcome: Outcome,
    /// How many of its bills took the place of earlier ones.
    pub replaced: u64,
    pub reversed: u64,
    pub skipped: u64,
    pub held: u64,
    pub findings: Findings,
}

pub(super) struct Recorder<'a> {
    kind: RunKind,
    writer: &'a Writer,
    job: &'a Job,
    layout: &'a RunLayout,
    outputs: Outputs<'a>,
    reads: TableWriter,
    held_reads: TableWriter,
    /// By run, the rows to reverse.
    to_reverse: BTreeMap<u32, Vec<u32>>,
    tally: Tally,
}

#[derive(Default)]
struct Tally {
    replaced: u64,
    reversed: u64,
    skipped: u64,
    held: u64,
    settled: Vec<BillId>,
    last_day: Option<Day>,
}

impl<'a> Recorder<'a> {
    pub fn new(
        kind: RunKind,
        writer: &'a Writer,
        job: &'a Job,
        layout: &'a RunLayout,
    ) -> Result<Self> {
        let folder = writer.staging();
        let bills = TableWriter::parquet(&folder.join(BILLS_FILE), &layout.bills)?;
        Ok(Self {
            kind,
            writer,
            job,
            layout,
            outputs: Outputs::new(job, bills, Some(folder))?,
            reads: TableWriter::parquet(&folder.join(READS_FILE), &layout.reads)?,
            held_reads: TableWriter::parquet(&folder.join(HELD_FILE), &layout.reads)?,
            to_reverse: BTreeMap::new(),
            tally: Tally::default(),
        })
    }

    /// The workers' half of this recorder.
    pub fn encoder(&self) -> Encoder<'a> {
        Encoder {
            kind: self.kind,
            tariff: &self.job.rates.tariff,
            layout: self.layout,
            rejects: self.outputs.reject_encoder(),
        }
    }

    pub fn append(&mut self, entries: EncodedEntries) -> Result<()> {
        self.tally.held += entries.held;
        self.tally.skipped += entries.skipped;
        self.tally.replaced += entries.replaced.len() as u64;
        for bill in entries.replaced {
            self.reverse(bill);
        }
        self.held_reads.append(entries.held_reads)?;
        self.reads.append(entries.reads)?;
        self.append_bills(entries.bills)
    }

    fn append_bills(&mut self, bills: EncodedBills) -> Result<()> {
        self.tally.last_day = self.tally.last_day.max(bills.last_day);
        self.outputs.append(bills.output)
    }

    pub fn reverse(&mut self, bill: BillId) {
        self.to_reverse.entry(bill.run).or_default().push(bill.row);
    }

    /// Ends the wait of a read that an earlier run held.
    pub fn settle(&mut self, held: BillId) {
        self.tally.settled.push(held);
    }

    /// Writes all but the report.
    pub fn finish(mut self, note: Option<&str>, findings: Findings) -> Result<Recorded> {
        for (run, mut rows) in std::mem::take(&mut self.to_reverse) {
            rows.sort_unstable();
            self.write_reversals(run, &rows)?;
        }
        let mut record = self.record(note, &findings);
        self.reads.finish()?;
        self.held_reads.finish()?;
        let outcome = self.outputs.finish()?;

        let rates = &self.job.rates;
        for (key, value) in outcome.to_json(rates).as_object().into_iter().flatten() {
            record[key] = value.clone();
        }
        let folder = self.writer.staging();
        write_file(&folder.join(TARIFF_FILE), &rates.tariff.text)?;
        write_file(
            &folder.join(POSTINGS_FILE),
            rates.postings.to_csv(&rates.tariff),
        )?;
        findings.write(folder)?;
        write_file(&folder.join(RUN_FILE), format!("{record:#}\n"))?;

        let Tally {
            replaced,
            reversed,
            skipped,
            held,
            ..
        } = self.tally;
        Ok(Recorded {
            outcome,
            replaced,
            reversed,
            skipped,
            held,
            findings,
        })
    }

    /// `rows` are in order.
    fn write_reversals(&mut self, run: u32, rows: &[u32]) -> Result<()> {
        let encoder = self.encoder();
        let bills = self.writer.ledger.run(run).stored(BILLS_FILE)?;
        let mut written = 0;
        self.job.workers.in_order(
            bills
                .table
                .chunks_where(None, &|group| has_any_in(rows, &group.rows)),
            |chunk| {
                let batch = chunk
                    .decode()?
                    .only(|row| rows.binary_search(&(row as u32)).is_ok())?;
                encoder.encode_reversals(run, &bills, &batch)
            },
            |reversals| {
                written += reversals.rows;
                self.append_bills(reversals)
            },
        )?;
        if written != rows.len() as u64 {
            return Err(bills.fault("lacks bills that it should have"));
        }
        self.tally.reversed += written;
        Ok(())
    }

    /// The part of `run.json` that only a ledger's run has.
    fn record(&self, note: Option<&str>, findings: &Findings) -> Value {
        let tally = &self.tally;
        let settled: Vec<[u32; 2]> = tally.settled.iter().map(|it| [it.run, it.row]).collect();
        json!({
            "format": FORMAT,
            "curbstop": env!("CARGO_PKG_VERSION"),
            "command": self.kind,
            "run": self.writer.next_run(),
            "time": Utc::now().to_rfc3339_opts(SecondsFormat::Secs, true),
            "note": note,
            "reversed": tally.reversed,
            "skipped": tally.skipped,
            "held": tally.held,
            "settled": settled,
            "exceptions": findings.to_json(),
            "last_day": tally.last_day.map(|day| day.to_string()),
            "columns": self.layout.schema.amount_names(),
        })
    }
}

fn has_any_in(sorted_rows: &[u32], range: &Range<u64>) -> bool {
    let first_not_before = sorted_rows.partition_point(|&row| u64::from(row) < range.start);
    sorted_rows
        .get(first_not_before)
        .is_some_and(|&row| range.contains(&row.into()))
}
