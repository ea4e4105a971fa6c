//! `curbstop ledger`

use std::path::PathBuf;

use super::bill::{print_outcome, warn_of_unlisted};
use super::check::Thresholds;
use super::explain;
use super::inputs::{Inputs, day, required};
use super::{Ending, Failure, Status, say, warn};
use crate::error::{Result, bail};
use crate::ledger::{self, Ledger, Posted, Repricing, Selection, Writer};
use crate::rating::Rates;
use crate::report;
use crate::run::Workers;
use crate::tables::{Cell, Sheet};
use crate::units::{Day, Ratio};
use crate::words::{grouped, quote};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// Bill the reads that are new or changed, and skip those seen before. The first use makes the ledger
    Post {
        #[command(flatten)]
        change: Change,
        #[command(flatten)]
        thresholds: Thresholds,
        /// Hold back reads with these kinds of exception, as in high_use,rollover
        #[arg(long, value_name = "KIND", value_delimiter = ',')]
        hold: Vec<String>,
        /// Bill reads that were cancelled, in place of skipping them
        #[arg(long)]
        reinstate: bool,
        /// Also write the report's tables as report.xlsx
        #[arg(long)]
        xlsx: bool,
    },
    /// Price bills again after a late posting or a corrected tariff, and replace those that change
    Rebill(Amendment),
    /// Reverse the bills of reads that should never have been billed
    Cancel(Amendment),
    /// Bill reads that were held
    Release(Amendment),
    /// List the runs
    Log(Query),
    /// List an account's bills, reversals and held reads
    Show {
        account: String,
        #[command(flatten)]
        query: Query,
        /// Work out each bill line by line, from what its run kept
        #[arg(long, conflicts_with = "csv")]
        explain: bool,
        /// The same as JSON
        #[arg(long, conflicts_with = "csv")]
        json: bool,
    },
    /// Print net revenue
    Revenue {
        #[command(flatten)]
        query: Query,
        /// A service month is that of a period's last day
        #[arg(long, value_parser = ["month", "run"], default_value = "month")]
        by: String,
        /// By schedule and line as well
        #[arg(long)]
        lines: bool,
    },
    /// Look for missing or altered files, and totals that do not add up
    Verify(Location),
}

#[derive(clap::Args)]
pub(super) struct Location {
    /// The ledger's folder
    #[arg(long, value_name = "DIR")]
    ledger: Option<PathBuf>,
    /// A config file that names the ledger
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

#[derive(clap::Args)]
pub(super) struct Query {
    #[command(flatten)]
    location: Location,
    /// Print CSV
    #[arg(long)]
    csv: bool,
}

#[derive(clap::Args)]
pub(super) struct Change {
    /// The ledger's folder
    #[arg(long, value_name = "DIR")]
    ledger: Option<PathBuf>,
    /// Show what would happen, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Words to keep with the run, such as why it was made
    #[arg(long, visible_alias = "reason", value_name = "TEXT")]
    note: Option<String>,
    #[command(flatten)]
    inputs: Inputs,
}

#[derive(clap::Args)]
#[command(mut_arg("reads", |reads| reads.hide(true).conflicts_with("selection")))]
#[command(group(clap::ArgGroup::new("selection").required(true).multiple(true).args(["account", "from", "to", "on", "all"])))]
#[command(
    after_help = "The latest run's tariff and postings stand in for those that are not given."
)]
pub(super) struct Amendment {
    /// Only these accounts
    #[arg(long, value_name = "ID", num_args = 1..)]
    account: Vec<String>,
    /// Only this meter
    #[arg(long, value_name = "ID", requires = "account")]
    meter: Option<String>,
    /// Only periods with a day on or after this
    #[arg(long, value_name = "DATE", value_parser = day)]
    from: Option<Day>,
    /// Only periods with a day on or before this
    #[arg(long, value_name = "DATE", value_parser = day)]
    to: Option<Day>,
    /// Only periods that hold this day
    #[arg(long, value_name = "DATE", value_parser = day, conflicts_with_all = ["from", "to"])]
    on: Option<Day>,
    /// Every date
    #[arg(long, conflicts_with_all = ["from", "to", "on"])]
    all: bool,
    #[command(flatten)]
    change: Change,
}

