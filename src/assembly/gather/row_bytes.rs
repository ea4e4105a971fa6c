//! The bytes of a row while it waits in a run.
//!
//! Every row goes through here twice, so its usual fields are a [`Head`] of fixed layout. Before
//! that stands its account. After it come those parts that it has: its [`Times`], its meter, and a
//! tail with all else, which is left to `postcard`. The bytes never outlive the process, and so need
//! no version.

use serde::{Deserialize, Serialize};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout};

use super::account_key::AccountKey;
use crate::assembly::meter_row::{Extras, MeterRow};
use crate::assembly::trace::FileRow;
use crate::reads::{Metered, OwnCells, RegisterReading, RowTime, UnitUse};
use crate::tables::columns::Clock;
use crate::tables::{SECONDS_IN_DAY, append_first};
use crate::units::{Day, Period, PeriodPrecision, Unit};

/// A length that does not fit one byte is this, and then a whole word.
const LONG: u8 = u8::MAX;

/// These two are in the order of their declarations, as is [`Unit::ALL`].
const FORMS: [PeriodPrecision; 3] = [
    PeriodPrecision::Days,
    PeriodPrecision::Month,
    PeriodPrecision::Undated,
];
const CLOCKS: [Clock; 4] = [
    Clock::Absent,
    Clock::Plain,
    Clock::InRepeatedHour,
    Clock::AfterSkippedHour,
];

/// The bits of a row's flags.
const IS_ESTIMATED: u16 = 1;
const IS_HISTORY: u16 = 1 << 1;
const IS_START: u16 = 1 << 2;
const IS_END_DATE: u16 = 1 << 3;
const HAS_USE: u16 = 1 << 4;
const HAS_READING: u16 = 1 << 5;
const SAYS_ROLLOVER: u16 = 1 << 6;
const IS_ROLLOVER: u16 = 1 << 7;
const HAS_METER: u16 = 1 << 8;
const HAS_TAIL: u16 = 1 << 9;
const HAS_TIMES: u16 = 1 << 10;

#[derive(Clone, Copy, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C, packed)]
struct Head {
    /// Any higher bits are in the tail.
    row: u32,
    /// Those of its use, or of its current reading.
    digits: i64,
    start: i32,
    profile: u32,
    flags: u16,
    /// Its position in the list of all.
    unit: u8,
    /// 0 where they are not known.
    dials: u8,
}

/// When a row is, beyond the first day of its period.
#[derive(Clone, Copy, PartialEq, FromBytes, IntoBytes, Immutable, KnownLayout)]
#[repr(C, packed)]
struct Times {
    days_to_end: i32,
    seconds: i32,
    /// These two are positions in the lists of all their values.
    form: u8,
    clock: u8,
}

impl Times {
    /// Those of a reading that has a bare date, which are not stored.
    const OF_BARE_DATE: Self = Self {
        days_to_end: 0,
        seconds: SECONDS_IN_DAY as i32,
        form: PeriodPrecision::Days as u8,
        clock: Clock::Absent as u8,
    };

    #[inline]
    fn of(row: &MeterRow) -> Self {
        Self {
            days_to_end: row.period.end.0 - row.period.start.0,
            seconds: row.time.seconds,
            form: row.period.form as u8,
            clock: row.time.clock as u8,
        }
    }
}

#[derive(Serialize, Deserialize)]
struct Tail<E> {
    previous_reading: Option<i64>,
    own_cells: u64,
    high_bits_of_row: u32,
    extras: Option<E>,
}

/// Leaves out the row's file, which is that of its whole run. `account` is the start of `ids`.
#[inline]
pub(super) fn pack(row: &MeterRow, ids: &[u8], bytes: &mut Vec<u8>) {
    let register = row.register();
    let previous_reading = register.and_then(|it| it.previous);
    let high_bits_of_row = (row.source.row >> u32::BITS) as u32;
    let has_tail = previous_reading.is_some()
        || row.own_cells.0 != 0
        || high_bits_of_row != 0
        || row.extras.is_some();
    let times = Times::of(row);
    let has_times = times != Times::OF_BARE_DATE;
    let parts = flag(HAS_TIMES, has_times) | flag(HAS_TAIL, has_tail);
    put_length(row.account.len(), bytes);
    append_first(bytes, ids, row.account.len());
    bytes.extend_from_slice(Head::of(row, parts).as_bytes());
    if has_times {
        bytes.extend_from_slice(times.as_bytes());
    }
    if !row.meter.is_empty() {
        put_length(row.meter.len(), bytes);
        bytes.extend_from_slice(row.meter.as_bytes());
    }
    if has_tail {
        let tail = Tail {
            previous_reading,
            own_cells: row.own_cells.0,
            high_bits_of_row,
            extras: row.extras.as_deref(),
        };
        put_tail(&tail, bytes);
    }
}

