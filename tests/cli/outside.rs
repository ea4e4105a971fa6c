//! Other people's data, read in place from `../shared/outside`. `.ci/run` runs these where that folder exists.

use std::collections::{BTreeMap, BTreeSet};

use curbstop::{Decimal, Read, Tariff};
use serde_json::Value;

use crate::support::{Scratch, csv_rows, data, number, sum};

const OWRS: &str = "../shared/outside/owrs";
const READS: &str = "--reads @../shared/outside/santa-monica/reads.csv.gz --default meter_size=5/8\" --default water_type=POTABLE";
const OWN_FILE: &str = "--tariff @../shared/outside/santa-monica/smc-2016-03-01.owrs";

#[test]
#[ignore = "needs ../shared/outside"]
fn every_owrs_bill_directly_and_after_import() {
    let mut by_tariff = BTreeMap::<String, Vec<Value>>::new();
    for line in std::fs::read_to_string(data(&format!("{OWRS}/bills.jsonl")))
        .unwrap()
        .lines()
    {
        let case: Value = serde_json::from_str(line).unwrap();
        by_tariff
            .entry(case["tariff"].as_str().unwrap().to_owned())
            .or_default()
            .push(case);
    }
    assert_eq!(by_tariff.values().map(Vec::len).sum::<usize>(), 11_542);
    let scratch = Scratch::new();
    for (name, cases) in by_tariff {
        let path = format!("{OWRS}/tariffs/{name}.owrs");
        assert!(
            matches!(
                scratch
                    .try_run(&format!("tariff import @{path} --out imported.toml"))
                    .0,
                Some(0 | 3)
            ),
            "{name}"
        );
        for tariff in [data(&path), scratch.path("imported.toml")]
            .map(|path| Tariff::from_path(path).unwrap())
        {
            for case in &cases {
                let cells = case["read"]
                    .as_object()
                    .unwrap()
                    .iter()
                    .filter(|(name, _)| *name != "cust_class");
                let read = cells.fold(
                    Read::new(case["read"]["cust_class"].as_str().unwrap()),
                    |read, (name, cell)| match cell.as_str() {
                        Some(text) => read.with(name, text),
                        None => read.with("usage", cell),
                    },
                );
                let total = tariff
                    .price(&read)
                    .unwrap_or_else(|rejection| panic!("{case}: {rejection}"))
                    .total()
                    .to_decimal();
                assert!(
                    (total - number(case["bill"].as_str().unwrap())).abs() <= Decimal::new(5, 3),
                    "{case}: {total}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared/outside"]
fn every_broken_owrs_entry_is_named() {
    for entry in csv_rows(&data(&format!("{OWRS}/broken.csv"))) {
        let (status, printed) = Scratch::new().try_run(&format!(
            "tariff check @{OWRS}/tariffs/{}.owrs",
            entry["tariff"]
        ));
        let line = entry["cause"]
            .split_once("at line ")
            .map_or("", |(_, rest)| rest.split(':').next().unwrap());
        let (expected, words) = if entry["class"].is_empty() {
            (1, format!(", line {line}"))
        } else {
            (3, format!("class {} cannot be billed", entry["class"]))
        };
        assert!(
            status == Some(expected) && printed.contains(&words),
            "{entry:?}\n{printed}"
        );
    }
}

#[test]
#[ignore = "needs ../shared/outside"]
fn santa_monica_under_its_own_file_and_the_guides() {
    let scratch = Scratch::new();
    let columns =
        "--column account_id=cust_id --column schedule=cust_class --column month=usage_date";
    for tariff in [
        OWN_FILE.to_owned(),
        format!("--tariff @testdata/santa-monica-2016.toml --rates-on 2016-03-01 {columns}"),
    ] {
        scratch.run(3, &format!("bill {tariff} {READS} --out out"));
        let (run, revenue) = (
            scratch.json("out/run.json"),
            scratch.rows("out/revenue.csv"),
        );
        assert_eq!(
            [&run["billed"], &run["rejected"], &run["total"]],
            [&217_256.into(), &811.into(), &Value::from("76598507.41")]
        );
        for class in csv_rows(&data("../shared/outside/santa-monica/expected.csv")) {
            let own = || {
                revenue.iter().filter(|row| {
                    [row["schedule"].as_str(), "TOTAL"].contains(&class["cust_class"].as_str())
                })
            };
            assert_eq!(
                (sum(own(), "amount"), sum(own(), "ccf")),
                (number(&class["revenue"]), number(&class["usage_ccf"]))
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared/outside"]
fn santa_monica_compared_with_other_tier_breaks() {
    let scratch = Scratch::new();
    scratch.copy(
        "testdata/santa-monica-2016.toml",
        "proposal.toml",
        &[("1,  14]", "1,  10]"), ("2,  40]", "2,  50]")],
    );
    scratch
        .run(3, &format!("compare {OWN_FILE} --proposed proposal.toml --rates-on 2016-03-01 {READS} --out compared"));
    scratch.run(
        3,
        &format!("bill --tariff proposal.toml --rates-on 2016-03-01 {READS} --out billed"),
    );
    let run = scratch.json("compared/run.json");
    assert_eq!(
        (&run["current"]["total"], &run["proposed"]["total"]),
        (
            &"76598507.41".into(),
            &scratch.json("billed/run.json")["total"]
        )
    );
    assert_ne!(run["current"]["total"], run["proposed"]["total"]);
}

#[test]
#[ignore = "needs ../shared/outside"]
fn santa_monicas_repeats_and_its_huge_read_are_found() {
    let scratch = Scratch::new();
    scratch.run(
        3,
        "check --reads @../shared/outside/santa-monica/reads.csv.gz --out out",
    );
    let found = scratch.rows("out/exceptions.csv");
    let repeated = found
        .iter()
        .filter(|row| ["repeat", "conflict"].contains(&row["kind"].as_str()));
    assert_eq!(
        repeated
            .map(|row| (&row["account_id"], &row["period_start"]))
            .collect::<BTreeSet<_>>()
            .len(),
        10_877
    );
    assert!(
        found
            .iter()
            .any(|row| row["kind"] == "high_use" && row["usage_ccf"] == "421817.0000")
    );
}
