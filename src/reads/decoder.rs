//! Decodes the batches of one file.

use std::sync::Arc;

use super::account_join::Joined;
use super::accounts::Accounts;
use super::assumed_unit::check_assumed_unit;
use super::attributes::Attributes;
use super::binding::Binding;
use super::cells::{Cells, Refresh};
use super::daily_rows::DatesSeen;
use super::dated::{EarlierProfile, bill_dates, earlier_profiles, given_histories};
use super::doubts::Doubts;
use super::estimates::Estimates;
use super::hints::{Lacking, no_such_header, no_use_column};
use super::ids::Ids;
use super::kept::KeptColumns;
use super::mapping::Mapping;
use super::names::unit_names;
use super::own_cells::OwnCells;
use super::periods::PeriodReader;
use super::recorded_settings::settings_cell;
use super::rejects_file::RejectsFile;
use super::row_kind::RowKind;
use super::rows::Rows;
use super::service_cells::ServiceCells;
use super::times::{DecodedPeriods, TimeColumn};
use super::usage::UsageReader;
use crate::error::{Context, Error, ErrorKind, Result, Setting, message};
use crate::rejection::{Reason, Rejections};
use crate::tables::{Batch, ReadOptions, Table};
use crate::tariff::Tariff;
use crate::units::{Day, Period, Unit};
use crate::words::{fold, quote};

pub(crate) struct Decoder {
    tariff: Tariff,
    binding: Binding,
    accounts: Option<Arc<Accounts>>,
    options: ReadOptions,
    /// What a row is, if the user has said.
    kind: Option<RowKind>,
    periods: PeriodReader,
    /// For readings and intervals, which have it in place of periods.
    time_column: Option<TimeColumn>,
    usage: UsageReader,
    heeds_estimates: bool,
    /// Where the file is one of a ledger's.
    kept: Option<KeptColumns>,
    notes_own_cells: bool,
    refreshes_kept: bool,
    rejects_file: Option<RejectsFile>,
    /// The files of one run share it.
    pub(super) dates_seen: Arc<DatesSeen>,
    /// The defaults and the time zone, as `rejects.csv` records them. It may be empty.
    pub settings: String,
    /// Where the file has no column for the use: the error to give if a price turns out to need it.
    pub no_use_column: Option<Error>,
}

impl Decoder {
    /// Finds the file's columns, and fails if one that every read needs is missing.
    pub fn new(
        tariff: &Tariff,
        table: Arc<Table>,
        accounts: Option<Arc<Accounts>>,
        mapping: &Mapping,
    ) -> Result<Self> {
        let binding = Binding::new(table, tariff, mapping)?;
        let has_units = binding.field("usage_unit").is_given()
            || accounts.as_ref().is_some_and(|it| it.has("usage_unit"));
        let usage = UsageReader::new(&binding, tariff, mapping, has_units);
        let decoder = Self {
            tariff: tariff.clone(),
            options: mapping.options.clone(),
            kind: mapping.rows,
            time_column: TimeColumn::of_file(&binding, mapping.row_kind()),
            periods: PeriodReader::new(&binding, tariff, mapping),
            no_use_column: usage.forms.is_empty().then(|| no_use_column(&binding)),
            usage,
            kept: mapping
                .is_for_kept_reads
                .then(|| KeptColumns::of(&binding.table)),
            notes_own_cells: mapping.notes_own_cells,
            refreshes_kept: mapping.refreshes_kept && mapping.is_for_kept_reads,
            heeds_estimates: mapping.heeds_estimates || mapping.steps.settles,
            rejects_file: RejectsFile::recognise(&binding.table),
            dates_seen: Arc::default(),
            settings: settings_cell(mapping),
            binding,
            accounts,
        };
        decoder.check_mapped_headers()?;
        decoder.check_defaults()?;
        decoder.check_needed_columns()?;
        if !has_units {
            let accounts = decoder.accounts.as_deref();
            check_assumed_unit(&decoder.binding, tariff, &decoder.usage.forms, accounts)?;
        }
        if decoder.kept.is_none() {
            decoder.doubts().log_of_headers();
        }
        Ok(decoder)
    }

    /// The rows of a table that is one batch in memory.
    pub fn decode_whole(tariff: &Tariff, table: Arc<Table>, mapping: &Mapping) -> Result<Rows> {
        let batch = table
            .batches()
            .next()
            .expect("a table in memory is one batch")?;
        Self::new(tariff, table, None, mapping)?.decode(batch)
    }

    pub fn table(&self) -> &Arc<Table> {
        &self.binding.table
    }

    /// The file's own column of account ids.
    pub fn account_column(&self) -> Option<usize> {
        self.binding.field("account_id").column
    }

    /// A cell of the file in a spelling that means the same in any other file, if it needs one.
    pub fn unmistakable(&self, column: usize, cell: &str) -> Option<String> {
        let binding = &self.binding;
        if binding.date_columns.contains(&column) {
            return binding.conventions.unmistakable_date(cell.trim());
        }
        if binding.number_columns.contains(&column) {
            return binding.conventions.unmistakable_number(cell);
        }
        None
    }

