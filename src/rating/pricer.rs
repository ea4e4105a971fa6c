//! Prices batches. Each profile and period is resolved to a plan once, and the plans are kept.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::card::Card;
use super::kernel::{Kernel, RunningSum};
use super::plan::{CardForDays, Plan};
use super::priced::Priced;
use super::rates::Rates;
use crate::assembly::Billables;
use crate::error::Result;
use crate::reads::{Attributes, Profile};
use crate::rejection::{Reason, RejectedRow};
use crate::tariff::Tariff;
use crate::units::Period;

/// A full cache starts again, so billables that all differ are slower but take no more memory.
const PLANS_FOR_A_WORKER: usize = 100_000;
/// However many pricers share a worker, each has room for about a year of one utility's plans.
const FEWEST_PLANS: usize = 4_000;
/// A card is larger than a plan, and serves many.
const PLANS_FOR_A_CARD: usize = 4;

/// One worker's way to price batches at some rates.
pub(crate) struct Pricer<'a> {
    rates: &'a Rates,
    most_plans: usize,
    /// A number for each profile that has been met, by which it is quicker to find.
    profile_ids: HashMap<Profile, u32>,
    /// In these two, `None` stands for billables that are left to the plain pricing.
    cards: HashMap<CardKey, Option<Arc<Card>>>,
    plans: HashMap<PlanKey, Option<Box<Plan>>>,
}

#[derive(PartialEq, Eq, Hash)]
struct CardKey {
    profile_id: u32,
    epoch: usize,
    /// Of the whole period, since limits and fixed charges may be scaled by them.
    days: i32,
}

#[derive(PartialEq, Eq, Hash)]
struct PlanKey {
    profile_id: u32,
    period: u64,
}

struct KnownProfile {
    id: u32,
    profile: Profile,
}

impl<'a> Pricer<'a> {
    pub fn new(rates: &'a Rates) -> Self {
        Self::one_of(rates, 1)
    }

    /// One of `count` pricers that a worker keeps, which share its room for plans.
    pub fn one_of(rates: &'a Rates, count: usize) -> Self {
        Self {
            rates,
            most_plans: FEWEST_PLANS.max(PLANS_FOR_A_WORKER / count),
            profile_ids: HashMap::default(),
            cards: HashMap::default(),
            plans: HashMap::default(),
        }
    }

    pub fn tariff(&self) -> &'a Tariff {
        &self.rates.tariff
    }

    pub fn price(&mut self, billables: &Billables) -> Result<Priced> {
        self.price_where(billables, |_| true)
    }

    /// Rows that are not wanted are neither billed nor rejected.
    pub fn price_where(
        &mut self,
        billables: &Billables,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<Priced> {
        let tariff = self.tariff();
        let profiles = self.identify(&billables.attributes);
        let mut kernel = Kernel {
            billables,
            rounding_line: tariff.rounding_line,
            sums: vec![RunningSum::default(); tariff.lines.len()],
            exact: vec![0; tariff.lines.len()],
            priced: Priced::new(tariff.lines.len(), billables.len()),
        };
        for row in (0..billables.len()).filter(|&row| is_wanted(row)) {
            if let Some(rejection) = billables.rejections.get(row) {
                kernel.priced.rejected.push(RejectedRow {
                    row,
                    rejection: rejection.clone(),
                });
                continue;
            }
            let known = &profiles[billables.attributes.profile_numbers[row] as usize];
            let period = billables.periods[row];
            let key = PlanKey {
                profile_id: known.id,
                period: period.key(),
            };
            let plan = match self.plans.get(&key) {
                Some(plan) => plan.as_deref(),
                None => self.add_plan(key, known, period),
            };
            let schedule = &tariff.schedules[known.profile.schedule];
            if plan
                .and_then(|plan| kernel.price(plan, schedule, row))
                .is_none()
            {
                kernel.abandon(row);
                self.price_plainly(billables, row, &mut kernel.priced)?;
            }
        }
        kernel.priced.complete();
        Ok(kernel.priced)
    }

    /// The profiles of a batch, each with its id.
    fn identify(&mut self, attributes: &Attributes) -> Vec<KnownProfile> {
        if self.profile_ids.len() > self.most_plans {
            self.profile_ids.clear();
            self.cards.clear();
            self.plans.clear();
        }
        let mut known = Vec::new();
        for profile in &attributes.profiles {
            let profile = with_default_measures(self.tariff(), profile, attributes);
            let next_id = self.profile_ids.len() as u32;
            let id = *self.profile_ids.entry(profile.clone()).or_insert(next_id);
            known.push(KnownProfile { id, profile });
        }
        known
    }

    #[cold]
    fn add_plan(&mut self, key: PlanKey, known: &KnownProfile, period: Period) -> Option<&Plan> {
        if self.plans.len() >= self.most_plans {
            self.plans.clear();
        }
        if self.cards.len() >= self.most_plans / PLANS_FOR_A_CARD {
            self.cards.clear();
        }
        let plan = self.make_plan(known, period).map(Box::new);
        self.plans.entry(key).or_insert(plan).as_deref()
    }

    fn make_plan(&mut self, known: &KnownProfile, period: Period) -> Option<Plan> {
        let rates = self.rates;
        let schedule = &rates.tariff.schedules[known.profile.schedule];
        let days = schedule.cycle.days(period);
        let mut cards = SmallVec::<[_; 4]>::new();
        for part in rates.parts(schedule, period).ok()? {
            let key = CardKey {
                profile_id: known.id,
                epoch: part.epoch,
                days,
            };
            let card = self.cards.entry(key).or_insert_with(|| {
                let facts = rates.facts(schedule, &known.profile.attributes, days, part.priced_as);
                Card::resolve(schedule, &facts).map(Arc::new)
            });
            cards.push(CardForDays {
                card: card.clone()?,
                days: part.days.days(),
            });
        }
        Plan::new(schedule, &cards)
    }

    #[cold]
    fn price_plainly(&self, billables: &Billables, row: usize, priced: &mut Priced) -> Result<()> {
        match self.rates.price_row(billables, row) {
            Ok(bill) => priced.set_bill(row, &bill),
            Err(rejection) => {
                // If the file has no such column, the fault is the file's and not this row's.
                if rejection.reason() == Reason::MissingUse
                    && let Some(error) = &billables.no_use_column
                {
                    return Err(error.clone());
                }
                priced.rejected.push(RejectedRow { row, rejection });
            }
        }
        Ok(())
    }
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
