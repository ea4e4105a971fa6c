//! `bill`, `explain` and `synth`. Expected amounts are worked out from Riverside's schedules for 2024-25.

use std::collections::BTreeMap;

use proptest::prelude::*;

use crate::support::{HEADER, Scratch, column, number, seeded, snapshot, sum};

const BILL: &str = "bill --tariff riverside --reads reads.csv --out out";
const JANUARY: &str = "WA-1A,5/8,2025-01-02,2025-01-31";

#[test]
fn the_readme_command_bills_the_sample() {
    let scratch = Scratch::new();
    scratch.run(
        0,
        "bill --tariff riverside --reads @testdata/sample/reads.csv --postings @testdata/sample/postings.csv --out out",
    );
    assert_eq!(scratch.json("out/run.json")["billed"], 1200);
}

#[test]
fn use_on_and_beside_each_tier_limit() {
    let scratch = Scratch::new();
    let rows: String = ["0", "8", "8.01", "35", "36"]
        .map(|ccf| format!("0010,{JANUARY},{ccf}\n"))
        .concat();
    scratch
        .write("reads.csv", HEADER.to_owned() + &rows)
        .run(0, BILL);
    let bills = scratch.rows("out/bills.parquet");
    assert_eq!(
        column(&bills, "total"),
        ["29.19", "39.91", "39.93", "93.10", "96.25"]
    );
    assert_eq!(column(&bills, "account_id"), ["0010"; 5]);
}

#[test]
fn every_form_of_period_and_use() {
    let scratch = Scratch::new();
    let reads = "account_id,schedule,meter_size,previous_read_date,read_date,month,usage_gallons,usage_kgal,usage_cf,previous_read,current_read,multiplier,dials
        1,WA-7,1,2025-01-01,2025-01-31,,7480,,,,,,
        2,WA-7,1,,,2025-02,,7.48,,,,,
        3,WA-7,1,,,2025-02-14,,,1000,,,,
        4,WA-7,1,,,2025-02,,,,9995,5,,4
        5,WA-7,1,,,2025-02,,,,100,101,10,
        6,WA-7,1,,,2025-02,,,,9995,5,,
        7,WA-7,1,2025-01-01,2025-01-01,,7480,,,,,,";
    scratch.write("reads.csv", reads).run(3, BILL);
    let bills = scratch.rows("out/bills.parquet");
    assert_eq!(column(&bills, "total"), ["63.87"; 5]);
    assert_eq!(
        column(&bills, "period_end")[..2],
        ["2025-01-30", "2025-02-28"]
    );
    let rejects = scratch.rows("out/rejects.csv");
    assert_eq!(
        (column(&rejects, "row"), column(&rejects, "reason_code")),
        (vec!["7", "8"], vec!["bad_use", "bad_period"])
    );
}

#[test]
fn a_cell_comes_from_the_read_then_the_account_then_the_default() {
    let scratch = Scratch::new();
    scratch.write(
        "reads.csv",
        "account_id,month,usage_ccf,meter_size\n01,2025-01,0,2\n02,2025-01,0,\n1,2025-01,0,\n",
    );
    scratch.write(
        "accounts.csv",
        "account_id,schedule,meter_size\n01,WA-6,1\n02,WA-6,1\n",
    );
    scratch.run(
        0,
        &format!("{BILL} --accounts accounts.csv --default meter_size=5/8 --default schedule=WA-7"),
    );
    assert_eq!(
        column(&scratch.rows("out/bills.parquet"), "total"),
        ["138.90", "46.17", "29.19"]
    );
    scratch
        .write("accounts.csv", "account_id,schedule\n01,WA-6\n01,WA-7\n")
        .fails(
            &format!("{BILL} --accounts accounts.csv"),
            &["row 3", "'01'"],
        );
}

#[test]
fn a_meters_multiplier_can_come_from_its_account() {
    let scratch = Scratch::new();
    scratch.write("reads.csv", "account_id,schedule,meter_size,month,previous_read,current_read\n1,WA-7,1,2025-01,5,6\n01,WA-7,1,2025-01,5,6\n");
    let printed = scratch
        .write("accounts.csv", "account_id,multiplier\n1,10\n")
        .run(0, &format!("{BILL} --accounts accounts.csv"));
    assert_eq!(
        column(&scratch.rows("out/bills.parquet"), "usage_ccf"),
        ["10.0000", "1.0000"]
    );
    assert!(printed.contains("account '01'"), "{printed}");
}

#[test]
fn postings_that_cannot_be_right_stop_the_run() {
    let scratch = Scratch::new();
    scratch.write("reads.csv", format!("{HEADER}1,{JANUARY},5\n"));
    for (rows, words) in [
        ("2025-01-01,drought_stag,1", "did you mean drought_stage"),
        ("2025-01-01,drought_stage,9", "one of 0, 1, 2, 3"),
        (
            "2025-01-01,drought_stage,1\n2025-01-01,drought_stage,2",
            "row 3",
        ),
    ] {
        scratch
            .write("p.csv", format!("from,name,value\n{rows}"))
            .fails(&format!("{BILL} --postings p.csv"), &["p.csv", words]);
    }
    scratch.run(2, "bill --tariff riverside --reads reads.csv");
}

