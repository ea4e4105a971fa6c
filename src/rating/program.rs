//! Integer steps on a billable's own numbers: its use, its measured attributes and its histories.

use std::sync::Arc;

use super::integers::multiply;
use super::own_numbers::{BatchNumbers, OwnNumbers};
use super::word::{Divisor, Word, update, update_with};
use crate::tariff::formula::Operator;
use crate::units::Rounding;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Program {
    /// The ten-thousandths of the use, in the tariff's unit.
    Usage,
    /// The digits of a measured attribute, to the places that its batch needs.
    Measure(usize),
    /// 1 where the billable has a value for a measured attribute, and otherwise 0.
    HasMeasure(usize),
    /// The digits of a history, whose divisor is the plan's.
    History(usize),
    /// The ten-thousandths of the use of deduct meters.
    Deducted,
    Sum {
        constant: i128,
        terms: Vec<Term>,
    },
    /// A product, an extreme or a comparison.
    Binary {
        operator: Operator,
        left: Arc<Program>,
        right: Arc<Program>,
    },
    If {
        condition: Arc<Program>,
        then: Arc<Program>,
        otherwise: Arc<Program>,
    },
    Divide(Arc<Division>),
    /// A branch that has no value.
    Fail,
}

/// Limits often share one, such as a rounded budget, which is then worked out only once.
#[derive(Debug, PartialEq)]
pub(super) struct Division {
    pub dividend: Arc<Program>,
    pub divisor: Divisor,
    pub rounding: Rounding,
}

/// A multiple of a program's result.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Term {
    pub factor: i64,
    pub program: Program,
}

impl Program {
    pub fn constant(constant: i128) -> Arc<Self> {
        Arc::new(Self::Sum {
            constant,
            terms: Vec::new(),
        })
    }

    pub fn times(self: Arc<Self>, factor: i64) -> Arc<Self> {
        Self::sum([Term {
            factor,
            program: Arc::unwrap_or_clone(self),
        }])
    }

    pub fn plus(self: Arc<Self>, other: Arc<Self>) -> Arc<Self> {
        let programs = [self, other].map(Arc::unwrap_or_clone);
        Self::sum(programs.map(|program| Term { factor: 1, program }))
    }

    /// Sums among the terms are multiplied out, so that a chain of additions is one step.
    fn sum(terms: impl IntoIterator<Item = Term>) -> Arc<Self> {
        let mut constant = 0;
        let mut flat = Vec::new();
        for term in terms {
            if term.multiply_out(&mut constant, &mut flat).is_none() {
                flat.push(term);
            }
        }
        match &flat[..] {
            [Term { factor: 1, program }] if constant == 0 => Arc::new(program.clone()),
            _ => Arc::new(Self::Sum {
                constant,
                terms: flat,
            }),
        }
    }

    pub fn is_comparison(&self) -> bool {
        use Operator::{Max, Min, Multiply};
        matches!(self, Self::Binary { operator, .. } if !matches!(operator, Multiply | Min | Max))
    }

    /// Its result for each of some billables, as a question that decides their plans.
    pub fn answers(&self, batch: &BatchNumbers, rows: &[u32]) -> Vec<Option<i64>> {
        match self.run::<i64>(&mut OwnNumbers::of(batch, rows)) {
            Some(answers) => answers.into_iter().map(Some).collect(),
            None => rows.iter().map(|&row| self.answer(batch, row)).collect(),
        }
    }

    /// The same for one billable.
    pub fn answer(&self, batch: &BatchNumbers, row: u32) -> Option<i64> {
        self.run::<i128>(&mut OwnNumbers::of(batch, &[row]))?[0].narrow()
    }

