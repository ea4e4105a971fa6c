//! The ledger: each read billed once, whatever comes and however a run ends.

use std::collections::BTreeMap;
use std::process::Stdio;

use curbstop::Decimal;
use proptest::prelude::*;

use crate::support::{
    HEADER, Row, Scratch, column, data, number, parquet_rows, seeded, snapshot, sum,
};

const POST: &str = "ledger post --ledger l --tariff riverside --reads reads.csv";

/// WA-7 with a 1-inch meter: 46.17 and 1.77 a CCF.
fn night(scratch: &Scratch, rows: &[(&str, &str, &str, u32)]) {
    let row = |(account, from, to, ccf): &(&str, &str, &str, u32)| {
        format!("{account},WA-7,1,2025-{from},2025-{to},{ccf}\n")
    };
    scratch.write(
        "reads.csv",
        HEADER.to_owned() + &rows.iter().map(row).collect::<String>(),
    );
}

fn entries(folder: &std::path::Path) -> Vec<Row> {
    snapshot(&folder.join("runs"))
        .keys()
        .filter(|path| path.ends_with("bills.parquet"))
        .flat_map(|path| parquet_rows(path))
        .collect()
}

/// As any other tool would find it.
fn net(scratch: &Scratch) -> Decimal {
    scratch.run(0, "ledger verify --ledger l");
    sum(&entries(&scratch.path("l")), "total")
}

#[test]
fn new_unchanged_corrected_and_clashing_reads() {
    let scratch = Scratch::new();
    night(
        &scratch,
        &[
            ("a", "01-01", "01-30", 10),
            ("b", "01-01", "01-30", 10),
            ("b", "01-01", "01-30", 10),
        ],
    );
    scratch.run(0, &format!("{POST} --dry-run"));
    assert!(!scratch.path("l").exists());
    scratch.run(0, POST);
    night(
        &scratch,
        &[
            ("a", "01-01", "01-30", 10),
            ("b", "01-01", "01-30", 20),
            ("a", "01-30", "02-28", 1),
            ("c", "01-01", "01-30", 1),
            ("c", "01-01", "01-30", 2),
        ],
    );
    let before = snapshot(&scratch.path("l"));
    assert!(
        scratch
            .run(3, &format!("{POST} --dry-run"))
            .contains("0 new, 1 billed again, 1 unchanged, 0 held, 3 rejected")
    );
    assert_eq!(snapshot(&scratch.path("l")), before);
    scratch.run(3, POST);

    let (bills, rejects) = (
        scratch.rows("l/runs/2/bills.parquet"),
        scratch.rows("l/runs/2/rejects.csv"),
    );
    assert_eq!(
        ["entry", "total", "original_run", "original_row"].map(|name| column(&bills, name)),
        [
            ["bill", "reversal"],
            ["81.57", "-63.87"],
            ["1", "1"],
            ["2", "2"]
        ]
    );
    assert!(
        rejects[0]["reason"].contains("row 4") && rejects[0]["reason"].contains("run 1, row 1"),
        "{rejects:?}"
    );
    assert!(
        rejects[1..]
            .iter()
            .all(|reject| reject["reason"].contains("row 5") && reject["reason"].contains("row 6"))
    );
    assert_eq!(net(&scratch), number("145.44"));
    assert_eq!(
        scratch.run(0, "ledger revenue --ledger l --by run --csv"),
        "run,ccf,amount\n1,20.0000,127.74\n2,10.0000,17.70\n"
    );
    assert_eq!(
        scratch.run(0, "ledger revenue --ledger l --csv"),
        "month,ccf,amount\n2025-01,30.0000,145.44\n"
    );
    assert!(
        scratch
            .run(0, "ledger show b --ledger l")
            .contains("Net: 81.57")
    );
}

