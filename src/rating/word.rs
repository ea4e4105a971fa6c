//! The integers that the kernel works in. Nearly every bill fits 64 bits, and the rest get 128.

use num_integer::Integer;
use num_traits::{CheckedAdd, CheckedSub, Signed};

use super::integers::multiply;
use crate::tables::vectorised;
use crate::units::{Money, Rounding, divide_rounding};

/// Each step gives `None` where its result does not fit.
pub(super) trait Word:
    Copy
    + Default
    + Integer
    + Signed
    + CheckedAdd
    + CheckedSub
    + From<i64>
    + TryFrom<i128>
    + Into<i128>
    + 'static
{
    fn times(self, other: Self) -> Option<Self>;

    /// Rounded half away from zero.
    fn over(self, divisor: &Divisor) -> Option<Self>;

    /// Any other rounding is at most one step from that.
    #[inline]
    fn over_rounding(self, divisor: &Divisor, rounding: Rounding) -> Option<Self> {
        let nearest = self.over(divisor)?;
        let whole = Self::of(divisor.value)?;
        let excess = nearest.times(whole)? - self;
        let steps_back = match rounding {
            Rounding::HalfAwayFromZero => false,
            Rounding::HalfEven => excess.abs() == whole - excess.abs() && nearest.is_odd(),
            Rounding::Down => excess.is_positive(),
            Rounding::Up => excess.is_negative(),
        };
        Some(if steps_back {
            nearest - excess.signum()
        } else {
            nearest
        })
    }

    #[inline]
    fn plus(self, other: Self) -> Option<Self> {
        self.checked_add(&other)
    }

    #[inline]
    fn of(number: i128) -> Option<Self> {
        number.try_into().ok()
    }

    #[inline]
    fn narrow(self) -> Option<i64> {
        i64::of(self.into())
    }

    /// Itself, if it is no more cents than a bill can have.
    #[inline]
    fn to_cents(self) -> Option<i64> {
        Money::from_cents(self.into()).map(Money::cents)
    }
}

/// Replaces each cell by what `step` makes of it. It stops at the first `None`.
#[inline(always)]
pub(super) fn update<T: Copy>(cells: &mut [T], step: impl Fn(T) -> Option<T>) -> Option<()> {
    for cell in cells {
        *cell = step(*cell)?;
    }
    Some(())
}

/// The same, where each step also takes the next of `others`.
#[inline(always)]
pub(super) fn update_with<T: Copy, Other>(
    cells: &mut [T],
    others: impl IntoIterator<Item = Other>,
    step: impl Fn(T, Other) -> Option<T>,
) -> Option<()> {
    let pairs = cells.iter_mut().zip(others);
    vectorised(
        #[inline(always)]
        move || {
            for (cell, other) in pairs {
                *cell = step(*cell, other)?;
            }
            Some(())
        },
    )
}

impl Word for i64 {
    #[inline]
    fn times(self, other: Self) -> Option<Self> {
        self.checked_mul(other)
    }

    #[inline]
    fn over(self, divisor: &Divisor) -> Option<Self> {
        if self < 0 {
            return Some(-divisor.divide(self.checked_neg()?)?);
        }
        divisor.divide(self)
    }
}

impl Word for i128 {
    #[inline]
    fn times(self, other: Self) -> Option<Self> {
        multiply(self, other)
    }

    #[inline]
    fn over(self, divisor: &Divisor) -> Option<Self> {
        Some(divide_rounding(self, divisor.value))
    }
}

/// A positive number, with what it takes to divide by it in one multiplication.
///
/// The method is Granlund and Montgomery's, in "Division by invariant integers using
/// multiplication" (1994), theorem 4.2. It is exact for dividends below 2^63.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Divisor {
    pub value: i128,
    half: i64,
    /// 2^(63 + `shift`) over the value, rounded up.
    reciprocal: u64,
    shift: u8,
}

impl Divisor {
    const DIVIDEND_BITS: u32 = 63;

    pub fn new(value: i128) -> Self {
        let Some(narrow) = value.narrow().map(i64::unsigned_abs) else {
            return Self::too_wide(value);
        };
        let shift = narrow.next_power_of_two().ilog2();
        let power = 1_u128 << (Self::DIVIDEND_BITS + shift);
        Self {
            value,
            half: narrow.cast_signed() / 2,
            reciprocal: power.div_ceil(narrow.into()) as u64,
            shift: shift as u8,
        }
    }

    /// `magnitude` is not negative.
    #[inline]
    fn divide(&self, magnitude: i64) -> Option<i64> {
        if self.half == 0 {
            return Some(magnitude);
        }
        let doubled = magnitude.checked_add(self.half)?.cast_unsigned() << 1;
        let high_word = (u128::from(doubled) * u128::from(self.reciprocal)) >> u64::BITS;
        Some((high_word as u64 >> self.shift).cast_signed())
    }

    /// Its half is such that no dividend but 0 is small enough for 64 bits.
    fn too_wide(value: i128) -> Self {
        Self {
            value,
            half: i64::MAX,
            reciprocal: 0,
            shift: 0,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    #[test]
    fn the_ends_of_64_bits_are_left_to_128() {
        for divisor in [1, 3, i128::from(i64::MAX), 1 << 63, 1 << 100] {
            assert_eq!(i64::MIN.over(&Divisor::new(divisor)), None);
        }
        assert_eq!(i64::MAX.over(&Divisor::new(1)), Some(i64::MAX));
        assert_eq!(i64::MAX.over(&Divisor::new(2)), None);
        assert_eq!(1_i64.over(&Divisor::new(1 << 63)), None);
    }

    proptest! {
        #![proptest_config(seeded(20_000))]

        #[test]
        fn a_reciprocal_rounds_as_a_division_does_at_and_beside_each_half(
            divisor in (0..62_u32).prop_flat_map(|bits| 1..=1_i64 << bits),
            near in (0..62_u32).prop_flat_map(|bits| -(1_i64 << bits)..=1 << bits),
            step in -1..=1_i64,
        ) {
            let dividend = near - near % divisor + near.signum() * (divisor / 2) + step;
            let expected = Rounding::HalfAwayFromZero.divide(dividend, divisor);
            prop_assert_eq!(dividend.over(&Divisor::new(divisor.into())), Some(expected));

            for rounding in [Rounding::HalfEven, Rounding::Down, Rounding::Up] {
                for dividend in [dividend, near - near % divisor + step] {
                    let rounded = dividend.over_rounding(&Divisor::new(divisor.into()), rounding);
                    prop_assert_eq!(rounded, Some(rounding.divide(dividend, divisor)));
                }
            }
        }
    }
}
