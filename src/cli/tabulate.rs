//! `curbstop tabulate`

use serde_json::json;

use super::bill::print_rejects;
use super::inputs::Inputs;
use super::output::{BaseYear, Output, write_sheets};
use super::{Ending, Status, say, warn};
use crate::analysis::base_year::BaseYears;
use crate::analysis::tabulate::{Tabulation, default_blocks};
use crate::run::{OutputFolder, RejectLayout, RejectWriter, describe_rates};
use crate::tables::write_workbook;

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: Inputs,
    #[command(flatten)]
    base: BaseYear,
    /// Count all the reads as one year, whatever their dates
    #[arg(long, conflicts_with = "base_year")]
    all_reads: bool,
    /// The tops of the bill tabulation's blocks in CCF, as in 5,10,20,50
    #[arg(long, value_name = "CCF", value_delimiter = ',')]
    blocks: Option<Vec<u32>>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(mut args: Args) -> Ending {
    args.inputs.configure()?;
    let job = args.inputs.job()?;
    let folder = OutputFolder::create(&args.output.out, "tabulate")?;
    let base = (!args.all_reads)
        .then(|| BaseYears::choose(&job, args.base.calendar.fiscal(), args.base.base_year))
        .transpose()?;
    let mut rejects = RejectWriter::create(folder.path(), &RejectLayout::new(&job.source))?;
    let tabulation = Tabulation::of(
        &job,
        base.as_ref(),
        &args.blocks.unwrap_or_else(default_blocks),
        Some(&mut rejects),
    )?;
    let sheets = [
        tabulation.determinants(),
        tabulation.bill_tabulation(),
        tabulation.peaking(),
    ];
    write_sheets(folder.path(), &sheets)?;
    if args.output.xlsx {
        write_workbook(&folder.path().join("report.xlsx"), &sheets)?;
    }
    let warnings = base
        .as_ref()
        .map(|base| base.warnings.clone())
        .unwrap_or_default();
    let mut details = describe_rates(&job.rates);
    details["base_years"] = json!(
        base.as_ref()
            .map(|base| base.years.clone().collect::<Vec<_>>())
    );
    (details["rejected"], details["warnings"]) = (rejects.tally.count().into(), json!(warnings));
    folder.commit(details)?;

    say!(
        "Counted from {}\n\n{}",
        base.as_ref()
            .map_or("all the reads".to_owned(), |base| format!(
                "the reads of {base}"
            )),
        sheets[2]
    );
    print_rejects(&rejects.tally);
    warnings.iter().for_each(warn);
    say!("Written to {}", args.output.out.display());
    Ok(Status::clean_if(
        rejects.tally.count() == 0 && !base.is_some_and(|base| base.lacks_months),
    ))
}
