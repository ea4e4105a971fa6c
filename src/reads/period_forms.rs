//! The ways in which a file can give a period.

use super::binding::Form;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PeriodForm {
    TwoDates(DateKind),
    /// A month, whose year may be in a column of its own.
    Month,
    /// The later date, and how many days of service there were.
    EndAndDays(DateKind),
}

/// What the dates at the ends of a period are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum DateKind {
    /// The first and last day of service.
    ServiceDays,
    /// The days on which the meter was read. The later one belongs to the next period.
    ReadDates,
}

impl PeriodForm {
    /// In the order that they are tried.
    pub const ALL: [Self; 5] = [
        Self::TwoDates(DateKind::ServiceDays),
        Self::TwoDates(DateKind::ReadDates),
        Self::Month,
        Self::EndAndDays(DateKind::ServiceDays),
        Self::EndAndDays(DateKind::ReadDates),
    ];
}

impl Form for PeriodForm {
    fn names(&self) -> &[&'static str] {
        match self {
            Self::TwoDates(DateKind::ServiceDays) => &["period_start", "period_end"],
            Self::TwoDates(DateKind::ReadDates) => &["previous_read_date", "read_date"],
            Self::Month => &["month"],
            Self::EndAndDays(DateKind::ServiceDays) => &["period_end", "days"],
            Self::EndAndDays(DateKind::ReadDates) => &["read_date", "days"],
        }
    }
}

impl DateKind {
    pub fn first_name(self) -> &'static str {
        match self {
            Self::ServiceDays => "period_start",
            Self::ReadDates => "previous_read_date",
        }
    }

    pub fn last_name(self) -> &'static str {
        match self {
            Self::ServiceDays => "period_end",
            Self::ReadDates => "read_date",
        }
    }

    /// How long after the last day of service the later date is.
    pub fn days_after_service(self) -> i32 {
        match self {
            Self::ServiceDays => 0,
            Self::ReadDates => 1,
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::ServiceDays => Self::ReadDates,
            Self::ReadDates => Self::ServiceDays,
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::ServiceDays => "the first and last day of service",
            Self::ReadDates => "the days on which the meter was read",
        }
    }
}
