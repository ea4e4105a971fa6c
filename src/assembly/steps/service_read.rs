//! What one bill is for: the reads of one or more of a service's meters.

use super::assembler::Assembler;
use super::meter_read::{MeterRead, too_large};
use crate::assembly::meter_row::MeterRow;
use crate::assembly::service_values::EarlierDays;
use crate::error::{Setting, message};
use crate::reads::{Profile, UnitUse, Usage};
use crate::rejection::{Reason, Rejection};
use crate::units::{Day, Period};

pub(in crate::assembly) struct ServiceRead<'a> {
    /// The read that gives the meter's id and the attributes of the last day.
    pub main: MeterRead<'a>,
    /// Nearly every bill is for one meter.
    others: Option<Box<OtherReads<'a>>>,
}

#[derive(Default)]
struct OtherReads<'a> {
    /// The reads of the meters that the main one replaced during the period, in order.
    replaced: Vec<MeterRead<'a>>,
    /// The reads of the meters that ran beside those.
    beside: Vec<MeterRead<'a>>,
}

/// The use of a service in one period.
#[derive(Default)]
pub(in crate::assembly) struct ServiceUse {
    pub usage: Option<Usage>,
    pub deducted: Option<Usage>,
}

impl<'a> ServiceRead<'a> {
    #[inline]
    pub fn of(main: MeterRead<'a>) -> Self {
        Self { main, others: None }
    }

    #[inline]
    pub fn replaced(&self) -> &[MeterRead<'a>] {
        self.others.as_ref().map_or(&[], |others| &others.replaced)
    }

    #[inline]
    pub fn beside(&self) -> &[MeterRead<'a>] {
        self.others.as_ref().map_or(&[], |others| &others.beside)
    }

    /// Makes the read of a new meter the main one.
    pub(super) fn replace_main(&mut self, new: MeterRead<'a>) {
        let old = std::mem::replace(&mut self.main, new);
        self.others.get_or_insert_default().replaced.push(old);
    }

    /// Takes in meters that ran beside its own. `other` has none beside it.
    pub(super) fn add_beside(&mut self, other: Self) {
        let beside = &mut self.others.get_or_insert_default().beside;
        beside.extend(other.others.into_iter().flat_map(|it| it.replaced));
        beside.push(other.main);
    }

    #[inline]
    pub fn period(&self) -> Period {
        match self.replaced().first() {
            Some(first) => Period::between(first.period.start, self.main.period.end),
            None => self.main.period,
        }
    }

