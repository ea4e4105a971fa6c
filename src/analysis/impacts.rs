//! The tables of a comparison.

use std::collections::BTreeMap;

use arrow_array::StringArray;

use super::compare::{AccountTotals, Comparison};
use super::frame::sum_by;
use crate::error::Result;
use crate::rating::Rates;
use crate::reads::TypedRead;
use crate::tables::columns::{ABSENT, Coded};
use crate::tables::{Cell, Column, ColumnType, Layout, Sheet, row};
use crate::tariff::Tariff;
use crate::tariff::model::ChargeKind;
use crate::units::{Money, Month, Period, Ratio, Unit, Volume, divide_rounding};
use crate::words::list;

const PERCENTILES: [u64; 5] = [10, 25, 50, 75, 90];
/// The edges of the histogram's bands, in percent.
const BANDS: [i128; 15] = [-30, -20, -15, -10, -5, -2, 0, 2, 5, 10, 15, 20, 30, 50, 100];

pub(crate) struct Impacts<'a> {
    pub comparison: &'a Comparison,
    /// Current, then proposed.
    pub rates: [&'a Rates; 2],
}

fn change(current: &Ratio, proposed: &Ratio) -> Vec<Cell> {
    let change = proposed - current;
    vec![
        Cell::money(current),
        Cell::money(proposed),
        Cell::money(&change),
        Cell::percent(&change, current),
    ]
}

fn is_fixed(tariff: &Tariff, schedule: &str, line: &str) -> bool {
    let charges = tariff
        .schedules
        .iter()
        .filter(|known| known.name == schedule)
        .flat_map(|schedule| &schedule.charges);
    charges.into_iter().any(|charge| match &charge.kind {
        ChargeKind::Flat {
            line: index,
            price,
            quantity,
            ..
        } => {
            tariff.lines[*index].name == line
                && !quantity
                    .iter()
                    .chain([price])
                    .any(|formula| formula.expr.reads_usage())
        }
        ChargeKind::Blocks { .. } => false,
    })
}

