//! An amount for each of a study's components.

use std::ops::{Index, IndexMut};

use super::memo::Memorable;
use crate::error::{Place, Result, error};
use crate::study::definition::Study;
use crate::units::Ratio;
use crate::words::suggest;

/// Dollars, or shares of a cost, by component.
#[derive(Clone)]
pub(crate) struct Spread(Vec<Ratio>);

impl Spread {
    pub fn zeros(study: &Study) -> Self {
        Self(vec![Ratio::ZERO; study.components.len()])
    }

    /// The amounts in the order of the study's components.
    pub fn amounts(&self) -> &[Ratio] {
        &self.0
    }

    pub fn total(&self) -> Ratio {
        self.0.iter().sum()
    }

    pub fn times(&self, factor: &Ratio) -> Self {
        Self(self.0.iter().map(|amount| amount * factor).collect())
    }

    pub fn add(&mut self, other: &Self) {
        for (amount, more) in self.0.iter_mut().zip(&other.0) {
            *amount += more;
        }
    }

    pub fn subtract(&mut self, other: &Self) {
        for (amount, less) in self.0.iter_mut().zip(&other.0) {
            *amount += -less;
        }
    }

    /// The same proportions, as shares that add up to 1.
    pub fn to_shares(&self, place: &Place) -> Result<Self> {
        let total = self.total();
        let shares: Option<Vec<Ratio>> = self.0.iter().map(|part| part.over(&total)).collect();
        shares
            .map(Self)
            .ok_or_else(|| error!("there is nothing to share this cost in proportion to").at(place))
    }
}

impl Index<usize> for Spread {
    type Output = Ratio;

    fn index(&self, component: usize) -> &Ratio {
        &self.0[component]
    }
}

impl IndexMut<usize> for Spread {
    fn index_mut(&mut self, component: usize) -> &mut Ratio {
        &mut self.0[component]
    }
}

impl Memorable for Spread {
    fn numbers_mut(&mut self) -> impl Iterator<Item = &mut Ratio> {
        self.0.iter_mut()
    }
}

/// The index of a component in any [`Spread`].
pub(super) fn find_component(study: &Study, name: &str, place: &Place) -> Result<usize> {
    study.components.get_index_of(name).ok_or_else(|| {
        let advice = suggest(name, study.components.keys());
        error!("there is no component {name}; {advice}").at(place)
    })
}
