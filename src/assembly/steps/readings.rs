//! Pairs each reading of a meter's register with the one before.

use super::assembler::{Assembler, SetAside};
use super::meter_read::MeterRead;
use crate::assembly::cycles::{Calendar, CycleFinder, CyclePlace};
use crate::assembly::meter_row::MeterRow;
use crate::assembly::trace::Doubt;
use crate::error::{Setting, message};
use crate::reads::RegisterReading;
use crate::rejection::{Reason, Rejection};
use crate::tables::columns::Clock;

type Readings<'r, 'a> = &'r [&'a MeterRow<'a>];

/// `rows` are one meter's, in order of time. `is_replaced` is whether another meter takes over at
/// its last reading.
pub(super) fn pair_readings<'a>(
    rows: Readings<'_, 'a>,
    is_replaced: bool,
    assembler: &Assembler,
    aside: &mut SetAside<'a>,
) -> Vec<MeterRead<'a>> {
    let are_all_kept = assembler.settings.calendar.is_none()
        && rows.iter().all(|row| row.register().is_some())
        && rows.windows(2).all(|two| !is_same_day(&two[0], &two[1]));
    if are_all_kept {
        return pair(rows, assembler, aside);
    }
    let mut readings = Vec::with_capacity(rows.len());
    for &row in rows {
        match row.register().is_none().then(|| row.fault()).flatten() {
            Some(fault) => aside.reject(row, fault),
            None => readings.push(row),
        }
    }
    let kept = match &assembler.settings.calendar {
        Some(calendar) => first_of_each_cycle(&readings, calendar, is_replaced, assembler, aside),
        None => last_of_each_day(&readings, assembler, aside),
    };
    pair(&kept, assembler, aside)
}

fn last_of_each_day<'a>(
    readings: Readings<'_, 'a>,
    assembler: &Assembler,
    aside: &mut SetAside<'a>,
) -> Vec<&'a MeterRow<'a>> {
    let mut kept = Vec::with_capacity(readings.len());
    for day in readings.chunk_by(is_same_day) {
        match day {
            [only] => kept.push(*only),
            _ => kept.extend(choose(moments(day).rev(), assembler, aside)),
        }
    }
    kept
}

/// A replaced meter also keeps its last reading, or the water since its cycle began would be lost.
fn first_of_each_cycle<'a>(
    readings: Readings<'_, 'a>,
    calendar: &Calendar,
    is_replaced: bool,
    assembler: &Assembler,
    aside: &mut SetAside<'a>,
) -> Vec<&'a MeterRow<'a>> {
    let mut finder = CycleFinder::new(calendar);
    let mut in_cycles = Vec::new();
    let mut places = Vec::new();
    for &row in readings {
        match finder.place_of(row.extras().cycle, row.read_date()) {
            Ok(CyclePlace::BeforeFirst(_)) => aside.skip(&[row]),
            Ok(place) => {
                in_cycles.push(row);
                places.push(place);
            }
            Err(rejection) => aside.reject(row, rejection),
        }
    }

    let last_day = in_cycles.chunk_by(is_same_day).next_back();
    let closing = last_day.filter(|_| is_replaced).unwrap_or_default();
    places.truncate(in_cycles.len() - closing.len());
    let mut kept = Vec::new();
    let mut rest = &in_cycles[..];
    for same_place in places.chunk_by(PartialEq::eq) {
        let cycle = rest.split_off(..same_place.len()).unwrap_or_default();
        let is_past_last = matches!(same_place[0], CyclePlace::FromLast(_));
        if is_past_last && !is_same_day(&cycle[0], &cycle[cycle.len() - 1]) {
            aside.doubts.insert(Doubt::ReadingsPastCycles);
        }
        kept.extend(choose(
            cycle.chunk_by(is_same_day).flat_map(moments),
            assembler,
            aside,
        ));
    }
    kept.extend(choose(moments(closing).rev(), assembler, aside));
    // A meter that moves to another cycle may begin two on one day.
    last_of_each_day(&kept, assembler, aside)
}

fn is_same_day(a: &&MeterRow, b: &&MeterRow) -> bool {
    a.period == b.period
}

/// The readings of one day, by their times. If any has none, there is no telling which is later.
fn moments<'r, 'a>(day: Readings<'r, 'a>) -> impl DoubleEndedIterator<Item = Readings<'r, 'a>> {
    let is_one_moment = day.iter().any(|row| row.time.clock == Clock::Absent);
    day.chunk_by(move |a, b| is_one_moment || a.second() == b.second())
}

