//! The checks before bills go out.

use crate::support::{Scratch, column};

const HEADER: &str = "account_id,schedule,meter_size,period_start,period_end,usage_ccf,estimated,previous_read,current_read,dials\n";

/// A read for each month from January 2024, of `uses` CCF.
fn months(account: &str, uses: &[u32], estimated: &str) -> String {
    let first = |month: usize| {
        curbstop::NaiveDate::from_ymd_opt(2024 + month as i32 / 12, month as u32 % 12 + 1, 1)
            .unwrap()
    };
    let row = |(month, ccf)| {
        format!(
            "{account},WA-7,1,{},{},{ccf},{estimated},,,\n",
            first(month),
            first(month + 1).pred_opt().unwrap()
        )
    };
    uses.iter().enumerate().map(row).collect()
}

fn found(scratch: &Scratch, path: &str) -> Vec<String> {
    scratch
        .rows(path)
        .iter()
        .map(|row| format!("{} {}", row["kind"], row["account_id"]))
        .collect()
}

#[test]
fn each_kind_of_exception_with_no_ledger() {
    let scratch = Scratch::new();
    let reads = [
        months("fine", &[20, 22, 19, 21], ""),
        months("high", &[20, 20, 20, 61], ""),
        months("just-under", &[20, 20, 20, 58], ""),
        months("low", &[40, 40, 40, 9], ""),
        months("zero", &[1, 0, 0, 0], ""),
        months("guessed", &[5; 4], "Y"),
        months("missing", &[5; 3], ""),
        months("gap", &[5; 4], "").replace("2024-03-01", "2024-03-02"),
        months("short", &[5; 4], "").replace("2024-01-01", "2024-01-20"),
        months("overlap", &[5; 4], "").replace("2024-03-31", "2024-04-01"),
        months("fine", &[20], ""),
        "rolled,WA-7,1,2024-04-01,2024-04-30,,,9998,3,4\n".to_owned(),
    ];
    scratch.write("reads.csv", HEADER.to_owned() + &reads.concat()).write("p.csv", "from,name,value\n2024-01-01,energy_fuel_city,5\n2024-04-01,energy_sales_ccf,9\n2024-01-01,energy_sales_ccf,9\n");
    let check = "check --tariff riverside --reads reads.csv --postings p.csv --out out";
    scratch.run(3, check);
    let expected = [
        "overlap overlap",
        "overlap overlap",
        "high_use high",
        "low_use low",
        "rollover rolled",
        "stale_posting ",
        "zero_run zero",
        "estimated_run guessed",
        "estimated_run guessed",
        "gap gap",
        "unusual_length short",
        "missing_read missing",
        "repeat fine",
    ];
    assert_eq!(found(&scratch, "out/exceptions.csv"), expected);
    scratch.run(3, &format!("{check} --threshold high_factor=3.5"));
    assert!(!found(&scratch, "out/exceptions.csv").contains(&"high_use high".to_owned()));
    scratch
        .write("reads.csv", HEADER.to_owned() + &reads[0])
        .run(0, "check --reads reads.csv");
}

#[test]
fn use_is_held_against_the_same_season_in_the_ledger() {
    let (scratch, post) = (
        Scratch::new(),
        "ledger post --ledger l --tariff riverside --reads reads.csv --accounts accounts.csv",
    );
    let year = [90, 90, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10];
    scratch.write(
        "accounts.csv",
        "account_id,active\nseasonal,y\nleak,y\nunread,y\nclosed,n\n",
    );
    scratch
        .write(
            "reads.csv",
            [
                HEADER,
                &months("seasonal", &year, ""),
                &months("leak", &[10; 12], ""),
            ]
            .concat(),
        )
        .run(0, post);
    let january = |account| {
        months(account, &[90; 13], "")
            .lines()
            .last()
            .unwrap()
            .to_owned()
            + "\n"
    };
    scratch
        .write(
            "reads.csv",
            [HEADER, &january("seasonal"), &january("leak")].concat(),
        )
        .run(3, &format!("{post} --hold high_use"));
    assert_eq!(
        found(&scratch, "l/runs/2/exceptions.csv"),
        ["high_use leak", "missing_read unread"]
    );
    assert_eq!(
        column(&scratch.rows("l/runs/2/bills.parquet"), "account_id"),
        ["seasonal"]
    );
    assert!(
        scratch
            .text("l/runs/2/report.html")
            .contains("90 CCF, where about 10")
    );
}
