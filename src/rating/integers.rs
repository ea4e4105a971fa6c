//! From exact ratios to integers over a common denominator. Each gives `None` on overflow.

use num_integer::Integer;

use crate::units::Ratio;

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
    let mut common: i128 = 1;
    for ratio in ratios {
        let (_, denominator) = ratio.parts()?;
        let remainder = common % denominator;
        if remainder != 0 {
            common = common.checked_mul(denominator / remainder.gcd(&denominator))?;
        }
    }
    Some(common)
}

/// The numerator of `ratio` over `common`, which is a multiple of its denominator.
pub(super) fn numerator_over<T: TryFrom<i128>>(ratio: &Ratio, common: i128) -> Option<T> {
    let (numerator, denominator) = ratio.parts()?;
    multiply(numerator, common / denominator)?.try_into().ok()
}

/// A block's size as a machine word. No use is negative or as large as the limit, so a size beyond
/// either end holds the same as one at it.
#[inline]
pub(super) fn clamp_size(size: i128) -> i64 {
    size.clamp(0, i64::MAX.into()) as i64
}