    /// The header of the column that was taken for `usage_unit` on the strength of its values.
    pub fn judged_unit_header(&self) -> Option<&str> {
        let header = self.binding.header("usage_unit");
        let is_mapped = self.binding.field("usage_unit").mapped_header.is_some();
        (!is_mapped && fold(header) != fold("usage_unit")).then_some(header)
    }

    pub fn reads_as_date(&self, column: usize) -> bool {
        self.binding.date_columns.contains(&column)
    }

    pub fn reads_as_number(&self, column: usize) -> bool {
        self.binding.number_columns.contains(&column)
    }

    /// Whether a column is read as text, whatever type the file gives it.
    pub fn reads_as_text(&self, column: usize) -> bool {
        let binding = &self.binding;
        binding
            .fields()
            .any(|(_, field)| field.column == Some(column))
            && !binding.date_columns.contains(&column)
            && !binding.number_columns.contains(&column)
    }

    pub fn decode(&self, mut batch: Batch) -> Result<Rows> {
        let tariff = &self.tariff;
        let mut rejections = Rejections::default();
        for overrun in &batch.overruns {
            rejections.reject(overrun.index, || {
                Reason::MalformedRow.because(&overrun.fault)
            });
        }
        let ids = self.ids(&mut batch)?;
        if let Some(rejects_file) = &self.rejects_file {
            rejects_file.reject_unbillable(&batch, &mut rejections);
        }
        if self.binding.field("account_id").is_given() {
            ids.check(&mut rejections);
        }
        let own_cells = self.own_cells(&batch)?;
        let refresh = Refresh {
            tariff,
            own_cells: &own_cells,
        };
        let mut cells = Cells {
            accounts: self.join_accounts(&ids),
            refresh: self.refreshes_kept.then_some(refresh),
            ..Cells::own(&self.binding, &batch)
        };
        // An attribute may need the period, though a fault in an attribute is the one reported.
        let dates = self.decode_periods(&mut cells)?;
        let attributes = Attributes::decode(tariff, &cells, &dates.periods, &mut rejections)?;
        self.reject_bad_periods(&dates, &mut rejections);
        let usage = self.usage.decode(&cells, &mut rejections)?;
        if self.heeds_estimates {
            Estimates::read(&self.binding, &batch)?.reject_unknown(&mut rejections);
        }
        let mut service = None;
        if self.binding.steps.gathers {
            service = Some(ServiceCells {
                metered: usage.metered,
                times: dates.times,
                multipliers: usage.multipliers,
                own_cells: own_cells.clone(),
                ..ServiceCells::read(tariff, &cells, &mut rejections)?
            });
        }
        let rows = Rows {
            earlier: self.earlier(&cells, &dates.periods)?,
            given_histories: given_histories(tariff, &cells, &attributes, &mut rejections)?,
            bill_dates: bill_dates(tariff, &cells, &attributes, &mut rejections)?,
            given: batch,
            ids,
            attributes,
            periods: dates.periods,
            usage: usage.usage,
            service,
            rollovers: usage.rollovers,
            rejections,
            no_use_column: self.no_use_column.clone(),
        };
        if self.kept.is_none() {
            self.doubts().check_rows(&rows)?;
        }
        Ok(rows)
    }

    /// The ids of a batch. If it is of our own rejects, its cells are first made what they were.
    pub fn ids(&self, batch: &mut Batch) -> Result<Ids> {
        if self.is_of_rejects() {
            RejectsFile::unguard(batch);
        }
        Ids::read(&self.binding, batch)
    }

    /// Whether the file is a `rejects.csv` of ours.
    pub fn is_of_rejects(&self) -> bool {
        self.rejects_file.is_some()
    }

    pub fn kind(&self) -> RowKind {
        self.kind.unwrap_or_default()
    }

