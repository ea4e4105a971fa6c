//! Volumes of water.

use std::fmt::{self, Display};

use rust_decimal::Decimal;

use super::ratio::Ratio;

/// An exact volume of water in CCF (hundreds of cubic feet), to four places.
///
/// ```
/// # use curbstop::{Read, Tariff};
/// let read = Read::new("WA-7")
///     .month(2025, 1)
///     .with("meter_size", "1")
///     .with("usage_gallons", "1,122");
/// let bill = Tariff::built_in("riverside")?.price(&read)?;
/// assert_eq!(bill.usage().unwrap().to_string(), "1.5000");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Volume(pub(crate) i64);

impl Volume {
    /// The decimals of a volume in CCF.
    pub(crate) const PLACES: u32 = 4;
    /// How many of the units that a volume counts make one CCF.
    pub(crate) const SCALE: i64 = 10_000;

    /// The volume in CCF.
    pub fn to_decimal(self) -> Decimal {
        Decimal::new(self.0, Self::PLACES)
    }

    /// Any number of those units, such as the sum of many reads, in CCF.
    pub(crate) fn units(ten_thousandths: impl Into<i128>) -> Ratio {
        Ratio::scaled(ten_thousandths, Self::PLACES)
    }

    /// The same for the library's callers. No sum of reads comes near a `Decimal`'s limit.
    pub(crate) fn sum_to_decimal(ten_thousandths: i128) -> Decimal {
        Decimal::from_i128_with_scale(ten_thousandths, Self::PLACES)
    }
}

impl Display for Volume {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_decimal().fmt(f)
    }
}
