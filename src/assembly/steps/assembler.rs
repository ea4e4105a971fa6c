//! What every step is told, and where it puts the rows that it does not use.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use crate::assembly::meter_row::MeterRow;
use crate::assembly::settings::Assembly;
use crate::assembly::trace::{Doubt, RowCounts};
use crate::error::{Message, Place, message};
use crate::reads::{Converter, Profile, RowKind};
use crate::rejection::{Reason, Rejection};
use crate::tariff::Tariff;
use crate::tariff::model::Cycle;

pub(crate) struct Assembler<'a> {
    pub tariff: &'a Tariff,
    pub settings: &'a Assembly,
    /// By the numbers that rows have.
    pub profiles: &'a IndexSet<Profile>,
    pub files: &'a [GatheredFile],
    pub converter: &'a Converter,
}

/// One of a job's files.
pub(crate) struct GatheredFile {
    pub name: String,
    /// A file of history may have plain reads, whatever the others have.
    pub kind: RowKind,
}

/// What makes some of an account's rows one service.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::assembly) enum ServiceKey<'a> {
    Schedule(usize),
    Id(&'a str),
    /// The schedule is none of the tariff's.
    Unknown,
}

impl Assembler<'_> {
    #[inline]
    pub fn profile(&self, row: &MeterRow) -> &Profile {
        &self.profiles[row.profile as usize]
    }

    /// A row's profile with its measured attributes in it.
    pub fn full_profile(&self, row: &MeterRow) -> Profile {
        let measures = &row.extras().measures;
        self.profile(row)
            .with_measures(self.tariff, |attribute| *measures.get(attribute)?)
    }

    pub fn cycle(&self, row: &MeterRow) -> Cycle {
        self.tariff.schedules[self.profile(row).schedule].cycle
    }

    #[inline]
    pub(in crate::assembly) fn service<'r>(&self, row: &MeterRow<'r>) -> ServiceKey<'r> {
        let extras = row.extras();
        if !extras.service.is_empty() {
            return ServiceKey::Id(extras.service);
        }
        match &extras.fault {
            Some(fault) if fault.reason == Reason::UnknownSchedule => ServiceKey::Unknown,
            _ => ServiceKey::Schedule(self.profile(row).schedule),
        }
    }

    #[inline]
    pub(in crate::assembly) fn are_of_one_service(&self, a: &MeterRow, b: &MeterRow) -> bool {
        let are_plainly_alike = a.profile == b.profile && a.extras.is_none() && b.extras.is_none();
        are_plainly_alike || self.service(a) == self.service(b)
    }

    #[inline]
    pub fn kind(&self, row: &MeterRow) -> RowKind {
        self.files[row.source.file as usize].kind
    }

    pub fn place(&self, row: &MeterRow) -> Place {
        Place::in_file(&self.files[row.source.file as usize].name).at_row(row.source.row)
    }
}

/// The rows of an account that are in no read.
#[derive(Default)]
pub(in crate::assembly) struct SetAside<'a> {
    pub counts: RowCounts,
    pub rejected: Vec<RowAtFault<'a>>,
    pub doubts: BTreeSet<Doubt>,
}

pub(in crate::assembly) struct RowAtFault<'a> {
    pub row: &'a MeterRow<'a>,
    pub rejection: Rejection,
}

impl<'a> SetAside<'a> {
    pub fn open(&mut self, row: &MeterRow) {
        self.counts.history += u64::from(row.is_history);
        self.counts.opening += u64::from(!row.is_history);
    }

    pub fn skip(&mut self, rows: &[&MeterRow]) {
        for row in rows {
            self.counts.history += u64::from(row.is_history);
            self.counts.skipped += u64::from(!row.is_history);
        }
    }

    pub fn reject(&mut self, row: &'a MeterRow<'a>, rejection: Rejection) {
        self.rejected.push(RowAtFault { row, rejection });
    }

    /// Rejects two or more rows that cannot all be right. `fault` follows the place of another.
    pub fn reject_conflicting(
        &mut self,
        rows: &[&'a MeterRow<'a>],
        assembler: &Assembler,
        fault: impl Into<Message>,
    ) {
        let fault = fault.into();
        for (position, row) in rows.iter().enumerate() {
            let other = rows[usize::from(position == 0)];
            let places = format!("{} and {} ", assembler.place(row), assembler.place(other));
            self.reject(
                row,
                Reason::Conflict.because(message![places, fault.clone()]),
            );
        }
    }
}