#[test]
fn rebill_cancel_and_release() {
    let scratch = Scratch::new();
    night(
        &scratch,
        &[
            ("a", "01-01", "01-30", 100),
            ("a", "01-31", "03-01", 100),
            ("b", "01-01", "01-10", 0),
        ],
    );
    scratch.run(3, &format!("{POST} --hold unusual_length"));
    assert_eq!(net(&scratch), number("446.34"));

    scratch.write(
        "late.csv",
        "from,name,value\n2025-01-31,energy_fuel_city,885\n2025-01-31,energy_sales_ccf,10000\n",
    );
    assert!(
        scratch
            .run(
                0,
                "ledger rebill --ledger l --from 2025-01-01 --postings late.csv"
            )
            .contains("1 billed again, 1 unchanged")
    );
    assert!(
        scratch
            .run(0, "ledger rebill --ledger l --all")
            .contains("0 billed again")
    );
    assert_eq!(net(&scratch), number("456.34"));
    let explained = scratch.run(0, "ledger show a --ledger l --explain");
    assert_eq!(
        (
            explained.matches("$223.17").count(),
            explained.matches("$233.17").count()
        ),
        (2, 1),
        "{explained}"
    );

    scratch.run(0, "ledger release --ledger l --account b");
    scratch.fails(
        "ledger release --ledger l --all",
        &["no read that is still held"],
    );
    scratch.run(2, "ledger cancel --ledger l --account a");
    scratch.run(0, "ledger cancel --ledger l --account a --on 2025-01-15");
    assert!(scratch.run(0, POST).contains("3 unchanged"));
    assert_eq!(net(&scratch), number("248.56"));
    scratch.run(
        0,
        "compare --ledger l --postings late.csv --proposed-rates-on 2025-07-01 --out out",
    );
    assert_eq!(scratch.json("out/run.json")["current"]["total"], "248.56");
}

#[test]
fn a_held_read_that_was_since_corrected_is_not_released() {
    let scratch = Scratch::new();
    let post = |ccf, status| {
        night(&scratch, &[("a", "01-01", "01-30", ccf)]);
        scratch.run(status, &format!("{POST} --hold high_use"));
    };
    // Corrected by a new read, by the read already billed, and by cancelling.
    for settle in [&(|| post(50, 0)) as &dyn Fn(), &|| post(50, 0), &|| {
        drop(scratch.run(0, "ledger cancel --ledger l --account a --all"))
    }] {
        post(50_000, 3);
        settle();
        scratch.fails(
            "ledger release --ledger l --all",
            &["no read that is still held"],
        );
    }
    post(50, 0);
    assert_eq!(net(&scratch), number("0.00"));
    scratch.run(0, &format!("{POST} --reinstate"));
    assert_eq!(net(&scratch), number("134.67"));
}

#[test]
fn verify_finds_any_missing_or_altered_file() {
    let scratch = Scratch::new();
    let restore = || {
        snapshot(&data("testdata/ledger-v1"))
            .iter()
            .for_each(|(path, bytes)| {
                _ = scratch.write(
                    &format!(
                        "l/{}",
                        path.strip_prefix(data("testdata/ledger-v1"))
                            .unwrap()
                            .display()
                    ),
                    bytes,
                )
            })
    };
    restore();
    for (path, mut bytes) in snapshot(&scratch.path("l/runs/2")) {
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        std::fs::write(&path, bytes).unwrap();
        scratch.run(3, "ledger verify --ledger l");
        std::fs::remove_file(&path).unwrap();
        assert!(
            scratch
                .run(3, "ledger verify --ledger l")
                .contains(path.file_name().unwrap().to_str().unwrap())
        );
        restore();
    }
    std::fs::remove_dir_all(scratch.path("l/runs/4")).unwrap();
    assert!(
        scratch
            .run(3, "ledger verify --ledger l")
            .contains("run 4: its folder is missing")
    );
    night(&scratch, &[]);
    scratch.fails(POST, &["backup"]);
}

/// The figures are worked out in `testdata/README.md`.
#[test]
fn the_version_1_ledger_opens_and_knows_its_reads() {
    let scratch = Scratch::new();
    for (path, bytes) in snapshot(&data("testdata/ledger-v1")) {
        scratch.write(
            &format!(
                "l/{}",
                path.strip_prefix(data("testdata/ledger-v1"))
                    .unwrap()
                    .display()
            ),
            bytes,
        );
    }
    assert_eq!(net(&scratch), number("203.89"));
    assert_eq!(
        scratch
            .run(0, "ledger log --ledger l --csv")
            .lines()
            .count(),
        5
    );
    assert!(
        scratch
            .run(0, "ledger show 0020 --ledger l --explain")
            .contains("dwelling_units 3")
    );
    assert!(
        scratch
            .run(0, "ledger rebill --ledger l --all")
            .contains("0 billed again, 3 unchanged")
    );
    assert!(
        scratch
            .run(
                0,
                "ledger post --ledger l --tariff riverside --reads @testdata/ledger-v1.reads.csv"
            )
            .contains("4 unchanged")
    );
}

