//! Money in cents and water in ten-thousandths of a CCF.

use std::fmt::{self, Display};

use rust_decimal::Decimal;

use super::Ratio;

/// An exact amount in dollars and cents.
///
/// ```
/// # use curbstop::{Decimal, Read, Tariff};
/// let read = Read::new("WA-5-CORONA").month(2025, 1);
/// let total = Tariff::built_in("riverside")?.price(&read)?.total();
/// assert_eq!((total.cents(), total.to_decimal()), (1071, Decimal::new(1071, 2)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Money(pub(crate) i64);

impl Money {
    pub(crate) const PLACES: u32 = 2;
    /// The most cents that a `decimal(18,2)` holds.
    pub(crate) const MAX_CENTS: i64 = 999_999_999_999_999_999;

    /// The amount in cents.
    pub fn cents(self) -> i64 {
        self.0
    }

    /// The amount in dollars.
    pub fn to_decimal(self) -> Decimal {
        Decimal::new(self.0, Self::PLACES)
    }

    #[inline]
    pub(crate) fn from_cents(cents: i128) -> Option<Self> {
        (cents.unsigned_abs() <= Self::MAX_CENTS as u128).then_some(Self(cents as i64))
    }

    /// The nearest cent, half away from zero, or `None` for an amount too large to store.
    pub(crate) fn nearest(dollars: &Ratio) -> Option<Self> {
        Self::from_cents(dollars.to_scaled(Self::PLACES)?)
    }

    pub(crate) fn dollars(cents: impl Into<i128>) -> Ratio {
        Ratio::scaled(cents, Self::PLACES)
    }
}

impl Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_decimal().fmt(f)
    }
}

/// An exact volume of water in CCF (hundreds of cubic feet), to four places.
///
/// ```
/// # use curbstop::{Read, Tariff};
/// let read = Read::new("WA-7").month(2025, 1).with("meter_size", "1").with("usage_gallons", "1,122");
/// let bill = Tariff::built_in("riverside")?.price(&read)?;
/// assert_eq!(bill.usage().unwrap().to_string(), "1.5000");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Volume(pub(crate) i64);

impl Volume {
    pub(crate) const PLACES: u32 = 4;
    pub(crate) const SCALE: i64 = 10_000;

    /// The volume in CCF.
    pub fn to_decimal(self) -> Decimal {
        Decimal::new(self.0, Self::PLACES)
    }

    pub(crate) fn units(ten_thousandths: impl Into<i128>) -> Ratio {
        Ratio::scaled(ten_thousandths, Self::PLACES)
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
    Ccf,
    Kgal,
    Gallons,
    CubicFeet,
    Kilolitres,
}

impl Unit {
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
            Self::Kgal => Ratio::scaled(748, 3),
            Self::Gallons => 748.into(),
            Self::CubicFeet => 100.into(),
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

/// The quotient by a positive divisor, rounded half away from zero.
#[inline]
pub(crate) fn divide_rounding(dividend: i128, divisor: i128) -> i128 {
    let padded = dividend.unsigned_abs() + divisor.unsigned_abs() / 2;
    // A 128-bit division is a library call; a 64-bit one is an instruction.
    let quotient = match (u64::try_from(padded), u64::try_from(divisor)) {
        (Ok(padded), Ok(divisor)) => i128::from(padded / divisor),
        _ => (padded / divisor.unsigned_abs()).cast_signed(),
    };
    if dividend < 0 {
        quotient.wrapping_neg()
    } else {
        quotient
    }
}

/// Whole `digits` with a decimal point put `places` from the right.
pub(crate) fn scaled_text(digits: impl Display, places: u32) -> String {
    let mut text = digits.to_string();
    let (sign, places) = (usize::from(text.starts_with('-')), places as usize);
    while text.len() - sign <= places {
        text.insert(sign, '0');
    }
    if places > 0 {
        text.insert(text.len() - places, '.');
    }
    text
}
