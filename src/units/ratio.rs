//! Exact rational numbers, and the ways to round them.

use std::cmp::Ordering;
use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};

/// The most digits, and the largest exponent, of a number in a user's file.
const MAX_DIGITS: usize = 30;

/// An exact fraction of any size. Those that fit machine words, as nearly all do, never allocate.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ratio(Repr);

/// Always in lowest terms with a positive denominator, and `Big` only where `Small` cannot hold it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, i64),
    Big(Arc<BigRational>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rounding {
    HalfAwayFromZero,
    HalfEven,
    Up,
    Down,
}

impl Rounding {
    pub fn divide<T: Integer + Signed + Clone>(self, numerator: T, denominator: T) -> T {
        let (floor, remainder) = numerator.div_mod_floor(&denominator);
        let to_half = remainder.cmp(&(denominator - remainder.clone()));
        let goes_up = match self {
            Self::Down => false,
            Self::Up => !remainder.is_zero(),
            Self::HalfAwayFromZero => {
                to_half.is_gt() || (to_half.is_eq() && numerator.is_positive())
            }
            Self::HalfEven => to_half.is_gt() || (to_half.is_eq() && floor.is_odd()),
        };
        if goes_up { floor + T::one() } else { floor }
    }
}

impl Ratio {
    pub const ZERO: Self = Self(Repr::Small(0, 1));
    pub const ONE: Self = Self(Repr::Small(1, 1));

    /// # Panics
    /// If the denominator is not positive.
    pub fn new(numerator: impl Into<i128>, denominator: impl Into<i128>) -> Self {
        let (numerator, denominator) = (numerator.into(), denominator.into());
        assert!(denominator > 0, "a ratio's denominator is positive");
        match (i64::try_from(numerator), i64::try_from(denominator)) {
            (Ok(n), Ok(1)) => Self(Repr::Small(n, 1)),
            (Ok(0), _) => Self::ZERO,
            (Ok(n), Ok(d)) => {
                // One step of Euclid first: the binary algorithm is slow on numbers of unlike size.
                let common = (n % d).gcd(&d);
                Self(Repr::Small(n / common, d / common))
            }
            _ => Self::from_big(BigRational::new(numerator.into(), denominator.into())),
        }
    }

    /// `digits` with the decimal point `places` from the right.
    pub fn scaled(digits: impl Into<i128>, places: u32) -> Self {
        Self::new(digits, 10_i128.pow(places))
    }

    /// Reads plain decimal notation, with an optional sign and exponent.
    pub fn parse(text: &str) -> Option<Self> {
        let (mantissa, exponent) = match text.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, i32::from(exponent.parse::<i8>().ok()?)),
            None => (text, 0),
        };
        let unsigned = mantissa.strip_prefix(['-', '+']).unwrap_or(mantissa);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let (whole, fraction) = (
            whole.trim_start_matches('0'),
            fraction.trim_end_matches('0'),
        );
        if whole.len() + fraction.len() > MAX_DIGITS
            || exponent.unsigned_abs() as usize > MAX_DIGITS
        {
            return None;
        }
        let digits = (whole.chars().chain(fraction.chars())).try_fold(0_i128, |sum, c| {
            Some(sum * 10 + i128::from(c.to_digit(10)?))
        })?;
        let value = Self::scaled(
            if mantissa.starts_with('-') {
                -digits
            } else {
                digits
            },
            fraction.len() as u32,
        );
        Some(match u32::try_from(exponent) {
            Ok(0) => value,
            Ok(up) => value * Self::from(10_i128.pow(up)),
            Err(_) => value * Self::scaled(1, exponent.unsigned_abs()),
        })
    }

    fn from_big(big: BigRational) -> Self {
        match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(n), Some(d)) => Self(Repr::Small(n, d)),
            _ => Self(Repr::Big(Arc::new(big))),
        }
    }

    fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(n, d) => BigRational::new_raw((*n).into(), (*d).into()),
            Repr::Big(big) => BigRational::clone(big),
        }
    }

    fn small(&self) -> Option<(i128, i128)> {
        match self.0 {
            Repr::Small(n, d) => Some((n.into(), d.into())),
            Repr::Big(_) => None,
        }
    }

    /// The numerator and denominator, where they fit.
    pub fn parts(&self) -> Option<(i128, i128)> {
        match &self.0 {
            Repr::Small(..) => self.small(),
            Repr::Big(big) => big.numer().to_i128().zip(big.denom().to_i128()),
        }
    }

    /// How much room the number takes, so that callers can stop one that runs away.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(..) => 128,
            Repr::Big(big) => big.numer().bits() + big.denom().bits(),
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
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

    pub fn to_integer(&self) -> Option<i128> {
        self.parts().and_then(|(n, d)| (d == 1).then_some(n))
    }

    /// The quotient, or `None` for a divisor of zero.
    pub fn over(&self, divisor: &Self) -> Option<Self> {
        (!divisor.is_zero()).then(|| match (self.small(), divisor.small()) {
            (Some((a, b)), Some((c, d))) => Self::new(a * d * c.signum(), b * c.abs()),
            _ => Self::from_big(self.to_big() / divisor.to_big()),
        })
    }

    /// This many in a hundred.
    pub fn percent(&self) -> Self {
        self * Self::new(1, 100)
    }

    /// How many in a hundred of `whole` this is.
    pub fn percent_of(&self, whole: &Self) -> Option<Self> {
        (self * Self::from(100)).over(whole)
    }

    /// Exact for a whole exponent, and otherwise rounded down to 15 places. `None` past the sizes that a study needs.
    pub fn power(&self, exponent: &Self) -> Option<Self> {
        const PLACES: u32 = 15;
        let (times, root) = exponent
            .parts()
            .filter(|(times, root)| *root <= 100 && times.abs() <= 50 * root)?;
        if !(Self::ZERO..=Self::from(1_000_000_000)).contains(self) || self.bits() > 400 {
            return None;
        }
        let raised = self.to_big().pow(times.unsigned_abs() as i32);
        let power = Self::from_big(if root == 1 {
            raised
        } else {
            let scale = BigInt::from(10).pow(PLACES);
            BigRational::new(
                (raised * scale.pow(root as u32))
                    .to_integer()
                    .nth_root(root as u32),
                scale,
            )
        });
        if times < 0 {
            Self::ONE.over(&power)
        } else {
            Some(power)
        }
    }

    pub fn round(&self, places: u32, rounding: Rounding) -> Self {
        let scale = 10_i128.pow(places);
        match self
            .small()
            .and_then(|(n, d)| Some((n.checked_mul(scale)?, d)))
        {
            Some((n, d)) => Self::new(rounding.divide(n, d), scale),
            None => Self::from_big(BigRational::new(
                self.digits(places, rounding),
                scale.into(),
            )),
        }
    }

    fn digits(&self, places: u32, rounding: Rounding) -> BigInt {
        let (numerator, denominator) = self.to_big().into_raw();
        rounding.divide(numerator * BigInt::from(10).pow(places), denominator)
    }

    /// Rounded half away from zero.
    pub fn nearest(&self, places: u32) -> Self {
        self.round(places, Rounding::HalfAwayFromZero)
    }

    /// The digits of the nearest number with `places` decimals, where they fit.
    pub fn to_scaled(&self, places: u32) -> Option<i128> {
        (self * Self::from(10_i128.pow(places)))
            .nearest(0)
            .to_integer()
    }

    /// The nearest number with exactly `places` decimals, as text.
    pub fn fixed(&self, places: u32) -> String {
        super::scaled_text(self.digits(places, Rounding::HalfAwayFromZero), places)
    }

    /// As text with as few decimals between `least` and `most` as show it whole.
    pub fn decimals(&self, least: u32, most: u32) -> String {
        let shown = self.nearest(most);
        shown.fixed(
            (least..most)
                .find(|&places| shown.nearest(places) == shown)
                .unwrap_or(most),
        )
    }

    /// For drawing and for workbook cells; never for arithmetic on money.
    pub fn to_f64(&self) -> f64 {
        self.to_big().to_f64().unwrap_or(f64::NAN)
    }
}