#[test]
fn a_second_writer_is_refused() {
    let scratch = Scratch::new();
    night(&scratch, &[("a", "01-01", "01-30", 10)]);
    let mut first = scratch
        .command("ledger post --ledger l --tariff riverside --reads -")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    while !scratch.path("l/staging").exists() {
        assert!(first.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    scratch.fails(POST, &["locked by another run"]);
    first.kill().and_then(|()| first.wait()).unwrap();
    scratch.run(0, POST);
}

#[test]
fn killed_at_any_moment_or_out_of_room_then_run_again() {
    let scratch = Scratch::new();
    for (seed, file) in [(1, "first.csv"), (2, "reads.csv")] {
        scratch.run(
            0,
            &format!(
                "synth --tariff riverside --accounts 400 --periods {} --out {file}",
                2 * seed
            ),
        );
    }
    scratch
        .write(
            "first.csv",
            scratch.text("first.csv").replace(",7,", ",70,"),
        )
        .run(0, "bill --tariff riverside --reads reads.csv --out bills");
    let expected = sum(&scratch.rows("bills/revenue.csv"), "amount");
    let attempt = |interrupt: &dyn Fn()| {
        let _ = std::fs::remove_dir_all(scratch.path("l"));
        scratch.run(
            0,
            "ledger post --ledger l --tariff riverside --reads first.csv",
        );
        let before = net(&scratch);
        interrupt();
        assert!([before, expected].contains(&net(&scratch)));
        scratch.run(0, POST);
        assert_eq!(net(&scratch), expected);
    };
    // Each of these appears at a later point of the run.
    for sign in [
        "staging",
        "staging/reads.parquet",
        "staging/revenue.csv",
        "staging/run.json",
        "staging/manifest.json",
        "ledger.json.next",
        "runs/2",
    ] {
        attempt(&|| {
            let mut child = scratch.command(POST).stdout(Stdio::null()).spawn().unwrap();
            while !scratch.path("l").join(sign).exists() && child.try_wait().unwrap().is_none() {
                std::thread::yield_now();
            }
            child.kill().and_then(|()| child.wait()).unwrap();
        });
    }
    #[cfg(unix)]
    for blocks in [1, 20] {
        attempt(&|| assert_eq!(scratch.run_short_of_room(blocks, POST), Some(1)));
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn after_any_nights_the_net_is_one_bill_of_the_final_reads(
        nights in prop::collection::vec((prop::collection::btree_map((0..4_u8, 1..4_u8), (0..3_u8, any::<bool>()), 0..9), 0..3_u8, any::<bool>()), 2..6),
    ) {
        let (scratch, mut latest) = (Scratch::new(), BTreeMap::new());
        let file = |reads: &BTreeMap<(u8, u8), (u8, bool)>| {
            let row = |(&(account, month), &(ccf, is_outside)): (&(u8, u8), &(u8, bool))| format!("{},m{account},WA-1B,1,2025-0{month},{},{is_outside},2\n", account / 2, ccf * 9);
            "account_id,meter_id,schedule,meter_size,month,usage_ccf,outside_city,dwelling_units\n".to_owned() + &reads.iter().map(row).collect::<String>()
        };
        for (reads, stage, rebills) in &nights {
            scratch.write("reads.csv", file(reads)).run(0, &format!("{POST} reads.csv --set drought_stage={stage}"));
            if *rebills {
                scratch.run(0, "ledger rebill --ledger l --account 0 --to 2025-02-10 --set drought_stage=3");
            }
            latest.extend(reads);
        }
        scratch.run(0, "ledger rebill --ledger l --all --set drought_stage=1");
        scratch.write("reads.csv", file(&latest)).run(0, "bill --tariff riverside --reads reads.csv --set drought_stage=1 --out bills");
        let (bills, entries) = (scratch.rows("bills/bills.parquet"), entries(&scratch.path("l")));
        prop_assert_eq!(net(&scratch), sum(&bills, "total"));
        for (bill, line) in bills.iter().flat_map(|bill| ["total", "tier_2", "usage_ccf"].map(|line| (bill, line))) {
            let own = entries.iter().filter(|entry| ["meter_id", "period_end"].iter().all(|key| entry[*key] == bill[*key]));
            prop_assert_eq!(sum(own, line), number(&bill[line]));
        }
    }
}
