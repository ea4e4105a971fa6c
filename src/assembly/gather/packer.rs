//! Sorts a batch of rows by account, and packs it into bytes.

use std::sync::{Mutex, PoisonError};

use compact_str::CompactString;
use indexmap::IndexSet;

use super::account_key::AccountKey;
use super::row_bytes::pack;
use crate::assembly::meter_row::{EarlierEntry, Extras, Fault, MeterRow};
use crate::assembly::settings::Assembly;
use crate::assembly::trace::FileRow;
use crate::error::Wording;
use crate::reads::{Profile, Rows, ServiceCells};
use crate::rejection::{Reason, Rejection};
use crate::tables::columns::{Coded, Integers};

/// A part reads whole blocks, so smaller ones waste less reading and take more memory to list.
pub(super) const ROWS_IN_BLOCK: usize = 128;
/// About what a row with a short id and no extras takes.
const USUAL_BYTES_OF_ROW: usize = 48;

/// What the workers share while they pack.
pub(crate) struct Packer<'a> {
    pub(super) assembly: &'a Assembly,
    wording: Wording,
    /// A row has the number of its profile among these. Which number that is changes no result.
    profiles: Mutex<IndexSet<Profile>>,
}

/// The file that some rows are of.
#[derive(Clone, Copy)]
pub(crate) struct PackedFile {
    /// Its position among the job's.
    pub file: usize,
    pub is_history: bool,
}

/// One batch, packed.
pub(crate) struct PackedRun {
    /// The rows in order of account, and then the strays.
    pub(super) bytes: Vec<u8>,
    pub(super) index: RunIndex,
}

/// Where the accounts are among the bytes of a run.
#[derive(Default)]
pub(super) struct RunIndex {
    /// The position of its file among the job's.
    pub file: u32,
    pub blocks: Vec<RunBlock>,
    pub last_account: CompactString,
    /// Where the rows begin that belong with no others, as they have no account or no date.
    pub start_of_strays: usize,
}

pub(super) struct RunBlock {
    pub first_account: CompactString,
    pub start: usize,
}

impl<'a> Packer<'a> {
    /// A row's fault is put in the words of `wording` before it is packed.
    pub fn new(assembly: &'a Assembly, wording: Wording) -> Self {
        Self {
            assembly,
            wording,
            profiles: Mutex::default(),
        }
    }

    pub(super) fn into_profiles(self) -> IndexSet<Profile> {
        let profiles = self.profiles.into_inner();
        profiles.unwrap_or_else(PoisonError::into_inner)
    }

    /// `file` is the position of the rows' file among the job's.
    pub fn pack(&self, rows: &Rows, file: usize) -> PackedRun {
        let explained = self.assembly.explained_account.as_ref();
        let wanted = (0..rows.periods.len())
            .filter(|&row| explained.is_none_or(|account| account == rows.ids.account(row)));
        let is_history = self.assembly.steps.is_history(file);
        self.pack_some(rows, wanted, PackedFile { file, is_history })
    }

    /// Only the rows at the `wanted` positions.
    pub fn pack_some(
        &self,
        rows: &Rows,
        wanted: impl Iterator<Item = usize>,
        PackedFile { file, is_history }: PackedFile,
    ) -> PackedRun {
        let profiles = rows.attributes.profiles.iter();
        let service = rows
            .service
            .as_ref()
            .expect("the rows were read to be gathered");
        let batch = PackedBatch {
            may_have_extras: has_extras(rows, service),
            packer: self,
            rows,
            service,
            file,
            is_history,
            profile_numbers: profiles.map(|profile| self.number_of(profile)).collect(),
        };
        let mut strays = Vec::new();
        let mut others = Vec::with_capacity(rows.periods.len());
        for row in wanted {
            if is_stray(rows, row) {
                strays.push(row);
            } else {
                others.push(row);
            }
        }
        sort_by_account(&mut others, rows);

        let mut bytes = Vec::with_capacity(others.len() * USUAL_BYTES_OF_ROW);
        let mut index = RunIndex {
            file: file as u32,
            ..RunIndex::default()
        };
        for block in others.chunks(ROWS_IN_BLOCK) {
            index.blocks.push(RunBlock {
                first_account: rows.ids.account(block[0]).into(),
                start: bytes.len(),
            });
            batch.append(block, &mut bytes);
        }
        if let Some(&last) = others.last() {
            index.last_account = rows.ids.account(last).into();
        }
        index.start_of_strays = bytes.len();
        batch.append(&strays, &mut bytes);
        PackedRun { bytes, index }
    }

    fn number_of(&self, profile: &Profile) -> u32 {
        let mut profiles = self.profiles.lock().unwrap_or_else(PoisonError::into_inner);
        let known = profiles.get_index_of(profile);
        known.unwrap_or_else(|| profiles.insert_full(profile.clone()).0) as u32
    }

    fn fault(&self, rejection: &Rejection) -> Fault {
        Fault {
            reason: rejection.reason(),
            words: rejection.message().worded(self.wording),
        }
    }
}

