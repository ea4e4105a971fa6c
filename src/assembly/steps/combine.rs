//! Joins the reads of a service's several meters: end to end, and then side by side.

use std::cmp::Reverse;

use foldhash::HashSet;

use super::assembler::Assembler;
use super::meter_read::MeterRead;
use super::service_read::ServiceRead;
use crate::units::{Day, Period, Ratio, meter_size};

/// `reads` are all of one service.
pub(super) fn combine<'a>(
    mut reads: Vec<MeterRead<'a>>,
    assembler: &Assembler,
) -> Vec<ServiceRead<'a>> {
    if reads
        .iter()
        .all(|read| read.row.meter == reads[0].row.meter)
    {
        return reads.into_iter().map(ServiceRead::of).collect();
    }
    reads.sort_by_cached_key(|read| (read.period.start, Reverse(size(read)), read.row.meter));
    side_by_side(end_to_end(reads, assembler))
}

fn size(read: &MeterRead) -> Option<Ratio> {
    meter_size::inches(read.row.extras().meter_size)
}

/// `reads` are in order of their first days, and so are those that it returns. Of meters that begin
/// on one day the largest comes first, and so takes over from the largest that ends.
fn end_to_end<'a>(reads: Vec<MeterRead<'a>>, assembler: &Assembler) -> Vec<ServiceRead<'a>> {
    let seams = Seams::of(&reads);
    let mut joined: Vec<ServiceRead> = Vec::new();
    for read in reads {
        let longest = assembler.cycle(read.row).frequency.longest;
        let too_early = joined.partition_point(|it| it.period().start + longest <= read.period.end);
        let recent = joined[too_early..].iter_mut();
        let replaced =
            recent.filter(|it| is_replaced_by(&it.main, &read) && seams.are_open(&it.main, &read));
        match replaced.min_by_key(|it| Reverse(size(&it.main))) {
            Some(earlier) => earlier.replace_main(read),
            None => joined.push(ServiceRead::of(read)),
        }
    }
    joined
}

/// The days on which each meter's reads begin, and those after they end.
struct Seams<'a> {
    starts: HashSet<(&'a str, Day)>,
    days_after: HashSet<(&'a str, Day)>,
}

impl<'a> Seams<'a> {
    fn of(reads: &[MeterRead<'a>]) -> Self {
        Self {
            starts: reads
                .iter()
                .map(|it| (it.row.meter, it.period.start))
                .collect(),
            days_after: reads
                .iter()
                .map(|it| (it.row.meter, it.period.end + 1))
                .collect(),
        }
    }

    /// Whether the old meter stops and the new one starts. If either runs on, the two are side by
    /// side and neither replaces the other.
    fn are_open(&self, old: &MeterRead<'a>, new: &MeterRead<'a>) -> bool {
        !self.starts.contains(&(old.row.meter, old.period.end + 1))
            && !self.days_after.contains(&(new.row.meter, new.period.start))
    }
}

fn is_replaced_by(old: &MeterRead, new: &MeterRead) -> bool {
    let days_later = new.period.start.0 - old.period.end.0;
    let is_next = match (&old.intervals, &new.intervals) {
        // Both meters have some hours of the day of the swap.
        (Some(of_old), Some(of_new)) => {
            let first = of_new.earlier_rows.first();
            let takes_over = first.unwrap_or(&new.row).second() >= old.row.second();
            of_old.cycle == of_new.cycle && days_later <= 1 && takes_over
        }
        _ => days_later == 1 && old.period.has_own_days() && new.period.has_own_days(),
    };
    is_next
        && old.row.meter != new.row.meter
        && old.row.is_history == new.row.is_history
        && old.row.extras().is_deduct == new.row.extras().is_deduct
}

/// The largest meter's read takes in those beside it, then the largest that is left, and so on.
fn side_by_side(reads: Vec<ServiceRead<'_>>) -> Vec<ServiceRead<'_>> {
    let periods: Vec<Period> = reads.iter().map(ServiceRead::period).collect();
    let mut by_rank: Vec<usize> = (0..reads.len()).collect();
    by_rank.sort_by_cached_key(|&position| {
        let row = reads[position].main.row;
        let size = size(&reads[position].main);
        (
            row.extras().is_deduct,
            Reverse(size),
            Reverse(periods[position].days()),
            row.meter,
        )
    });

    let mut left: Vec<Option<ServiceRead>> = reads.into_iter().map(Some).collect();
    let mut joined = Vec::new();
    for position in by_rank {
        let Some(mut largest) = left[position].take() else {
            continue;
        };
        let period = periods[position];
        // One that began sooner than this has most of its days before the period.
        let first = periods.partition_point(|other| other.start + period.days() <= period.start);
        let end = periods.partition_point(|other| other.start <= period.end);
        for other in &mut left[first..end] {
            if let Some(other) = other.take_if(|other| runs_beside(other, &largest)) {
                largest.add_beside(other);
            }
        }
        joined.push(largest);
    }
    joined
}

fn runs_beside(other: &ServiceRead, largest: &ServiceRead) -> bool {
    let mut meters = other.reads().map(|read| read.row.meter);
    other.period().shares_most_with(largest.period())
        && other.main.row.is_history == largest.main.row.is_history
        && meters.all(|meter| largest.reads().all(|read| read.row.meter != meter))
}
