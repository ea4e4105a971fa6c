//! What is left of a formula once all is known but a read's own numbers: integer steps over a fixed denominator.
//!
//! Whatever does not fit that shape, or overflows, gives `None`, and the read is priced the plain way.

use std::sync::Arc;

use num_integer::Integer;

use crate::reads::Reads;
use crate::tables::columns::ABSENT;
use crate::tariff::formula::{Expr, Facts, Kind, Operator};
use crate::units::{Ratio, Rounding, Volume, divide_rounding};

/// A number that is `factor` times what a program gives for the read, or just `factor`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Quantity {
    pub factor: Ratio,
    pub program: Option<Arc<Program>>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Program {
    Usage,
    Measure {
        attribute: usize,
        default: Option<i64>,
    },
    /// A constant plus multiples of other programs.
    Sum(i128, Vec<(i64, Arc<Program>)>),
    /// Multiplication, an extreme or a comparison.
    Binary(Operator, Arc<Program>, Arc<Program>),
    If(Arc<Program>, Arc<Program>, Arc<Program>),
    Divide(Rounding, Arc<Program>, i128),
    /// A branch that has no value.
    Fail,
}

impl Program {
    #[inline(always)]
    pub fn run(&self, reads: &Reads, row: usize) -> Option<i128> {
        match self {
            Self::Usage => Some(reads.usage[row])
                .filter(|&usage| usage != ABSENT)
                .map(i128::from),
            Self::Measure { attribute, default } => {
                reads.measure(*attribute, row).or(*default).map(i128::from)
            }
            Self::Sum(constant, terms) if terms.is_empty() => Some(*constant),
            compound => compound.run_compound(reads, row),
        }
    }

    fn run_compound(&self, reads: &Reads, row: usize) -> Option<i128> {
        match self {
            Self::Sum(constant, terms) => {
                terms.iter().try_fold(*constant, |sum, (factor, term)| {
                    sum.checked_add(multiply(term.run(reads, row)?, (*factor).into())?)
                })
            }
            Self::Binary(operator, left, right) => {
                let (left, right) = (left.run(reads, row)?, right.run(reads, row)?);
                match operator {
                    Operator::Multiply => multiply(left, right),
                    Operator::Min => Some(left.min(right)),
                    Operator::Max => Some(left.max(right)),
                    comparison => Some(comparison.holds(left.cmp(&right)).into()),
                }
            }
            Self::If(condition, then, otherwise) => if condition.run(reads, row)? != 0 {
                then
            } else {
                otherwise
            }
            .run(reads, row),
            Self::Divide(Rounding::HalfAwayFromZero, dividend, divisor) => {
                Some(divide_rounding(dividend.run(reads, row)?, *divisor))
            }
            Self::Divide(rounding, dividend, divisor) => {
                Some(rounding.divide(dividend.run(reads, row)?, *divisor))
            }
            Self::Usage | Self::Measure { .. } | Self::Fail => None,
        }
    }
}

/// Two machine words need no check for overflow, which is slow on 128 bits.
#[inline]
pub(super) fn multiply(left: i128, right: i128) -> Option<i128> {
    match (i64::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right)) => Some(i128::from(left) * i128::from(right)),
        _ => left.checked_mul(right),
    }
}

/// The least number that makes each of `ratios` whole when multiplied by it.
pub(super) fn common_denominator<'a>(ratios: impl IntoIterator<Item = &'a Ratio>) -> Option<i128> {
    ratios.into_iter().try_fold(1, |common: i128, ratio| {
        let (_, denominator) = ratio.parts()?;
        if common % denominator == 0 {
            Some(common)
        } else {
            common.checked_mul(denominator / (common % denominator).gcd(&denominator))
        }
    })
}

/// `ratio` times a multiple of its denominator.
pub(super) fn whole<T: TryFrom<i128>>(ratio: &Ratio, common: i128) -> Option<T> {
    let (numerator, denominator) = ratio.parts()?;
    multiply(numerator, common / denominator)?.try_into().ok()
}

impl Quantity {
    pub fn known(factor: Ratio) -> Self {
        Self {
            factor,
            program: None,
        }
    }

    fn varying(factor: Ratio, program: Program) -> Self {
        Self {
            factor,
            program: Some(Arc::new(program)),
        }
    }

