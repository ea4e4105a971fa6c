//! `curbstop bill`

use std::path::PathBuf;

use super::inputs::{Inputs, required};
use super::{Ending, Status, say, warn};
use crate::reads::ReadSource;
use crate::report;
use crate::run::{self, BillFormat, Outcome, OutputFolder, RejectTally};
use crate::words::{grouped, list, quote};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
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

pub(super) fn run(mut args: Args) -> Ending {
    let config = args.inputs.configure()?;
    let out = required(args.out.or(config.out), "--out")?;
    let job = args.inputs.job()?;
    let folder = OutputFolder::create(&out, "bill")?;
    let outcome = run::bill(
        &job,
        args.format.or(config.bill_format).unwrap_or_default(),
        folder.path(),
    )?;
    report::billing(&job.rates, &outcome).write(
        folder.path(),
        &[&outcome.revenue.to_sheet()],
        args.xlsx || config.xlsx,
    )?;
    let mut details = outcome.to_json(&job.rates);
    details["accounts"] = args
        .inputs
        .accounts
        .as_ref()
        .map(|path| path.display().to_string())
        .into();
    folder.commit(details)?;

    warn_of_unlisted(&job.source);
    print_outcome(&outcome);
    say!(
        "{} reads: {} billed, {} rejected. Written to {}",
        grouped(outcome.reads()),
        grouped(outcome.billed),
        grouped(outcome.rejects.count()),
        out.display()
    );
    Ok(Status::clean_if(outcome.rejects.count() == 0))
}

pub(super) fn warn_of_unlisted(source: &ReadSource) {
    if let Some(account) = source
        .accounts
        .as_ref()
        .and_then(|accounts| accounts.unlisted.get())
    {
        warn(format_args!(
            "some reads, such as account {}'s, have no row in --accounts; they take their own cells and the defaults",
            quote(account)
        ));
    }
}

pub(super) fn print_outcome(outcome: &Outcome) {
    for input in outcome
        .inputs
        .iter()
        .filter(|input| !input.totals_rows.is_empty())
    {
        warn(format_args!(
            "{}: passed over totals in row {}",
            input.name,
            list(&input.totals_rows)
        ));
    }
    say!("{}", outcome.revenue.by_schedule());
    print_rejects(&outcome.rejects);
}

pub(super) fn print_rejects(rejects: &RejectTally) {
    if rejects.count() > 0 {
        say!("{}", rejects.to_sheet());
    }
}
