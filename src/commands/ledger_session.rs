//! What all the commands that add a run to a ledger have in common.

use std::path::Path;
use std::sync::Arc;

use super::dates::{day, today};
use super::destination::{REPORT_FILE, WORKBOOK_FILE};
use super::inputs::Inputs;
use super::ledger_run::{AmendOptions, LedgerRun};
use super::note::Note;
use super::opener::Opener;
use crate::error::{Result, Setting, bail, message};
use crate::ledger::{
    Access, Checks, Purpose, Recorded, Rules, RunDetails, RunSetup, Selection, Switches, Terms,
    Writer,
};
use crate::rating::Rates;
use crate::report::{self, RunFacts};
use crate::run::{Job, write_file};
use crate::tables::{Table, write_workbook};
use crate::tariff::Notation;
use crate::units::Day;

const METER_ROLE: &str = "meter_role";

/// A ledger that is locked for a run, and what that run is made with.
pub(super) struct Session<'a> {
    pub writer: Writer,
    pub opener: Opener<'a>,
    /// The tariff and postings, without the terms.
    pub base_rates: Rates,
    pub rates: Rates,
    pub today: Day,
    pub bill_date: Day,
    pub details: RunDetails,
    pub switches: Switches,
    pub has_workbook: bool,
    terms: Terms,
    note: Option<&'a str>,
}

impl<'a> Session<'a> {
    pub fn new(
        writer: Writer,
        inputs: &'a Inputs,
        opener: Opener<'a>,
        base_rates: Rates,
        options: &'a AmendOptions,
    ) -> Result<Self> {
        let opener = opener.for_ledger(&writer.ledger);
        writer.ledger.check_fit_for(&opener.joining)?;
        let today = today(options.today, &opener.mapping)?;
        let bill_date = options.bill_date.map_or(Ok(today), day)?;
        let terms = inputs.pricing.terms();
        Ok(Self {
            details: RunDetails {
                bill_date: Some(bill_date.date()),
                rows: opener.mapping.row_kind(),
                joining: opener.joining.clone(),
                terms: vec![terms.clone()],
                was_given_postings: inputs.pricing.has_postings(),
                ..RunDetails::default()
            },
            switches: Switches {
                refreshes_accounts: options.refresh_accounts,
                drops_terms: options.drop_settings,
                bills_unfinished: options.is_final,
                ..Switches::default()
            },
            rates: inputs.pricing.terms_applied_to(&base_rates)?,
            has_workbook: false,
            note: options.note.as_deref(),
            writer,
            opener,
            base_rates,
            today,
            bill_date,
            terms,
        })
    }

    pub fn lock(folder: &Path, options: &AmendOptions) -> Result<Writer> {
        let access = Access {
            may_create: false,
            is_dry_run: options.dry_run,
        };
        Writer::open(folder, access)
    }

    /// For a run on what the ledger already holds. Its latest rates stand in for any that `inputs`
    /// lack.
    pub fn amending(writer: Writer, inputs: &'a Inputs, options: &'a AmendOptions) -> Result<Self> {
        if inputs.reads.is_given() {
            bail!(
                Usage,
                "this command acts on the ledger's own reads, and takes no others"
            );
        }
        let latest = writer.ledger.latest_rates()?.rates;
        let opener = Opener::new(inputs)?;
        let pricing = inputs.pricing.without_terms();
        let base_rates = pricing.resolve(Some(&latest), &opener.mapping.side_options())?;
        Self::new(writer, inputs, opener, base_rates, options)
    }

    /// For a run that makes bills: says what they are priced with, where that was not given.
    pub fn note_pricing(&self, inputs: &Inputs) -> Result<()> {
        let latest = self.writer.ledger.latest_rates()?;
        let tariff = format!("tariff of run {}", latest.tariff_run);
        let postings = format!("postings of run {}", latest.postings_run);
        let inherited = match (
            inputs.pricing.has_tariff(),
            inputs.pricing.has_postings_file() || self.rates.postings.is_empty(),
        ) {
            (true, true) => return Ok(()),
            (false, true) => tariff,
            (true, false) => postings,
            _ if latest.tariff_run == latest.postings_run => format!("tariff and {postings}"),
            _ => format!("{tariff} and the {postings}"),
        };
        let words = format!("using the {inherited}: {}", self.rates.in_words());
        self.opener.log().remark(words);
        Ok(())
    }