/// Its length goes before it, so that it can be passed unread.
fn put_tail(tail: &Tail<&Extras>, bytes: &mut Vec<u8>) {
    let start = bytes.len();
    bytes.push(0);
    postcard::to_io(tail, &mut *bytes).expect("a vector takes any row");
    let length = bytes.len() - start - 1;
    bytes[start] = length.min(LONG.into()) as u8;
    if bytes[start] == LONG {
        bytes.splice(start + 1..start + 1, length.to_le_bytes());
    }
}

#[inline]
fn put_length(length: usize, bytes: &mut Vec<u8>) {
    bytes.push(length.min(LONG.into()) as u8);
    if length >= LONG.into() {
        bytes.extend_from_slice(&length.to_le_bytes());
    }
}

impl Head {
    /// `parts` are the flags of those that follow it.
    #[inline]
    fn of(row: &MeterRow, parts: u16) -> Self {
        let mut head = Self {
            row: row.source.row as u32,
            digits: 0,
            start: row.period.start.0,
            profile: row.profile,
            flags: flag(IS_ESTIMATED, row.is_estimated)
                | flag(IS_HISTORY, row.is_history)
                | flag(IS_START, row.time.is_start)
                | flag(IS_END_DATE, row.time.is_end_date)
                | flag(HAS_METER, !row.meter.is_empty())
                | parts,
            unit: 0,
            dials: 0,
        };
        match row.metered {
            Metered::Nothing => {}
            Metered::Use(used) => {
                head.flags |= HAS_USE;
                head.digits = used.digits;
                head.unit = used.unit as u8;
            }
            Metered::Register(register) => {
                head.flags |= HAS_READING
                    | flag(SAYS_ROLLOVER, register.rollover.is_some())
                    | flag(IS_ROLLOVER, register.rollover == Some(true));
                head.digits = register.current;
                head.unit = register.unit as u8;
                head.dials = register.dials.unwrap_or(0);
            }
        }
        head
    }

    #[inline]
    fn has(&self, bit: u16) -> bool {
        self.flags & bit != 0
    }

    #[inline]
    fn metered(&self, previous: Option<i64>) -> Metered {
        let unit = Unit::ALL[usize::from(self.unit)];
        let digits = self.digits;
        if self.has(HAS_READING) {
            Metered::Register(RegisterReading {
                previous,
                current: digits,
                dials: (self.dials > 0).then_some(self.dials),
                rollover: self.has(SAYS_ROLLOVER).then_some(self.has(IS_ROLLOVER)),
                unit,
            })
        } else if self.has(HAS_USE) {
            Metered::Use(UnitUse { digits, unit })
        } else {
            Metered::Nothing
        }
    }
}

#[inline]
fn flag(bit: u16, is_set: bool) -> u16 {
    bit * u16::from(is_set)
}

/// Reads back the rows that were packed into some bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Unpacker<'a> {
    pub rest: &'a [u8],
    /// The position of their file among the job's.
    pub file: u32,
}

const DAMAGED: &str = "a row is read as it was packed";

