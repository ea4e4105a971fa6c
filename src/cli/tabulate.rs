//! `curbstop tabulate`

use super::flags::{BaseYearFlags, CalendarFlags, InputFlags, OutputFlags};
use super::host::Host;
use super::terminal::{Status, print_notes, print_rejects, print_warnings, say};
use crate::commands::{TabulateOptions, TabulateRun, tabulate};
use crate::error::Result;
use crate::report::{Volumes, in_tariff_unit};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: InputFlags,
    #[command(flatten)]
    base: BaseYearFlags,
    #[command(flatten)]
    calendar: CalendarFlags,
    /// Count all the reads as one year, whatever their dates
    #[arg(long, conflicts_with = "base_year")]
    all_reads: bool,
    /// The tops of the bill tabulation's blocks in CCF, as in 5,10,20,50
    #[arg(long, value_name = "CCF", value_delimiter = ',')]
    blocks: Option<Vec<u32>>,
    #[command(flatten)]
    output: OutputFlags,
}

impl Args {
    pub fn call(mut self, host: &Host) -> Result<TabulateRun> {
        self.inputs.configure()?;
        let options = TabulateOptions {
            base_years: self.base.base_year,
            all_reads: self.all_reads,
            fiscal_year_start: Some(self.calendar.fiscal_year_start),
            exclude: self.base.screening.exclude,
            blocks: self.blocks,
            out: Some(self.output.out.clone()),
            workbook: self.output.xlsx,
        };
        tabulate(&self.inputs.inputs(host), &options)
    }
}

pub(super) fn run(args: Args) -> Result<Status> {
    let out = args.output.out.clone();
    let run = args.call(&Host::terminal())?;

    print_notes(&run.notes);
    match &run.base {
        Some(base) => say!("Counted from the reads of {base}\n"),
        None => say!("Counted from all the reads\n"),
    }
    let peaking = in_tariff_unit(&run.peaking, &run.notation, Volumes::Summed);
    say!("{peaking}");
    print_rejects(&run.rejects);
    print_warnings(&run.warnings);
    say!("Written to {}", out.display());
    Ok(Status::attention_if(run.needs_attention()))
}
