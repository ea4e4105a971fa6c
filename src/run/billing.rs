//! A billing run. Each worker takes a batch all the way to encoded bytes, and only the writing is
//! done in turn.

use std::path::Path;

use super::job::Job;
use super::job_batch::{IncompleteBill, JobBatch};
use super::outcome::{InputRows, Outcome};
use super::outputs::{BatchOutput, Outputs};
use super::reject_writer::RejectEncoder;
use crate::assembly::{Billables, RowCounts};
use crate::bills::{BillSchema, Billed, KeptBills, Revenue};
use crate::error::{Result, Setting, message};
use crate::rating::Pricer;
use crate::reads::Ids;
use crate::rejection::RejectedRow;
use crate::tables::{ColumnBatch, Encoding, Layout, ReadLog, TableWriter, is_guarded_in_csv};
use crate::tariff::Tariff;
use crate::words::{counted, list};

const GUARDED_IDS: &str = "some ids begin with =, +, - or @, so bills.csv has an apostrophe before \
    them to keep a spreadsheet from running them; a system that imports the file must drop it, \
    or take bills.parquet, whose ids are unaltered";

/// The file that a run writes its bills to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BillFormat {
    /// `bills.parquet`.
    #[default]
    Parquet,
    /// `bills.csv`, for a customer system to import.
    Csv,
}

/// Writes the bills, `revenue.csv` and `rejects.csv` into `folder`, or keeps them if there is none.
/// Bills that have no `format` are kept as they are made.
pub(crate) fn bill(
    job: &Job,
    format: Option<BillFormat>,
    folder: Option<&Path>,
) -> Result<Outcome> {
    let schema = BillSchema::of(&job.rates.tariff);
    let layout = schema.layout();
    let writer = match (folder, format) {
        (None, _) | (_, None) => TableWriter::in_memory(),
        (Some(folder), Some(BillFormat::Csv)) => {
            TableWriter::csv(&folder.join("bills.csv"), &layout)?
        }
        (Some(folder), Some(BillFormat::Parquet)) => {
            TableWriter::parquet(&folder.join("bills.parquet"), &layout)?
        }
    };
    let encoding = writer.encoding();
    let mut outputs = Outputs::new(job, writer, folder)?;
    let biller = BatchBiller {
        schema,
        layout,
        encoding: format.map(|_| encoding),
        csv_log: (encoding == Encoding::Csv).then(|| job.source.log.clone()),
        rejects: outputs.reject_encoder(),
    };
    let mut rows = RowCounts::default();
    let mut incomplete = Vec::new();
    let mut kept = Vec::new();
    let mut unknown = vec![0; job.rates.tariff.histories.len()];
    job.each_batch(
        || Pricer::new(&job.rates),
        |pricer, batch| biller.bill(pricer, &batch),
        |billed| {
            rows += billed.rows;
            incomplete.extend(billed.incomplete);
            kept.extend(billed.kept);
            for (sum, count) in unknown.iter_mut().zip(billed.unknown_histories) {
                *sum += count;
            }
            outputs.append(billed.output)
        },
    )?;
    remark_on_unknown_histories(job, &unknown);
    let mut outcome = Outcome {
        rows,
        incomplete,
        ..outputs.finish()?
    };
    if format.is_none() {
        let layout = biller.layout;
        outcome.kept = Some(KeptBills {
            layout,
            batches: kept,
        });
    }
    if let Some(inputs) = job.gathered_inputs() {
        outcome.inputs = inputs.to_vec();
    }
    assert_eq!(outcome.reads(), rows.total(), "every row is accounted for");
    Ok(outcome)
}

/// What the workers share.
struct BatchBiller {
    schema: BillSchema,
    layout: Layout,
    /// `None` where the bills are kept as they are.
    encoding: Option<Encoding>,
    rejects: RejectEncoder,
    /// Where the bills are CSV, which may alter an id.
    csv_log: Option<ReadLog>,
}

/// What became of one batch.
struct BilledRows {
    output: BatchOutput,
    kept: Option<ColumnBatch>,
    rows: RowCounts,
    incomplete: Vec<IncompleteBill>,
    /// By the tariff's histories: how many bills ask for it, and are made without it.
    unknown_histories: Vec<u64>,
}

impl BatchBiller {
    fn bill(&self, pricer: &mut Pricer, batch: &JobBatch) -> Result<BilledRows> {
        let Billed { bills, rejected } = Billed::of(pricer, &batch.billables)?;
        if let Some(log) = &self.csv_log
            && has_guarded_id(&bills.ids)
        {
            log.remark(GUARDED_IDS);
        }
        let rejected_rows = rejected
            .iter()
            .flat_map(|it| batch.trace.rows(it.row))
            .count() as u64;
        let revenue = Revenue::of(&self.schema, &bills);
        let columns = bills.into_columns(&self.schema);
        let encoded = self.encoding.map(|it| self.layout.encode(&columns, it));
        let output = BatchOutput {
            billed: columns.rows as u64,
            revenue,
            bills: encoded.transpose()?.unwrap_or_default(),
            rejects: self.rejects.encode(batch, &rejected)?,
            input: InputRows::of(batch),
        };
        Ok(BilledRows {
            output,
            kept: self.encoding.is_none().then_some(columns),
            rows: RowCounts {
                in_bills: batch.trace.row_count() - rejected_rows,
                rejected: rejected_rows,
                ..batch.trace.set_aside
            },
            incomplete: batch.incomplete(&rejected),
            unknown_histories: count_unknown_histories(
                pricer.tariff(),
                &batch.billables,
                &rejected,
            ),
        })
    }
}

pub(crate) fn count_unknown_histories(
    tariff: &Tariff,
    billables: &Billables,
    rejected: &[RejectedRow],
) -> Vec<u64> {
    let mut counts = vec![0; tariff.histories.len()];
    for (index, count) in counts.iter_mut().enumerate() {
        let cells = billables.values.histories[index].digits.iter();
        let lacking = cells.enumerate().filter(|(_, cell)| cell.is_none());
        for (row, _) in lacking {
            let is_asked = tariff.schedules[billables.schedule(row)]
                .histories
                .contains(&index);
            let is_billed = rejected.binary_search_by_key(&row, |it| it.row).is_err();
            *count += u64::from(is_asked && is_billed);
        }
    }
    counts
}

/// A forgotten file of history would otherwise give every bill the tariff's fallback in silence.
pub(crate) fn remark_on_unknown_histories(job: &Job, counts: &[u64]) {
    let unknown = job.rates.tariff.histories.iter().zip(counts);
    let unknown = unknown.filter(|(_, count)| **count > 0);
    let unknown =
        list(unknown.map(|(rule, &count)| format!("{} for {}", rule.name, counted(count, "bill"))));
    if !unknown.is_empty() {
        let fact = format!("too few earlier bills to know {unknown}; more can be given with ");
        job.source.log.remark(message![fact, Setting::History]);
    }
}

fn has_guarded_id(ids: &Ids) -> bool {
    let mut keys = (0..ids.len()).map(|row| ids.key(row));
    keys.any(|key| is_guarded_in_csv(key.account) || is_guarded_in_csv(key.meter))
}
