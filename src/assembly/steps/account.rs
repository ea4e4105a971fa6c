//! Takes the rows of one account through the steps.

use super::assembler::{Assembler, ServiceKey, SetAside};
use super::combine::combine;
use super::intervals::add_intervals;
use super::meter_read::MeterRead;
use super::readings::pair_readings;
use super::reversals::{cancel_reversals, drop_repeated_history};
use super::service_read::ServiceRead;
use super::true_up::settle_estimates;
use crate::assembly::meter_row::MeterRow;
use crate::reads::RowKind;

/// The reads of each service in turn, by their last days.
///
/// `rows` come in the order of the input, which settles whatever else does not.
pub(in crate::assembly) fn service_reads<'a>(
    rows: &mut [&'a MeterRow<'a>],
    assembler: &Assembler,
    aside: &mut SetAside<'a>,
) -> Vec<ServiceRead<'a>> {
    let mut reads = meter_reads(rows, assembler, aside);
    let mut joined = Vec::with_capacity(reads.len());
    if assembler.settings.steps.combines {
        reads.sort_by_key(|read| assembler.service(read.row));
        while let Some(last) = reads.last() {
            let service = assembler.service(last.row);
            let first = reads.partition_point(|read| assembler.service(read.row) < service);
            joined.extend(combine(reads.split_off(first), assembler));
        }
    } else {
        joined.extend(reads.into_iter().map(ServiceRead::of));
    }
    let days_of = |read: &ServiceRead| (read.period().end, read.period().start);
    // Nearly every account is one service, and in order already.
    let is_in_order = joined.is_sorted_by(|a, b| {
        days_of(a) <= days_of(b) && assembler.are_of_one_service(a.main.row, b.main.row)
    });
    if !is_in_order {
        joined.sort_by_key(|read| (assembler.service(read.main.row), days_of(read)));
    }
    joined
}

fn meter_reads<'a>(
    rows: &mut [&'a MeterRow<'a>],
    assembler: &Assembler,
    aside: &mut SetAside<'a>,
) -> Vec<MeterRead<'a>> {
    let settings = assembler.settings;
    let meters = by_meter(rows, assembler);
    let mut all = Vec::new();
    for &meter in &meters {
        let mut reads = match assembler.kind(meter[0]) {
            RowKind::Reads => standing_reads(meter, assembler, aside),
            RowKind::Readings => {
                let is_replaced = settings.calendar.is_some() && is_replaced(meter, &meters);
                pair_readings(meter, is_replaced, assembler, aside)
            }
            RowKind::Intervals => add_intervals(meter, assembler, aside),
        };
        if let Some(when) = settings.true_up {
            settle_estimates(&mut reads, when, assembler);
        }
        if all.is_empty() {
            all = reads;
        } else {
            all.append(&mut reads);
        }
    }
    if settings.steps.first_history_file.is_some() {
        drop_repeated_history(&mut all, assembler, aside);
    }
    all
}

/// The rows of each meter, in order of time.
fn by_meter<'r, 'a>(
    rows: &'r mut [&'a MeterRow<'a>],
    assembler: &Assembler,
) -> Vec<&'r [&'a MeterRow<'a>]> {
    let first = meter_of(rows[0], assembler);
    if rows.iter().all(|row| meter_of(row, assembler) == first) {
        // Nearly all are in order already, and to see that takes half as many keys as a sort makes.
        if !rows.iter().map(|row| time_of(row)).is_sorted() {
            rows.sort_by_key(|row| time_of(row));
        }
        return vec![rows];
    }
    rows.sort_by_key(|row| (meter_of(row, assembler), time_of(row)));
    rows.chunk_by(|a, b| meter_of(a, assembler) == meter_of(b, assembler))
        .collect()
}

#[inline]
fn time_of(row: &MeterRow) -> impl Ord + use<> {
    (row.period.start, row.time.seconds, row.period)
}

/// What tells one of an account's meters from another.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Meter<'a> {
    /// Reads that have no meter id are of as many meters as they have services.
    Unnamed(ServiceKey<'a>),
    OfReads(&'a str),
    /// Of readings or of intervals.
    OfMoments(&'a str),
}

#[inline]
fn meter_of<'a>(row: &MeterRow<'a>, assembler: &Assembler) -> Meter<'a> {
    match assembler.kind(row) {
        RowKind::Reads if row.meter.is_empty() => Meter::Unnamed(assembler.service(row)),
        RowKind::Reads => Meter::OfReads(row.meter),
        RowKind::Readings | RowKind::Intervals => Meter::OfMoments(row.meter),
    }
}

fn standing_reads<'a>(
    rows: &[&'a MeterRow<'a>],
    assembler: &Assembler,
    aside: &mut SetAside<'a>,
) -> Vec<MeterRead<'a>> {
    let mut reads = rows
        .iter()
        .map(|row| MeterRead::of_row(row, assembler))
        .collect();
    if assembler.settings.steps.combines {
        cancel_reversals(&mut reads, assembler, aside);
    }
    reads
}

/// Whether another of an account's `meters` is first read on the day of this one's last reading, or
/// the next.
fn is_replaced(meter: &[&MeterRow], meters: &[&[&MeterRow]]) -> bool {
    let last = meter[meter.len() - 1];
    let days = last.read_date()..=last.read_date() + 1;
    let mut firsts = meters.iter().map(|rows| rows[0]);
    firsts.any(|first| first.meter != last.meter && days.contains(&first.read_date()))
}
