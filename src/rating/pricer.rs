//! Prices batches, a group of billables with one profile and period at a time. Each such pair is
//! resolved to a plan once, and the plans are kept.

use std::cell::RefCell;
use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::card::Card;
use super::own_numbers::{BatchMeasures, BatchNumbers};
use super::plan::{CardForDays, Plan};
use super::plan_store::{CardKey, Node, PlanStore, Recipe, Spot, Way};
use super::priced::Priced;
use super::profiles::{BatchProfiles, KnownProfile, PlanProfile, ProfileIds};
use super::quantity::CardFacts;
use super::questions::Questions;
use super::rates::Rates;
use super::runner::{KernelResults, ROWS_AT_ONCE, Runner};
use crate::assembly::Billables;
use crate::error::Result;
use crate::reads::Usage;
use crate::rejection::{Reason, RejectedRow, Rejection};
use crate::tables::columns::{Grouped, Numbering};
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
    profile_ids: ProfileIds,
    /// `None` stands for billables that are left to the plain pricing.
    cards: HashMap<CardKey, Option<Arc<Card>>>,
    plans: PlanStore,
}

/// The first billable of a group, whose plans serve the rest.
struct Group<'g> {
    billables: &'g Billables,
    /// Its row among the `billables`, which is not its position in `batch`.
    row: usize,
    batch: &'g BatchNumbers,
    known: &'g KnownProfile,
    period: Period,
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
            plans: PlanStore::default(),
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
        if self.profile_ids.len() > self.most_plans {
            self.profile_ids.clear();
            self.cards.clear();
            self.plans = PlanStore::default();
        }
        let measures = BatchMeasures::of(tariff, billables);
        let profiles = BatchProfiles::of(tariff, billables, &measures, &mut self.profile_ids);
        let mut planned = Vec::with_capacity(billables.len());
        let mut unplanned = Vec::new();
        for row in (0..billables.len()).filter(|&row| is_wanted(row)) {
            if billables.rejections.get(row).is_some() || billables.values.changes_in_period(row) {
                unplanned.push(row as u32);
            } else {
                planned.push(row as u32);
            }
        }

        let KernelResults {
            mut priced,
            mut left,
            rejections,
        } = self.run_kernel(billables, measures, &profiles, &planned);
        left.extend(unplanned);
        left.sort();
        for row in left.into_iter().map(|row| row as usize) {
            // Its group's fault was found with a use. Without one, that lack may be found first.
            let of_group = rejections
                .get(row)
                .filter(|_| billables.usage.units.get(row).is_some());
            match billables.rejections.get(row).or(of_group).cloned() {
                Some(rejection) => priced.rejected.push(RejectedRow { row, rejection }),
                None => self.price_plainly(billables, row, &mut priced)?,
            }
        }
        Ok(priced)
    }

    fn run_kernel(
        &mut self,
        billables: &Billables,
        measures: BatchMeasures,
        profiles: &BatchProfiles,
        rows: &[u32],
    ) -> KernelResults {
        let periods = &billables.periods;
        let by_period =
            Numbering::of_likely_few(rows.iter().map(|&row| periods[row as usize].key()));
        let by_key = profiles.number_with_periods(rows, &by_period);
        let groups = self.group(rows, by_key, |row| {
            profiles.of_row(row).root(periods[row as usize])
        });
        let rows = groups.items();
        let batch = BatchNumbers::of(billables, measures, rows);
        let mut runner = Runner::new(self.tariff(), &batch, rows, billables.len());
        let positions = Vec::from_iter(0..rows.len() as u32);
        let mut groups = groups.spans().map(|span| &positions[span]);
        for (plan, positions) in self.plans.all().iter().zip(&mut groups) {
            runner.run(plan, positions);
        }
        for positions in groups {
            self.make_room();
            let first_row = rows[positions[0] as usize];
            let group = Group {
                billables,
                row: first_row as usize,
                batch: &batch,
                known: profiles.of_row(first_row),
                period: periods[first_row as usize],
            };
            self.price_from(
                group.known.root(group.period),
                &group,
                positions,
                &mut runner,
            );
        }
        let mut results = runner.finish();
        results.priced.periods = (rows.len() == billables.len()).then_some(by_period);
        results
    }

    /// A group of `rows` for each plan of the store, which may be empty. The rows whose plans are
    /// still to be found come after those, `by_key`.
    fn group(
        &self,
        rows: &[u32],
        by_key: Numbering,
        root_of: impl Fn(u32) -> Spot,
    ) -> Grouped<u32> {
        let Numbering {
            mut numbers,
            first_rows,
        } = by_key;
        let mut group_count = self.plans.all().len() as u32;
        let mut groups_of_keys = Vec::with_capacity(first_rows.len());
        for row in first_rows.into_iter().map(|first| rows[first]) {
            groups_of_keys.push(self.plans.plan_number_at(root_of(row)).unwrap_or_else(|| {
                group_count += 1;
                group_count - 1
            }));
        }
        for number in &mut numbers {
            *number = groups_of_keys[*number as usize];
        }
        Grouped::of(rows.iter().copied(), &numbers, group_count as usize)
    }

    /// Prices those `rows` of a group whose answers so far have led them to `spot`.
    fn price_from(&mut self, spot: Spot, group: &Group, rows: &[u32], runner: &mut Runner) {
        let node = self.plans.node_at(spot);
        match node.unwrap_or_else(|| self.add_plan(spot, group, rows[0])) {
            Node::End(Way::Plan(number)) => runner.run(&self.plans.all()[number as usize], rows),
            Node::End(Way::Rejection(number)) => runner.reject(rows, self.plans.rejection(number)),
            Node::End(Way::Plain) => runner.leave(rows),
            Node::Fork(fork) => {
                let question = self.plans.question(fork);
                let chunks = rows.chunks(ROWS_AT_ONCE);
                let answers =
                    Vec::from_iter(chunks.flat_map(|it| question.answers(group.batch, it)));
                let numbering = Numbering::of_runs(answers.iter());
                let parts = numbering.grouped(rows.iter().copied());
                for (rows, &first) in parts.iter().zip(&numbering.first_rows) {
                    self.price_from(spot.past(fork, answers[first]), group, rows, runner);
                }
            }
        }
    }

    fn make_room(&mut self) {
        if self.plans.len() >= self.most_plans {
            self.plans = PlanStore::default();
        }
        if self.cards.len() >= self.most_plans / PLANS_FOR_A_CARD {
            self.cards.clear();
        }
    }

    #[cold]
    fn add_plan(&mut self, spot: Spot, group: &Group, position: u32) -> Node {
        let questions = Questions::to(group.batch, position);
        let way = self.make_plan(group.known, group.period, &questions);
        let way = way.unwrap_or_else(|| match self.rejection_of_all(group) {
            Some(rejection) => self.plans.of_rejection(rejection),
            None => Way::Plain,
        });
        self.plans.fill(spot, &questions.into_answers(), way)
    }

    /// The fault that the plain pricing would find first in each billable of a group that has a use,
    /// if that is sure to be the same for all.
    fn rejection_of_all(&self, group: &Group) -> Option<Rejection> {
        let mut billable = group.billables.get(self.tariff(), group.row).ok()?;
        let schedule = &self.tariff().schedules[billable.profile.schedule];
        if schedule.formulas().any(|formula| formula.expr.varies()) {
            // Its formulas may fail in other ways for other reads, but only after the dates.
            let parts = self
                .rates
                .parts(schedule, billable.period, billable.bill_date);
            return parts.err();
        }
        // The use only fills the blocks, so any one will do.
        billable.usage = Some(Usage::default());
        self.rates.price_parts(&billable).err()
    }

    fn make_plan(
        &mut self,
        known: &KnownProfile,
        period: Period,
        questions: &Questions,
    ) -> Option<Way> {
        let rates = self.rates;
        let schedule = &rates.tariff.schedules[known.common.profile.schedule];
        let days = schedule.cycle.days(period);
        let mut cards = SmallVec::<[_; 4]>::new();
        let mut recipe = Recipe::default();
        for part in rates.parts(schedule, period, known.common.bill_date).ok()? {
            let key = CardKey {
                profile_id: known.id,
                epoch: part.epoch,
                days,
                last_day: period
                    .dated()
                    .filter(|_| schedule.reads_last_day)
                    .map(|it| it.end),
            };
            let card = self.card(key, questions, || {
                let PlanProfile {
                    profile,
                    divisors,
                    dropped_places,
                    ..
                } = &known.common;
                let facts = CardFacts {
                    facts: rates.facts(schedule, &profile.attributes, period, part.priced_as),
                    divisors,
                    dropped_places,
                    questions,
                    divisions: RefCell::default(),
                };
                Card::resolve(schedule, &facts)
            });
            cards.push(CardForDays {
                card: card?,
                days: part.days.days(),
            });
            recipe.cards.push(key);
            recipe.days.push(part.days.days());
        }
        recipe.answers = questions.values();
        let make = || Plan::new(&rates.tariff, schedule, &cards);
        Some(self.plans.of_recipe(recipe, make))
    }

    /// A card that rests on one billable's answers is not kept for others.
    fn card(
        &mut self,
        key: CardKey,
        questions: &Questions,
        resolve: impl FnOnce() -> Option<Card>,
    ) -> Option<Arc<Card>> {
        if let Some(card) = self.cards.get(&key) {
            return card.clone();
        }
        let asked_before = questions.times_asked();
        let card = resolve().map(Arc::new);
        if questions.times_asked() == asked_before {
            self.cards.insert(key, card.clone());
        }
        card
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
