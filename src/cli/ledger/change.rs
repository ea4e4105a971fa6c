//! `curbstop ledger post`, `rebill`, `cancel` and `release`

use std::path::PathBuf;

use chrono::NaiveDate;
use clap::ArgGroup;

use super::shared::{NoteFlag, RunFlags, ledger_at};
use crate::cli::check::ThresholdFlags;
use crate::cli::config::Config;
use crate::cli::flags::InputFlags;
use crate::cli::host::Host;
use crate::cli::values::date;
use crate::commands::{AmendOptions, Inputs, Ledger, LedgerRun, PostOptions, Source};
use crate::error::Result;
use crate::ledger::Selection;

const SELECTING_FLAGS: [&str; 9] = [
    "account",
    "from",
    "to",
    "on",
    "all",
    "run",
    "held",
    "rejected",
    "adjustments",
];

#[derive(clap::Args)]
struct ChangeFlags {
    /// The ledger's folder
    #[arg(long, value_name = "DIR")]
    ledger: Option<PathBuf>,
    #[command(flatten)]
    run: RunFlags,
    #[command(flatten)]
    note: NoteFlag,
    /// Let an undated accounts file change what standing bills took from an earlier one
    #[arg(long)]
    refresh_accounts: bool,
    /// Make bills again without the --set and --rates-on that they were made with
    #[arg(long)]
    drop_settings: bool,
    /// Bill intervals though their cycle has not ended, as for a move-out
    #[arg(long = "final")]
    is_final: bool,
    #[command(flatten)]
    inputs: InputFlags,
}

#[derive(clap::Args)]
pub(in crate::cli) struct PostArgs {
    #[command(flatten)]
    change: ChangeFlags,
    #[command(flatten)]
    thresholds: ThresholdFlags,
    /// Hold back reads with these kinds of exception, as in high_use,rollover
    #[arg(long, value_name = "KIND", value_delimiter = ',')]
    hold: Vec<String>,
    /// Bill rows that would be skipped or held as old data, estimates or possible duplicates
    #[arg(long)]
    reinstate: bool,
    /// Let a read with corrected dates replace those that it overlaps
    #[arg(long)]
    replace_overlaps: bool,
    /// Also write the report's tables as report.xlsx
    #[arg(long)]
    xlsx: bool,
}

#[derive(clap::Args)]
#[command(mut_arg("reads", |reads| reads.hide(true).conflicts_with("selection")))]
#[command(group(ArgGroup::new("selection").required(true).multiple(true).args(SELECTING_FLAGS)))]
#[command(after_help = "The latest tariff and postings stand in for those that are not given.")]
pub(in crate::cli) struct AmendArgs {
    /// Only these accounts
    #[arg(long, value_name = "ID", num_args = 1..)]
    account: Vec<String>,
    /// Only this meter
    #[arg(long, value_name = "ID", requires = "account")]
    meter: Option<String>,
    /// Only periods with a day on or after this
    #[arg(long, value_name = "DATE", value_parser = date)]
    from: Option<NaiveDate>,
    /// Only periods with a day on or before this
    #[arg(long, value_name = "DATE", value_parser = date)]
    to: Option<NaiveDate>,
    /// Only periods that hold this day
    #[arg(long, value_name = "DATE", value_parser = date, conflicts_with_all = ["from", "to"])]
    on: Option<NaiveDate>,
    /// Every date
    #[arg(long, conflicts_with_all = ["from", "to", "on"])]
    all: bool,
    /// Only what this run made or took in
    #[arg(long, value_name = "N")]
    run: Option<u32>,
    /// Only held reads
    #[arg(long, group = "sort")]
    held: bool,
    /// Only open rejects, which cancel takes off that list
    #[arg(long, group = "sort")]
    rejected: bool,
    /// Only adjustments
    #[arg(long, group = "sort")]
    adjustments: bool,
    #[command(flatten)]
    change: ChangeFlags,
}

impl ChangeFlags {
    fn ledger(&self, config: &Config) -> Result<Ledger> {
        ledger_at(self.ledger.as_ref(), config)
    }

    fn options(&self) -> AmendOptions {
        AmendOptions {
            refresh_accounts: self.refresh_accounts,
            drop_settings: self.drop_settings,
            is_final: self.is_final,
            ..self.run.options(self.note.note.clone())
        }
    }
}

impl AmendArgs {
    fn selection(&self) -> Selection {
        let mut selection = Selection::new();
        for account in &self.account {
            selection = selection.account(account);
        }
        if let Some(meter) = &self.meter {
            selection = selection.meter(meter);
        }
        if let Some(date) = self.from.or(self.on) {
            selection = selection.from(date);
        }
        if let Some(date) = self.to.or(self.on) {
            selection = selection.to(date);
        }
        if let Some(run) = self.run {
            selection = selection.run(run);
        }
        if self.held {
            selection = selection.held();
        } else if self.rejected {
            selection = selection.rejected();
        } else if self.adjustments {
            selection = selection.adjustments();
        }
        if self.all {
            selection.all_dates()
        } else {
            selection
        }
    }
}

pub(super) fn post(mut args: PostArgs, host: &Host) -> Result<LedgerRun> {
    let config = args.change.inputs.configure()?;
    let mut checks = args.thresholds.checks(&config)?;
    let holds = if args.hold.is_empty() {
        &config.holds
    } else {
        &args.hold
    };
    for kind in holds {
        checks = checks.hold(kind)?;
    }
    let ledger = args.change.ledger(&config)?;
    let common = args.change.options();
    let options = PostOptions {
        checks,
        reinstate: args.reinstate,
        replace_overlaps: args.replace_overlaps,
        refresh_accounts: common.refresh_accounts,
        drop_settings: common.drop_settings,
        is_final: common.is_final,
        bill_date: common.bill_date,
        today: common.today,
        dry_run: common.dry_run,
        note: common.note,
        workbook: args.xlsx || config.xlsx,
    };
    ledger.post(&args.change.inputs.inputs(host), &options)
}

type Amend = fn(&Ledger, &Inputs, &Selection, &AmendOptions) -> Result<LedgerRun>;

pub(super) fn amend(mut args: AmendArgs, amend: Amend, host: &Host) -> Result<LedgerRun> {
    let config = args.change.inputs.configure()?;
    let ledger = args.change.ledger(&config)?;
    let selection = args.selection();
    // The config file's reads are for the nightly post.
    let flags = &args.change.inputs;
    let inputs = flags.inputs_of(flags.pricing(), Source::default(), host);
    let options = args.change.options();
    amend(&ledger, &inputs, &selection, &options)
}
