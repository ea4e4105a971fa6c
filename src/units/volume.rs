//! Volumes of water, and the units in which they are given.

use std::fmt::{self, Display};

use rust_decimal::Decimal;

use super::ratio::Ratio;

/// The figure that utilities bill by. The exact one is 748.05.
const GALLONS_IN_CCF: i32 = 748;
const CUBIC_FEET_IN_CCF: i32 = 100;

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

/// A unit in which water is metered or priced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// Hundreds of cubic feet.
    Ccf,
    /// Thousands of gallons.
    Kgal,
    Gallons,
    CubicFeet,
    Kilolitres,
}

impl Unit {
    /// How a tariff spells each unit.
    pub const NAMES: [(&str, Self); 5] = [
        ("ccf", Self::Ccf),
        ("kgal", Self::Kgal),
        ("gallons", Self::Gallons),
        ("cf", Self::CubicFeet),
        ("kilolitres", Self::Kilolitres),
    ];

    fn in_one_ccf(self) -> Ratio {
        match self {
            Self::Ccf => Ratio::ONE,
            Self::Kgal => Ratio::new(GALLONS_IN_CCF, 1_000),
            Self::Gallons => GALLONS_IN_CCF.into(),
            Self::CubicFeet => CUBIC_FEET_IN_CCF.into(),
            // A foot is 0.3048 metres, so a CCF is exactly 2.8316846592 cubic metres.
            Self::Kilolitres => Ratio::scaled(28_316_846_592_i64, 10),
        }
    }

    /// How many of `other` make one of these.
    pub fn to(self, other: Self) -> Ratio {
        other
            .in_one_ccf()
            .over(&self.in_one_ccf())
            .expect("no unit is empty")
    }
}

impl Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ccf => "CCF",
            Self::Kgal => "kgal",
            Self::Gallons => "gal",
            Self::CubicFeet => "cu ft",
            Self::Kilolitres => "kL",
        })
    }
}
