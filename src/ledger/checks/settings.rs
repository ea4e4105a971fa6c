//! The thresholds of the checks, and which kinds of finding hold a read back.

use super::Kind;
use crate::error::{Result, bail, error};
use crate::units::{Ratio, Volume};
use crate::words::{fold, quote, suggest};

/// Each threshold is held in ten-thousandths.
macro_rules! thresholds {
    ($($name:ident = $default:literal),* $(,)?) => {
        pub(crate) struct Settings {
            $($name: i64,)*
            holds: Vec<Kind>,
            /// Whether a read that was cancelled is billed when it comes again.
            pub reinstates: bool,
        }

        impl Default for Settings {
            fn default() -> Self {
                Self { $($name: $default * Volume::SCALE,)* holds: Vec::new(), reinstates: false }
            }
        }

        impl Settings {
            fn thresholds(&mut self) -> Vec<(&'static str, &mut i64)> {
                vec![$((stringify!($name), &mut self.$name)),*]
            }
        }
    };
}

thresholds! {
    high_factor = 3,
    low_factor = 4,
    min_change_ccf = 10,
    high_without_history_ccf = 10_000,
    zero_run = 3,
    estimated_run = 3,
    gap_days = 0,
    length_margin_days = 0,
    missing_grace_days = 0,
    active_days = 70,
    stale_grace_days = 0,
    history_days = 400,
}

/// The thresholds that count periods or days.
macro_rules! whole_numbers {
    ($($name:ident),*) => {
        impl Settings {$(
            pub fn $name(&self) -> i32 {
                (self.$name / Volume::SCALE).min(100_000) as i32
            }
        )*}
    };
}

whole_numbers!(
    zero_run,
    estimated_run,
    gap_days,
    length_margin_days,
    missing_grace_days,
    active_days,
    stale_grace_days,
    history_days
);

impl Settings {
    /// From names and values, of which the last for a name counts, and the kinds to hold.
    pub fn new(thresholds: &[(String, String)], holds: &[String]) -> Result<Self> {
        let mut settings = Self::default();
        for (name, text) in thresholds {
            let mut all = settings.thresholds();
            let Some(index) = all.iter().position(|(known, _)| fold(known) == fold(name)) else {
                bail!(
                    "there is no threshold {}; {}",
                    quote(name),
                    suggest(name, all.iter().map(|(known, _)| known))
                );
            };
            let value = Ratio::parse(text)
                .and_then(|value| value.to_scaled(Volume::PLACES))
                .and_then(|digits| i64::try_from(digits).ok());
            *all[index].1 = value.filter(|&value| value >= 0).ok_or_else(|| {
                error!(
                    "the threshold {name} is {}; write a number, 0 or more",
                    quote(text)
                )
            })?;
        }
        for name in holds {
            let kind = Kind::HOLDABLE
                .into_iter()
                .find(|kind| fold(kind.name()) == fold(name));
            settings.holds.push(kind.ok_or_else(|| {
                error!(
                    "reads cannot be held for {}; {}",
                    quote(name),
                    suggest(name, Kind::HOLDABLE.map(Kind::name))
                )
            })?);
        }
        Ok(settings)
    }

    pub fn holds(&self, kind: Kind) -> bool {
        self.holds.contains(&kind)
    }

    fn exceeds(&self, larger: i64, smaller: i64, factor: i64) -> bool {
        larger - smaller >= self.min_change_ccf
            && i128::from(larger) * i128::from(Volume::SCALE)
                > i128::from(smaller) * i128::from(factor)
    }

    pub fn is_high(&self, used: i64, usual: i64) -> bool {
        self.exceeds(used, usual, self.high_factor)
    }

    pub fn is_low(&self, used: i64, usual: i64) -> bool {
        self.exceeds(usual, used, self.low_factor)
    }

    pub fn high_without_history(&self) -> i64 {
        self.high_without_history_ccf
    }
}
