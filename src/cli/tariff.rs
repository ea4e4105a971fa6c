//! `curbstop tariff`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use chrono::NaiveDate;

use super::flags::InputFlags;
use super::terminal::{Status, print_warnings, say};
use super::values::{assignment, date};
use crate::commands::{ShowOptions, import_owrs, show_rates};
use crate::error::{Context, Result};
use crate::reads::Assignment;
use crate::tables::{Cell, Sheet, row};
use crate::tariff::Tariff;
use crate::words::list;

#[derive(clap::Subcommand)]
pub(super) enum TariffCommand {
    /// List the built-in tariffs
    List,
    /// Print the rates in force on a date
    Show(ShowArgs),
    /// Load a tariff and report what is wrong with it
    Check(Which),
    /// Write a tariff in our format, to edit or keep
    Export {
        #[command(flatten)]
        which: Which,
        /// The file to write [default: standard output]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
    /// Write OWRS files as one tariff in our format; several files of one utility become its years
    Import {
        /// One utility's OWRS files, each with the rates of one date
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
        /// The file to write [default: standard output]
        #[arg(long, value_name = "FILE")]
        out: Option<PathBuf>,
    },
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub(super) struct Which {
    /// A built-in tariff's name, a tariff file, or an .owrs file
    #[arg(value_name = "NAME_OR_FILE")]
    name: Option<String>,
    /// The same, as other commands take it
    #[arg(long, value_name = "NAME_OR_FILE")]
    tariff: Option<String>,
}

impl Which {
    fn name(self) -> String {
        self.name.or(self.tariff).unwrap_or_default()
    }
}

#[derive(clap::Args)]
pub(super) struct ShowArgs {
    #[command(flatten)]
    which: Which,
    /// The date [default: today]
    #[arg(long, visible_alias = "rates-on", value_name = "DATE", value_parser = date)]
    on: Option<NaiveDate>,
    /// Only this schedule
    #[arg(long, value_name = "NAME")]
    schedule: Option<String>,
    /// Postings to take into account
    #[arg(long, value_name = "FILE")]
    postings: Option<PathBuf>,
    /// Fix a posting, as in drought_stage=2
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<Assignment>,
}

pub(super) fn run(command: TariffCommand) -> Result<Status> {
    match command {
        TariffCommand::List => list_built_in(),
        TariffCommand::Show(args) => show(args),
        TariffCommand::Check(which) => Ok(check(&Tariff::open(&which.name())?)),
        TariffCommand::Export { which, out } => {
            export(&Tariff::open(&which.name())?, out.as_deref())
        }
        TariffCommand::Import { files, out } => import(&files, out.as_deref()),
    }
}

fn list_built_in() -> Result<Status> {
    let mut rows = Vec::new();
    for name in Tariff::built_in_names() {
        let tariff = Tariff::built_in(name)?;
        let summary = tariff.summary();
        rows.push(row![
            name,
            tariff.schedule_names().count() as u64,
            summary.rates_from.first().map(Cell::text),
            summary.rates_from.last().map(Cell::text),
            summary.title,
        ]);
    }
    let sheet = Sheet::new(
        "tariffs",
        ["name", "schedules", "first_rates", "last_change", "title"],
        rows,
    );
    say!("{}", sheet.to_string().trim_end());
    Ok(Status::Clean)
}

fn show(args: ShowArgs) -> Result<Status> {
    let flags = InputFlags {
        tariff: Some(args.which.name()),
        postings: args.postings,
        set: args.set,
        ..InputFlags::default()
    };
    print_whole(&show_rates(
        &flags.pricing(),
        &ShowOptions {
            on: args.on,
            schedule: args.schedule,
        },
    )?)?;
    Ok(Status::Clean)
}

fn check(tariff: &Tariff) -> Status {
    let summary = tariff.summary();
    say!("{} loads.", tariff.name());
    print_list("Schedules", &list(tariff.schedule_names()));
    print_list("Rates from", &list(&summary.rates_from));
    print_list("Attributes", &list(&summary.attributes));
    print_list("Postings", &list(&summary.postings));
    print_list("Lines", &list(&summary.lines));
    for uncertainty in &summary.uncertainties {
        say!("Uncertain, in {uncertainty}");
    }
    print_warnings(&summary.refusals);
    for warning in &summary.warnings {
        let _ = writeln!(io::stderr(), "warning: {warning}");
    }
    Status::attention_if(summary.has_empty_schedule)
}

fn print_list(heading: &str, items: &str) {
    if !items.is_empty() {
        say!("{heading:12}{items}");
    }
}

fn export(tariff: &Tariff, out: Option<&Path>) -> Result<Status> {
    match out {
        Some(path) => tariff.save(path)?,
        None => print_whole(tariff.to_toml())?,
    }
    Ok(Status::Clean)
}

fn import(files: &[PathBuf], out: Option<&Path>) -> Result<Status> {
    let tariff = match out {
        Some(path) => import_owrs(files, path)?,
        None => Tariff::from_owrs(files)?,
    };
    if out.is_none() {
        print_whole(tariff.to_toml())?;
    }
    let refusals = tariff.summary().refusals;
    print_warnings(&refusals);
    Ok(Status::attention_if(!refusals.is_empty()))
}

/// Standard output may be a file here, so a failure to write counts. A reader that has had enough
/// and closes the pipe does not.
fn print_whole(text: &str) -> Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write the tariff"),
    }
}
