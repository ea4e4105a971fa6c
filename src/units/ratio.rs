//! Exact rational numbers: their arithmetic, order and rounding.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rust_decimal::Decimal;

use super::rounding::Rounding;

/// An exact fraction of any size. One that fits machine words, as nearly all do, never allocates.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ratio(Repr);

/// It is in lowest terms with a positive denominator, and is `Big` only if `Small` cannot hold it.
/// So equal numbers are equal field by field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    Small { numerator: i64, denominator: i64 },
    Big(Arc<BigRational>),
}

/// The terms of a small ratio, widened for arithmetic. A product of two terms cannot overflow, nor
/// can the sum of two products that each have a denominator as a factor.
#[derive(Clone, Copy)]
struct WideTerms {
    numerator: i128,
    denominator: i128,
}

impl Ratio {
    pub const ZERO: Self = Self::in_lowest_terms(0, 1);
    pub const ONE: Self = Self::in_lowest_terms(1, 1);

    /// # Panics
    ///
    /// If the denominator is not positive.
    pub fn new(numerator: impl Into<i128>, denominator: impl Into<i128>) -> Self {
        let numerator: i128 = numerator.into();
        let denominator: i128 = denominator.into();
        assert!(denominator > 0, "a ratio's denominator is positive");
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(whole), Ok(1)) => Self::in_lowest_terms(whole, 1),
            (Ok(0), _) => Self::ZERO,
            (Ok(numerator), Ok(denominator)) => {
                // The binary algorithm is slow on numbers of unlike size, so Euclid's takes a step.
                let common = (numerator % denominator).gcd(&denominator);
                Self::in_lowest_terms(numerator / common, denominator / common)
            }
            _ => Self::from_big(BigRational::new(numerator.into(), denominator.into())),
        }
    }

    /// `digits` with the decimal point `places` from the right.
    pub fn scaled(digits: impl Into<i128>, places: u32) -> Self {
        Self::new(digits, 10_i128.pow(places))
    }

    const fn in_lowest_terms(numerator: i64, denominator: i64) -> Self {
        Self(Repr::Small {
            numerator,
            denominator,
        })
    }

    pub(super) fn from_big(big: BigRational) -> Self {
        match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(numerator), Some(denominator)) => Self::in_lowest_terms(numerator, denominator),
            _ => Self(Repr::Big(Arc::new(big))),
        }
    }

    pub(super) fn to_big(&self) -> BigRational {
        match self.0 {
            Repr::Small {
                numerator,
                denominator,
            } => BigRational::new_raw(numerator.into(), denominator.into()),
            Repr::Big(ref big) => BigRational::clone(big),
        }
    }

    #[inline]
    fn small(&self) -> Option<WideTerms> {
        match self.0 {
            Repr::Small {
                numerator,
                denominator,
            } => Some(WideTerms {
                numerator: numerator.into(),
                denominator: denominator.into(),
            }),
            Repr::Big(_) => None,
        }
    }

    /// The numerator and the denominator, in lowest terms, if they fit.
    pub fn parts(&self) -> Option<(i128, i128)> {
        match self.0 {
            Repr::Small {
                numerator,
                denominator,
            } => Some((numerator.into(), denominator.into())),
            Repr::Big(ref big) => big.numer().to_i128().zip(big.denom().to_i128()),
        }
    }

    /// How much room the number takes, so that a caller can stop one that grows without bound.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small { .. } => 2 * u64::from(i64::BITS),
            Repr::Big(big) => big.numer().bits() + big.denom().bits(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small { numerator: 0, .. })
    }

    pub fn is_negative(&self) -> bool {
        *self < Self::ZERO
    }

    pub fn abs(&self) -> Self {
        if self.is_negative() {
            -self
        } else {
            self.clone()
        }
    }

    /// The quotient, or `None` for a divisor of zero.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        if divisor.is_zero() {
            return None;
        }
        let (Some(left), Some(right)) = (self.small(), divisor.small()) else {
            return Some(Self::from_big(self.to_big() / divisor.to_big()));
        };
        // The divisor's sign moves to the numerator, as a denominator is positive.
        let numerator = left.numerator * right.denominator * right.numerator.signum();
        let denominator = left.denominator * right.numerator.abs();
        Some(Self::new(numerator, denominator))
    }

    /// This percentage as a fraction: 5 gives 0.05.
    pub fn percent(&self) -> Self {
        self * Self::new(1, 100)
    }

    /// What percentage of `whole` this is, or `None` if `whole` is zero.
    pub fn percent_of(&self, whole: &Self) -> Option<Self> {
        (self * Self::from(100)).over(whole)
    }

    /// The number rounded to `places` decimals.
    pub fn round(&self, places: u32, rounding: Rounding) -> Self {
        let scale = 10_i128.pow(places);
        if let Some(terms) = self.small()
            && let Some(scaled) = terms.numerator.checked_mul(scale)
        {
            return Self::new(rounding.divide(scaled, terms.denominator), scale);
        }
        let digits = self.rounded_digits(places, rounding);
        Self::from_big(BigRational::new(digits, scale.into()))
    }

    /// The number rounded to `places` decimals, half away from zero.
    pub fn nearest(&self, places: u32) -> Self {
        self.round(places, Rounding::HalfAwayFromZero)
    }

    /// The digits of the number when it is rounded to `places` decimals.
    pub(super) fn rounded_digits(&self, places: u32, rounding: Rounding) -> BigInt {
        let (numerator, denominator) = self.to_big().into_raw();
        rounding.divide(numerator * BigInt::from(10).pow(places), denominator)
    }

    /// The number, if it is whole and fits.
    pub fn to_integer(&self) -> Option<i128> {
        let (numerator, denominator) = self.parts()?;
        (denominator == 1).then_some(numerator)
    }

    /// The digits of the nearest number with `places` decimals, if they fit: 1.005 gives 101 for 2.
    pub fn to_scaled(&self, places: u32) -> Option<i128> {
        let shifted = self * Self::from(10_i128.pow(places));
        shifted.nearest(0).to_integer()
    }

    /// The number rounded half away from zero, with a scale of exactly `places`. It is `None` if a
    /// `Decimal` cannot hold that.
    pub fn to_decimal(&self, places: u32) -> Option<Decimal> {
        if places > Decimal::MAX_SCALE {
            return None;
        }
        Decimal::try_from_i128_with_scale(self.to_scaled(places)?, places).ok()
    }

    /// This is for charts and the cells of workbooks, and never for arithmetic on money.
    pub fn to_f64(&self) -> f64 {
        self.to_big().to_f64().unwrap_or(f64::NAN)
    }
}

