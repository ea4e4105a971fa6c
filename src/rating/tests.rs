//! The kernel against the plain pricing, on drawn billables under every built-in tariff and an
//! invented one that has every feature.

use std::path::Path;
use std::sync::LazyLock;

use fastrand::Rng;
use proptest::prelude::*;

use super::{Bill, Priced, Pricer, Rates};
use crate::assembly::{Billables, assemble_batch};
use crate::bills::{Alike, BillSchema, Billed, Revenue};
use crate::built_in::BUILT_IN;
use crate::reads::{Decoder, Mapping};
use crate::rejection::RejectedRow;
use crate::tables::{ReadOptions, Table};
use crate::tariff::{Attribute, Postings, Tariff};
use crate::testing::{batch, billables, seeded};
use crate::units::{Day, Ratio, scaled_text};

const EVERY_FEATURE: &str = include_str!("../../testdata/every-feature.toml");
const EVERY_SERVICE_FEATURE: &str = include_str!("../../testdata/every-service-feature.toml");

/// Schedules to add to [`EVERY_FEATURE`], where all that can depends on a read's own numbers.
const OWN_NUMBERS: &str = r#"
[schedules.flats]
charges = [
  { line = "fixed", per = "period", price = 9, when = "usage / max(people, 1) > 4" },
  { tiers = [{ up_to = 9, price = "1 + acres / 9" }, { price = "if(usage > 20 + limit, 3, 2)" }] },
  { line = "excess", per = "usage", price = "min(usage, 50) / 70", above = 5, when = "acres" },
  { line = "minimum", minimum = "20 + min(usage, 9) / 3", of = ["fixed", "tiers"] },
  { line = "tax", percent = "min(usage, 12) / 4" },
]

[schedules.estates]
charges = [
  { line = "fixed", per = "period", price = "12 / if(usage > 10, 7, 3)", when = "usage < 60" },
  { line = "excess", per = "usage", price = 2, when = "if(usage > 30, acres > 1, senior)" },
  { tiers = [
    { up_to = "budget", price = 1 },
    { up_to = "round_up(1.5 * budget)", price = 2 },
    { price = 4 },
  ] },
  { line = "discount", percent = -10, when = "usage < 15" },
  { line = "cap", cap = "100 + min(usage, 200) / 8" },
]
"#;

static RATES: LazyLock<Vec<Rates>> = LazyLock::new(|| {
    let mut all: Vec<Rates> = BUILT_IN.iter().map(|it| built_in_rates(it.name)).collect();
    all.push(invented_rates(EVERY_FEATURE));
    all.push(invented_rates(&format!(
        "rounding = 'total'\n{EVERY_FEATURE}"
    )));
    all
});

fn own_numbers_rates(rounding: &str) -> Rates {
    invented_rates(&format!(
        "rounding = '{rounding}'\n{EVERY_FEATURE}{OWN_NUMBERS}"
    ))
}

fn built_in_rates(name: &str) -> Rates {
    let tariff = Tariff::built_in(name).unwrap();
    let path = format!("testdata/cases/edge/{name}.postings.csv");
    let postings = Postings::read(&tariff, Path::new(&path), &ReadOptions::default()).unwrap();
    Rates::new(tariff, postings, None)
}

fn invented_rates(text: &str) -> Rates {
    let tariff = Tariff::from_toml(text).unwrap();
    let mut postings = Postings::none(&tariff);
    let from = Day::from_ymd(2024, 8, 20).unwrap();
    postings.post(&tariff, "stage", from, Ratio::ONE).unwrap();
    Rates::new(tariff, postings, None)
}

#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    /// Uses of any size and number of places, and measured attributes.
    Varied,
    /// Small whole uses, and no measured attributes.
    Few,
}

