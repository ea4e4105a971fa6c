//! Powers and roots of ratios, for growth and interest in a study.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::ratio::Ratio;

/// A root is seldom a ratio, so it is rounded down to this many decimals.
const ROOT_PLACES: u32 = 15;

// These limits are far past what a study needs. They bound the time and memory of one power.
const MAX_BASE: i32 = 1_000_000_000;
const MAX_BASE_BITS: u64 = 400;
const MAX_EXPONENT: i128 = 50;
/// It allows any exponent of two decimals.
const MAX_ROOT_DEGREE: i128 = 100;

impl Ratio {
    /// The number raised to a power, which is exact if the exponent is whole.
    ///
    /// It is `None` for a negative number, for a division by zero, and past the limits on size.
    pub fn power(&self, exponent: &Self) -> Option<Self> {
        let (times, degree) = exponent.parts()?;
        if degree > MAX_ROOT_DEGREE || times.abs() > MAX_EXPONENT * degree {
            return None;
        }
        if self.is_negative() || *self > Self::from(MAX_BASE) || self.bits() > MAX_BASE_BITS {
            return None;
        }
        let raised = self.to_big().pow(times.unsigned_abs() as i32);
        let power = Self::from_big(root(raised, degree as u32));
        if times < 0 {
            return Self::ONE.over(&power);
        }
        Some(power)
    }
}

fn root(number: BigRational, degree: u32) -> BigRational {
    if degree == 1 {
        return number;
    }
    // The whole root of the number times scale^degree is its root times the scale, rounded down.
    let scale = BigInt::from(10).pow(ROOT_PLACES);
    let scaled = (number * scale.pow(degree)).to_integer();
    BigRational::new(scaled.nth_root(degree), scale)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn powers_are_right_to_their_last_place() {
        let half = Ratio::new(1, 2);
        let root_of_two = Ratio::parse("1.414213562373095").unwrap();
        assert_eq!(Ratio::from(2).power(&half), Some(root_of_two));
        assert_eq!(half.power(&Ratio::from(-3)), Some(Ratio::from(8)));
    }
}
