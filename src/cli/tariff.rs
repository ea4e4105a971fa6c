//! `curbstop tariff`

use std::io::Write;
use std::path::{Path, PathBuf};

use super::inputs::{Inputs, day, pair};
use super::{Ending, Status, say, warn};
use crate::built_in::BUILT_IN;
use crate::document::read_text;
use crate::error::{Context, Result, bail};
use crate::tables::{Cell, Sheet, row};
use crate::tariff::{RateSheet, Tariff, owrs};
use crate::units::Day;
use crate::words::list;

#[derive(clap::Subcommand)]
pub(super) enum Command {
    /// List the built-in tariffs
    List,
    /// Print the rates in force on a date
    Show(Show),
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
pub(super) struct Show {
    #[command(flatten)]
    which: Which,
    /// The date [default: today]
    #[arg(long, visible_alias = "rates-on", value_name = "DATE", value_parser = day)]
    on: Option<Day>,
    /// Only this schedule
    #[arg(long, value_name = "NAME")]
    schedule: Option<String>,
    /// Postings to take into account
    #[arg(long, value_name = "FILE")]
    postings: Option<PathBuf>,
    /// Fix a posting, as in drought_stage=2
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    set: Vec<(String, String)>,
}

pub(super) fn run(command: Command) -> Ending {
    match command {
        Command::List => list_built_in()?,
        Command::Show(show) => return self::show(show),
        Command::Check(which) => return check(&Tariff::open(&which.name())?),
        Command::Export { which, out } => write(&Tariff::open(&which.name())?, out.as_deref())?,
        Command::Import { files, out } => {
            if out
                .as_ref()
                .and_then(|out| out.canonicalize().ok())
                .is_some_and(|out| {
                    files
                        .iter()
                        .any(|file| file.canonicalize().is_ok_and(|file| file == out))
                })
            {
                bail!("--out is one of the files to import; choose another name");
            }
            let files = files
                .iter()
                .map(|path| Ok((path.display().to_string(), read_text(path)?)))
                .collect::<Result<Vec<_>>>()?;
            let tariff = Tariff::from_toml(&owrs::translate(&files)?)?;
            write(&tariff, out.as_deref())?;
            return Ok(Status::clean_if(
                unbillable(&tariff).inspect(|because| warn(because)).count() == 0,
            ));
        }
    }
    Ok(Status::Clean)
}

fn list_built_in() -> Result<()> {
    let describe = |tariff: Tariff| {
        let (first, last) = (
            tariff.effective.first().map(Cell::text),
            tariff.effective.last().map(Cell::text),
        );
        row![
            tariff.name(),
            tariff.schedules.len() as u64,
            first,
            last,
            tariff.title.as_ref()
        ]
    };
    let rows = BUILT_IN
        .iter()
        .map(|built_in| Tariff::built_in(built_in.name).map(describe))
        .collect::<Result<Vec<_>>>()?;
    say!(
        "{}",
        Sheet::new(
            "tariffs",
            ["name", "schedules", "first_rates", "last_change", "title"],
            rows
        )
        .to_string()
        .trim_end()
    );
    Ok(())
}

fn show(args: Show) -> Ending {
    let inputs = Inputs {
        tariff: Some(args.which.name()),
        postings: args.postings,
        set: args.set,
        ..Inputs::default()
    };
    let rates = inputs.rates()?;
    let (tariff, day) = (
        &rates.tariff,
        args.on
            .or(Day::from_date(chrono::Utc::now().date_naive()))
            .unwrap_or(Day::LAST),
    );
    let only = args
        .schedule
        .map(|name| tariff.find_schedule(&name))
        .transpose()?;
    let since = match (
        tariff.effective.first(),
        tariff.effective.iter().rfind(|&&from| from <= day),
    ) {
        (Some(first), None) => bail!(
            "{} has no rates on {day}; its first are of {first}",
            tariff.name()
        ),
        (_, since) => since
            .map(|since| format!(" on {day}: the rates of {since}"))
            .unwrap_or_default(),
    };
    say!(
        "{}{since}\n",
        tariff.title.as_deref().unwrap_or(tariff.name())
    );
    let sheet = RateSheet {
        tariff,
        postings: &rates.postings,
        day,
    };
    for (_, schedule) in tariff
        .schedules
        .iter()
        .enumerate()
        .filter(|(index, _)| only.is_none_or(|only| only == *index))
    {
        say!("{}", sheet.schedule(schedule));
    }
    print_uncertainties(tariff);
    Ok(Status::Clean)
}

fn print_uncertainties(tariff: &Tariff) {
    tariff
        .uncertainties
        .iter()
        .for_each(|words| say!("Uncertain, in {words}"));
}

/// Why each schedule that turns away all its reads, for some or all dates, does so.
fn unbillable(tariff: &Tariff) -> impl Iterator<Item = &String> {
    let refusals = tariff
        .schedules
        .iter()
        .flat_map(|schedule| &schedule.refusals);
    refusals
        .filter(|refusal| refusal.scope.when.is_none())
        .map(|refusal| &refusal.because)
}

fn check(tariff: &Tariff) -> Ending {
    say!("{} loads.", tariff.name());
    let rows = [
        ("Schedules", list(tariff.schedule_names())),
        ("Rates from", list(&tariff.effective)),
        (
            "Attributes",
            list(tariff.attributes.iter().map(|attribute| &attribute.name)),
        ),
        (
            "Postings",
            list(tariff.postings.iter().map(|posting| &posting.name)),
        ),
        ("Lines", list(tariff.lines.iter().map(|line| &line.name))),
    ];
    rows.iter()
        .filter(|(_, items)| !items.is_empty())
        .for_each(|(heading, items)| say!("{heading:12}{items}"));
    print_uncertainties(tariff);
    unbillable(tariff).for_each(warn);
    Ok(Status::clean_if(
        tariff
            .schedules
            .iter()
            .all(|schedule| !schedule.charges.is_empty()),
    ))
}

fn write(tariff: &Tariff, out: Option<&Path>) -> Result<()> {
    match out {
        Some(path) => crate::run::replace_file(path, |temporary| {
            crate::run::write_file(temporary, &tariff.text)
        }),
        None => match std::io::stdout().write_all(tariff.text.as_bytes()) {
            Err(cause) if cause.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
            written => written.context("cannot write the tariff"),
        },
    }
}