fn draw_attribute(attribute: &Attribute, numbers: Numbers, random: &mut Rng) -> String {
    let is_left_out = random.u8(..20) == 0 || (numbers == Numbers::Few && attribute.is_number());
    if is_left_out {
        return String::new();
    }
    if let Some(key) = random.choice(attribute.listed_keys()) {
        return key;
    }
    if attribute.is_number() {
        let places = random.u32(..=attribute.places().min(4));
        return scaled_text(random.u32(1..2_000), places);
    }
    random
        .choice(["5/8", "3/4", "1", "1 1/2", "2", "4", "6"])
        .unwrap()
        .to_owned()
}

fn draw_row(tariff: &Tariff, numbers: Numbers, random: &mut Rng) -> String {
    let last_change = tariff.effective[tariff.effective.len() - 1];
    let start = Day(random.i32(tariff.effective[0].0 - 5..=last_change.0 + 200));
    let length = if random.bool() { 24..36 } else { 0..130 };
    let end = start + random.i32(length);
    let usage = match numbers {
        Numbers::Few => random.u64(..90).to_string(),
        Numbers::Varied => {
            let digits = random.u32(1..9);
            scaled_text(random.u64(..10_u64.pow(digits)), random.u32(..=4))
        }
    };
    let schedule = &random.choice(&tariff.schedules).unwrap().name;
    let mut row = format!("1,{schedule},{start},{end},{usage}");
    for attribute in &tariff.attributes {
        row += &format!(",{}", draw_attribute(attribute, numbers, random));
    }
    row + "\n"
}

fn draw_rows(tariff: &Tariff, numbers: Numbers, count: usize, seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    (0..count)
        .map(|_| draw_row(tariff, numbers, &mut random))
        .collect()
}

fn with_header(tariff: &Tariff, rows: &str) -> Billables {
    let attributes = tariff
        .attributes
        .iter()
        .map(|attribute| format!(",{}", attribute.name));
    let attributes: String = attributes.collect();
    let header = format!("account_id,schedule,period_start,period_end,usage_ccf{attributes}");
    billables(tariff, &format!("{header}\n{rows}"))
}

fn assert_same_amounts(tariff: &Tariff, priced: &Priced, row: usize, bill: &Bill) {
    for (line, amounts) in tariff.lines.iter().zip(&priced.lines) {
        let plain = bill.line(&line.name);
        let cents = plain.map_or(0, |line| line.amount().cents());
        let ccf = plain.and_then(|line| line.ccf()).map_or(0, |ccf| ccf.0);
        assert_eq!(amounts.cents.get(row), cents, "{}\n{bill}", line.name);
        assert_eq!(amounts.ccf.get(row), ccf, "{}\n{bill}", line.name);
    }
    assert_eq!(priced.totals[row], bill.total().cents(), "{bill}");
}

fn assert_adds_up(bill: &Bill) {
    let cents: i64 = bill.lines().iter().map(|line| line.amount().cents()).sum();
    assert_eq!(cents, bill.total().cents(), "{bill}");
    let tiers: Vec<i64> = bill
        .lines()
        .iter()
        .filter_map(|line| Some(line.ccf()?.0))
        .collect();
    if !tiers.is_empty() {
        assert_eq!(tiers.iter().sum::<i64>(), bill.usage().unwrap().0, "{bill}");
    }
}

/// A year and a half of reads for a few accounts, some with deduct meters.
fn draw_services(tariff: &Tariff, seed: u64) -> Billables {
    let mut random = Rng::with_seed(seed);
    let mut csv =
        "account_id,schedule,zone,area,period_start,period_end,bill_date,usage".to_owned();
    let mut deducted = Vec::new();
    for account in 0..6 {
        let schedule = &tariff.schedules[account % tariff.schedules.len()].name;
        let mut start = tariff.effective[0] + random.i32(0..30);
        for _ in 0..18 {
            let [zone, area] = [0, 1]
                .map(|it| draw_attribute(&tariff.attributes[it], Numbers::Varied, &mut random));
            let end = start + random.i32(20..40);
            let usage = scaled_text(random.u64(..3_000), random.u32(1..=4));
            csv += &format!(
                "\n{account},{schedule},{zone},{area},{start},{end},{},{usage}",
                end + 9
            );
            deducted.push(random.bool().then(|| random.i64(0..50_000)));
            start = end + 1;
        }
    }
    let mut mapping = Mapping::new();
    mapping.steps.gathers = true;
    let rows = Decoder::decode_whole(tariff, Table::in_memory("reads", &batch(&csv)), &mapping);
    let mut billables = assemble_batch(tariff, &rows.unwrap(), "reads").unwrap();
    billables.values.deducted = Some(deducted.into_iter().collect());
    billables
}

