//! The plans that a pricer has made, by profile and period.
//!
//! Where a condition or a divisor depends on a billable's own numbers, there is a plan for each
//! answer. Billables find theirs by passing a fork for each question.

use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexSet;
use smallvec::SmallVec;

use super::plan::Plan;
use super::program::Program;
use super::questions::Answer;
use crate::rejection::Rejection;
use crate::units::Day;

/// Past this many answers to one question, a plan would seldom be used twice.
const MOST_BRANCHES: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct PlanKey {
    pub profile_id: u32,
    pub period: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CardKey {
    pub profile_id: u32,
    pub epoch: usize,
    /// Of the whole period, since limits and fixed charges may be scaled by them.
    pub days: i32,
    /// Of the whole period, where the schedule has a price that follows it.
    pub last_day: Option<Day>,
}

/// All that a plan is made of. Many periods share one, and fewer plans stay in the cache better.
#[derive(Default, PartialEq, Eq, Hash)]
pub(super) struct Recipe {
    pub cards: SmallVec<[CardKey; 2]>,
    /// For each card, the days that it is for.
    pub days: SmallVec<[i32; 2]>,
    pub answers: Vec<Option<i64>>,
}

/// What to do with a billable. Plans and rejections are known by their numbers in the store.
#[derive(Clone, Copy)]
pub(super) enum Way {
    Plan(u32),
    Rejection(u32),
    Plain,
}

#[derive(Default)]
pub(super) struct PlanStore {
    roots: HashMap<PlanKey, Node>,
    forks: Vec<Fork>,
    plans: Vec<Plan>,
    by_recipe: HashMap<Recipe, Way>,
    rejections: IndexSet<Rejection>,
}

#[derive(Clone, Copy)]
pub(super) enum Node {
    End(Way),
    Fork(u32),
}

struct Fork {
    question: Arc<Program>,
    branches: Vec<Branch>,
}

struct Branch {
    answer: Option<i64>,
    node: Node,
}

/// A place among the forks of one key, at which there may be a node or not yet.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    key: PlanKey,
    /// The last fork on the way to it, and the answer that leads on from there.
    turn: Option<Turn>,
    forks_passed: usize,
}

#[derive(Clone, Copy)]
struct Turn {
    fork: u32,
    answer: Option<i64>,
}

impl Spot {
    pub fn root(key: PlanKey) -> Self {
        Self {
            key,
            turn: None,
            forks_passed: 0,
        }
    }

    /// Where an answer leads from the `fork` that is here.
    pub fn past(self, fork: u32, answer: Option<i64>) -> Self {
        Self {
            turn: Some(Turn { fork, answer }),
            forks_passed: self.forks_passed + 1,
            ..self
        }
    }
}

impl PlanStore {
    pub fn len(&self) -> usize {
        self.roots.len().max(self.plans.len()).max(self.forks.len())
    }

    pub fn rejection(&self, number: u32) -> &Rejection {
        &self.rejections[number as usize]
    }

    pub fn node_at(&self, spot: Spot) -> Option<Node> {
        let Some(Turn { fork, answer }) = spot.turn else {
            return self.roots.get(&spot.key).copied();
        };
        let branches = &self.forks[fork as usize].branches;
        match branches.iter().find(|branch| branch.answer == answer) {
            Some(branch) => Some(branch.node),
            None => (branches.len() == MOST_BRANCHES).then_some(Node::End(Way::Plain)),
        }
    }

    /// By their numbers.
    pub fn all(&self) -> &[Plan] {
        &self.plans
    }

    /// The number of the plan that is at a spot with no question to ask, if one is.
    pub fn plan_number_at(&self, spot: Spot) -> Option<u32> {
        match self.node_at(spot)? {
            Node::End(Way::Plan(number)) => Some(number),
            Node::End(_) | Node::Fork(_) => None,
        }
    }

    pub fn question(&self, fork: u32) -> &Program {
        &self.forks[fork as usize].question
    }

    /// The plan of a recipe, which is made if there is none yet.
    pub fn of_recipe(&mut self, recipe: Recipe, make: impl FnOnce() -> Option<Plan>) -> Way {
        *self.by_recipe.entry(recipe).or_insert_with(|| {
            let Some(plan) = make() else {
                return Way::Plain;
            };
            self.plans.push(plan);
            Way::Plan(self.plans.len() as u32 - 1)
        })
    }

    /// Equal rejections become one, whose words are then written out only once for a batch.
    pub fn of_rejection(&mut self, rejection: Rejection) -> Way {
        Way::Rejection(self.rejections.insert_full(rejection).0 as u32)
    }

    /// Puts a node at a vacant `spot`, and returns it. `answers` are all that `way` rests on, and
    /// begin with those that led there.
    pub fn fill(&mut self, spot: Spot, answers: &[Answer], way: Way) -> Node {
        let mut node = Node::End(way);
        for Answer { question, value } in answers[spot.forks_passed..].iter().rev() {
            self.forks.push(Fork {
                question: Arc::clone(question),
                branches: vec![Branch {
                    answer: *value,
                    node,
                }],
            });
            node = Node::Fork(self.forks.len() as u32 - 1);
        }
        if let Some(Turn { fork, answer }) = spot.turn {
            let fork = &mut self.forks[fork as usize];
            fork.branches.push(Branch { answer, node });
        } else {
            self.roots.insert(spot.key, node);
        }
        node
    }
}
