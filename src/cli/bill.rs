//! `curbstop bill`

use std::path::PathBuf;

use super::flags::InputFlags;
use super::terminal::{Status, print_notes, print_rejects, say};
use crate::commands::{BillOptions, bill};
use crate::error::{Error, Result, Setting};
use crate::report::revenue_by_schedule;
use crate::run::BillFormat;
use crate::words::grouped;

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

pub(super) fn run(mut args: Args) -> Result<Status> {
    let config = args.inputs.configure()?;
    let out = args
        .out
        .or(config.out)
        .ok_or_else(|| Error::lacking(Setting::Out))?;
    let options = BillOptions {
        out: Some(out.clone()),
        format: args.format.or(config.bill_format).unwrap_or_default(),
        workbook: args.xlsx || config.xlsx,
    };
    let run = bill(&args.inputs.inputs(), &options)?;

    print_notes(&run.notes);
    say!("{}", revenue_by_schedule(&run.revenue));
    print_rejects(&run.rejects);
    say!(
        "{} reads: {} billed, {} rejected. Written to {}",
        grouped(run.reads),
        grouped(run.billed),
        grouped(run.rejects.count()),
        out.display()
    );
    Ok(Status::attention_if(run.needs_attention()))
}