    /// Under a tariff that goes by it, the run's bill date is that of the rows that give none.
    pub fn fill_in_bill_date(&mut self) {
        let mapping = &mut self.opener.mapping;
        if self.rates.tariff.reads_bill_date() && mapping.default_of("bill_date").is_none() {
            *mapping = mapping.clone().fill("bill_date", self.bill_date);
        }
    }

    /// A job on some of the ledger's own tables.
    pub fn job_on(&self, tables: Vec<Arc<Table>>) -> Result<Job> {
        self.opener.job_on(tables, self.rates.clone())
    }

    pub fn setup<'s>(&'s self, job: &'s Job) -> RunSetup<'s> {
        let accounts = job.source.accounts.as_ref();
        RunSetup {
            writer: &self.writer,
            job,
            base_rates: &self.base_rates,
            note: self.note,
            details: RunDetails {
                had_dated_accounts: accounts.is_some_and(|accounts| accounts.is_dated()),
                ignored_roles: !self.opener.joining.combines && job.source.has_header(METER_ROLE),
                ..self.details.clone()
            },
        }
    }

    pub fn rules<'s>(
        &'s self,
        purpose: Purpose,
        checks: &'s Checks,
        selection: &'s Selection,
    ) -> Rules<'s> {
        Rules {
            purpose,
            switches: self.switches,
            checks,
            selection,
            mapping: &self.opener.mapping,
            joining: &self.opener.joining,
            base_rates: &self.base_rates,
            terms: &self.terms,
            today: self.today,
        }
    }

    /// Writes the report, and puts the run in place. `notes` come before those of the log.
    pub fn commit(self, recorded: Recorded, mut notes: Vec<Note>) -> Result<LedgerRun> {
        self.write_report(&recorded)?;
        notes.extend(self.opener.notes());
        notes.extend(self.note_of_closed_month(&recorded));
        let Recorded { outcome, tally, .. } = recorded;
        Ok(LedgerRun {
            number: self.writer.next_run(),
            preview: self.writer.preview(),
            folder: self.writer.commit()?,
            kind: recorded.kind,
            reads: outcome.reads(),
            taken: tally.taken,
            corrected: tally.corrected,
            billed: outcome.billed,
            replaced: tally.replaced,
            reversed: tally.reversed,
            skipped: tally.skipped,
            held: tally.held,
            revenue: outcome.revenue,
            rejects: outcome.rejects,
            corrections: recorded.corrections,
            findings: recorded.findings,
            notes,
            notation: Notation::of(&self.rates.tariff),
        })
    }

    pub fn note_of_new_joining(&self) -> Option<Note> {
        let ledger = &self.writer.ledger;
        let [old, new] =
            [&ledger.joining(), &self.opener.joining].map(|it| (it.true_up, it.combines));
        (ledger.run_count() > 0 && old != new).then(|| {
            Note::new(message![
                "from now on the ledger joins rows as this run does; for earlier bills, run ",
                Setting::LedgerRebill,
            ])
        })
    }

    fn note_of_closed_month(&self, recorded: &Recorded) -> Option<Note> {
        let open = self.writer.ledger.first_open_month()?;
        let has_entries = recorded.outcome.billed + recorded.tally.reversed > 0;
        let month = self.bill_date.month();
        (has_entries && month < open)
            .then(|| Note::new(format!("{month} is closed, so this run counts in {open}")))
    }

    fn write_report(&self, recorded: &Recorded) -> Result<()> {
        let folder = self.writer.staging();
        let facts = RunFacts {
            number: self.writer.next_run(),
            bill_date: self.bill_date.date(),
            note: self.note,
        };
        let report = report::ledger_run(&facts, &self.rates, recorded);
        write_file(&folder.join(REPORT_FILE), report.to_html())?;
        if self.has_workbook {
            let revenue = recorded.outcome.revenue.to_sheet();
            let sheets = report.sheets_after(&[&revenue]);
            write_workbook(
                &folder.join(WORKBOOK_FILE),
                sheets,
                &report.workbook_charts(),
            )?;
        }
        Ok(())
    }
}
