//! Writes the files of one run: its bills and the reads behind them, then its reversals, then what it used.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};

use super::checks::Findings;
use super::entries::{BillId, Kept, LEDGER_COLUMNS, bill_digests, reads_columns, reads_layout};
use super::{FORMAT, Ledger, Writer};
use crate::error::Result;
use crate::rating::{Priced, Rates};
use crate::rejection::Rejection;
use crate::run::{
    BatchOutput, BillFormat, Job, Outcome, Outputs, RejectLayout, Slice, bill_columns, bill_layout,
    read_columns, write_file,
};
use crate::tables::columns::{ABSENT, Coded};
use crate::tables::{Column, ColumnType, EncodedRows, Layout, ParquetWriter};
use crate::units::{Day, Money, Volume};

/// What a run did.
pub(crate) struct Posted {
    pub outcome: Outcome,
    /// The bills that took the place of earlier ones.
    pub replaced: u64,
    pub reversed: u64,
    pub skipped: u64,
    pub held: u64,
    pub findings: Findings,
}

/// How a run's batches are encoded; shared by its workers.
pub(super) struct Encoder<'a> {
    job: &'a Job,
    /// Of a bill that replaces none, and of one that does.
    causes: [&'static str; 2],
    bills: Layout,
    reads: Layout,
    rejects: RejectLayout,
}

pub(super) struct Encoded {
    output: BatchOutput,
    reads: EncodedRows,
    held: (u64, EncodedRows),
    replaced: Vec<BillId>,
    last_day: Option<Day>,
}

impl Encoded {
    /// Where only some of the batch's reads were looked at.
    pub fn counting(self, reads: usize) -> Self {
        Self {
            output: self.output.counting(reads),
            ..self
        }
    }
}

/// A layout of `columns`, with amounts and CCF told apart by their names, and then the ledger's own.
pub(super) fn stored_layout(mut layout: Vec<(String, ColumnType)>, columns: &[String]) -> Layout {
    for name in columns {
        if layout.iter().all(|(known, _)| known != name) {
            layout.push((
                name.clone(),
                ColumnType::Decimal(if name.ends_with("_ccf") {
                    Volume::PLACES
                } else {
                    Money::PLACES
                }),
            ));
        }
    }
    Layout::new(
        layout
            .into_iter()
            .chain(LEDGER_COLUMNS.map(|(name, kind)| (name.to_owned(), kind)))
            .collect(),
    )
}

impl<'a> Encoder<'a> {
    /// A run has the lines of all earlier ones too, as it may reverse any of their bills.
    pub fn new(job: &'a Job, ledger: &Ledger, causes: [&'static str; 2]) -> Self {
        let earlier = ledger
            .runs
            .last()
            .map_or(&[][..], |run| &run.record.columns);
        let tariff = &job.rates.tariff;
        Self {
            job,
            causes,
            bills: stored_layout(bill_layout(tariff), earlier),
            reads: reads_layout(tariff),
            rejects: RejectLayout::new(&job.source),
        }
    }

    pub fn encode(
        &self,
        slice: Slice,
        priced: Priced,
        billed: &[Kept],
        held: &[Kept],
        rejected: &[(usize, Rejection)],
    ) -> Result<Encoded> {
        let (tariff, rows): (_, Vec<usize>) = (
            &self.job.rates.tariff,
            billed.iter().map(|kept| kept.row).collect(),
        );
        let digests = bill_digests(tariff, &priced);
        let reads = |kept: &[Kept]| {
            self.reads.encode(
                &reads_columns(tariff, &slice.reads, kept, &digests),
                kept.len(),
            )
        };
        let (mut columns, _) = bill_columns(tariff, &slice.reads, priced, Some(&rows));
        let integers = |cell: fn(&Kept) -> i64| Column::Integers(billed.iter().map(cell).collect());
        columns.resize(
            self.bills.columns().len() - LEDGER_COLUMNS.len(),
            Column::Constant(0),
        );
        columns.extend([
            Column::same_text("bill", rows.len()),
            Column::Coded(Coded {
                codes: billed
                    .iter()
                    .map(|kept| kept.replaces.is_some().into())
                    .collect(),
                values: self.causes.map(str::to_owned).into(),
            }),
            integers(|kept| kept.replaces.map_or(ABSENT, |bill| bill.run.into())),
            integers(|kept| kept.replaces.map_or(ABSENT, |bill| bill.row.into())),
            integers(|kept| kept.fingerprint),
            integers(|kept| kept.is_estimated.into()),
        ]);
        let rejected = self.rejects.encode(&slice, rejected)?;
        Ok(Encoded {
            reads: reads(billed)?,
            held: (held.len() as u64, reads(held)?),
            replaced: billed.iter().filter_map(|kept| kept.replaces).collect(),
            last_day: rows.iter().map(|&row| slice.reads.periods[row].end).max(),
            output: BatchOutput::new(&self.bills, &columns, rows.len(), 1)?
                .with_reads(slice, rejected),
        })
    }
}

