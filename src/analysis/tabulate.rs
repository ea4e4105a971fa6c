//! Reads boiled down to a rate study's counts: determinants, the bill tabulation of AWWA M1, and peaking factors.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;

use super::base_year::BaseYears;
use crate::error::Result;
use crate::rating::{Priced, Pricer, Rates};
use crate::reads::{Profile, Reads};
use crate::run::{Job, RejectLayout, RejectWriter, Slice};
use crate::tables::columns::{self, ABSENT};
use crate::tables::{Cell, Sheet, row};
use crate::tariff::{Postings, Tariff};
use crate::units::{Month, Period, Ratio, Volume};

/// The tops of the blocks of the bill tabulation in CCF, unless others are given.
pub(crate) fn default_blocks() -> Vec<u32> {
    (0..=20)
        .chain((25..=50).step_by(5))
        .chain([60, 70, 80, 90, 100, 150, 200, 300, 500, 1_000, 2_000, 5_000])
        .collect()
}

/// The reads of one profile.
#[derive(Clone, Default)]
pub(crate) struct Sums {
    bills: i64,
    /// By measured attribute: the sum of its digits, and how many reads have it.
    measures: BTreeMap<usize, (i128, i64)>,
    /// By line, season and month of the year: ten-thousandths of a CCF, spread over each period's days.
    ccf: BTreeMap<(usize, String, u32), i128>,
}

pub(crate) struct Tabulation {
    tariff: Tariff,
    /// One over the number of years.
    share: Ratio,
    /// In ten-thousandths of a CCF.
    block_tops: Vec<i64>,
    profiles: IndexMap<Profile, Sums>,
    /// By schedule and block: the bills that end in it, and all their use.
    blocks: BTreeMap<(usize, usize), (i64, i128)>,
}

impl Tabulation {
    /// Of the base years, or without them of all reads.
    pub fn of(
        job: &Job,
        base: Option<&BaseYears>,
        block_tops: &[u32],
        mut rejects: Option<&mut RejectWriter>,
    ) -> Result<Self> {
        let tariff = &job.rates.tariff;
        let block_tops: Vec<i64> = BTreeSet::from_iter(block_tops)
            .into_iter()
            .map(|&top| i64::from(top) * Volume::SCALE)
            .collect();
        let share = Ratio::new(1, base.map_or(1, BaseYears::count));
        let empty = || Self {
            tariff: tariff.clone(),
            share: share.clone(),
            block_tops: block_tops.clone(),
            profiles: IndexMap::new(),
            blocks: BTreeMap::new(),
        };
        let (reject_layout, seasons) = (
            RejectLayout::new(&job.source),
            Rates::new(
                tariff.clone(),
                Postings::none(tariff),
                Some(crate::units::Day::LAST),
            ),
        );
        let work = |pricer: &mut Pricer, slice: Slice| {
            let mut is_wanted = vec![base.is_none(); slice.reads.len()];
            base.iter()
                .flat_map(|base| {
                    base.years
                        .clone()
                        .flat_map(|year| base.rows_in(year, &slice.reads))
                })
                .for_each(|row| is_wanted[row] = true);
            let priced = pricer.price_where(&slice.reads, |row| is_wanted[row])?;
            priced
                .rejected
                .iter()
                .for_each(|(row, _)| is_wanted[*row] = false);
            let mut part = empty();
            part.count(
                &slice.reads,
                &priced,
                &(0..is_wanted.len())
                    .filter(|&row| is_wanted[row])
                    .collect::<Vec<_>>(),
                &seasons,
            );
            Ok((part, reject_layout.encode(&slice, &priced.rejected)?))
        };
        let mut whole = empty();
        job.workers.each_slice(
            &job.source,
            || Pricer::new(&job.rates),
            work,
            |(part, rejected)| {
                whole.add(part);
                rejects
                    .as_mut()
                    .map_or(Ok(()), |rejects| rejects.append(rejected))
            },
        )?;
        whole.profiles.sort_by_key(|profile, _| profile.schedule);
        Ok(whole)
    }

