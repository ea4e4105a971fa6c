//! The ways to round the quotient of two whole numbers.

use std::cmp::Ordering;

use num_integer::Integer;
use num_traits::Signed;

/// Which whole number stands for a number between two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rounding {
    /// The nearer one. 2.5 becomes 3, and -2.5 becomes -3.
    HalfAwayFromZero,
    /// The nearer one. 2.5 becomes 2, and 3.5 becomes 4.
    HalfEven,
    /// The greater one. -2.9 becomes -2.
    Up,
    /// The lesser one. -2.1 becomes -3.
    Down,
}

impl Rounding {
    /// The rounded quotient. The denominator must be positive.
    pub fn divide<T: Integer + Signed + Clone>(self, numerator: T, denominator: T) -> T {
        let (floor, remainder) = numerator.div_mod_floor(&denominator);
        // Doubling the remainder to compare it with the denominator could overflow.
        let to_ceiling = denominator - remainder.clone();
        let goes_up = match (self, remainder.cmp(&to_ceiling)) {
            (Self::Down, _) => false,
            (Self::Up, _) => !remainder.is_zero(),
            (Self::HalfAwayFromZero, Ordering::Equal) => numerator.is_positive(),
            (Self::HalfEven, Ordering::Equal) => floor.is_odd(),
            (Self::HalfAwayFromZero | Self::HalfEven, against_half) => against_half.is_gt(),
        };
        if goes_up { floor + T::one() } else { floor }
    }
}

/// The quotient by a positive divisor, rounded half away from zero.
///
/// It gives what [`Rounding::HalfAwayFromZero`] does, and is quick enough for every line of a bill.
#[inline]
pub(crate) fn divide_rounding(dividend: i128, divisor: i128) -> i128 {
    let padded = dividend.unsigned_abs() + divisor.unsigned_abs() / 2;
    // A 128-bit division is a library call, and a 64-bit one is an instruction.
    let magnitude = match (u64::try_from(padded), u64::try_from(divisor)) {
        (Ok(padded), Ok(divisor)) => i128::from(padded / divisor),
        _ => (padded / divisor.unsigned_abs()).cast_signed(),
    };
    if dividend < 0 {
        magnitude.wrapping_neg()
    } else {
        magnitude
    }
}
