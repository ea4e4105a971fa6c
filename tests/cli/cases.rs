//! The bills that the rate documents print, and those of a separate exact calculator.

use curbstop::{Biller, Decimal, Read, Tariff};

use crate::support::{Row, Scratch, csv_rows, data, number, sum};

pub const TARIFFS: [&str; 5] = [
    "riverside",
    "livermore",
    "industry",
    "san-bernardino",
    "san-bernardino-sewer",
];

#[test]
fn every_published_bill() {
    let (cases, tariffs) = (
        csv_rows(&data("testdata/cases/published-bills.csv")),
        TARIFFS.map(|name| Tariff::built_in(name).unwrap()),
    );
    assert_eq!(cases.len(), 172);
    for case in cases {
        let tariff = tariffs
            .iter()
            .find(|tariff| tariff.name() == case["tariff"])
            .unwrap();
        let biller = Biller::new(tariff.clone())
            .rates_on(case["rates_on"].parse().unwrap())
            .unwrap();
        let total = |month, season: &str| {
            let read = Read::new(&case["schedule"])
                .month(2024, month)
                .with("usage_ccf", &case[season]);
            let read = read
                .with("meter_size", &case["meter_size"])
                .with("dwelling_units", &case["dwelling_units"]);
            biller.price(&read).unwrap().total().to_decimal()
        };
        let mean = (total(1, "winter_ccf") * Decimal::from(7)
            + total(7, "summer_ccf") * Decimal::from(5))
            / Decimal::from(12);
        assert_eq!(mean.round_dp(4), number(&case["expected"]), "{case:?}");
    }
}

#[test]
fn every_edge_case_and_its_control_totals() {
    let scratch = Scratch::new();
    for tariff in TARIFFS {
        let stem = format!("testdata/cases/edge/{tariff}");
        scratch.run(
            3,
            &format!("bill --tariff {tariff} --reads @{stem}.reads.csv --postings @{stem}.postings.csv --out out"),
        );
        let (cases, bills, rejects) = (
            csv_rows(&data(&format!("{stem}.reads.csv"))),
            scratch.rows("out/bills.parquet"),
            scratch.rows("out/rejects.csv"),
        );
        let (rejected, billed): (Vec<&Row>, Vec<&Row>) = cases
            .iter()
            .partition(|case| case["expected_total"] == "rejected");
        assert_eq!(
            (cases.len(), bills.len(), rejects.len()),
            (150, billed.len(), rejected.len())
        );
        for (bill, case) in bills.iter().zip(&billed) {
            assert_eq!(
                (&bill["account_id"], &bill["total"]),
                (&case["account_id"], &case["expected_total"]),
                "{tariff}"
            );
        }
        assert!(
            rejects
                .iter()
                .zip(rejected)
                .all(|(reject, case)| case.iter().all(|(name, cell)| reject[name] == *cell))
        );
        let total = sum(billed, "expected_total");
        assert_eq!(
            (
                sum(&scratch.rows("out/revenue.csv"), "amount"),
                &scratch.json("out/run.json")["total"]
            ),
            (total, &total.to_string().into())
        );
    }
}

#[test]
fn the_greenbelt_allowances_in_the_schedule() {
    let postings = [
        "gage_minimum_per_acre",
        "gage_excess_1_per_ccf",
        "gage_excess_2_per_ccf",
        "gage_transport_per_ccf",
    ];
    let biller = postings.iter().fold(
        Biller::new(Tariff::built_in("riverside").unwrap()),
        |biller, name| biller.set(name, 1).unwrap(),
    );
    for (acres, allowed) in [("4.79", "747.0000"), ("4.32", "674.0000")] {
        let bill = biller
            .price(
                &Read::new("WA-8")
                    .month(2025, 1)
                    .usage_ccf(5_000)
                    .with("acres", acres),
            )
            .unwrap();
        assert_eq!(
            bill.line("tier_1").unwrap().ccf().unwrap().to_string(),
            allowed
        );
    }
}