    /// The main one comes last.
    #[inline]
    pub fn reads(&self) -> impl Iterator<Item = &MeterRead<'a>> {
        // Counting is quicker than a chain of three iterators, two of them nearly always empty.
        let beside = self.beside();
        let replaced = self.replaced();
        let others = beside.len() + replaced.len();
        (0..others + 1).map(move |position| match position.checked_sub(beside.len()) {
            _ if position == others => &self.main,
            Some(position) => &replaced[position],
            None => &beside[position],
        })
    }

    #[inline]
    pub fn is_of_one_meter(&self) -> bool {
        self.others.is_none()
    }

    /// Its use, if it is one sound row to bill, of one meter, with nothing else to it. Most are.
    #[inline(always)]
    pub fn plain_usage(&self, assembler: &Assembler) -> Option<Usage> {
        let main = &self.main;
        let is_plain = self.is_of_one_meter()
            && main.row.extras.is_none()
            && !main.row.is_history
            && main.intervals.is_none()
            && !main.rolled_over;
        assembler
            .converter
            .convert(main.known_use().filter(|_| is_plain)?)
    }

    #[inline]
    pub fn usage(&self, assembler: &Assembler) -> Result<ServiceUse, Rejection> {
        if self.main.row.extras().is_deduct {
            return Err(Reason::NoMainMeter.because(
                "the meter is a deduct meter, and no other of its service shares most of its days; \
                 give it the main meter's schedule or service_id, and its dates",
            ));
        }
        if self.is_of_one_meter() {
            let used = self.use_of(&self.main, assembler)?;
            return Ok(ServiceUse {
                usage: converted(used, assembler)?,
                deducted: None,
            });
        }
        let (deducts, mains): (Vec<_>, Vec<_>) =
            self.reads().partition(|it| it.row.extras().is_deduct);
        Ok(ServiceUse {
            usage: converted(self.sum(&mains, assembler)?, assembler)?,
            deducted: converted(self.sum(&deducts, assembler)?, assembler)?,
        })
    }

    fn sum(
        &self,
        reads: &[&MeterRead],
        assembler: &Assembler,
    ) -> Result<Option<UnitUse>, Rejection> {
        let mut sum: Option<UnitUse> = None;
        for read in reads {
            let Some(used) = self.use_of(read, assembler)? else {
                continue;
            };
            let more = sum.map_or(Some(used), |sum| sum.plus(used, assembler.tariff));
            sum = Some(more.ok_or_else(too_large)?);
        }
        Ok(sum)
    }

    /// A meter may lack its use only where none of the bill's has one.
    #[inline]
    fn use_of(
        &self,
        read: &MeterRead,
        assembler: &Assembler,
    ) -> Result<Option<UnitUse>, Rejection> {
        let rejection = match &read.used {
            Ok(Some(used)) if used.digits < 0 => negative(*used, assembler),
            Ok(None) if self.reads().any(|other| other.known_use().is_some()) => Reason::MissingUse
                .because("the use is missing, though the other meters have theirs"),
            Ok(used) => return Ok(*used),
            Err(rejection) => rejection.clone(),
        };
        Err(self.blame(read.row, &rejection, assembler))
    }

    /// The first fault that was found in any of its rows when they were read.
    #[inline]
    pub fn fault(&self, assembler: &Assembler) -> Option<Rejection> {
        self.reads()
            .find_map(|read| Some(self.blame(read.row, &read.row.fault()?, assembler)))
    }

    /// All the rows of a bill are rejected in the same words, so those name the one at fault.
    fn blame(&self, row: &MeterRow, rejection: &Rejection, assembler: &Assembler) -> Rejection {
        if self.is_of_one_meter() {
            return rejection.clone();
        }
        rejection.prefaced(format!(
            "its bill takes in {}, where ",
            assembler.place(row)
        ))
    }

    /// Its profiles before that of its last day, for the billable at `row`, if any differs from it.
    #[inline]
    pub fn earlier_days(
        &self,
        row: usize,
        assembler: &Assembler,
    ) -> Result<Vec<EarlierDays>, Rejection> {
        let main = &self.main;
        if self.replaced().is_empty()
            && main.intervals.is_none()
            && main.row.extras().earlier.is_empty()
        {
            return Ok(Vec::new());
        }
        let mut stretches = Stretches {
            row,
            last: assembler.full_profile(main.row),
            next_day: self.period().start,
            days: Vec::new(),
        };
        for read in self.replaced().iter().chain([main]) {
            stretches.add_read(read, assembler)?;
        }
        // The days of the last profile need no entry.
        let Stretches { mut days, last, .. } = stretches;
        days.retain(|it| it.until < main.period.end);
        while days
            .pop_if(|it| it.profile.is_like(&last, assembler.tariff))
            .is_some()
        {}
        Ok(days)
    }
}

/// The profiles of a period, from its first day on.
struct Stretches {
    row: usize,
    last: Profile,
    next_day: Day,
    days: Vec<EarlierDays>,
}

impl Stretches {
    fn add_read(&mut self, read: &MeterRead, assembler: &Assembler) -> Result<(), Rejection> {
        let rows: Vec<&MeterRow> = read.rows().collect();
        for pair in rows
            .windows(2)
            .filter(|pair| !pair[0].is_priced_like(pair[1]))
        {
            self.add(
                pair[1].period.start - 1,
                assembler.full_profile(pair[0]),
                assembler,
            );
        }
        for entry in &read.row.extras().earlier {
            if entry.until >= read.period.start {
                let number = *entry.profile.as_ref().map_err(|fault| fault.rejection())?;
                self.add(
                    entry.until,
                    assembler.profiles[number as usize].clone(),
                    assembler,
                );
            }
        }
        self.add(read.period.end, assembler.full_profile(read.row), assembler);
        Ok(())
    }

    fn add(&mut self, until: Day, mut profile: Profile, assembler: &Assembler) {
        if until < self.next_day {
            return;
        }
        // An attribute that is the month is that of the whole period, which its parts did not know.
        for (index, attribute) in assembler.tariff.attributes.iter().enumerate() {
            if attribute.is_month() && self.last.attributes[index].is_some() {
                profile.attributes[index].clone_from(&self.last.attributes[index]);
            }
        }
        self.next_day = until + 1;
        self.days.push(EarlierDays {
            row: self.row,
            until,
            profile,
        });
    }
}

#[inline]
fn converted(used: Option<UnitUse>, assembler: &Assembler) -> Result<Option<Usage>, Rejection> {
    let usage = used.map(|used| assembler.converter.convert(used).ok_or_else(too_large));
    usage.transpose()
}

fn negative(used: UnitUse, assembler: &Assembler) -> Rejection {
    let fault = format!(
        "the use is {}, which is negative; ",
        used.in_unit(used.unit)
    );
    if assembler.settings.steps.combines {
        let advice = "to cancel a row, give it that row's meter and period, and the opposite use";
        return Reason::BadUse.because(fault + advice);
    }
    Reason::BadUse.because(message![
        fault,
        "if it cancels another row, give ",
        Setting::Combine
    ])
}
