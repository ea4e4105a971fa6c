//! The kernel against the plain pricing, on drawn reads under every built-in tariff and one with every feature.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use arrow_array::{ArrayRef, RecordBatch, StringArray};
use proptest::prelude::*;

use super::{Pricer, Rates};
use crate::built_in::BUILT_IN;
use crate::reads::{Decoder, Mapping, Reads};
use crate::run::{Billed, Revenue, bill_columns, bill_layout};
use crate::tables::{Layout, ReadOptions, Table};
use crate::tariff::{Attribute, Postings, Tariff};
use crate::units::{Day, Ratio, scaled_text};

static RATES: LazyLock<Vec<(Tariff, Postings)>> = LazyLock::new(|| {
    let built_in = BUILT_IN.iter().map(|built_in| {
        let (tariff, path) = (
            Tariff::built_in(built_in.name).unwrap(),
            format!("testdata/cases/edge/{}.postings.csv", built_in.name),
        );
        (
            tariff.clone(),
            Postings::read(&tariff, Path::new(&path), &ReadOptions::default()).unwrap(),
        )
    });
    let invented = ["", "rounding = 'total'\n"].map(|setting| {
        let tariff = Tariff::from_toml(
            &(setting.to_owned() + include_str!("../../testdata/every-feature.toml")),
        )
        .unwrap();
        let mut postings = Postings::none(&tariff);
        postings
            .post(
                &tariff,
                "stage",
                Day::from_ymd(2024, 8, 20).unwrap(),
                Ratio::ONE,
            )
            .unwrap();
        (tariff, postings)
    });
    built_in.chain(invented).collect()
});

fn draw_attribute(attribute: &Attribute, random: &mut fastrand::Rng) -> String {
    match attribute.listed_keys() {
        _ if random.u8(..20) == 0 => String::new(),
        keys if !keys.is_empty() => random.choice(keys).unwrap(),
        _ if attribute.is_number() => scaled_text(
            random.u32(1..2_000),
            random.u32(..=attribute.places().min(4)),
        ),
        _ => random
            .choice(["5/8", "3/4", "1", "1 1/2", "2", "4", "6"])
            .unwrap()
            .to_owned(),
    }
}

/// `kinds` different reads, each repeated `copies` times.
fn draw_reads(tariff: &Tariff, seed: u64, kinds: usize, copies: usize) -> Reads {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut draw = || {
        let start = tariff.effective[0]
            + random.i32(
                -5..=tariff.effective[tariff.effective.len() - 1].0 - tariff.effective[0].0 + 200,
            );
        let end = start
            + if random.bool() {
                random.i32(24..36)
            } else {
                random.i32(0..130)
            };
        let (places, size) = (random.u32(..=4), random.u32(1..9));
        let usage = if copies > 1 {
            random.u64(..90).to_string()
        } else {
            scaled_text(random.u64(..10_u64.pow(size)), places)
        };
        let schedule = tariff.schedules[random.usize(..tariff.schedules.len())]
            .name
            .clone();
        let attributes = tariff.attributes.iter().map(|it| {
            if copies > 1 && it.is_number() {
                String::new()
            } else {
                draw_attribute(it, &mut random)
            }
        });
        [
            "1".to_owned(),
            schedule,
            start.to_string(),
            end.to_string(),
            usage,
        ]
        .into_iter()
        .chain(attributes)
        .collect::<Vec<_>>()
    };
    let rows: Vec<_> = (0..kinds).map(|_| draw()).collect();
    let names = [
        "account_id",
        "schedule",
        "period_start",
        "period_end",
        "usage_ccf",
    ]
    .into_iter()
    .chain(tariff.attributes.iter().map(|it| it.name.as_str()));
    let column = |index: usize| {
        Arc::new(StringArray::from_iter_values(
            (0..kinds * copies).map(|row| &rows[row % kinds][index]),
        )) as ArrayRef
    };
    let table = Table::in_memory(
        "drawn",
        &RecordBatch::try_from_iter(names.enumerate().map(|(index, name)| (name, column(index))))
            .unwrap(),
    );
    let batch = table.batches().next().unwrap().unwrap();
    Decoder::new(tariff, table, None, &Mapping::default())
        .unwrap()
        .decode(&batch)
        .unwrap()
}

proptest! {
    #![proptest_config(crate::seeded(70))]

    #[test]
    fn the_kernel_equals_the_plain_pricing_and_bills_add_up(which in 0..7_usize, seed: u64, has_rates_on: bool) {
        let (tariff, postings) = RATES[which].clone();
        let rates = Rates::new(tariff.clone(), postings, has_rates_on.then(|| tariff.effective[1] + 40));
        let reads = draw_reads(&tariff, seed, 120, 1);
        let priced = Pricer::new(&rates).price(&reads).unwrap();
        let (cell, mut rejected) = (|cells: &Vec<i64>, row| cells.get(row).copied().unwrap_or(0), Vec::new());
        for row in 0..reads.len() {
            let Ok(bill) = rates.price_row(&reads, row).inspect_err(|rejection| rejected.push((row, rejection.clone()))) else { continue };
            for (index, line) in tariff.lines.iter().enumerate() {
                let plain = bill.line(&line.name).map_or((0, 0), |line| (line.amount().cents(), line.ccf().map_or(0, |ccf| ccf.0)));
                prop_assert_eq!((cell(&priced.cents[index], row), cell(&priced.ccf[index], row)), plain, "{}\n{}", line.name, bill);
            }
            prop_assert_eq!(priced.totals[row], bill.total().cents());
            prop_assert_eq!(priced.cents.iter().map(|cells| cell(cells, row)).sum::<i64>(), priced.totals[row]);
            if bill.lines().iter().any(|line| line.ccf().is_some()) {
                prop_assert_eq!(priced.ccf.iter().map(|cells| cell(cells, row)).sum::<i64>(), reads.usage_ccf()[row], "{}", bill);
            }
        }
        prop_assert_eq!(&priced.rejected, &rejected);
        // Otherwise this would be the plain pricing against itself.
        prop_assert!(priced.priced_plainly <= reads.len() / 10 && rejected.len() < reads.len() * 3 / 4, "{} plainly, {} rejected", priced.priced_plainly, rejected.len());
    }

    #[test]
    fn pricing_alike_reads_once_changes_nothing(which in 0..7_usize, seed: u64) {
        let (tariff, postings) = RATES[which].clone();
        let (rates, layout) = (Rates::new(tariff.clone(), postings, None), Layout::new(bill_layout(&tariff)));
        let reads = draw_reads(&tariff, seed, 30, 3);
        prop_assert!(reads.distinct().is_some());
        let once = Billed::of(&mut Pricer::new(&rates), &tariff, &layout, &reads).unwrap();
        let priced = Pricer::new(&rates).price(&reads).unwrap();
        prop_assert_eq!(&once.rejected, &priced.rejected);
        let (columns, rows) = bill_columns(&tariff, &reads, priced, None);
        prop_assert_eq!(layout.to_csv(&once.columns, once.rows), layout.to_csv(&columns, rows));
        prop_assert_eq!(once.revenue, Revenue::of(&layout, &columns, 1));
    }
}