impl Impacts<'_> {
    /// For each schedule and line: current and proposed cents, then the same again where the line is a fixed charge.
    fn lines(&self) -> impl Iterator<Item = (String, String, [i128; 4])> {
        (0..2).flat_map(move |side| {
            self.comparison.revenue[side]
                .lines()
                .map(move |(_, schedule, line, sums)| {
                    let mut cents = [0; 4];
                    cents[side] = sums.cents;
                    cents[side + 2] = if is_fixed(&self.rates[side].tariff, schedule, line) {
                        sums.cents
                    } else {
                        0
                    };
                    let current = &self.rates[0].tariff;
                    (
                        current
                            .find_schedule(schedule)
                            .map_or(schedule, |index| &current.schedules[index].name)
                            .to_owned(),
                        line.to_owned(),
                        cents,
                    )
                })
        })
    }

    pub fn by_line(&self) -> Result<Sheet> {
        let mut sums = sum_by(
            self.lines()
                .map(|(schedule, line, cents)| (vec![schedule, line], cents)),
        )?;
        sums.sort_by(|a, b| a.0[0].cmp(&b.0[0]));
        let rows = sums.into_iter().map(|(keys, cents)| {
            [
                row![&keys[0], &keys[1]],
                change(&Money::dollars(cents[0]), &Money::dollars(cents[1])),
            ]
            .concat()
        });
        Ok(Sheet::new(
            "comparison",
            [
                "schedule",
                "line",
                "current",
                "proposed",
                "change",
                "change_percent",
            ],
            rows,
        ))
    }

    pub fn by_class(&self) -> Result<Sheet> {
        let mut sums = sum_by(
            self.lines()
                .map(|(schedule, _, cents)| (vec![schedule], cents)),
        )?;
        sums.sort();
        sums.extend(sum_by(
            sums.iter()
                .map(|(_, cents)| (vec!["Total".to_owned()], *cents))
                .collect::<Vec<_>>(),
        )?);
        let row = |(keys, cents): (Vec<String>, [i128; 4])| {
            let [current, proposed, current_fixed, proposed_fixed] = cents.map(Money::dollars);
            [
                row![&keys[0]],
                change(&current, &proposed),
                row![
                    Cell::percent(&current_fixed, &current),
                    Cell::percent(&proposed_fixed, &proposed)
                ],
            ]
            .concat()
        };
        let columns = [
            "schedule",
            "current",
            "proposed",
            "change",
            "change_percent",
            "current_fixed_percent",
            "proposed_fixed_percent",
        ];
        Ok(Sheet::new("by_class", columns, sums.into_iter().map(row)))
    }

    /// Accounts by the change in their bills' sum. A band holds its edge that is farther from zero.
    pub fn spread(&self) -> Sheet {
        let mut counts = [0_u64; BANDS.len() + 2];
        for &AccountTotals {
            cents: [current, proposed],
            ..
        } in &self.comparison.totals
        {
            let (change, whole) = ((proposed - current) * 100, current.abs());
            counts[match change.signum() {
                -1 => BANDS
                    .iter()
                    .take_while(|&&edge| edge < 0 && edge * whole <= change)
                    .count(),
                0 => BANDS.iter().take_while(|&&edge| edge <= 0).count(),
                _ => {
                    1 + BANDS
                        .iter()
                        .take_while(|&&edge| edge * whole < change)
                        .count()
                }
            }] += 1;
        }
        let mut names: Vec<String> = BANDS
            .windows(2)
            .map(|band| format!("{} to {}%", band[0], band[1]))
            .collect();
        names.insert(
            BANDS.iter().take_while(|&&edge| edge < 0).count(),
            "No change".to_owned(),
        );
        let names = [format!("Under {}%", BANDS[0])]
            .into_iter()
            .chain(names)
            .chain([format!("Over {}%", BANDS[BANDS.len() - 1])]);
        let all = Ratio::from(self.comparison.totals.len() as u64);
        let mut rows: Vec<_> = names
            .zip(counts)
            .skip_while(|(_, count)| *count == 0)
            .collect();
        rows.truncate(
            rows.iter()
                .rposition(|(_, count)| *count > 0)
                .map_or(0, |last| last + 1),
        );
        let band = |name: String| {
            if name.starts_with('-') {
                name.replace('-', "−")
            } else {
                name
            }
        };
        Sheet::new(
            "spread",
            ["change", "accounts", "share_percent"],
            rows.into_iter()
                .map(|(name, count)| row![band(name), count, Cell::percent(&count.into(), &all)]),
        )
    }

    /// Who pays more and who less, with percentiles of the change in an account's mean bill.
    pub fn payers(&self) -> Sheet {
        let mut changes = BTreeMap::<&str, Vec<i128>>::new();
        for totals in &self.comparison.totals {
            // In thousandths of a cent, so that the smallest change keeps its sign.
            let change = divide_rounding(
                (totals.cents[1] - totals.cents[0]) * 1_000,
                totals.bills.into(),
            );
            changes
                .entry(&self.rates[0].tariff.schedules[totals.schedule].name)
                .or_default()
                .push(change);
        }
        let all = changes.values().flatten().copied().collect();
        let row = |(name, mut changes): (&str, Vec<i128>)| {
            changes.sort_unstable();
            let count = |sign| {
                changes
                    .iter()
                    .filter(|change| change.signum() == sign)
                    .count() as u64
            };
            let percentile = |percent: usize| {
                changes
                    .get((changes.len() * percent).div_ceil(100).max(1) - 1)
                    .map(|&change| Cell::money(&Ratio::scaled(change, 5)))
            };
            row![
                name,
                count(1),
                count(0),
                count(-1),
                percentile(10),
                percentile(50),
                percentile(90),
                percentile(100)
            ]
        };
        let columns = [
            "schedule",
            "pay_more",
            "pay_the_same",
            "pay_less",
            "change_p10",
            "change_median",
            "change_p90",
            "change_highest",
        ];
        Sheet::new(
            "payers",
            columns,
            changes.into_iter().chain([("Total", all)]).map(row),
        )
    }

    /// At each percentile of a class's use, the bill of its commonest kind of account.
    pub fn typical_bills(&self) -> Sheet {
        let (tariff, mut rows) = (&self.rates[0].tariff, Vec::new());
        for (schedule, name) in tariff.schedule_names().enumerate() {
            let of_class = self
                .comparison
                .profiles
                .iter()
                .filter(|(profile, _)| profile.schedule == schedule);
            let Some((_, (_, sample))) = of_class.rev().max_by_key(|(_, (bills, _))| *bills) else {
                continue;
            };
            let attributes = tariff.attributes.iter().zip(&sample[0].profile.attributes);
            let unusual = attributes.filter(|(attribute, value)| **value != attribute.default);
            let account = list(unusual.filter_map(|(attribute, value)| {
                Some(format!("{} {}", attribute.name, value.as_ref()?.key()))
            }));
            let uses = || {
                self.comparison
                    .uses
                    .range((schedule, 0)..(schedule + 1, 0))
                    .map(|((_, ccf), bills)| (*ccf, *bills))
            };
            let all: u64 = uses().map(|(_, bills)| bills).sum();
            for percentile in if all == 0 { &[50][..] } else { &PERCENTILES } {
                let mut so_far = 0;
                let reaches = |(_, bills): &(i64, u64)| {
                    so_far += bills;
                    so_far * 100 >= all * percentile
                };
                let ccf = uses().find(reaches).map(|(ccf, _)| ccf);
                let start = row![
                    name,
                    &account,
                    *percentile,
                    ccf.map(|ccf| Cell::up_to(&Volume::units(ccf), 1))
                ];
                rows.extend(
                    self.mean_bills(sample, ccf)
                        .map(|[current, proposed]| [start, change(&current, &proposed)].concat()),
                );
            }
        }
        Sheet::new(
            "typical_bills",
            [
                "schedule",
                "account",
                "percentile",
                "ccf",
                "current",
                "proposed",
                "change",
                "change_percent",
            ],
            rows,
        )
    }

    /// A regular bill on each side, averaged over the reads' last twelve months so that it takes in the seasons.
    fn mean_bills(&self, sample: &[TypedRead; 2], ccf: Option<i64>) -> Option<[Ratio; 2]> {
        let months: Vec<Option<Month>> = self.comparison.revenue[0]
            .by(|month, _| month)
            .into_keys()
            .rev()
            .take(12)
            .collect();
        let price = |side: usize, month: Option<Month>| {
            let in_units = |ccf| {
                (Ratio::from(ccf) * Unit::Ccf.to(self.rates[side].tariff.unit))
                    .to_scaled(0)
                    .unwrap_or(0) as i64
            };
            let read = TypedRead {
                period: month.map_or(Period::UNDATED, Period::of_month),
                usage: ccf.map(|ccf| (in_units(ccf), ccf)),
                ..sample[side].clone()
            };
            Some(Money::dollars(
                self.rates[side].price(&read).ok()?.total().cents(),
            ))
        };
        let bills: Vec<[Ratio; 2]> = months
            .into_iter()
            .filter_map(|month| Some([price(0, month)?, price(1, month)?]))
            .collect();
        let mean = |side: usize| {
            Some(
                bills
                    .iter()
                    .map(|pair| &pair[side])
                    .sum::<Ratio>()
                    .over(&(bills.len() as u64).into())?
                    .nearest(Money::PLACES),
            )
        };
        Some([mean(0)?, mean(1)?])
    }

    /// `accounts.csv`: a row for each account.
    pub fn accounts_csv(&self) -> Vec<u8> {
        let (totals, money) = (&self.comparison.totals, ColumnType::Decimal(Money::PLACES));
        let columns = [
            ("account_id", ColumnType::Text),
            ("schedule", ColumnType::Text),
            ("bills", ColumnType::Integer),
            ("current", money),
            ("proposed", money),
            ("change", money),
        ];
        let layout = Layout::new(columns.map(|(name, kind)| (name.to_owned(), kind)).into());
        let integers = |value: fn(&AccountTotals) -> i128| {
            Column::Integers(
                totals
                    .iter()
                    .map(|totals| value(totals).try_into().unwrap_or(ABSENT))
                    .collect(),
            )
        };
        let schedules = self.rates[0]
            .tariff
            .schedule_names()
            .map(str::to_owned)
            .collect();
        let columns = [
            Column::Text(StringArray::from_iter_values(
                (0..totals.len()).map(|account| self.comparison.accounts.ids(account).0),
            )),
            Column::Coded(Coded {
                codes: totals.iter().map(|totals| totals.schedule as u32).collect(),
                values: schedules,
            }),
            integers(|totals| totals.bills.into()),
            integers(|totals| totals.cents[0]),
            integers(|totals| totals.cents[1]),
            integers(|totals| totals.cents[1] - totals.cents[0]),
        ];
        [layout.csv_header(), layout.to_csv(&columns, totals.len())].concat()
    }
}