    pub fn of(expr: &Expr, facts: &Facts) -> Option<Self> {
        if !expr.varies() {
            return expr.value(facts).ok().map(Self::known);
        }
        match expr.kind() {
            Kind::Usage => Some(Self::varying(Volume::units(1), Program::Usage)),
            Kind::Attribute { index, .. } if facts.attributes[*index].is_some() => {
                expr.value(facts).ok().map(Self::known)
            }
            Kind::Attribute { index, .. } => {
                let attribute = &facts.tariff.attributes[*index];
                let default = attribute.default_digits();
                Some(Self::varying(
                    Ratio::scaled(1, attribute.places()),
                    Program::Measure {
                        attribute: *index,
                        default,
                    },
                ))
            }
            Kind::Posting { index, default } => facts
                .posted(*index)
                .cloned()
                .map(Self::known)
                .or_else(|| Self::of(default.as_ref()?, facts)),
            Kind::Lookup(lookup)
                if !lookup
                    .keys
                    .iter()
                    .any(|(_, source)| source.number().is_some_and(Expr::varies)) =>
            {
                Self::of(lookup.cell(facts).ok()?, facts)
            }
            Kind::Binary(operator, left, right) => {
                Self::of(left, facts)?.combine(*operator, Self::of(right, facts)?)
            }
            Kind::If(condition, then, otherwise) => {
                let Self { factor, program } = Self::of(condition, facts)?;
                let Some(condition) = program else {
                    return Self::of(if factor.is_zero() { otherwise } else { then }, facts);
                };
                let branch = |expr| {
                    Self::of(expr, facts)
                        .unwrap_or_else(|| Self::varying(Ratio::ONE, Program::Fail))
                };
                let (unit, then, otherwise) = branch(then)
                    .align(branch(otherwise))
                    .filter(|_| !factor.is_zero())?;
                Some(Self::varying(unit, Program::If(condition, then, otherwise)))
            }
            Kind::Round(rounding, places, value) => {
                let Self { factor, program } = Self::of(value, facts)?;
                let Some(program) = program else {
                    return Some(Self::known(factor.round(*places, *rounding)));
                };
                let (numerator, denominator) =
                    (factor * Ratio::from(10_i64.pow(*places))).parts()?;
                let dividend = sum(0, vec![(numerator.try_into().ok()?, program)]);
                Some(Self::varying(
                    Ratio::scaled(1, *places),
                    Program::Divide(*rounding, dividend, denominator),
                ))
            }
            _ => None,
        }
    }

    pub fn times(self, factor: &Ratio) -> Self {
        Self {
            factor: self.factor * factor,
            ..self
        }
    }

    pub fn combine(self, operator: Operator, other: Self) -> Option<Self> {
        match (operator, &self.program, &other.program) {
            (_, None, None) => operator.apply(self.factor, other.factor).map(Self::known),
            (Operator::Divide, _, None) => Some(self.times(&Ratio::ONE.over(&other.factor)?)),
            (Operator::Divide, ..) => None,
            (Operator::Multiply, _, None) => Some(self.times(&other.factor)),
            (Operator::Multiply, None, _) => Some(other.times(&self.factor)),
            (Operator::Multiply, Some(left), Some(right)) => Some(Self::varying(
                &self.factor * &other.factor,
                Program::Binary(operator, Arc::clone(left), Arc::clone(right)),
            )),
            (Operator::Add | Operator::Subtract, _, None) if other.factor.is_zero() => Some(self),
            (Operator::Add, None, _) if self.factor.is_zero() => Some(other),
            (Operator::Subtract, ..) => self.combine(Operator::Add, other.times(&Ratio::from(-1))),
            (Operator::Add, ..) => {
                let (unit, left, right) = self.align(other)?;
                Some(Self {
                    factor: unit,
                    program: Some(sum(0, vec![(1, left), (1, right)])),
                })
            }
            // Against zero no common unit is needed, which spares a multiplication for each read.
            (Operator::Min | Operator::Max, None, Some(_)) => other.combine(operator, self),
            (Operator::Min | Operator::Max, Some(program), None)
                if other.factor.is_zero() && !self.factor.is_negative() =>
            {
                Some(Self::varying(
                    self.factor.clone(),
                    Program::Binary(operator, Arc::clone(program), sum(0, Vec::new())),
                ))
            }
            _ => {
                let (unit, left, right) = self.align(other)?;
                let is_extreme = matches!(operator, Operator::Min | Operator::Max);
                Some(Self::varying(
                    if is_extreme { unit } else { Ratio::ONE },
                    Program::Binary(operator, left, right),
                ))
            }
        }
    }

    /// Both quantities as programs that count one positive unit.
    fn align(self, other: Self) -> Option<(Ratio, Arc<Program>, Arc<Program>)> {
        let common = common_denominator([&self.factor, &other.factor])?;
        let in_units = |Self { factor, program }| match program {
            Some(program) => Some(sum(0, vec![(whole(&factor, common)?, program)])),
            None => Some(sum(whole(&factor, common)?, Vec::new())),
        };
        Some((Ratio::new(1, common), in_units(self)?, in_units(other)?))
    }
}

/// A sum with the sums among its terms multiplied out, so that a chain of additions is one step.
fn sum(mut constant: i128, terms: Vec<(i64, Arc<Program>)>) -> Arc<Program> {
    let mut flat = Vec::new();
    for (factor, term) in terms {
        let multiplied_out = if let Program::Sum(inner_constant, inner) = &*term {
            let inner = inner
                .iter()
                .map(|(own, program)| Some((own.checked_mul(factor)?, Arc::clone(program))));
            multiply(*inner_constant, factor.into())
                .and_then(|more| constant.checked_add(more))
                .zip(inner.collect::<Option<Vec<_>>>())
        } else {
            None
        };
        match multiplied_out {
            Some((total, inner)) => {
                constant = total;
                flat.extend(inner);
            }
            None => flat.push((factor, term)),
        }
    }
    match &flat[..] {
        [(1, only)] if constant == 0 => Arc::clone(only),
        _ => Arc::new(Program::Sum(constant, flat)),
    }
}
