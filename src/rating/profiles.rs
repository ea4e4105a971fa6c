//! Sorts the billables of a batch by all that their plans depend on.

use std::borrow::Cow;

use foldhash::HashMap;

use super::own_numbers::BatchMeasures;
use super::plan_store::{PlanKey, Spot};
use crate::assembly::Billables;
use crate::reads::{Attributes, Profile};
use crate::tables::columns::Numbering;
use crate::tariff::Tariff;
use crate::units::{Day, Period};

/// A number for each profile that has been met, by which it is quicker to find.
pub(super) type ProfileIds = HashMap<PlanProfile, u32>;

/// All but their period that the billables of one plan have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct PlanProfile {
    pub profile: Profile,
    /// By the tariff's histories.
    pub divisors: Vec<Option<i64>>,
    /// By the tariff's attributes.
    pub dropped_places: Vec<u32>,
    pub bill_date: Option<Day>,
}

pub(super) struct KnownProfile {
    pub id: u32,
    pub common: PlanProfile,
}

/// The profiles of a batch.
pub(super) struct BatchProfiles<'b> {
    known: Vec<KnownProfile>,
    /// For each row, its position in `known`.
    numbers: Cow<'b, [u32]>,
}

impl KnownProfile {
    /// Where the search for the plan of one of its periods begins.
    pub fn root(&self, period: Period) -> Spot {
        Spot::root(PlanKey {
            profile_id: self.id,
            period: period.key(),
        })
    }
}

impl<'b> BatchProfiles<'b> {
    /// Any that are new are added to `ids`.
    pub fn of(
        tariff: &Tariff,
        billables: &'b Billables,
        measures: &BatchMeasures,
        ids: &mut ProfileIds,
    ) -> Self {
        let Billables {
            attributes, values, ..
        } = billables;
        let mut know = |profile: &Profile, divisors, bill_date| {
            let common = PlanProfile {
                profile: with_default_measures(tariff, profile, attributes),
                divisors,
                dropped_places: measures.dropped_places(),
                bill_date,
            };
            let next_id = ids.len() as u32;
            let id = *ids.entry(common.clone()).or_insert(next_id);
            KnownProfile { id, common }
        };
        let mut known = Vec::new();
        let Some(numbering) = number_by_service_values(billables) else {
            for profile in &attributes.profiles {
                known.push(know(profile, Vec::new(), None));
            }
            let numbers = Cow::from(&attributes.profile_numbers);
            return Self { known, numbers };
        };
        for row in numbering.first_rows {
            let divisors = values.histories.iter().map(|it| it.divisors.get(row));
            known.push(know(
                attributes.profile(row),
                divisors.collect(),
                values.bill_date(row),
            ));
        }
        let numbers = Cow::from(numbering.numbers);
        Self { known, numbers }
    }

    pub fn of_row(&self, row: u32) -> &KnownProfile {
        &self.known[self.numbers[row as usize] as usize]
    }

    /// Numbers some `rows` of a batch by profile and period, given their numbers `by_period`.
    pub fn number_with_periods(&self, rows: &[u32], by_period: &Numbering) -> Numbering {
        let profiles = rows.iter().map(|&row| self.numbers[row as usize]);
        by_period.split_by(profiles, self.known.len())
    }
}

/// Numbers the rows by profile, divisors and bill date, unless the batch has only the first.
fn number_by_service_values(billables: &Billables) -> Option<Numbering> {
    let values = &billables.values;
    let divisors = values.histories.iter().map(|history| &history.divisors);
    let mut numbering: Option<Numbering> = None;
    for column in divisors.chain(&values.bill_dates) {
        let so_far = numbering.as_ref().map(|it| &it.numbers);
        let so_far = so_far.unwrap_or(&billables.attributes.profile_numbers);
        numbering = Some(Numbering::of_runs(
            so_far.iter().copied().zip(column.words()),
        ));
    }
    numbering
}

/// A measured attribute that no billable of a batch has is its default, and so needs no program.
fn with_default_measures(tariff: &Tariff, profile: &Profile, batch: &Attributes) -> Profile {
    let mut profile = profile.clone();
    for &index in &tariff.schedules[profile.schedule].attributes {
        let attribute = &tariff.attributes[index];
        if attribute.is_measured && batch.measures[index].is_none() {
            profile.attributes[index].clone_from(&attribute.default);
        }
    }
    profile
}