impl Location {
    fn folder(self) -> Result<PathBuf, Failure> {
        required(
            self.ledger.or(Inputs {
                config: self.config,
                ..Inputs::default()
            }
            .configure()?
            .ledger),
            "--ledger",
        )
    }
}

impl Query {
    /// For people, a table with a column of amounts ends with their sum.
    fn print(self, amounts: &str, sheet: impl FnOnce(&Ledger) -> Result<Sheet>) -> Ending {
        let sheet = sheet(&Ledger::open(&self.location.folder()?)?)?;
        let column = sheet
            .columns
            .iter()
            .position(|name| name == amounts)
            .unwrap_or(0);
        let net: Ratio = sheet
            .rows
            .iter()
            .filter_map(|row| row[column].number())
            .sum();
        if self.csv {
            say!("{}", String::from_utf8_lossy(&sheet.to_csv()).trim_end())
        } else {
            say!("{sheet}\nNet: {}", Cell::money(&net))
        }
        Ok(Status::Clean)
    }
}

pub(super) fn run(command: Command) -> Ending {
    match command {
        Command::Post {
            mut change,
            thresholds,
            hold,
            reinstate,
            xlsx,
        } => {
            let config = change.inputs.configure()?;
            let mut settings = thresholds.settings(
                &config,
                if hold.is_empty() {
                    &config.holds
                } else {
                    &hold
                },
            )?;
            settings.reinstates = reinstate;
            let folder = required(change.ledger.or(config.ledger), "--ledger")?;
            change.inputs.need_reads()?;
            let rates = change.inputs.rates()?;
            let writer = Writer::open(&folder, true, change.dry_run)?;
            if rates.postings.is_empty()
                && writer
                    .ledger
                    .runs
                    .last()
                    .is_some_and(|run| run.rates().is_ok_and(|last| !last.postings.is_empty()))
            {
                warn(
                    "the last run had postings and this one has none; if that is a slip, rebill with --postings",
                );
            }
            let job = change.inputs.job_at(rates)?;
            let posted = writer.post(&job, &settings, change.note.as_deref())?;
            warn_of_unlisted(&job.source);
            commit(writer, &job.rates, &posted, xlsx || config.xlsx)
        }
        Command::Rebill(amendment) => amend(amendment, true, Writer::rebill),
        Command::Cancel(amendment)
            if amendment.account.is_empty()
                || !(amendment.all
                    || amendment.on.or(amendment.from).or(amendment.to).is_some()) =>
        {
            Err(Failure::Usage(
                "cancel needs --account, and --on, --from, --to or --all for its periods"
                    .to_owned(),
            ))
        }
        Command::Cancel(amendment) => amend(amendment, false, Writer::cancel),
        Command::Release(amendment) => amend(amendment, true, Writer::release),
        Command::Log(query) => query.print("amount", |ledger| Ok(ledger.log())),
        Command::Revenue { query, by, lines } => {
            query.print("amount", |ledger| ledger.revenue(by == "run", lines))
        }
        Command::Show {
            account,
            query,
            explain,
            json,
        } if explain || json => {
            let bills = Ledger::open(&query.location.folder()?)?.explain(&account)?;
            explain::print(not_empty(bills, &account)?.as_slice(), &account, json);
            Ok(Status::Clean)
        }
        Command::Show { account, query, .. } => query.print("total", |ledger| {
            let sheet = ledger.entries(&account)?;
            Ok(Sheet {
                rows: not_empty(sheet.rows, &account)?,
                ..sheet
            })
        }),
        Command::Verify(location) => {
            let (runs, problems) = ledger::verify(&location.folder()?, &Workers::new(None)?)?;
            problems.iter().for_each(|problem| say!("{problem}"));
            say!(
                "{} runs checked: {}",
                grouped(runs),
                if problems.is_empty() {
                    "all is in order."
                } else {
                    "restore the above from a backup."
                }
            );
            Ok(Status::clean_if(problems.is_empty()))
        }
    }
}