#[test]
fn a_failed_run_leaves_the_earlier_one_whole() {
    let scratch = Scratch::new();
    scratch
        .write("reads.csv", format!("{HEADER}1,{JANUARY},5\n"))
        .run(0, BILL);
    scratch.run(0, "synth --tariff riverside --reads 20000 --out many.csv");
    scratch.write(
        "bad.csv",
        "account_id,schedule,month,meter_size,Consumption\n1,WA-6,2025-01,1,5\n",
    );
    let before = snapshot(&scratch.path(""));
    scratch.fails(
        "bill --tariff riverside --reads reads.csv bad.csv --out out",
        &["bad.csv", "--column usage_ccf=Consumption"],
    );
    scratch.fails(
        "bill --tariff riverside --reads absent.csv --out out",
        &["absent.csv"],
    );
    #[cfg(unix)]
    assert_eq!(
        scratch.run_short_of_room(40, "bill --tariff riverside --reads many.csv --out out"),
        Some(1)
    );
    assert_eq!(snapshot(&scratch.path("")), before);

    scratch.run(0, &format!("{BILL} --format csv"));
    assert!(!scratch.path("out/bills.parquet").exists());
    assert_eq!(column(&scratch.rows("out/bills.csv"), "total"), ["35.89"]);
    scratch
        .write("out/notes.txt", "mine")
        .fails(BILL, &["notes.txt"]);
}

#[test]
fn the_bills_are_the_same_whatever_the_threads_or_format() {
    let scratch = Scratch::new();
    for format in ["csv", "parquet"] {
        scratch.run(
            0,
            &format!("synth --tariff livermore --reads 280000 --out reads.{format}"),
        );
    }
    let outputs = |format: &str, threads: u32| {
        scratch.run(
            0,
            &format!(
                "bill --tariff livermore --reads reads.{format} --threads {threads} --out out"
            ),
        );
        (
            scratch.text("out/revenue.csv"),
            std::fs::read(scratch.path("out/bills.parquet")).unwrap(),
        )
    };
    let alone = outputs("csv", 1);
    assert!(alone == outputs("csv", 5));
    assert_eq!(alone.0, outputs("parquet", 2).0);
}

#[test]
fn synth_is_seeded_and_its_reads_are_billable() {
    let scratch = Scratch::new();
    for tariff in crate::cases::TARIFFS {
        let [first, again, other] = [1, 1, 2].map(|seed| {
            scratch.run(
                0,
                &format!("synth --tariff {tariff} --reads 3000 --seed {seed} --out reads.csv"),
            );
            scratch.text("reads.csv")
        });
        assert!(first == again && first != other && first.lines().count() == 3001);
        scratch.run(
            0,
            &format!("bill --tariff {tariff} --reads reads.csv --out out"),
        );
    }
}

#[test]
fn explain_shows_the_split_by_days() {
    let scratch = Scratch::new();
    scratch.write(
        "reads.csv",
        format!("{HEADER}7,WA-6,1,2025-06-21,2025-07-20,30\n8,WA-6,9,2025-06-21,2025-07-20,30\n"),
    );
    let printed = scratch.run(
        0,
        "explain --tariff riverside --reads reads.csv --account 7",
    );
    for words in [
        "rates of 2024-07-01",
        "30 CCF x $2.08 x 10/30 days = $20.80",
        "30 CCF x $2.20 x 20/30 days = $44.00",
        "$113.09",
    ] {
        assert!(printed.contains(words), "{words} in\n{printed}");
    }
    let flags = "explain --tariff riverside --schedule WA-6 --meter-size 1 --from 2025-06-21 --to 2025-07-20 --usage-ccf 30 --json";
    let json: serde_json::Value = serde_json::from_str(&scratch.run(0, flags)).unwrap();
    assert_eq!(
        (&json["total"], &json["parts"][1]["days"]),
        (&"113.09".into(), &20.into())
    );
    assert!(
        scratch
            .run(
                3,
                "explain --tariff riverside --reads reads.csv --account 8"
            )
            .contains("meter_size '9'")
    );
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn every_read_is_counted_and_revenue_adds_up_to_the_bills(
        reads in prop::collection::vec(("WA-1A|WA-6|WA-5|WA-99", "5/8|4|7|", 1..=12_u32, "[0-9]{1,3}(\\.[0-9]{1,4})?|-1|x|"), 1..300),
    ) {
        let scratch = Scratch::new();
        let row = |(schedule, size, month, ccf): &(String, String, u32, String)| format!("1,{schedule},{size},2024-{month:02}-09,2025-{:02}-03,{ccf}\n", month % 3 + 1);
        scratch.write("reads.csv", HEADER.to_owned() + &reads.iter().map(row).collect::<String>()).try_run(BILL);
        let (bills, run) = (scratch.rows("out/bills.parquet"), scratch.json("out/run.json"));
        prop_assert_eq!(bills.len() + scratch.rows("out/rejects.csv").len(), reads.len());
        prop_assert_eq!((&run["reads"], &run["billed"]), (&reads.len().into(), &bills.len().into()));
        let mut unexplained = BTreeMap::new();
        for bill in &bills {
            *unexplained.entry((bill["period_end"][..7].to_owned(), bill["schedule"].clone())).or_default() += number(&bill["total"]);
        }
        for line in scratch.rows("out/revenue.csv") {
            let own = bills.iter().filter(|bill| bill["period_end"].starts_with(&line["month"]) && bill["schedule"] == line["schedule"]);
            prop_assert_eq!(sum(own, &line["line"]), number(&line["amount"]));
            *unexplained.entry((line["month"].clone(), line["schedule"].clone())).or_default() -= number(&line["amount"]);
        }
        prop_assert!(unexplained.values().all(curbstop::Decimal::is_zero));
    }
}
