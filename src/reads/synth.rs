//! Invented reads for trials and benchmarks, drawn from a utility's published counts.
//!
//! Each account and each read has a random stream of its own, so a file is the same however its rows are shared out.

use arrow_array::builder::StringBuilder;
use fastrand::Rng;

use crate::document::{Document, Node};
use crate::error::{Context, Result, bail};
use crate::tables::columns::{ABSENT, Coded};
use crate::tables::{Column, ColumnType, Layout};
use crate::tariff::Tariff;
use crate::units::Day;

/// How far one bill strays from its account's usual use for the month, as the deviation of its logarithm.
const NOISE: f64 = 0.18;

struct Class {
    schedule: String,
    /// Mean use of a bill, the spread of accounts' means, and the shape of the year with a mean of 1.
    usage: Option<(f64, f64, [f64; 12])>,
    /// For each attribute of the population: the codes of its values, with their weights.
    attributes: Vec<Weighted>,
}

#[derive(Clone, Default)]
struct Weighted(Vec<(u32, f64)>);

impl Weighted {
    fn draw(&self, random: &mut Rng) -> Option<u32> {
        let mut left = random.f64() * self.0.iter().map(|(_, weight)| weight).sum::<f64>();
        let passes = |(_, weight): &&(u32, f64)| {
            left -= weight;
            left < 0.0
        };
        self.0
            .iter()
            .find(passes)
            .or(self.0.last())
            .map(|(code, _)| *code)
    }
}

pub(crate) struct Synthesizer {
    classes: Vec<Class>,
    class_weights: Weighted,
    /// Each attribute's name and values; the first value is the empty one.
    attributes: Vec<(String, Vec<String>)>,
    routes: u64,
    months_in_period: f64,
    pub accounts: u64,
    pub first_day: Day,
    pub seed: u64,
}

impl Synthesizer {
    pub fn new(tariff: &Tariff, population: &str) -> Result<Self> {
        let document = Document::parse(tariff.name(), population)?;
        let root = document.root(&[&["source", "note", "routes", "class"]])?;
        let mut synthesizer = Self {
            classes: Vec::new(),
            class_weights: Weighted::default(),
            attributes: Vec::new(),
            routes: root.need("routes")?.integer(1..=60)?,
            months_in_period: f64::from(tariff.schedules[0].cycle.frequency.days) / 30.0,
            accounts: 1,
            first_day: Day::FIRST,
            seed: 0,
        };
        root.each("class", |class| synthesizer.add_class(tariff, class))?;
        Ok(synthesizer)
    }

    fn add_class(&mut self, tariff: &Tariff, node: Node) -> Result<()> {
        node.only(&[&[
            "schedule",
            "source",
            "note",
            "accounts",
            "mean_ccf",
            "spread",
            "months",
            "attributes",
        ]])?;
        let float = |node: Node| Ok(node.number()?.to_f64());
        let schedule = node.need("schedule")?.text()?;
        tariff.find_schedule(&schedule).at(&node.place())?;
        let usage = node.maybe("mean_ccf", |mean| {
            let months: [f64; 12] = node
                .each("months", float)?
                .try_into()
                .map_err(|_| node.fault("months needs 12 weights"))?;
            Ok((
                float(mean)?,
                float(node.need("spread")?)?,
                months.map(|weight| weight * 12.0 / months.iter().sum::<f64>()),
            ))
        })?;
        let mut attributes = Vec::new();
        for (name, weights) in node.section("attributes")? {
            let index = self
                .attributes
                .iter()
                .position(|(known, _)| known == name)
                .unwrap_or_else(|| {
                    self.attributes.push((name.to_owned(), vec![String::new()]));
                    self.attributes.len() - 1
                });
            attributes.resize(attributes.len().max(index + 1), Weighted::default());
            for (value, weight) in weights.entries()? {
                let values = &mut self.attributes[index].1;
                let code = values
                    .iter()
                    .position(|known| known == value)
                    .unwrap_or_else(|| {
                        values.push(value.to_owned());
                        values.len() - 1
                    });
                attributes[index].0.push((code as u32, float(weight)?));
            }
        }
        self.class_weights
            .0
            .push((self.classes.len() as u32, float(node.need("accounts")?)?));
        self.classes.push(Class {
            schedule,
            usage,
            attributes,
        });
        Ok(())
    }