impl<'a> Unpacker<'a> {
    /// The account of the next row.
    #[inline]
    pub fn account(mut self) -> AccountKey<'a> {
        let length = self.length();
        AccountKey::at_start_of(self.rest, length)
    }

    #[inline]
    pub fn skip_row(&mut self) {
        self.bytes();
        let head = self.head();
        self.times(head);
        for _ in [HAS_METER, HAS_TAIL].into_iter().filter(|&it| head.has(it)) {
            self.bytes();
        }
    }

    /// The next row, whose `account` the caller has made into text once for all that have it.
    #[inline(always)]
    pub fn row_of(&mut self, account: &'a str) -> MeterRow<'a> {
        self.bytes();
        let head = self.head();
        let times = self.times(head);
        let mut meter = "";
        if head.has(HAS_METER) {
            meter = as_text(self.bytes());
        }
        let mut tail = Tail {
            previous_reading: None,
            own_cells: 0,
            high_bits_of_row: 0,
            extras: None,
        };
        if head.has(HAS_TAIL) {
            tail = read_tail(self.bytes());
        }
        MeterRow {
            account,
            meter,
            source: FileRow {
                file: self.file,
                row: u64::from(tail.high_bits_of_row) << u32::BITS | u64::from(head.row),
            },
            period: Period {
                start: Day(head.start),
                end: Day(head.start + times.days_to_end),
                form: FORMS[usize::from(times.form)],
            },
            time: RowTime {
                seconds: times.seconds,
                clock: CLOCKS[usize::from(times.clock)],
                is_start: head.has(IS_START),
                is_end_date: head.has(IS_END_DATE),
            },
            metered: head.metered(tail.previous_reading),
            profile: head.profile,
            is_estimated: head.has(IS_ESTIMATED),
            is_history: head.has(IS_HISTORY),
            own_cells: OwnCells(tail.own_cells),
            extras: tail.extras,
        }
    }

    #[inline]
    fn head(&mut self) -> &'a Head {
        let (head, rest) = Head::ref_from_prefix(self.rest).expect(DAMAGED);
        self.rest = rest;
        head
    }

    #[inline]
    fn times(&mut self, head: &Head) -> Times {
        if !head.has(HAS_TIMES) {
            return Times::OF_BARE_DATE;
        }
        zerocopy::transmute!(self.array::<{ size_of::<Times>() }>())
    }

    #[inline]
    fn array<const N: usize>(&mut self) -> [u8; N] {
        let (array, rest) = self.rest.split_first_chunk().expect(DAMAGED);
        self.rest = rest;
        *array
    }

    #[inline]
    fn length(&mut self) -> usize {
        match self.array() {
            [LONG] => usize::from_le_bytes(self.array()),
            [length] => length.into(),
        }
    }

    #[inline]
    fn bytes(&mut self) -> &'a [u8] {
        let length = self.length();
        self.rest.split_off(..length).expect(DAMAGED)
    }
}

#[inline(never)]
fn read_tail(bytes: &[u8]) -> Tail<Box<Extras<'_>>> {
    postcard::from_bytes(bytes).expect(DAMAGED)
}

#[inline]
pub(super) fn as_text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).expect(DAMAGED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_value_is_listed_at_its_own_number() {
        assert!(FORMS.iter().map(|&it| it as usize).eq(0..FORMS.len()));
        assert!(CLOCKS.iter().map(|&it| it as usize).eq(0..CLOCKS.len()));
        assert!(
            Unit::ALL
                .iter()
                .map(|&it| it as usize)
                .eq(0..Unit::ALL.len())
        );
    }

    #[test]
    fn a_row_with_long_ids_and_two_readings_comes_back_whole() {
        let id = "é".repeat(200);
        let mut row = MeterRow {
            own_cells: OwnCells(5),
            account: &id,
            meter: &id[..254],
            source: FileRow {
                file: 3,
                row: 1 << 40,
            },
            period: Period::of_month(Day(-9).month()),
            time: RowTime {
                seconds: -7,
                clock: Clock::AfterSkippedHour,
                is_start: false,
                is_end_date: true,
            },
            metered: Metered::Register(RegisterReading {
                previous: Some(5),
                current: 4,
                dials: Some(12),
                rollover: Some(false),
                unit: Unit::AcreFeet,
            }),
            profile: 70_000,
            is_estimated: true,
            is_history: false,
            extras: None,
        };
        row.extras_mut().service = &id;
        let mut bytes = Vec::new();
        pack(&row, id.as_bytes(), &mut bytes);
        pack(&row, id.as_bytes(), &mut bytes);

        let mut unpacker = Unpacker {
            rest: &bytes,
            file: 3,
        };
        unpacker.skip_row();
        let account = as_text(unpacker.account().id());
        assert_eq!(
            format!("{:?}", unpacker.row_of(account)),
            format!("{row:?}")
        );
        assert!(unpacker.rest.is_empty());
    }
}
