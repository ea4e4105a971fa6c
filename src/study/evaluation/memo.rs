//! The figures that are known so far, and the guards against a study that would never finish.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;
use std::iter;

use super::coordinates::Coordinates;
use crate::error::{Error, Place, Result, error};
use crate::run::StopSignal;
use crate::units::Ratio;

/// Figures are worked out by recursion, so a longer chain of them could overflow the stack.
const MAX_DEPTH: usize = 300;
/// This bounds the memory that a study can take.
const MAX_FIGURES: usize = 2_000_000;
/// Sums of many quotients grow without end, so a number longer than this is rounded.
const MAX_BITS: u64 = 400;
/// The places to which such a number is rounded. Whole cents stay exact.
const PLACES_KEPT: u32 = 30;

/// What a [`Memo`] can hold: a number, or a record of several.
pub(crate) trait Memorable: Clone + 'static {
    /// Each number in it, so that one that has grown too long can be rounded.
    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Ratio>;
}

impl Memorable for Ratio {
    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Ratio> {
        iter::once(self)
    }
}

/// Holds each figure once it is worked out. After an error it is of no further use.
pub(crate) struct Memo {
    figures: RefCell<HashMap<FigureKey, FigureState>>,
    /// The names of the figures under way, each of which is waiting for the next.
    chain: RefCell<Vec<String>>,
    stop: StopSignal,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FigureKey {
    name: String,
    at: Coordinates,
    type_id: TypeId,
}

enum FigureState {
    /// To be asked for a figure in this state is to have gone round a loop.
    UnderWay,
    Known(Box<dyn Any>),
}

impl Memo {
    /// It begins no figure once `stop` has been given.
    pub fn new(stop: &StopSignal) -> Self {
        Self {
            figures: RefCell::default(),
            chain: RefCell::default(),
            stop: stop.clone(),
        }
    }

    /// The figure `name`, which `work` gives the first time that it is asked for.
    ///
    /// The name is shown to the user if figures loop, and such faults are reported at `place`.
    pub fn remember<T: Memorable>(
        &self,
        name: &str,
        at: Coordinates,
        place: &Place,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let key = FigureKey {
            name: name.to_owned(),
            at,
            type_id: TypeId::of::<T>(),
        };
        match self.figures.borrow().get(&key) {
            Some(FigureState::Known(figure)) => {
                let figure: &T = figure.downcast_ref().expect("the key has the type");
                return Ok(figure.clone());
            }
            Some(FigureState::UnderWay) => return Err(self.loop_through(name).at(place)),
            None => {}
        }

        self.begin(&key, place)?;
        let mut figure = work()?;
        for number in figure.numbers_mut() {
            if number.bits() > MAX_BITS {
                *number = number.nearest(PLACES_KEPT);
            }
            if number.bits() > MAX_BITS {
                return Err(error!("{name} is too large a number").at(place));
            }
        }
        self.chain.borrow_mut().pop();
        let known = FigureState::Known(Box::new(figure.clone()));
        self.figures.borrow_mut().insert(key, known);
        Ok(figure)
    }

    /// Marks a figure as under way, unless that would pass a limit.
    fn begin(&self, key: &FigureKey, place: &Place) -> Result<()> {
        self.stop.check()?;
        let mut chain = self.chain.borrow_mut();
        if chain.len() >= MAX_DEPTH {
            let error =
                error!("figures depend on one another deeper than the limit of {MAX_DEPTH}");
            return Err(error.at(place));
        }
        let mut figures = self.figures.borrow_mut();
        if figures.len() >= MAX_FIGURES {
            let error = error!("the study has more than the limit of {MAX_FIGURES} figures");
            return Err(error.at(place));
        }
        chain.push(key.name.clone());
        figures.insert(key.clone(), FigureState::UnderWay);
        Ok(())
    }

    fn loop_through(&self, name: &str) -> Error {
        let chain = self.chain.borrow();
        let start = chain.iter().rposition(|link| link == name).unwrap_or(0);
        let links = chain[start..].join(" -> ");
        error!("these figures loop: {links} -> {name}")
    }

    /// The name of the figure that is being worked out now.
    pub fn current_name(&self) -> Option<String> {
        self.chain.borrow().last().cloned()
    }

    /// Whether anything has needed `name`, in any year, stage or row.
    pub fn was_needed(&self, name: &str) -> bool {
        self.figures.borrow().keys().any(|key| key.name == name)
    }

    /// The number that `name` came to in a year with no drought, unless it differs from row to row.
    pub fn sole_number(&self, name: &str, year: usize) -> Option<Ratio> {
        let figures = self.figures.borrow();
        let mut numbers = figures
            .iter()
            .filter(|(key, _)| key.name == name && key.at.overall() == Coordinates::of_year(year))
            .filter_map(|(_, state)| state.number());
        let first = numbers.next()?;
        numbers.all(|other| other == first).then(|| first.clone())
    }
}

impl FigureState {
    fn number(&self) -> Option<&Ratio> {
        match self {
            Self::UnderWay => None,
            Self::Known(figure) => figure.downcast_ref(),
        }
    }
}