fn has_extras(rows: &Rows, service: &ServiceCells) -> bool {
    let texts = [
        &service.service_ids,
        &service.cycles,
        &service.multipliers,
        &service.meter_sizes,
    ];
    let mut values = texts
        .into_iter()
        .flatten()
        .flat_map(|column| &column.values);
    let mut numbers = rows.attributes.measures.iter().chain(&rows.given_histories);
    values.any(|text| !text.is_empty())
        || numbers.any(Option::is_some)
        || rows.bill_dates.is_some()
        || !rows.earlier.is_empty()
        || service.is_deduct.contains(&true)
}

/// Whether a row cannot be put among those of an account.
#[inline]
fn is_stray(rows: &Rows, row: usize) -> bool {
    let reason = rows.rejections.get(row).map(Rejection::reason);
    matches!(
        reason,
        Some(Reason::MalformedRow | Reason::TotalsRow | Reason::BadAccount | Reason::BadHistory)
    ) || rows.periods[row].dated().is_none()
        || rows.ids.account(row).is_empty()
}

fn sort_by_account(positions: &mut [usize], rows: &Rows) {
    /// A batch that is mostly in order, as where one month ends and the next begins, is merged.
    const MOST_STEPS_BACK: usize = 8;
    let key_of = |&row: &usize| account_key(rows, row);
    let mut latest = AccountKey::of(&[]);
    let mut steps_back = 0;
    for &row in &*positions {
        let key = account_key(rows, row);
        steps_back += usize::from(key < latest);
        latest = key;
    }
    match steps_back {
        0 => {}
        1..=MOST_STEPS_BACK => positions.sort_by_key(key_of),
        _ => positions.sort_by_cached_key(key_of),
    }
}

#[inline(always)]
fn account_key(rows: &Rows, row: usize) -> AccountKey<'_> {
    AccountKey::at_start_of(rows.ids.bytes_from(row), rows.ids.account(row).len())
}

/// A batch while it is being packed.
struct PackedBatch<'a> {
    packer: &'a Packer<'a>,
    rows: &'a Rows,
    service: &'a ServiceCells,
    file: usize,
    is_history: bool,
    /// Whether any row has extras other than a fault.
    may_have_extras: bool,
    /// For each of the batch's profiles, its number among the job's.
    profile_numbers: Vec<u32>,
}

impl<'a> PackedBatch<'a> {
    fn append(&self, positions: &[usize], bytes: &mut Vec<u8>) {
        for &row in positions {
            pack(&self.row(row), self.rows.ids.bytes_from(row), bytes);
        }
    }

    #[inline]
    fn row(&self, row: usize) -> MeterRow<'a> {
        let Self { rows, service, .. } = *self;
        let key = rows.ids.key(row);
        let has_extras = self.may_have_extras || rows.rejections.get(row).is_some();
        let extras = has_extras.then(|| self.extras(row));
        MeterRow {
            account: key.account,
            meter: key.meter,
            source: FileRow {
                file: self.file as u32,
                row: rows.given.rows[row],
            },
            period: rows.periods[row],
            time: service.times.get(row).copied().unwrap_or_default(),
            metered: service.metered[row],
            profile: self.profile_numbers[rows.attributes.profile_numbers[row] as usize],
            is_estimated: service.is_estimated[row],
            is_history: self.is_history,
            own_cells: service.own_cells.get(row).copied().unwrap_or_default(),
            extras: extras.filter(|it| !it.is_empty()).map(Box::new),
        }
    }

    #[inline]
    fn extras(&self, row: usize) -> Extras<'a> {
        let Self { rows, service, .. } = *self;
        Extras {
            service: text(service.service_ids.as_ref(), row),
            cycle: text(service.cycles.as_ref(), row),
            multiplier: text(service.multipliers.as_ref(), row),
            meter_size: text(service.meter_sizes.as_ref(), row),
            is_deduct: service.is_deduct[row],
            measures: digits(&rows.attributes.measures, row),
            histories: digits(&rows.given_histories, row),
            bill_date: rows.bill_dates.as_ref().and_then(|dates| dates.day(row)),
            earlier: self.earlier(row),
            fault: rows.rejections.get(row).map(|it| self.packer.fault(it)),
        }
    }

    #[inline]
    fn earlier(&self, row: usize) -> Vec<EarlierEntry> {
        let all = &self.rows.earlier;
        let from_row = &all[all.partition_point(|earlier| earlier.row < row)..];
        let mut entries = Vec::new();
        for earlier in from_row.iter().take_while(|earlier| earlier.row == row) {
            entries.push(EarlierEntry {
                until: earlier.until,
                profile: match &earlier.profile {
                    Ok(profile) => Ok(self.packer.number_of(profile)),
                    Err(rejection) => Err(self.packer.fault(rejection)),
                },
            });
        }
        entries
    }
}

#[inline]
fn text(column: Option<&Coded>, row: usize) -> &str {
    column.map_or("", |column| column.get(row))
}

/// A row's cell in each of some columns, or nothing at all if it has none.
#[inline]
fn digits(columns: &[Option<Integers>], row: usize) -> Vec<Option<i64>> {
    let cells = columns.iter().map(|column| column.as_ref()?.get(row));
    if cells.clone().all(|cell| cell.is_none()) {
        return Vec::new();
    }
    cells.collect()
}