    /// Its result for each billable. `None` if a number of any is missing or too large.
    pub fn run<W: Word>(&self, numbers: &mut OwnNumbers<W>) -> Option<Vec<W>> {
        match self {
            Self::Usage => numbers.usage(),
            Self::Measure(attribute) => numbers.measure(*attribute),
            Self::HasMeasure(attribute) => numbers.has_measure(*attribute),
            Self::History(index) => numbers.history(*index),
            Self::Deducted => numbers.deducted(),
            Self::Sum { constant, terms } => {
                let mut sums = vec![W::of(*constant)?; numbers.len()];
                for term in terms {
                    let factor = W::from(term.factor);
                    update_with(&mut sums, term.program.run(numbers)?, |sum, value| {
                        sum.plus(value.times(factor)?)
                    })?;
                }
                Some(sums)
            }
            Self::Binary {
                operator,
                left,
                right,
            } => combine(*operator, left.run(numbers)?, right.run(numbers)?),
            Self::If {
                condition,
                then,
                otherwise,
            } => {
                let conditions = condition.run(numbers)?;
                let mut results = vec![W::zero(); numbers.len()];
                then.run_where(|at| !conditions[at].is_zero(), numbers, &mut results)?;
                otherwise.run_where(|at| conditions[at].is_zero(), numbers, &mut results)?;
                Some(results)
            }
            Self::Divide(division) => numbers.once(&**division, |numbers| {
                let mut values = division.dividend.run(numbers)?;
                update(&mut values, |value| {
                    value.over_rounding(&division.divisor, division.rounding)
                })?;
                Some(values)
            }),
            Self::Fail => None,
        }
    }

    /// Sets the `results` at the chosen positions. The other billables may lack what it needs.
    fn run_where<W: Word>(
        &self,
        is_chosen: impl Fn(usize) -> bool,
        numbers: &OwnNumbers<W>,
        results: &mut [W],
    ) -> Option<()> {
        let chosen = numbers.rows().enumerate().filter(|&(at, _)| is_chosen(at));
        let (positions, rows): (Vec<usize>, Vec<u32>) =
            chosen.map(|(at, row)| (at, row as u32)).unzip();
        if !rows.is_empty() {
            let values = self.run(&mut numbers.of_rows(&rows))?;
            for (position, value) in positions.into_iter().zip(values) {
                results[position] = value;
            }
        }
        Some(())
    }
}

fn combine<W: Word>(operator: Operator, mut lefts: Vec<W>, rights: Vec<W>) -> Option<Vec<W>> {
    match operator {
        Operator::Multiply => update_with(&mut lefts, rights, W::times),
        Operator::Min => update_with(&mut lefts, rights, |left, right| Some(left.min(right))),
        Operator::Max => update_with(&mut lefts, rights, |left, right| Some(left.max(right))),
        comparison => update_with(&mut lefts, rights, |left, right| {
            Some(i64::from(comparison.holds(left.cmp(&right))).into())
        }),
    }?;
    Some(lefts)
}

/// A number times a program's result, or just the number if there is no program.
pub(super) struct Multiple {
    pub factor: i128,
    pub program: Option<Arc<Program>>,
}

impl Multiple {
    pub fn run<W: Word>(&self, numbers: &mut OwnNumbers<W>) -> Option<Vec<W>> {
        let factor = W::of(self.factor)?;
        let Some(program) = &self.program else {
            return Some(vec![factor; numbers.len()]);
        };
        let mut values = program.run(numbers)?;
        update(&mut values, |value| value.times(factor))?;
        Some(values)
    }
}

impl Term {
    /// Adds this multiple of a sum to another sum. Changes nothing if it is no sum, or overflows.
    fn multiply_out(&self, constant: &mut i128, terms: &mut Vec<Self>) -> Option<()> {
        let Program::Sum {
            constant: inner_constant,
            terms: inner_terms,
        } = &self.program
        else {
            return None;
        };
        let mut multiplied = Vec::new();
        for inner in inner_terms {
            let factor = inner.factor.checked_mul(self.factor)?;
            multiplied.push(Self {
                factor,
                program: inner.program.clone(),
            });
        }
        *constant = constant.checked_add(multiply(*inner_constant, self.factor.into())?)?;
        terms.extend(multiplied);
        Some(())
    }
}