    pub fn periods_in_year(&self) -> u64 {
        (12.0 / self.months_in_period).round() as u64
    }

    pub fn check_span(&self, reads: u64) -> Result<()> {
        let days = (reads.div_ceil(self.accounts) + 2) as f64 * self.months_in_period * 31.0;
        if f64::from(self.first_day.0) + days > f64::from(Day::LAST.0) {
            bail!(
                "so many periods would run past {}; give more --accounts",
                Day::LAST
            );
        }
        Ok(())
    }

    pub fn layout(&self) -> Layout {
        let columns = [
            ("account_id", ColumnType::Text),
            ("schedule", ColumnType::Text),
            ("period_start", ColumnType::Date),
            ("period_end", ColumnType::Date),
            ("usage_ccf", ColumnType::Integer),
        ];
        let attributes = self
            .attributes
            .iter()
            .map(|(name, _)| (name.as_str(), ColumnType::Text));
        Layout::new(
            columns
                .into_iter()
                .chain(attributes)
                .map(|(name, kind)| (name.to_owned(), kind))
                .collect(),
        )
    }

    fn stream(&self, purpose: u64, first: u64, second: u64) -> Rng {
        let key = [purpose, first, second].map(u64::to_le_bytes);
        Rng::with_seed(xxhash_rust::xxh3::xxh3_64_with_seed(
            key.as_flattened(),
            self.seed,
        ))
    }

    /// The day on which a route's meters are read to begin a period: on its cycle, give or take a weekend.
    fn read_day(&self, route: u64, period: u64) -> Day {
        let cycles = period as f64 + route as f64 / self.routes as f64;
        self.first_day
            + (cycles * self.months_in_period * 365.25 / 12.0) as i32
            + self.stream(0, route, period).i32(0..3)
    }

    /// The reads with these numbers: period after period, and in each the accounts in order.
    pub fn rows(&self, numbers: std::ops::Range<u64>) -> Vec<Column> {
        let (mut ids, mut schedules) = (StringBuilder::new(), Vec::new());
        let (mut starts, mut ends, mut usage) = (Vec::new(), Vec::new(), Vec::new());
        let mut attributes = vec![Vec::new(); self.attributes.len()];
        for number in numbers {
            let (account, period) = (number % self.accounts, number / self.accounts);
            let mut random = self.stream(1, account, 0);
            let code = self.class_weights.draw(&mut random).unwrap_or(0);
            let (class, route) = (&self.classes[code as usize], random.u64(..self.routes));
            let (start, next) = (
                self.read_day(route, period),
                self.read_day(route, period + 1),
            );
            ids.append_value(format!("{:09}", account + 1));
            schedules.push(code);
            starts.push(start.0.into());
            ends.push((next - 1).0.into());
            for (index, codes) in attributes.iter_mut().enumerate() {
                codes.push(
                    class
                        .attributes
                        .get(index)
                        .and_then(|weights| weights.draw(&mut random))
                        .unwrap_or(0),
                );
            }
            usage.push(class.usage.map_or(ABSENT, |(mean, spread, months)| {
                let season = months[Day((start.0 + next.0) / 2).month().number() as usize - 1];
                let noise = log_normal(&mut self.stream(2, account, period), NOISE);
                (mean * log_normal(&mut random, spread) * season * noise).round() as i64
            }));
        }
        let schedules = Coded {
            codes: schedules,
            values: self
                .classes
                .iter()
                .map(|class| class.schedule.clone())
                .collect(),
        };
        let attributes =
            attributes
                .into_iter()
                .zip(&self.attributes)
                .map(|(codes, (_, values))| {
                    Column::Coded(Coded {
                        codes,
                        values: values.clone(),
                    })
                });
        [Column::Text(ids.finish()), Column::Coded(schedules)]
            .into_iter()
            .chain([starts, ends, usage].map(Column::Integers))
            .chain(attributes)
            .collect()
    }
}

/// A factor with a mean of 1. Four uniform draws make a bell curve without its wildest tails.
fn log_normal(random: &mut Rng, spread: f64) -> f64 {
    let bell = (std::iter::repeat_with(|| random.f64()).take(4).sum::<f64>() - 2.0) * 3_f64.sqrt();
    (spread * bell - spread * spread / 2.0).exp()
}