impl Default for Ratio {
    fn default() -> Self {
        Self::ZERO
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Repr::Small(whole, 1) => whole.fmt(f),
            _ => f.pad(&self.decimals(0, 12)),
        }
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.small(), other.small()) {
            (Some((a, b)), Some((c, d))) => (a * d).cmp(&(c * b)),
            _ => self.to_big().cmp(&other.to_big()),
        }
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

impl From<rust_decimal::Decimal> for Ratio {
    fn from(value: rust_decimal::Decimal) -> Self {
        Self::scaled(value.mantissa(), value.scale())
    }
}

/// Products of two `i64`, and sums of two such with a positive factor each, cannot overflow an `i128`.
macro_rules! operator {
    ($Trait:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $numerator:expr) => {
        impl<R: std::borrow::Borrow<Ratio>> $Trait<R> for &Ratio {
            type Output = Ratio;
            fn $method(self, other: R) -> Ratio {
                match (self.small(), other.borrow().small()) {
                    (Some(($a, $b)), Some(($c, $d))) => Ratio::new($numerator, $b * $d),
                    _ => Ratio::from_big(self.to_big().$method(other.borrow().to_big())),
                }
            }
        }
        impl<R: std::borrow::Borrow<Ratio>> $Trait<R> for Ratio {
            type Output = Ratio;
            fn $method(self, other: R) -> Ratio {
                (&self).$method(other)
            }
        }
    };
}
operator!(Add, add, |a, b, c, d| a * d + c * b);
operator!(Sub, sub, |a, b, c, d| a * d - c * b);
operator!(Mul, mul, |a, b, c, d| a * c);

impl<R: std::borrow::Borrow<Ratio>> AddAssign<R> for Ratio {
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

impl<R: std::borrow::Borrow<Ratio>> Sum<R> for Ratio {
    fn sum<I: Iterator<Item = R>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |sum, term| sum + term)
    }
}

#[cfg(test)]
mod tests {
    use super::Rounding::*;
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
        let large = number("1e30");
        let third = Ratio::ONE.over(&Ratio::from(-3)).unwrap();
        let there_and_back = ((&large * &large + &third) - &large * &large) * Ratio::from(-3);
        assert_eq!(there_and_back, Ratio::ONE);
    }

    #[test]
    fn powers_are_right_to_their_last_place() {
        assert_eq!(
            number("2").power(&number("0.5")),
            Some(number("1.414213562373095"))
        );
        assert_eq!(number("0.5").power(&number("-3")), Some(number("8")));
    }

    #[test]
    fn only_numbers_parse() {
        assert_eq!(number(".7"), Ratio::new(7, 10));
        assert_eq!(number("-1.50E-2"), Ratio::new(-3, 200));
        for text in [
            "",
            ".",
            "-",
            "1.2.3",
            "1e",
            "1e31",
            "--1",
            "NaN",
            "1 2",
            &"9".repeat(31),
        ] {
            assert_eq!(Ratio::parse(text), None, "{text}");
        }
    }
}