    fn join_accounts(&self, ids: &Ids) -> Option<Joined<'_>> {
        let joined = self.accounts.as_ref()?.join(ids);
        if self.kept.is_none() {
            joined.note_unlisted(ids);
        }
        Some(joined)
    }

    fn own_cells(&self, batch: &Batch) -> Result<Vec<OwnCells>> {
        if !self.notes_own_cells {
            return Ok(Vec::new());
        }
        if let Some(kept) = &self.kept {
            return kept.own_cells(&self.tariff, batch);
        }
        // A column that is named for its unit states that unit itself.
        let mut always = OwnCells::default();
        if self.usage.forms.iter().any(|form| !form.takes_usage_unit()) {
            always = OwnCells::named(&self.tariff, "usage_unit");
        }
        OwnCells::of_batch(&self.tariff, &self.binding, batch, always)
    }

    /// A ledger's row keeps its own, unless it is being refreshed and its account is listed.
    fn earlier(&self, cells: &Cells, periods: &[Period]) -> Result<Vec<EarlierProfile>> {
        let Some(kept) = &self.kept else {
            return earlier_profiles(&self.tariff, cells, periods, self.kind());
        };
        let mut earlier = kept.earlier(&self.tariff, cells.batch)?;
        if let Some(accounts) = cells.accounts.as_ref().filter(|_| self.refreshes_kept) {
            earlier.retain(|it| !accounts.is_listed(it.row));
            earlier.extend(earlier_profiles(&self.tariff, cells, periods, self.kind())?);
            earlier.sort_by_key(|it| it.row);
        }
        Ok(earlier)
    }

    /// Also gives each row what the accounts file has for its last day.
    fn decode_periods(&self, cells: &mut Cells) -> Result<DecodedPeriods> {
        let kept = self.kept.as_ref();
        let moments = kept.map(|kept| kept.moments(cells.binding, cells.batch));
        let mut dates = match (moments.transpose()?.flatten(), self.time_column) {
            (Some(moments), _) => moments,
            (None, Some(column)) => column.decode(cells)?,
            (None, None) => self.periods.decode(cells)?,
        };
        // Assembly tells by its period whether a row can be put among its account's others.
        if self.binding.steps.gathers {
            for fault in &dates.faults {
                dates.periods[fault.row] = Period::UNDATED;
            }
        }
        if let Some(accounts) = &mut cells.accounts {
            accounts
                .choose_entries(|row| dates.periods[row].dated().map_or(Day::LAST, |it| it.end));
        }
        Ok(dates)
    }

    fn reject_bad_periods(&self, dates: &DecodedPeriods, rejections: &mut Rejections) {
        for fault in &dates.faults {
            rejections.reject(fault.row, || fault.rejection.clone());
        }
        if !self.needs_dates() {
            return;
        }
        let missing = Reason::BadPeriod.because("the period is missing");
        for (row, period) in dates.periods.iter().enumerate() {
            if period.dated().is_none() {
                rejections.reject(row, || missing.clone());
            }
        }
    }

    fn doubts(&self) -> Doubts<'_> {
        Doubts {
            binding: &self.binding,
            options: &self.options,
            tariff: &self.tariff,
            accounts: self.accounts.as_deref(),
            dates_seen: &self.dates_seen,
            kind: self.kind,
            time_column: self.time_column,
            period_forms: &self.periods.forms,
            use_forms: &self.usage.forms,
        }
    }

    /// Rates with no dates are for analysis, where a read needs neither an account nor a period
    /// unless it is to be joined to others.
    fn needs_dates(&self) -> bool {
        let steps = self.binding.steps;
        let is_joined = self.kind() != RowKind::Reads || steps.combines || steps.settles;
        is_joined || !self.tariff.effective.is_empty()
    }

    fn is_in_accounts(&self, name: &str) -> bool {
        self.accounts
            .as_ref()
            .is_some_and(|accounts| accounts.has(name))
    }

    fn check_mapped_headers(&self) -> Result<()> {
        let unfound = self
            .binding
            .fields()
            .filter(|(name, field)| field.column.is_none() && !self.is_in_accounts(name))
            .filter_map(|(name, field)| Some((name, field.mapped_header.as_deref()?)));
        // The fields are in no order, and the message should be the same on every run.
        match unfound.min() {
            Some((name, header)) => Err(no_such_header(self.table(), name, header)),
            None => Ok(()),
        }
    }

    fn check_defaults(&self) -> Result<()> {
        for attribute in &self.tariff.attributes {
            if let Some(default) = &self.binding.field(&attribute.name).default {
                let checked = attribute.parse(default).context(Setting::Default);
                checked.map_err(|error| error.classed_as(ErrorKind::BadOption))?;
            }
        }
        if let Some(unit) = &self.binding.field("usage_unit").default
            && Unit::parse(unit).is_none()
        {
            let fault = format!(
                " usage_unit is {}; write one of {}",
                quote(unit),
                unit_names()
            );
            return Err(Error::new(
                ErrorKind::BadOption,
                message![Setting::Default, fault],
            ));
        }
        Ok(())
    }

    fn check_needed_columns(&self) -> Result<()> {
        let binding = &self.binding;
        let lacking = Lacking {
            account: self.needs_dates() && !binding.field("account_id").is_given(),
            schedule: !self.is_in_accounts("schedule") && !binding.field("schedule").is_given(),
            period: self.needs_dates()
                && self.kept.is_none()
                && self.periods.forms.is_empty()
                && self.time_column.is_none(),
            reading: self.kind() == RowKind::Readings && self.usage.forms.is_empty(),
            kind: self.kind(),
        };
        let no_use_column = self.no_use_column.clone();
        let of_intervals = no_use_column.filter(|_| self.kind() == RowKind::Intervals);
        lacking.error(binding).or(of_intervals).map_or(Ok(()), Err)
    }
}