    fn count(&mut self, reads: &Reads, priced: &Priced, rows: &[usize], seasons: &Rates) {
        let (groups, firsts) = columns::encode(
            rows.iter()
                .map(|&row| (reads.kinds[row], reads.periods[row].key())),
        );
        let mut sums = vec![Sums::default(); reads.profiles.len()];
        for &row in rows {
            let (profile, ccf) = (&mut sums[reads.kinds[row] as usize], reads.usage_ccf()[row]);
            profile.bills += 1;
            for (attribute, digits) in (0..reads.measures.len())
                .filter_map(|attribute| Some((attribute, reads.measure(attribute, row)?)))
            {
                let (sum, count) = profile.measures.entry(attribute).or_default();
                (*sum, *count) = (*sum + i128::from(digits), *count + 1);
            }
            if ccf != ABSENT {
                let (bills, all) = self
                    .blocks
                    .entry((
                        reads.profile(row).schedule,
                        self.block_tops.partition_point(|&top| top < ccf),
                    ))
                    .or_default();
                (*bills, *all) = (*bills + 1, *all + i128::from(ccf));
            }
        }
        for (line, cells) in priced
            .ccf
            .iter()
            .enumerate()
            .filter(|(_, cells)| !cells.is_empty())
        {
            let mut by_group = vec![0; firsts.len()];
            rows.iter()
                .zip(&groups)
                .for_each(|(&row, &group)| by_group[group as usize] += i128::from(cells[row]));
            for (row, ccf) in firsts
                .iter()
                .map(|&first| rows[first])
                .zip(by_group)
                .filter(|(_, ccf)| *ccf != 0)
            {
                sums[reads.kinds[row] as usize].spread(line, ccf, reads.periods[row], seasons);
            }
        }
        for (profile, sums) in reads
            .profiles
            .iter()
            .zip(sums)
            .filter(|(_, sums)| sums.bills > 0)
        {
            self.profiles.entry(profile.clone()).or_default().add(sums);
        }
    }

    fn add(&mut self, other: Self) {
        other
            .profiles
            .into_iter()
            .for_each(|(profile, sums)| self.profiles.entry(profile).or_default().add(sums));
        for (key, (bills, ccf)) in other.blocks {
            let own = self.blocks.entry(key).or_default();
            *own = (own.0 + bills, own.1 + ccf);
        }
    }

    fn ccf(&self, ten_thousandths: i128) -> Ratio {
        Volume::units(ten_thousandths) * &self.share
    }

    /// What `project --determinants` takes. A measured attribute is given as its mean.
    pub fn determinants(&self) -> Sheet {
        let tariff = &self.tariff;
        let is_given = |&index: &usize| {
            self.profiles.iter().any(|(profile, sums)| {
                profile.attributes[index].is_some() || sums.measures.contains_key(&index)
            })
        };
        let attributes: Vec<usize> = (0..tariff.attributes.len()).filter(is_given).collect();
        let mut rows = Vec::new();
        for (profile, sums) in &self.profiles {
            let schedule = &tariff.schedules[profile.schedule];
            let cell = |index: &usize| match (
                &profile.attributes[*index],
                sums.measures
                    .get(index)
                    .filter(|_| schedule.attributes.contains(index)),
            ) {
                (Some(value), _) => Cell::text(value.key()),
                (None, Some(&(sum, count))) => {
                    let places = tariff.attributes[*index].places();
                    Cell::up_to(&(Ratio::scaled(sum, places) * Ratio::new(1, count)), places)
                }
                (None, None) => Cell::Empty,
            };
            let mut row = |counts: Vec<Cell>| {
                rows.push(
                    [
                        row![&schedule.name],
                        counts,
                        attributes.iter().map(cell).collect(),
                    ]
                    .concat(),
                )
            };
            row(row![
                Cell::Empty,
                Cell::Empty,
                Cell::up_to(&(Ratio::from(sums.bills) * &self.share), 4),
                Cell::Empty
            ]);
            let mut by_season = BTreeMap::<(usize, &String), i128>::new();
            sums.ccf.iter().for_each(|((line, season, _), ccf)| {
                *by_season.entry((*line, season)).or_default() += ccf
            });
            for ((line, season), ccf) in by_season {
                row(row![
                    season,
                    &tariff.lines[line].name,
                    Cell::Empty,
                    Cell::ccf(&self.ccf(ccf))
                ]);
            }
        }
        let headers = ["schedule", "season", "line", "bills", "ccf"].into_iter();
        Sheet::new(
            "determinants",
            headers.chain(
                attributes
                    .iter()
                    .map(|&index| tariff.attributes[index].name.as_str()),
            ),
            rows,
        )
    }

