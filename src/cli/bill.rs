//! `curbstop bill`

use std::path::PathBuf;

use super::flags::InputFlags;
use super::host::Host;
use super::terminal::{Status, print_findings, print_notes, print_rejects, say};
use crate::commands::{BillOptions, BillRun, bill};
use crate::error::{Error, Result, Setting};
use crate::report::revenue_by_schedule;
use crate::run::BillFormat;
use crate::words::{counted, grouped, list};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: InputFlags,
    /// The folder to write. An earlier run in it is replaced once this one is complete
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The format of the bills [default: parquet]
    #[arg(long)]
    format: Option<BillFormat>,
    /// Also write the report's tables as report.xlsx
    #[arg(long)]
    xlsx: bool,
}

impl Args {
    /// It leaves `out` as the flags or the config file have it.
    pub fn call(&mut self, host: &Host) -> Result<BillRun> {
        let config = self.inputs.configure()?;
        self.out = self.out.take().or(config.out);
        if self.out.is_none() {
            return Err(Error::lacking(Setting::Out));
        }
        let options = BillOptions {
            out: self.out.clone(),
            format: self.format.or(config.bill_format).unwrap_or_default(),
            workbook: self.xlsx || config.xlsx,
            keeps_bills: host.keeps_bills,
        };
        bill(&self.inputs.inputs(host), &options)
    }
}

pub(super) fn run(mut args: Args) -> Result<Status> {
    let run = args.call(&Host::terminal())?;
    let out = args.out.unwrap_or_default();

    print_notes(&run.notes);
    say!("{}", revenue_by_schedule(&run.revenue, &run.notation));
    print_rejects(&run.rejects);
    print_findings(&run.findings);
    say!("{}. Written to {}", counts_in_words(&run), out.display());
    Ok(Status::attention_if(run.needs_attention()))
}

fn counts_in_words(run: &BillRun) -> String {
    let rows = run.rows;
    let rejected = grouped(rows.rejected);
    if run.billed + rows.rejected == run.reads {
        let billed = grouped(run.billed);
        return format!(
            "{}: {billed} billed, {rejected} rejected",
            counted(run.reads, "read")
        );
    }
    let mut fates = vec![format!(
        "{} in {}",
        grouped(rows.in_bills),
        counted(run.billed, "bill")
    )];
    for (count, fate) in [
        (rows.opening, "opening"),
        (rows.skipped, "skipped"),
        (rows.history, "history"),
    ] {
        if count > 0 {
            fates.push(format!("{} {fate}", grouped(count)));
        }
    }
    format!(
        "{}: {}, {rejected} rejected",
        counted(run.reads, "row"),
        list(fates)
    )
}
