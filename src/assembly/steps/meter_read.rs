//! One meter's use in one period, with the rows that it comes from.

use super::assembler::Assembler;
use crate::assembly::meter_row::MeterRow;
use crate::reads::{
    Advance, MAX_UNITS, MOST_DAYS, Metered, RegisterReading, UnitUse, Usage, multiplier,
};
use crate::rejection::{Reason, Rejection};
use crate::units::{Period, Ratio};
use crate::words::grouped;

pub(in crate::assembly) struct MeterRead<'a> {
    /// Its last row, which gives the schedule and the attributes.
    pub row: &'a MeterRow<'a>,
    pub period: Period,
    /// `None` for an unmetered service. The use may still be negative.
    pub used: Result<Option<UnitUse>, Rejection>,
    pub rolled_over: bool,
    /// For a pair of readings, the earlier. It belongs to the read before, if to any.
    pub opening: Option<&'a MeterRow<'a>>,
    pub intervals: Option<Box<Intervals<'a>>>,
    pub settlement: Option<Box<Settlement>>,
}

/// The intervals that a read is the sum of.
pub(in crate::assembly) struct Intervals<'a> {
    /// All but the last, in order.
    pub earlier_rows: Vec<&'a MeterRow<'a>>,
    /// The month, or the days between two read dates, that they are in.
    pub cycle: Period,
    /// How many are lacking among them or next to them.
    pub missing: u64,
}

/// The use between two actual readings, of which a read has its share.
pub(in crate::assembly) struct Settlement {
    /// In the tariff's unit.
    pub total: Ratio,
    pub days: Period,
    /// The sum of the days of the reads that share it.
    pub all_days: i32,
}

impl<'a> MeterRead<'a> {
    pub fn new(
        row: &'a MeterRow<'a>,
        period: Period,
        used: Result<Option<UnitUse>, Rejection>,
    ) -> Self {
        Self {
            row,
            period,
            used,
            rolled_over: false,
            opening: None,
            intervals: None,
            settlement: None,
        }
    }

    /// The read of a row that is one by itself.
    pub fn of_row(row: &'a MeterRow<'a>, assembler: &Assembler) -> Self {
        let mut read = Self::new(row, row.period, Ok(None));
        match row.metered {
            Metered::Nothing => read.used = row.fault().map_or(Ok(None), Err),
            Metered::Use(used) => read.used = Ok(Some(used)),
            Metered::Register(_) => read.measure(assembler),
        }
        read
    }

    /// The read from one reading up to a later one.
    #[inline(always)]
    pub fn between(
        opening: &'a MeterRow<'a>,
        row: &'a MeterRow<'a>,
        assembler: &Assembler,
    ) -> Self {
        let period = Period::between(opening.read_date(), row.period.end);
        let mut read = Self::new(row, period, Ok(None));
        read.opening = Some(opening);
        read.measure(assembler);
        if opening.register().map(|it| it.unit) != row.register().map(|it| it.unit) {
            let fault = "is in another unit; give both readings in one";
            read.used = Err(Reason::BadUse.because(about_opening(opening, assembler, fault)));
        } else if period.days() > MOST_DAYS {
            let fault = "is over five years earlier; correct the dates";
            read.used = Err(Reason::BadPeriod.because(about_opening(opening, assembler, fault)));
        }
        read
    }

    /// Its register, with the reading at which the period began.
    #[inline]
    pub fn register(&self) -> Option<RegisterReading> {
        let mut register = self.row.register()?;
        if let Some(opening) = self.opening {
            register.previous = Some(opening.register()?.current);
        }
        Some(register)
    }

    #[inline]
    pub fn advance(&self) -> Option<Advance> {
        let register = self.register()?;
        register.advance_from(register.previous?)
    }

    #[inline(always)]
    fn measure(&mut self, assembler: &Assembler) {
        let Some(advance) = self.advance() else {
            let register = self.register().expect("only a register is measured");
            self.used = Err(fall(register, "previous_read"));
            return;
        };
        self.rolled_over = advance.rolled_over;
        self.used = self
            .use_of(advance, assembler)
            .map(Some)
            .ok_or_else(too_large);
    }

    /// What an advance of its register comes to, unless that is too large.
    #[inline(always)]
    pub fn use_of(&self, advance: Advance, assembler: &Assembler) -> Option<UnitUse> {
        let unit = self.row.register()?.unit;
        match self.row.extras().multiplier {
            "" => advance.to_unmultiplied_use(unit, assembler.tariff),
            text => advance.to_use(&multiplier(text)?, unit, assembler.tariff),
        }
    }

    /// Its use, if it has one.
    #[inline]
    pub fn known_use(&self) -> Option<UnitUse> {
        *self.used.as_ref().ok()?
    }

    /// The rows that are billed with it, in order.
    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = &'a MeterRow<'a>> {
        let earlier = self.intervals.iter().flat_map(|it| &it.earlier_rows);
        earlier.copied().chain([self.row])
    }
}

#[cold]
fn about_opening(opening: &MeterRow, assembler: &Assembler, fault: &str) -> String {
    format!(
        "the reading before it, at {}, {fault}",
        assembler.place(opening)
    )
}

/// For a register that is below its `previous` reading, which `earlier` names.
#[cold]
pub(super) fn fall(register: RegisterReading, earlier: &str) -> Rejection {
    Reason::BadUse.because(format!(
        "the reading is {}; that is below {earlier}, {}, {}",
        RegisterReading::exact(register.current),
        RegisterReading::exact(register.previous.unwrap_or_default()),
        register.advice_on_fall()
    ))
}

#[cold]
pub(super) fn too_large() -> Rejection {
    let most = grouped(MAX_UNITS);
    Reason::BadUse.because(format!("the use is over {most}; correct the row"))
}

impl Assembler<'_> {
    /// The use of a row that is a read by itself, if it has one that can be billed.
    pub fn usage_of(&self, row: &MeterRow) -> Option<Usage> {
        let used = MeterRead::of_row(row, self).known_use()?;
        self.converter.convert(used)
    }
}
