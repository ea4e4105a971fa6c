//! Draws reads from a population: period after period, and in each the accounts in order.

use std::ops::Range;

use arrow_array::StringArray;
use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::population::{Demand, Population};
use crate::error::{Result, Setting, error, message};
use crate::run::Workers;
use crate::tables::columns::Coded;
use crate::tables::{CHUNK_ROWS, Column, ColumnBatch, ColumnType, Layout, TableWriter};
use crate::units::{Day, Period};

/// How far one bill strays from its account's usual use, as the deviation of its logarithm.
const NOISE: f64 = 0.18;
/// A route that falls due on a weekend is read up to this many days late.
const MOST_DAYS_LATE: i32 = 2;
const DAYS_IN_YEAR: f64 = 365.25;
const DAYS_IN_LONGEST_MONTH: f64 = 31.0;

pub(crate) struct Synthesizer {
    pub population: Population,
    pub accounts: u64,
    /// The day on which the first route's first period begins.
    pub first_day: Day,
    pub seed: u64,
}

/// What a random stream is for. The numbers are part of what a seed means.
#[derive(Clone, Copy)]
enum Stream {
    ReadDay = 0,
    Account = 1,
    Noise = 2,
}

struct InventedRead {
    account: u64,
    class: u32,
    period: Period,
    ccf: Option<i64>,
}

impl Synthesizer {
    pub fn check_span(&self, reads: u64) -> Result<()> {
        // The last route begins almost a period after the first, and may be read late.
        let periods = reads.div_ceil(self.accounts) + 2;
        let days = periods as f64 * self.population.months_in_period * DAYS_IN_LONGEST_MONTH;
        if f64::from(self.first_day.0) + days > f64::from(Day::LAST.0) {
            return Err(
                error!(BadOption, "so many periods would run past {}", Day::LAST)
                    .advising(message!["give more ", Setting::InventedAccounts]),
            );
        }
        Ok(())
    }

    pub fn layout(&self) -> Layout {
        let mut columns = vec![
            ColumnType::Text.named("account_id"),
            ColumnType::Text.named("schedule"),
            ColumnType::Date.named("period_start"),
            ColumnType::Date.named("period_end"),
            ColumnType::Integer.named("usage_ccf"),
        ];
        columns.extend(
            self.population
                .attributes
                .keys()
                .map(|name| ColumnType::Text.named(name)),
        );
        Layout::new(columns)
    }

    /// Appends the first so many reads to a table of [`Self::layout`].
    pub fn write(&self, reads: u64, writer: &mut TableWriter) -> Result<()> {
        let layout = self.layout();
        let encoding = writer.encoding();
        let firsts = (0..reads).step_by(CHUNK_ROWS);
        Workers::new(None)?.in_order(
            firsts.map(|first| Ok(first..reads.min(first + CHUNK_ROWS as u64))),
            |numbers| layout.encode(&self.batch(numbers), encoding),
            |batch| writer.append(batch),
        )
    }

    fn batch(&self, numbers: Range<u64>) -> ColumnBatch {
        let mut attributes: Vec<Coded> = (self.population.attributes.values())
            .map(|values| Coded {
                codes: Vec::new(),
                values: values.iter().cloned().collect(),
            })
            .collect();
        let reads: Vec<_> = numbers
            .map(|number| self.draw(number, &mut attributes))
            .collect();

        let ids = reads.iter().map(|read| format!("{:09}", read.account + 1));
        let schedules = Coded {
            codes: reads.iter().map(|read| read.class).collect(),
            values: self
                .population
                .classes
                .iter()
                .map(|class| class.schedule.clone())
                .collect(),
        };
        let mut columns = vec![
            Column::Text(StringArray::from_iter_values(ids)),
            Column::Coded(schedules),
            Column::integers(reads.iter().map(|read| Some(read.period.start.0.into()))),
            Column::integers(reads.iter().map(|read| Some(read.period.end.0.into()))),
            Column::integers(reads.iter().map(|read| read.ccf)),
        ];
        columns.extend(attributes.into_iter().map(Column::Coded));
        ColumnBatch {
            columns,
            rows: reads.len(),
        }
    }

    /// Draws the read of a number, and adds its account's attributes to their columns.
    fn draw(&self, number: u64, attributes: &mut [Coded]) -> InventedRead {
        let account = number % self.accounts;
        let cycle = number / self.accounts;
        let mut of_account = self.stream(Stream::Account, account, 0);
        let code = self.population.class_weights.draw(&mut of_account);
        let class = &self.population.classes[code as usize];
        let route = of_account.u64(..self.population.routes);
        let period = Period::between(
            self.read_day(route, cycle),
            self.read_day(route, cycle + 1) - 1,
        );
        for (position, column) in attributes.iter_mut().enumerate() {
            let weights = class.attributes.get(position);
            column
                .codes
                .push(weights.map_or(0, |weights| weights.draw(&mut of_account)));
        }
        let ccf = class.demand.as_ref().map(|demand| {
            let usual = demand.mean_ccf * log_normal(&mut of_account, demand.spread);
            let noise = log_normal(&mut self.stream(Stream::Noise, account, cycle), NOISE);
            (usual * seasonal_factor(demand, period) * noise).round() as i64
        });
        InventedRead {
            account,
            class: code,
            period,
            ccf,
        }
    }

    /// The day on which a route's meters are read to begin a cycle.
    fn read_day(&self, route: u64, cycle: u64) -> Day {
        let cycles = cycle as f64 + route as f64 / self.population.routes as f64;
        let due = (cycles * self.population.months_in_period * DAYS_IN_YEAR / 12.0) as i32;
        let late = self
            .stream(Stream::ReadDay, route, cycle)
            .i32(0..=MOST_DAYS_LATE);
        self.first_day + due + late
    }

    fn stream(&self, stream: Stream, owner: u64, cycle: u64) -> Rng {
        let key = [stream as u64, owner, cycle].map(u64::to_le_bytes);
        Rng::with_seed(xxh3_64_with_seed(key.as_flattened(), self.seed))
    }
}

fn seasonal_factor(demand: &Demand, period: Period) -> f64 {
    let middle = Day((period.start.0 + period.end.0 + 1) / 2);
    demand.months[middle.month().number() as usize - 1]
}

/// A factor with a mean of 1.
fn log_normal(random: &mut Rng, spread: f64) -> f64 {
    // Four uniform draws make a bell curve without its wildest tails. Their sum has a mean of 2
    // and a variance of 1/3.
    let sum: f64 = std::iter::repeat_with(|| random.f64()).take(4).sum();
    let bell = (sum - 2.0) * 3_f64.sqrt();
    (spread * bell - spread * spread / 2.0).exp()
}