/// The first read of each schedule stands for its group, whichever of the `uses` it has.
#[test]
fn reads_that_share_a_fault_each_get_the_first_that_the_plain_pricing_finds() {
    const SCHEDULES: &str = r#"
        [schedules.fault_first]
        charges = [{ line = "fixed", per = "period", price = "1 / (people - 1)" }, { tiers = [{ price = 1 }] }]
        [schedules.use_first]
        charges = [{ tiers = [{ price = 1 }] }, { line = "fixed", per = "period", price = "1 / (people - 1)" }]
        [schedules.own_fault]
        charges = [{ line = "fixed", per = "period", price = "1 / usage" }]
    "#;
    let rates = invented_rates(&format!("{EVERY_FEATURE}{SCHEDULES}"));
    let start = rates.tariff.effective[0];
    let period = format!("{start},{}", start + 30);
    for uses in [["0", "", "6"], ["", "6", "0"]] {
        let mut rows = String::new();
        for schedule in ["fault_first", "use_first", "own_fault"] {
            for usage in uses {
                rows += &format!("1,{schedule},{period},{usage},5/8,false,1,0\n");
            }
        }
        let billables = with_header(&rates.tariff, &rows);

        let priced = Pricer::new(&rates).price(&billables).unwrap();
        let by_plain = (0..billables.len()).filter_map(|row| {
            let rejection = rates.price_row(&billables, row).err()?;
            Some(RejectedRow { row, rejection })
        });
        assert_eq!(priced.rejected, Vec::from_iter(by_plain));
        assert_eq!(priced.rejected.len(), billables.len() - 1);
    }
}