/// The reading of the first moment whose rows agree. The rows of later ones are skipped.
fn choose<'r, 'a: 'r>(
    moments: impl Iterator<Item = Readings<'r, 'a>>,
    assembler: &Assembler,
    aside: &mut SetAside<'a>,
) -> Option<&'a MeterRow<'a>> {
    let mut chosen = None;
    for moment in moments {
        if chosen.is_some() {
            aside.skip(moment);
            continue;
        }
        // A reading that the history has was billed before, and is not billed again.
        let mut rows = moment.to_vec();
        rows.sort_by_key(|row| (!row.is_history, !row.is_sound(), row.is_estimated));
        if rows
            .iter()
            .all(|a| rows.iter().take(2).all(|b| agree(a, b)))
        {
            chosen = Some(rows[0]);
            aside.skip(&rows[1..]);
        } else {
            let date = rows[0].read_date();
            let fault = format!(
                "are different readings of one meter on {date}; keep one, or give each its time"
            );
            aside.reject_conflicting(&rows, assembler, fault);
        }
    }
    chosen
}

fn agree(a: &MeterRow, b: &MeterRow) -> bool {
    let [a_shows, b_shows] = [a, b].map(|row| row.register().map(|it| (it.current, it.unit)));
    let are_both_billed = [a, b].iter().all(|row| row.is_sound() && !row.is_history);
    let are_billed_alike = a.is_priced_like(b) && a.extras().multiplier == b.extras().multiplier;
    a_shows == b_shows && (are_billed_alike || !are_both_billed)
}

/// `readings` have one for each day, in order.
fn pair<'a>(
    readings: Readings<'_, 'a>,
    assembler: &Assembler,
    aside: &mut SetAside<'a>,
) -> Vec<MeterRead<'a>> {
    let Some((&first, rest)) = readings.split_first() else {
        return Vec::new();
    };
    aside.open(first);
    let mut trail = Trail::from(first);
    let mut reads = Vec::with_capacity(rest.len());
    for &row in rest {
        if let Some(opening) = trail.opening_for(row, assembler) {
            reads.push(MeterRead::between(opening, row, assembler));
            trail.accept(opening, row);
        } else {
            aside.reject(row, fall(trail.last_good, row, assembler));
            trail.fallen = Some(row);
        }
    }
    reads
}

/// The readings that the next one may be paired with.
struct Trail<'a> {
    last_good: &'a MeterRow<'a>,
    /// The one that was rejected since, which is a new meter's first if the next goes on from it.
    fallen: Option<&'a MeterRow<'a>>,
    /// The actual reading before the latest estimates, if those can still be settled.
    last_actual: Option<&'a MeterRow<'a>>,
}

impl<'a> Trail<'a> {
    fn from(first: &'a MeterRow<'a>) -> Self {
        Self {
            last_good: first,
            fallen: None,
            last_actual: (!first.is_estimated).then_some(first),
        }
    }

    fn opening_for(&self, row: &MeterRow, assembler: &Assembler) -> Option<&'a MeterRow<'a>> {
        let settles_estimates = assembler.settings.true_up.is_some()
            && !row.is_estimated
            && row.is_history == self.last_good.is_history
            && self.last_actual.is_some_and(|actual| goes_on(actual, row));
        if goes_on(self.last_good, row) || settles_estimates {
            return Some(self.last_good);
        }
        self.fallen.filter(|fallen| goes_on(fallen, row))
    }

    fn accept(&mut self, opening: &'a MeterRow<'a>, row: &'a MeterRow<'a>) {
        // An estimate that the history has is beyond this run's reach.
        let is_unbroken =
            opening.source == self.last_good.source && opening.is_history == row.is_history;
        if !opening.is_estimated {
            self.last_actual = Some(opening);
        } else if !is_unbroken {
            self.last_actual = None;
        }
        if !row.is_estimated {
            self.last_actual = Some(row);
        }
        self.last_good = row;
        self.fallen = None;
    }
}

/// Whether a register can have gone from one reading to the other.
#[inline]
fn goes_on(earlier: &MeterRow, later: &MeterRow) -> bool {
    let pair = earlier.register().zip(later.register());
    pair.is_some_and(|(earlier, later)| later.advance_from(earlier.current).is_some())
}

fn fall(last_good: &MeterRow, row: &MeterRow, assembler: &Assembler) -> Rejection {
    let [earlier, later] = [last_good, row]
        .map(|row| RegisterReading::exact(row.register().map_or(0, |it| it.current)));
    let fault = format!(
        "reading is {later}, which is below the {earlier} of {} ({}); ",
        last_good.read_date(),
        assembler.place(last_good)
    );
    if last_good.is_estimated && !row.is_estimated && assembler.settings.true_up.is_none() {
        let advice = message![
            "that was an estimate, so settle it with ",
            Setting::TrueUp,
            " lower"
        ];
        return Reason::BadUse.because(message![fault, advice]);
    }
    if last_good.is_estimated && last_good.is_history && !row.is_history {
        let advice = "that estimate is history, and so cannot be settled; \
                      move it, and the actual reading before it, to the reads";
        return Reason::BadUse.because(fault + advice);
    }
    let of_rollover = match row.register().and_then(|it| it.dials) {
        Some(_) => "write yes in a column named rollover",
        None => "give dials for a rollover",
    };
    Reason::BadUse.because(format!(
        "{fault}correct a misread, give a new meter its own meter_id, or {of_rollover}"
    ))
}
