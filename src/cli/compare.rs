//! `curbstop compare`

use std::path::PathBuf;

use serde_json::json;

use super::bill::print_rejects;
use super::inputs::{Inputs, day, fix_postings, pair};
use super::output::Output;
use super::{Ending, Status, say};
use crate::analysis::compare::{Comparison, Proposal};
use crate::analysis::impacts::Impacts;
use crate::error::Result;
use crate::rating::Rates;
use crate::reads::ReadSource;
use crate::report;
use crate::run::{Job, OutputFolder, RejectLayout, RejectWriter, describe_rates, write_file};
use crate::tariff::{Postings, Tariff};
use crate::units::{Day, Money, scaled_text};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    /// Take the reads from a ledger: those whose bills stand
    #[arg(long, value_name = "DIR", conflicts_with = "reads")]
    ledger: Option<PathBuf>,
    #[command(flatten)]
    proposed: Proposed,
    #[command(flatten)]
    output: Output,
}

#[derive(clap::Args)]
#[group(id = "proposal", required = true, multiple = true)]
#[command(next_help_heading = "The proposed side, which is the current one but for these")]
struct Proposed {
    /// Another tariff
    #[arg(long, visible_alias = "proposed-tariff", value_name = "NAME_OR_FILE")]
    proposed: Option<String>,
    /// Another date's rates
    #[arg(long, value_name = "DATE", value_parser = day)]
    proposed_rates_on: Option<Day>,
    /// Other postings
    #[arg(long, value_name = "FILE")]
    proposed_postings: Option<PathBuf>,
    /// Another value of a posting, as in drought_stage=2
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    proposed_set: Vec<(String, String)>,
}

impl Proposed {
    fn rates(&self, current: &Rates, inputs: &Inputs) -> Result<Rates> {
        let tariff = self
            .proposed
            .as_deref()
            .map_or_else(|| Ok(current.tariff.clone()), Tariff::open)?;
        let mut postings = match &self.proposed_postings {
            Some(path) => Postings::read(&tariff, path, &inputs.side_options())?,
            None => current.postings.carried_over(&current.tariff, &tariff)?,
        };
        fix_postings(&mut postings, &tariff, &self.proposed_set)?;
        Ok(Rates::new(
            tariff,
            postings,
            self.proposed_rates_on.or(current.rates_on),
        ))
    }
}

fn in_words(rates: &Rates, settings: &[(String, String)]) -> String {
    settings
        .iter()
        .fold(report::rates_in_words(rates), |words, (name, value)| {
            format!("{words}, {name} {value}")
        })
}

pub(super) fn run(mut args: Args) -> Ending {
    args.inputs.configure()?;
    args.inputs.take_ledger(args.ledger.as_deref())?;
    args.inputs.need_reads()?;
    let current = args.inputs.rates()?;
    let rates = args.proposed.rates(&current, &args.inputs)?;
    let mapping = args.inputs.mapping(&[&current.tariff, &rates.tariff])?;
    let job = Job {
        source: args.inputs.source(&current.tariff, &mapping)?,
        rates: current,
        workers: args.inputs.workers()?,
    };
    let source = args.proposed.proposed.as_ref().map(|_| {
        ReadSource::of(
            &rates.tariff,
            job.source.tables(),
            args.inputs.accounts.as_deref(),
            &mapping,
        )
    });
    let proposal = Proposal {
        source: source.transpose()?,
        rates,
    };

    let folder = OutputFolder::create(&args.output.out, "compare")?;
    let mut rejects = RejectWriter::create(folder.path(), &RejectLayout::new(&job.source))?;
    let comparison = Comparison::of(&job, &proposal, &mut rejects)?;
    let impacts = Impacts {
        comparison: &comparison,
        rates: [&job.rates, &proposal.rates],
    };
    write_file(&folder.path().join("accounts.csv"), impacts.accounts_csv())?;
    say!("{}\n{}", impacts.by_class()?, impacts.payers());
    print_rejects(&rejects.tally);

    let [current, proposed] = [0, 1].map(|side| {
        let mut details = describe_rates(impacts.rates[side]);
        details["total"] =
            scaled_text(comparison.revenue[side].total().cents, Money::PLACES).into();
        details
    });
    let details = json!({ "current": current, "proposed": proposed, "compared": comparison.revenue[0].total().bills, "rejected": rejects.tally.count() });
    let names = [
        in_words(&job.rates, &args.inputs.set),
        in_words(&proposal.rates, &args.proposed.proposed_set),
    ];
    args.output.finish(
        folder,
        &report::comparison(&impacts, names, rejects.tally.count())?,
        &[&impacts.by_line()?],
        details,
    )?;
    Ok(Status::clean_if(rejects.tally.count() == 0))
}