    /// For each block: the bills that stop in it, and the use that all bills have in it and below it.
    pub fn bill_tabulation(&self) -> Sheet {
        let mut rows = Vec::new();
        for (schedule, name) in self.tariff.schedule_names().enumerate() {
            let own: BTreeMap<usize, (i64, i128)> = self
                .blocks
                .range((schedule, 0)..(schedule + 1, 0))
                .map(|((_, block), sums)| (*block, *sums))
                .collect();
            let (all_bills, all_ccf) = own
                .values()
                .fold((0, 0), |sum, (bills, ccf)| (sum.0 + bills, sum.1 + ccf));
            let (mut stopped_bills, mut stopped_ccf, mut below) = (0, 0, 0);
            for block in 0..own.keys().next_back().map_or(0, |last| last + 1) {
                let ((bills, ccf), top) = (
                    own.get(&block).copied().unwrap_or_default(),
                    self.block_tops.get(block),
                );
                (stopped_bills, stopped_ccf) = (stopped_bills + bills, stopped_ccf + ccf);
                let through = stopped_ccf
                    + i128::from(all_bills - stopped_bills) * i128::from(top.copied().unwrap_or(0));
                rows.push(row![
                    name,
                    top.map(|&top| Cell::up_to(&Volume::units(top), 0)),
                    Cell::up_to(&(Ratio::from(bills) * &self.share), 4),
                    Cell::ccf(&self.ccf(ccf)),
                    Cell::ccf(&self.ccf(through - std::mem::replace(&mut below, through))),
                    Cell::ccf(&self.ccf(through)),
                    Cell::percent(&stopped_bills.into(), &all_bills.into()),
                    Cell::percent(&through.into(), &all_ccf.into()),
                ]);
            }
        }
        let columns = [
            "schedule",
            "up_to_ccf",
            "bills",
            "ccf_of_these_bills",
            "ccf_in_block",
            "cumulative_ccf",
            "cumulative_bills_percent",
            "cumulative_ccf_percent",
        ];
        Sheet::new("bill_tabulation", columns, rows)
    }

    /// The highest month of the year over the mean month, for each class (`all`) and each of its tiers.
    pub fn peaking(&self) -> Sheet {
        let mut months = BTreeMap::<(usize, Option<usize>), [i128; 12]>::new();
        for (profile, sums) in &self.profiles {
            for (&(line, _, month), ccf) in &sums.ccf {
                [None, Some(line)].into_iter().for_each(|line| {
                    months.entry((profile.schedule, line)).or_default()[month as usize - 1] += ccf
                });
            }
        }
        let row = |((schedule, line), months): ((usize, Option<usize>), [i128; 12])| {
            let (year, (peak_month, peak)) = (
                self.ccf(months.iter().sum()),
                (1..)
                    .zip(months)
                    .max_by_key(|(_, ccf)| *ccf)
                    .unwrap_or((1_u64, 0)),
            );
            let (mean, peak) = (&year * Ratio::new(1, 12), self.ccf(peak));
            let line = line.map_or("all", |line| &self.tariff.lines[line].name);
            row![
                &self.tariff.schedules[schedule].name,
                line,
                Cell::ccf(&year),
                Cell::ccf(&mean),
                peak_month,
                Cell::ccf(&peak),
                peak.over(&mean).map(|factor| Cell::Number(factor, 4))
            ]
        };
        Sheet::new(
            "peaking",
            [
                "schedule",
                "line",
                "ccf",
                "mean_month_ccf",
                "peak_month",
                "peak_month_ccf",
                "peaking_factor",
            ],
            months.into_iter().map(row),
        )
    }
}

impl Sums {
    fn add(&mut self, other: Self) {
        self.bills += other.bills;
        other
            .ccf
            .into_iter()
            .for_each(|(key, ccf)| *self.ccf.entry(key).or_default() += ccf);
        for (attribute, (sum, count)) in other.measures {
            let own = self.measures.entry(attribute).or_default();
            *own = (own.0 + sum, own.1 + count);
        }
    }

    /// Shares use among a period's seasons and months by days, with nothing lost to rounding.
    fn spread(&mut self, line: usize, ccf: i128, period: Period, seasons: &Rates) {
        let (mut days, mut shared) = (0, 0);
        for part in seasons.split(period) {
            let season = seasons.tariff.seasons.on(if period.has_own_days() {
                part.days.start
            } else {
                period.start
            });
            for month in (part.days.start.month().0..=part.days.end.month().0).map(Month) {
                days += i128::from(month.days().shared_days(part.days));
                let so_far = ccf * days / i128::from(period.days());
                *self
                    .ccf
                    .entry((line, season.to_owned(), month.number()))
                    .or_default() += so_far - std::mem::replace(&mut shared, so_far);
            }
        }
    }
}
