//! What a meter measured, in its own unit, before anything is added up or converted.

use super::row_kind::RowKind;
use crate::tariff::Tariff;
use crate::units::{Ratio, Unit, Volume, divide_rounding};

/// The most use of one read, in any unit. More is a slip, and would overflow the kernel's sums.
pub(crate) const MAX_UNITS: i64 = 10_000_000_000;
pub(super) const MAX_DIGITS: i64 = MAX_UNITS * Volume::SCALE;

/// Readings of a register, and its dials, are read to this many places.
pub(crate) const REGISTER_PLACES: u32 = 6;
/// The digits of 1 in a reading.
pub(super) const READING_ONE: i64 = 10_i64.pow(REGISTER_PLACES);

/// A register is made to last many periods, so a fall is a rollover only if the use that this gives
/// is less than one such part of a full turn. Any other is a misread or a new meter.
const PARTS_OF_TURN: i64 = 4;

/// A month has thousands of intervals, whose roundings to four places would add up.
const INTERVAL_PLACES: u32 = 9;

/// What one row says that its meter measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Metered {
    #[default]
    Nothing,
    /// For an interval, its digits are to [`UnitUse::places_of_interval`].
    Use(UnitUse),
    Register(RegisterReading),
}

/// A use, to its unit's places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct UnitUse {
    pub digits: i64,
    pub unit: Unit,
}

/// The use of one read, in ten-thousandths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Usage {
    /// In the unit that the tariff prices.
    pub units: i64,
    pub ccf: i64,
}

impl UnitUse {
    pub fn places_of_interval(unit: Unit) -> u32 {
        unit.places().max(INTERVAL_PLACES)
    }

    /// The places of the digits of one row's use.
    pub fn places_of_row(kind: RowKind, unit: Unit) -> u32 {
        match kind {
            RowKind::Intervals => Self::places_of_interval(unit),
            RowKind::Reads | RowKind::Readings => unit.places(),
        }
    }

    /// `None` if it is too large to hold.
    pub fn of(amount: &Ratio, unit: Unit) -> Option<Self> {
        let digits = amount.to_scaled(unit.places())?.try_into().ok()?;
        Some(Self { digits, unit })
    }

    pub fn in_unit(self, unit: Unit) -> Ratio {
        Ratio::scaled(self.digits, self.unit.places()) * self.unit.to(unit)
    }

    /// Uses of one unit are added in it, so that their sum is converted only once.
    pub fn plus(self, other: Self, tariff: &Tariff) -> Option<Self> {
        if self.unit != other.unit {
            let sum = self.in_unit(tariff.unit) + other.in_unit(tariff.unit);
            return Self::of(&sum, tariff.unit);
        }
        Some(Self {
            digits: self.digits.checked_add(other.digits)?,
            ..self
        })
    }
}

/// Turns uses of any unit into a tariff's.
pub(crate) struct Converter {
    /// By the units' places in [`Unit::ALL`].
    to_tariff_unit: [Conversion; Unit::ALL.len()],
    to_ccf: [Conversion; Unit::ALL.len()],
    most_digits: [i64; Unit::ALL.len()],
}

impl Converter {
    pub fn to(tariff_unit: Unit) -> Self {
        Self {
            to_tariff_unit: Unit::ALL.map(|unit| Conversion::between(unit, tariff_unit)),
            to_ccf: Unit::ALL.map(|unit| Conversion::between(unit, Unit::Ccf)),
            most_digits: Unit::ALL.map(most_digits),
        }
    }

    /// `None` for a use that is negative or too large.
    #[inline(always)]
    pub fn convert(&self, used: UnitUse) -> Option<Usage> {
        if !(0..=self.most_digits[used.unit as usize]).contains(&used.digits) {
            return None;
        }
        let units = self.to_tariff_unit[used.unit as usize].apply(used.digits);
        (units <= MAX_DIGITS).then(|| Usage {
            units,
            ccf: self.to_ccf[used.unit as usize].apply(used.digits),
        })
    }
}

/// [`MAX_UNITS`], to a unit's places.
pub(super) fn most_digits(unit: Unit) -> i64 {
    MAX_UNITS.saturating_mul(10_i64.pow(unit.places()))
}

/// From the digits of one unit to the nearest ten-thousandth of another.
#[derive(Clone, Copy)]
pub(super) enum Conversion {
    Same,
    Scale { numerator: i128, denominator: i128 },
}

impl Conversion {
    pub fn between(from: Unit, to: Unit) -> Self {
        if from == to && from.places() == Volume::PLACES {
            return Self::Same;
        }
        let factor = from.to(to) * Ratio::scaled(1, from.places() - Volume::PLACES);
        let (numerator, denominator) = factor.parts().expect("units differ by small factors");
        Self::Scale {
            numerator,
            denominator,
        }
    }