fn not_empty<T>(entries: Vec<T>, account: &str) -> Result<Vec<T>> {
    if entries.is_empty() {
        bail!(
            "the ledger has no bill of account {}; leading zeros count",
            quote(account)
        )
    } else {
        Ok(entries)
    }
}

/// `prices` says whether `act` makes new bills.
fn amend(
    args: Amendment,
    prices: bool,
    act: fn(&Writer, &Selection, Repricing, Option<&str>) -> Result<Posted>,
) -> Ending {
    let selection = Selection {
        accounts: args.account.into_iter().collect(),
        meter: args.meter,
        from: args.from.or(args.on),
        to: args.to.or(args.on),
    };
    if selection
        .from
        .zip(selection.to)
        .is_some_and(|(from, to)| to < from)
    {
        return Err(Failure::Usage("--to is before --from".to_owned()));
    }
    let Change {
        ledger,
        dry_run,
        note,
        mut inputs,
    } = args.change;
    let folder = required(ledger.or(inputs.configure()?.ledger), "--ledger")?;
    let writer = Writer::open(&folder, false, dry_run)?;
    inputs.use_ledger(&writer.ledger)?;
    inputs.rates_on = inputs
        .rates_on
        .or(inputs.kept_rates.as_ref().and_then(|kept| kept.rates_on));
    let rates = inputs.rates()?;
    let inherited = [
        ("tariff", inputs.tariff.is_none()),
        ("postings", inputs.postings.is_none()),
    ]
    .into_iter()
    .filter(|(_, is_kept)| *is_kept);
    let inherited = inherited
        .map(|(what, _)| what)
        .collect::<Vec<_>>()
        .join(" and ");
    if prices && !inherited.is_empty() {
        warn(format_args!(
            "using the {inherited} of run {}: {}",
            writer.next_run() - 1,
            report::rates_in_words(&rates)
        ));
    }
    if prices && inputs.accounts.is_some() {
        warn(
            "--accounts only fills what the kept reads lack; to change an attribute, post the reads again",
        );
    }
    let repricing = Repricing {
        mapping: inputs.mapping(&[&rates.tariff])?,
        rates: rates.clone(),
        accounts: inputs.accounts.as_deref(),
        workers: inputs.workers()?,
    };
    let posted = act(&writer, &selection, repricing, note.as_deref())?;
    commit(writer, &rates, &posted, false)
}

fn commit(writer: Writer, rates: &Rates, posted: &Posted, with_workbook: bool) -> Ending {
    let (number, outcome) = (writer.next_run(), &posted.outcome);
    report::ledger_run(number, rates, posted).write(
        writer.staging(),
        &[&outcome.revenue.to_sheet()],
        with_workbook,
    )?;
    let folder = writer.commit()?;
    print_outcome(outcome);
    if posted.findings.count() > 0 {
        say!("{}", posted.findings.to_sheet());
    }
    let counts = [
        outcome.reads(),
        outcome.billed - posted.replaced,
        posted.replaced,
        posted.skipped,
        posted.held,
        outcome.rejects.count(),
        posted.reversed,
    ];
    let [reads, new, replaced, skipped, held, rejected, reversed] = counts.map(grouped);
    say!(
        "{reads} reads: {new} new, {replaced} billed again, {skipped} unchanged, {held} held, {rejected} rejected; {reversed} bills reversed."
    );
    say!(
        "{}",
        folder.map_or(
            "Dry run: nothing was written.".to_owned(),
            |folder| format!("Run {number} is on disk in {}", folder.display())
        )
    );
    Ok(Status::clean_if(posted.held + outcome.rejects.count() == 0))
}
