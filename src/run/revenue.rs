//! Bills added up by month, schedule and line. The sums are of the rounded lines, so they equal the bills to the cent.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use indexmap::IndexMap;

use super::bills::MONEY;
use crate::tables::columns::ABSENT;
use crate::tables::{Cell, Column, Layout, Sheet, row};
use crate::units::{Day, Month, Volume};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Revenue {
    pub groups: BTreeMap<(Option<Month>, String), Group>,
}

/// The bills of one month and schedule.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Group {
    /// Of whole bills, with all their use.
    pub all: LineSums,
    pub lines: IndexMap<String, LineSums>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LineSums {
    /// The bills on which the line is not zero.
    pub bills: i64,
    /// Ten-thousandths of a CCF; only tiers have any.
    pub ccf: i128,
    pub cents: i128,
}

impl AddAssign for LineSums {
    fn add_assign(&mut self, other: Self) {
        *self = Self {
            bills: self.bills + other.bills,
            ccf: self.ccf + other.ccf,
            cents: self.cents + other.cents,
        };
    }
}

impl LineSums {
    fn cells(self) -> Vec<Cell> {
        vec![
            Cell::Number(self.bills.into(), 0),
            Cell::ccf(&Volume::units(self.ccf)),
            Cell::cents(self.cents),
        ]
    }
}

/// Each group's count of cells that are not zero, and their sum.
fn add_by_group(
    column: Option<&Column>,
    groups: &[u32],
    group_count: usize,
    counts: &[u32],
) -> Vec<(i64, i128)> {
    let mut sums = vec![(0, 0); group_count];
    if let Some(Column::Integers(cells)) = column {
        for ((&cell, &group), &times) in cells.iter().zip(groups).zip(counts) {
            let (count, sum) = &mut sums[group as usize];
            *count += i64::from(cell != 0) * i64::from(times);
            *sum += i128::from(if cell == ABSENT { 0 } else { cell }) * i128::from(times);
        }
    }
    sums
}

impl Revenue {
    /// The sums of bills in the columns of `layout`. Each counts as `sign` bills: -1 for reversals.
    pub fn of(layout: &Layout, columns: &[Column], sign: i64) -> Self {
        Self::counted(layout, columns, sign, None)
    }

    /// The same, where each row stands for as many bills as `counts` says.
    pub fn counted(layout: &Layout, columns: &[Column], sign: i64, counts: Option<&[u32]>) -> Self {
        let column = |name: &str| layout.column(columns, name);
        let (Some(Column::Coded(schedules)), Some(Column::Integers(ends))) =
            (column("schedule"), column("period_end"))
        else {
            return Self::default();
        };
        let keys = ends.iter().zip(&schedules.codes).map(|(&end, &schedule)| {
            (end as u64) << 32 | u64::from(schedule) | u64::from(end == ABSENT) << 31
        });
        // By day first, as a month is slow to find and there are few days.
        let (groups, firsts) = crate::tables::columns::encode(keys);
        let counts = counts.map_or_else(|| vec![1; ends.len()], <[u32]>::to_vec);
        let add = |name: &str| add_by_group(column(name), &groups, firsts.len(), &counts);
        let key = |&row: &usize| {
            (
                (ends[row] != ABSENT).then(|| Day(ends[row] as i32).month()),
                schedules.values[schedules.codes[row] as usize].clone(),
            )
        };
        let (keys, mut revenue): (Vec<_>, _) = (firsts.iter().map(key).collect(), Self::default());

        let mut bills = vec![0; firsts.len()];
        groups
            .iter()
            .zip(&counts)
            .for_each(|(&group, &times)| bills[group as usize] += sign * i64::from(times));
        for ((key, bills), (_, ccf)) in keys.iter().zip(bills).zip(add("usage_ccf")) {
            revenue.groups.entry(key.clone()).or_default().all += LineSums {
                bills,
                ccf,
                cents: 0,
            };
        }
        for (name, _) in layout
            .columns()
            .iter()
            .filter(|(name, kind)| *kind == MONEY && name != "total")
        {
            for (key, ((charged, cents), (used, ccf))) in keys
                .iter()
                .zip(add(name).into_iter().zip(add(&format!("{name}_ccf"))))
            {
                let group = revenue
                    .groups
                    .get_mut(key)
                    .expect("every key has its group");
                if !group.lines.contains_key(name) {
                    group.lines.insert(name.clone(), LineSums::default());
                }
                group.lines[name] += LineSums {
                    bills: sign * charged.max(used),
                    ccf,
                    cents,
                };
                group.all.cents += cents;
            }
        }
        revenue
    }

    pub fn add(&mut self, other: Self) {
        for (key, group) in other.groups {
            let own = self.groups.entry(key).or_default();
            own.all += group.all;
            group
                .lines
                .into_iter()
                .for_each(|(line, sums)| *own.lines.entry(line).or_default() += sums);
        }
    }

    pub fn total(&self) -> LineSums {
        self.by(|_, _| ()).into_values().next().unwrap_or_default()
    }

    /// Whole bills added up by whatever `key` makes of their month and schedule.
    pub fn by<'a, K: Ord>(
        &'a self,
        key: impl Fn(Option<Month>, &'a str) -> K,
    ) -> BTreeMap<K, LineSums> {
        let mut sums = BTreeMap::<K, LineSums>::new();
        self.groups.iter().for_each(|((month, schedule), group)| {
            *sums.entry(key(*month, schedule)).or_default() += group.all
        });
        sums
    }

    /// Each line that was charged, with its month and schedule.
    pub fn lines(&self) -> impl Iterator<Item = (Option<Month>, &str, &str, LineSums)> {
        self.groups.iter().flat_map(|((month, schedule), group)| {
            let charged = group
                .lines
                .iter()
                .filter(|(_, sums)| **sums != LineSums::default());
            charged.map(move |(line, sums)| (*month, schedule.as_str(), line.as_str(), *sums))
        })
    }

    pub fn to_sheet(&self) -> Sheet {
        let rows = self.lines().map(|(month, schedule, line, sums)| {
            [row![month.map(Cell::text), schedule, line], sums.cells()].concat()
        });
        Sheet::new(
            "revenue",
            ["month", "schedule", "line", "bills", "ccf", "amount"],
            rows,
        )
    }

    /// A row for each of `sums`, and their total.
    pub fn summary<K: Into<Cell>>(
        name: &str,
        heading: &str,
        sums: impl IntoIterator<Item = (K, LineSums)>,
    ) -> Sheet {
        let mut total = LineSums::default();
        let cells = |key: Cell, sums: LineSums| {
            vec![
                key,
                Cell::Number(sums.bills.into(), 0),
                Cell::Number(Volume::units(sums.ccf), 0),
                Cell::cents(sums.cents),
            ]
        };
        let mut rows: Vec<_> = sums
            .into_iter()
            .inspect(|(_, sums)| total += *sums)
            .map(|(key, sums)| cells(key.into(), sums))
            .collect();
        rows.push(cells("Total".into(), total));
        Sheet::new(name, [heading, "bills", "ccf", "amount"], rows)
    }

    pub fn by_schedule(&self) -> Sheet {
        Self::summary("by_schedule", "schedule", self.by(|_, schedule| schedule))
    }
}