    #[inline]
    pub fn apply(self, digits: i64) -> i64 {
        match self {
            Self::Same => digits,
            Self::Scale {
                numerator,
                denominator,
            } => divide_rounding(i128::from(digits) * numerator, denominator) as i64,
        }
    }
}

/// What a register showed. Readings are to [`REGISTER_PLACES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RegisterReading {
    /// Where the row has the reading before its own.
    pub previous: Option<i64>,
    pub current: i64,
    pub dials: Option<u8>,
    /// The row's own word on whether a fall is a rollover.
    pub rollover: Option<bool>,
    pub unit: Unit,
}

/// How far a register went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Advance {
    pub from: i64,
    /// What it would show if it had dials enough.
    pub to: i64,
    /// Whether it passed its last dial and began again from zero.
    pub rolled_over: bool,
}

impl RegisterReading {
    /// The reading at which the register begins again from zero, if its dials are known.
    #[inline]
    pub fn full_turn(self) -> Option<i64> {
        Some(10_i64.pow(self.dials?.into()) * READING_ONE)
    }

    /// `None` where the register fell from `previous`, and did not roll over.
    #[inline]
    pub fn advance_from(self, previous: i64) -> Option<Advance> {
        let mut advance = Advance {
            from: previous,
            to: self.current,
            rolled_over: self.current < previous,
        };
        if !advance.rolled_over {
            return Some(advance);
        }
        advance.to += self.full_turn().filter(|&turn| previous < turn)?;
        let is_rollover = self.rollover.unwrap_or(self.is_small(advance));
        is_rollover.then_some(advance)
    }

    /// Whether an advance is no more than a register is made to take in a period.
    pub fn is_small(self, advance: Advance) -> bool {
        self.full_turn()
            .is_none_or(|turn| advance.digits() * PARTS_OF_TURN < turn)
    }

    /// Why a fall to this reading is no rollover, in words that follow what it fell from.
    pub fn advice_on_fall(self) -> &'static str {
        match self.dials {
            None => {
                "so the use is negative; for a rollover give dials, \
                 and for a new meter give the use"
            }
            Some(_) => {
                "and does not seem to be a rollover; correct a misread, \
                 give the use for a new meter, or write yes in a column named rollover"
            }
        }
    }

    pub fn exact(reading: i64) -> Ratio {
        Ratio::scaled(reading, REGISTER_PLACES)
    }
}

impl Advance {
    pub fn digits(self) -> i64 {
        self.to - self.from
    }

    /// The use of a register that counts in `unit`, rounded once. It is `None` if that is too large
    /// to hold.
    #[inline]
    pub fn to_use(self, multiplier: &Ratio, unit: Unit, tariff: &Tariff) -> Option<UnitUse> {
        if *multiplier == Ratio::ONE {
            return self.to_unmultiplied_use(unit, tariff);
        }
        self.to_any_use(multiplier, unit, tariff)
    }

    #[inline]
    pub fn to_unmultiplied_use(self, unit: Unit, tariff: &Tariff) -> Option<UnitUse> {
        const DIGITS_IN_PLACE: i64 = READING_ONE / Volume::SCALE;
        if unit.places() != Volume::PLACES || tariff.whole_units.is_some() {
            return self.to_any_use(&Ratio::ONE, unit, tariff);
        }
        let digits = divide_rounding(self.digits().into(), DIGITS_IN_PLACE.into()) as i64;
        Some(UnitUse { digits, unit })
    }

    fn to_any_use(self, multiplier: &Ratio, unit: Unit, tariff: &Tariff) -> Option<UnitUse> {
        if let Some(rounding) = tariff.whole_units {
            let factor = multiplier * unit.to(tariff.unit);
            let [from, to] = [self.from, self.to]
                .map(|reading| (RegisterReading::exact(reading) * &factor).round(0, rounding));
            return UnitUse::of(&(to - from), tariff.unit);
        }
        match self.quickly_to(multiplier, unit.places()) {
            Some(digits) => Some(UnitUse {
                digits: digits.try_into().ok()?,
                unit,
            }),
            None => UnitUse::of(&(RegisterReading::exact(self.digits()) * multiplier), unit),
        }
    }

    /// `None` for a multiplier of too many digits.
    #[inline]
    fn quickly_to(self, multiplier: &Ratio, places: u32) -> Option<i128> {
        let (numerator, denominator) = multiplier.parts()?;
        let scaled = i128::from(self.digits()) * i128::from(10_i64.pow(places));
        Some(divide_rounding(
            scaled.checked_mul(numerator)?,
            denominator.checked_mul(READING_ONE.into())?,
        ))
    }
}