impl Default for Ratio {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        let (Some(left), Some(right)) = (self.small(), other.small()) else {
            return self.to_big().cmp(&other.to_big());
        };
        (left.numerator * right.denominator).cmp(&(right.numerator * left.denominator))
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Ratio {
            fn from(value: $integer) -> Self {
                Self::new(value, 1)
            }
        }
    )*};
}
from_integers!(bool, i32, u32, i64, u64, i128);

impl From<Decimal> for Ratio {
    fn from(value: Decimal) -> Self {
        Self::scaled(value.mantissa(), value.scale())
    }
}

/// Implements an operator for ratios that are owned or borrowed, on either side.
///
/// For two small ratios it is given the result's numerator over the product of their denominators.
macro_rules! operator {
    ($Trait:ident, $method:ident, |$left:ident, $right:ident| $numerator:expr) => {
        impl<R: Borrow<Ratio>> $Trait<R> for &Ratio {
            type Output = Ratio;

            fn $method(self, other: R) -> Ratio {
                let other = other.borrow();
                let (Some($left), Some($right)) = (self.small(), other.small()) else {
                    return Ratio::from_big(self.to_big().$method(other.to_big()));
                };
                Ratio::new($numerator, $left.denominator * $right.denominator)
            }
        }

        impl<R: Borrow<Ratio>> $Trait<R> for Ratio {
            type Output = Ratio;

            fn $method(self, other: R) -> Ratio {
                (&self).$method(other)
            }
        }
    };
}
operator!(Add, add, |left, right| {
    left.numerator * right.denominator + right.numerator * left.denominator
});
operator!(Sub, sub, |left, right| {
    left.numerator * right.denominator - right.numerator * left.denominator
});
operator!(Mul, mul, |left, right| left.numerator * right.numerator);

impl<R: Borrow<Ratio>> AddAssign<R> for Ratio {
    fn add_assign(&mut self, other: R) {
        *self = &*self + other;
    }
}

impl Neg for &Ratio {
    type Output = Ratio;

    fn neg(self) -> Ratio {
        Ratio::ZERO - self
    }
}

impl<R: Borrow<Ratio>> Sum<R> for Ratio {
    fn sum<I: Iterator<Item = R>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |sum, term| sum + term)
    }
}

#[cfg(test)]
mod tests {
    use super::Rounding::{Down, HalfAwayFromZero, HalfEven, Up};
    use super::*;

    fn number(text: &str) -> Ratio {
        Ratio::parse(text).unwrap()
    }

    #[test]
    fn each_rounding_on_both_sides_of_zero() {
        for (value, rounding, expected) in [
            ("0.125", HalfAwayFromZero, "0.13"),
            ("-0.125", HalfAwayFromZero, "-0.13"),
            ("0.12499", HalfAwayFromZero, "0.12"),
            ("0.125", HalfEven, "0.12"),
            ("0.135", HalfEven, "0.14"),
            ("0.121", Up, "0.13"),
            ("0.12", Up, "0.12"),
            ("-0.129", Up, "-0.12"),
            ("0.129", Down, "0.12"),
        ] {
            assert_eq!(
                number(value).round(2, rounding),
                number(expected),
                "{value} {rounding:?}"
            );
        }
    }

    #[test]
    fn arithmetic_stays_exact_past_machine_words() {
        let huge = number("1e30") * number("1e30");
        let minus_one_third = Ratio::ONE.over(&Ratio::from(-3)).unwrap();
        let there_and_back = (&huge + &minus_one_third) - &huge;
        assert_eq!(there_and_back * Ratio::from(-3), Ratio::ONE);
    }

    #[test]
    fn a_decimal_has_exactly_the_places_that_were_asked_for() {
        for (value, places, expected) in [
            ("2.5", 0, "3"),
            ("-0.125", 2, "-0.13"),
            ("7", 3, "7.000"),
            ("-0.004", 2, "0.00"),
        ] {
            let decimal = number(value).to_decimal(places).unwrap();
            assert_eq!(decimal.to_string(), expected);
        }
    }

    #[test]
    fn a_decimal_holds_96_bits_and_28_places() {
        let limit = 1_i128 << 96;
        assert_eq!(Ratio::from(limit - 1).to_decimal(0), Some(Decimal::MAX));
        assert_eq!(Ratio::from(limit).to_decimal(0), None);
        assert_eq!(Ratio::ONE.to_decimal(28), Some(Decimal::ONE));
        assert_eq!(Ratio::ZERO.to_decimal(29), None);
        assert_eq!(Ratio::ZERO.to_decimal(u32::MAX), None);
    }
}
