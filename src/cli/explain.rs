//! `curbstop explain`

use chrono::NaiveDate;
use serde_json::{Value, json};

use super::flags::InputFlags;
use super::host::Host;
use super::terminal::{Status, print_notes, say};
use super::values::{assignment, date};
use super::wording::FLAGS;
use crate::commands::{
    ExplainOptions, ExplainedRead, Explanation, Pricing, Source, explain, explain_read,
};
use crate::error::{Error, ErrorKind, Result, Setting, Wording};
use crate::rating::Bill;
use crate::reads::{Assignment, Read};
use crate::rejection::Rejection;
use crate::tariff::Tariff;

const FROM_FLAGS: &str = "A read from flags";

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    inputs: InputFlags,
    /// Explain this account's reads in --reads
    #[arg(long, value_name = "ID", conflicts_with = "schedule")]
    account: Option<String>,
    /// With --account, only the read whose period holds this day
    #[arg(long, value_name = "DATE", value_parser = date, conflicts_with = "schedule")]
    on: Option<NaiveDate>,
    /// The rate schedule
    #[arg(long, value_name = "NAME", help_heading = FROM_FLAGS)]
    #[arg(required_unless_present = "account", conflicts_with_all = ["reads", "accounts"])]
    schedule: Option<String>,
    /// The first day of service
    #[arg(long, visible_alias = "period-start", value_name = "DATE", help_heading = FROM_FLAGS)]
    #[arg(value_parser = date, requires = "to")]
    from: Option<NaiveDate>,
    /// The last day of service
    #[arg(long, visible_alias = "period-end", value_name = "DATE", help_heading = FROM_FLAGS)]
    #[arg(value_parser = date, requires = "from")]
    to: Option<NaiveDate>,
    /// One regular period, as in 2025-07
    #[arg(long, conflicts_with_all = ["from", "account"], help_heading = FROM_FLAGS)]
    month: Option<String>,
    /// The use in CCF
    #[arg(long, value_name = "CCF", allow_negative_numbers = true, help_heading = FROM_FLAGS)]
    usage_ccf: Option<String>,
    /// The meter's size
    #[arg(long, value_name = "SIZE", help_heading = FROM_FLAGS)]
    meter_size: Option<String>,
    /// Any other column or attribute, as in outside_city=yes
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment, help_heading = FROM_FLAGS)]
    with: Vec<Assignment>,
    /// Print JSON: one object from flags, or a list for an account
    #[arg(long)]
    json: bool,
}

pub(super) fn run(mut args: Args) -> Result<Status> {
    let explanation = args.call(&Host::terminal())?;
    print_notes(&explanation.notes);
    let reads = &explanation.reads;
    match &args.account {
        Some(account) if args.json => print_json(reads, account),
        Some(account) => print_text(reads, account),
        None if args.json => say!("{:#}", to_json(&reads[0].bill, FLAGS)),
        None => say!("{}", to_text(&reads[0].bill, FLAGS).trim_end()),
    }
    Ok(Status::attention_if(explanation.needs_attention()))
}

impl Args {
    /// Without an account, it explains the one read of the flags.
    pub fn call(&mut self, host: &Host) -> Result<Explanation> {
        self.inputs.configure()?;
        if let Some(account) = &self.account {
            let options = ExplainOptions { on: self.on };
            return explain(&self.inputs.inputs(host), account, &options);
        }
        let read = ExplainedRead {
            source: String::new(),
            is_reversed: false,
            bill: self.bill_of_flags(host)?,
        };
        Ok(Explanation {
            reads: vec![read],
            notes: Vec::new(),
        })
    }

    fn bill_of_flags(&self, host: &Host) -> Result<Result<Bill, Rejection>> {
        let name = self.inputs.tariff.as_ref();
        let tariff = Tariff::open(name.ok_or_else(|| Error::lacking(Setting::Tariff))?)?;
        let schedule = self.schedule.as_deref().unwrap_or_default();
        let named_by_user = with_all(Read::new(schedule), &self.with);
        named_by_user
            .check_names(&tariff)
            .map_err(|error| error.with_kind(ErrorKind::Usage))?;

        let pricing = self.inputs.with_postings(Pricing::new(tariff));
        let inputs = self.inputs.inputs_of(pricing, Source::default(), host);
        explain_read(
            &inputs,
            &with_all(self.read_of_own_flags(schedule), &self.with),
        )
    }

    fn read_of_own_flags(&self, schedule: &str) -> Read {
        let mut read = Read::new(schedule);
        if let (Some(first_day), Some(last_day)) = (self.from, self.to) {
            read = read.period(first_day, last_day);
        }
        let cells = [
            ("month", &self.month),
            ("usage_ccf", &self.usage_ccf),
            ("meter_size", &self.meter_size),
        ];
        for (name, value) in cells {
            if let Some(value) = value {
                read = read.with(name, value);
            }
        }
        read
    }
}

fn with_all(read: Read, cells: &[Assignment]) -> Read {
    cells
        .iter()
        .fold(read, |read, cell| read.with(&cell.name, &cell.value))
}

pub(super) fn print_text(reads: &[ExplainedRead], account: &str) {
    for read in reads {
        say!(
            "Account   {account} ({})\n{}",
            read.source,
            to_text(&read.bill, FLAGS)
        );
    }
}

pub(super) fn print_json(reads: &[ExplainedRead], account: &str) {
    let objects = reads.iter().map(|read| {
        let mut object = to_json(&read.bill, FLAGS);
        object["account_id"] = account.into();
        object["source"] = read.source.as_str().into();
        object
    });
    say!("{:#}", objects.collect::<Value>());
}

pub(super) fn to_text(bill: &Result<Bill, Rejection>, wording: Wording) -> String {
    match bill {
        Ok(bill) => bill.to_string(),
        Err(rejection) => format!("Not billed: {}\n", rejection.message().worded(wording)),
    }
}

pub(super) fn to_json(bill: &Result<Bill, Rejection>, wording: Wording) -> Value {
    match bill {
        Ok(bill) => bill.json(),
        Err(rejection) => json!({
            "format": 1,
            "rejected": rejection.code(),
            "reason": rejection.message().worded(wording),
        }),
    }
}