pub(super) struct Recorder<'a> {
    encoder: &'a Encoder<'a>,
    writer: &'a Writer,
    outputs: Outputs<'a>,
    reads: ParquetWriter,
    held: (u64, ParquetWriter),
    /// By run, the rows to reverse.
    reversals: BTreeMap<u32, Vec<u32>>,
    settled: Vec<(u32, u32)>,
    last_day: Option<Day>,
}

impl<'a> Recorder<'a> {
    pub fn new(encoder: &'a Encoder, writer: &'a Writer) -> Result<Self> {
        let parquet = |name| ParquetWriter::create(&writer.staging().join(name), &encoder.reads);
        let outputs = Outputs::create(
            writer.staging(),
            &encoder.job.source,
            &encoder.bills,
            BillFormat::Parquet,
        )?;
        Ok(Self {
            encoder,
            writer,
            outputs,
            reads: parquet("reads.parquet")?,
            held: (0, parquet("held.parquet")?),
            reversals: BTreeMap::new(),
            settled: Vec::new(),
            last_day: None,
        })
    }

    pub fn append(&mut self, encoded: Encoded) -> Result<()> {
        encoded
            .replaced
            .into_iter()
            .for_each(|bill| self.reverse(bill));
        (self.held.0, self.last_day) = (
            self.held.0 + encoded.held.0,
            self.last_day.max(encoded.last_day),
        );
        self.held.1.append(encoded.held.1)?;
        self.reads.append(encoded.reads)?;
        self.outputs.append(encoded.output)
    }

    pub fn reverse(&mut self, bill: BillId) {
        self.reversals.entry(bill.run).or_default().push(bill.row);
    }

    /// Ends the wait of a read that an earlier run held.
    pub fn settle(&mut self, held: BillId) {
        self.settled.push((held.run, held.row));
    }