proptest! {
    #![proptest_config(seeded(70))]

    #[test]
    fn the_kernel_prices_all_that_comes_from_a_service_as_the_plain_pricing_does(seed: u64) {
        let rates = invented_rates(EVERY_SERVICE_FEATURE);
        let billables = draw_services(&rates.tariff, seed);

        let priced = Pricer::new(&rates).price(&billables).unwrap();
        for row in 0..billables.len() {
            let bill = rates.price_row(&billables, row).unwrap();
            assert_same_amounts(&rates.tariff, &priced, row, &bill);
        }
        prop_assert_eq!(priced.priced_plainly, 0);
    }

    #[test]
    fn the_kernel_equals_the_plain_pricing_and_bills_add_up(
        which in 0..RATES.len(),
        seed: u64,
        has_rates_on: bool,
    ) {
        let Rates { tariff, postings, .. } = RATES[which].clone();
        let rates_on = has_rates_on.then(|| tariff.effective[1] + 40);
        let rates = Rates::new(tariff.clone(), postings, rates_on);
        let billables = with_header(&tariff, &draw_rows(&tariff, Numbers::Varied, 120, seed));

        let priced = Pricer::new(&rates).price(&billables).unwrap();
        let mut rejected = Vec::new();
        for row in 0..billables.len() {
            match rates.price_row(&billables, row) {
                Ok(bill) => {
                    assert_same_amounts(&tariff, &priced, row, &bill);
                    assert_adds_up(&bill);
                }
                Err(rejection) => rejected.push(RejectedRow { row, rejection }),
            }
        }
        prop_assert_eq!(&priced.rejected, &rejected);
        // Otherwise this would be the plain pricing against itself.
        prop_assert!(priced.priced_plainly <= billables.len() / 10);
        prop_assert!(rejected.len() < billables.len() * 3 / 4);
    }

    /// The reads share a period, so that most of them take a fork that an earlier one made.
    #[test]
    fn the_kernel_prices_what_depends_on_own_numbers_as_the_plain_pricing_does(
        rounding in prop::sample::select(&["line", "total"]),
        seed: u64,
    ) {
        let rates = own_numbers_rates(rounding);
        let mut random = Rng::with_seed(seed);
        let start = rates.tariff.effective[0] + random.i32(0..300);
        let mut rows = String::new();
        for _ in 0..100 {
            let schedule = random.choice(["flats", "estates"]).unwrap();
            let usage = scaled_text(random.u64(..8_000), 2);
            let acres = scaled_text(random.u64(..4) * 75, 2);
            let (senior, people) = (random.bool(), random.u8(1..5));
            let end = start + 30;
            rows += &format!("1,{schedule},{start},{end},{usage},5/8,{senior},{people},{acres}\n");
        }
        let billables = with_header(&rates.tariff, &rows);

        let priced = Pricer::new(&rates).price(&billables).unwrap();
        for row in 0..billables.len() {
            let bill = rates.price_row(&billables, row).unwrap();
            assert_same_amounts(&rates.tariff, &priced, row, &bill);
        }
        prop_assert_eq!(priced.priced_plainly, 0);
    }

    /// The second batch finds its plans made, and so has the periods that share one together.
    #[test]
    fn a_read_that_lacks_its_use_or_is_huge_leaves_the_others_of_its_plan_alone(
        which in 0..RATES.len(),
        seed: u64,
    ) {
        const USE_CELL: usize = 4;
        let rates = &RATES[which];
        let mut random = Rng::with_seed(seed);
        let mut rows = String::new();
        for row in draw_rows(&rates.tariff, Numbers::Varied, 4, seed).repeat(25).lines() {
            let usage = match random.u8(..12) {
                0 => String::new(),
                1 => "9999999999".to_owned(),
                _ => scaled_text(random.u64(..9_000), 2),
            };
            let mut cells = Vec::from_iter(row.split(','));
            cells[USE_CELL] = &usage;
            rows += &(cells.join(",") + "\n");
        }
        let billables = with_header(&rates.tariff, &rows);

        let mut pricer = Pricer::new(rates);
        for _ in 0..2 {
            let priced = pricer.price(&billables).unwrap();
            let mut rejected = Vec::new();
            for row in 0..billables.len() {
                match rates.price_row(&billables, row) {
                    Ok(bill) => assert_same_amounts(&rates.tariff, &priced, row, &bill),
                    Err(rejection) => rejected.push(RejectedRow { row, rejection }),
                }
            }
            prop_assert_eq!(priced.rejected, rejected);
        }
    }

    #[test]
    fn pricing_alike_billables_once_changes_nothing(which in 0..RATES.len(), seed: u64) {
        let rates = &RATES[which];
        let rows = draw_rows(&rates.tariff, Numbers::Few, 30, seed);
        let billables = with_header(&rates.tariff, &rows.repeat(3));
        prop_assert!(Alike::find(&billables).is_some());

        let once = Billed::of(&mut Pricer::new(rates), &billables).unwrap();
        let each = Billed::one_by_one(&mut Pricer::new(rates), &billables).unwrap();
        let schema = BillSchema::of(&rates.tariff);
        prop_assert_eq!(once.rejected, each.rejected);
        prop_assert_eq!(Revenue::of(&schema, &once.bills), Revenue::of(&schema, &each.bills));
        prop_assert_eq!(
            schema.layout().to_csv(&once.bills.into_columns(&schema)),
            schema.layout().to_csv(&each.bills.into_columns(&schema))
        );
    }
}
