//! How a schedule measures its billing periods.

use crate::units::{Period, Ratio};

/// How long a schedule's periods are, and what is done with one that is unusual.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cycle {
    pub frequency: Frequency,
    /// Whether a period that crosses a change of rates is split by its days. If not, all of it is
    /// priced as on its last day.
    pub splits_by_days: bool,
    /// Whether an irregular period scales fixed charges and tier limits.
    pub prorates: bool,
}

impl Default for Cycle {
    fn default() -> Self {
        Self {
            frequency: Frequency::MONTHLY,
            splits_by_days: true,
            prorates: true,
        }
    }
}

impl Cycle {
    /// The days that a period is charged for. A read that gives only its month stands for one
    /// regular period, however long that is.
    pub fn days(self, period: Period) -> i32 {
        if period.has_own_days() || self.frequency.is_regular(period.days()) {
            period.days()
        } else {
            self.frequency.days
        }
    }

    /// What fixed charges and tier limits are multiplied by in a period of so many days.
    pub fn proration(self, days: i32) -> Ratio {
        if self.prorates && !self.frequency.is_regular(days) {
            Ratio::new(days, self.frequency.days)
        } else {
            Ratio::ONE
        }
    }
}

/// How often accounts are billed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frequency {
    /// The days that a price for each period is taken to cover.
    pub days: i32,
    /// The fewest days of a regular period.
    pub shortest: i32,
    /// The most days of a regular period.
    pub longest: i32,
}

impl Frequency {
    const MONTHLY: Self = Self {
        days: 30,
        shortest: 26,
        longest: 34,
    };
    const BIMONTHLY: Self = Self {
        days: 60,
        shortest: 52,
        longest: 68,
    };
    const QUARTERLY: Self = Self {
        days: 90,
        shortest: 78,
        longest: 102,
    };
    const ANNUAL: Self = Self {
        days: 365,
        shortest: 350,
        longest: 380,
    };

    /// The frequencies that a tariff file can give by name.
    pub const NAMED: [(&str, Self); 4] = [
        ("monthly", Self::MONTHLY),
        ("bimonthly", Self::BIMONTHLY),
        ("quarterly", Self::QUARTERLY),
        ("annual", Self::ANNUAL),
    ];

    pub fn is_regular(self, days: i32) -> bool {
        (self.shortest..=self.longest).contains(&days)
    }
}