    /// Copies each reversed bill with its amounts and use negated, so that a reversal cancels it exactly.
    fn write_reversals(&mut self) -> Result<u64> {
        let (layout, cause, mut count) = (&self.encoder.bills, self.encoder.causes[1], 0);
        for (&run, wanted) in &mut self.reversals {
            wanted.sort_unstable();
            let table = self.writer.ledger.run(run).bills()?;
            let work = |(): &mut (), chunk: crate::tables::Chunk| {
                let batch = chunk
                    .decode()?
                    .only(|row| wanted.binary_search(&(row as u32)).is_ok())?;
                let mut columns = read_columns(layout, &table, &batch)?;
                for (column, _) in columns
                    .iter_mut()
                    .zip(layout.columns())
                    .filter(|(_, (_, kind))| matches!(kind, ColumnType::Decimal(_)))
                {
                    if let Column::Integers(cells) = column {
                        cells
                            .iter_mut()
                            .filter(|cell| **cell != ABSENT)
                            .for_each(|cell| *cell = -*cell);
                    }
                }
                let (own, rows) = (columns.len() - LEDGER_COLUMNS.len(), batch.len());
                let original_rows =
                    Column::Integers(batch.rows.iter().map(|row| row.cast_signed()).collect());
                columns.splice(
                    own..own + 4,
                    [
                        Column::same_text("reversal", rows),
                        Column::same_text(cause, rows),
                        Column::Constant(run.into()),
                        original_rows,
                    ],
                );
                let last_day = (0..rows)
                    .filter_map(|row| layout.column(&columns, "period_end")?.integer(row))
                    .max()
                    .map(|day| Day(day as i32));
                Ok((
                    BatchOutput::new(layout, &columns, rows, -1)?,
                    rows,
                    last_day,
                ))
            };
            let holds_any = |rows: &std::ops::Range<u64>| {
                wanted
                    .get(wanted.partition_point(|&row| u64::from(row) < rows.start))
                    .is_some_and(|&row| rows.contains(&row.into()))
            };
            let (chunks, before) = (
                table.chunks_where(None, &|group| holds_any(&group.rows)),
                count,
            );
            self.encoder.job.workers.in_order(
                chunks,
                || (),
                work,
                |(output, rows, last_day)| {
                    (count, self.last_day) = (count + rows as u64, self.last_day.max(last_day));
                    self.outputs.append(output)
                },
            )?;
            if count - before != wanted.len() as u64 {
                crate::error::bail!(
                    "{} lacks bills that it should have; {}",
                    table.name,
                    super::RESTORE
                );
            }
        }
        Ok(count)
    }

    /// Writes all but the report. `skipped` reads were neither billed, held nor rejected.
    pub fn finish(
        mut self,
        command: &str,
        note: Option<&str>,
        skipped: u64,
        findings: Findings,
    ) -> Result<Posted> {
        let (reversed, folder, rates) = (
            self.write_reversals()?,
            self.writer.staging(),
            &self.encoder.job.rates,
        );
        self.reads.finish()?;
        self.held.1.finish()?;
        let (outcome, held) = (self.outputs.finish()?, self.held.0);
        assert_eq!(
            outcome.reads(),
            outcome.billed + skipped + held + outcome.rejects.count(),
            "every read is accounted for"
        );
        let columns = self
            .encoder
            .bills
            .columns()
            .iter()
            .filter(|(_, kind)| matches!(kind, ColumnType::Decimal(_)))
            .map(|(name, _)| name);
        let mut record = json!({
            "format": FORMAT,
            "curbstop": env!("CARGO_PKG_VERSION"),
            "command": command,
            "run": self.writer.next_run(),
            "time": chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Secs, true),
            "note": note,
            "reversed": reversed,
            "skipped": skipped,
            "held": held,
            "settled": self.settled,
            "exceptions": findings.to_json(),
            "last_day": self.last_day.map(|day| day.to_string()),
            "columns": columns.collect::<Vec<_>>(),
        });
        outcome
            .to_json(rates)
            .as_object()
            .into_iter()
            .flatten()
            .for_each(|(key, value)| record[key] = value.clone());
        keep(folder, rates, &record, &findings)?;
        Ok(Posted {
            replaced: reversed.min(outcome.billed),
            outcome,
            reversed,
            skipped,
            held,
            findings,
        })
    }
}

fn keep(folder: &Path, rates: &Rates, record: &Value, findings: &Findings) -> Result<()> {
    write_file(&folder.join("tariff.toml"), &rates.tariff.text)?;
    write_file(
        &folder.join("postings.csv"),
        rates.postings.to_csv(&rates.tariff),
    )?;
    write_file(&folder.join("exceptions.csv"), findings.csv())?;
    write_file(&folder.join("run.json"), format!("{record:#}\n"))
}
