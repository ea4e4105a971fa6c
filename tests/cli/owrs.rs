//! OWRS files of our own invention. Expected bills are worked out by hand from the files.

use crate::support::{Scratch, column};

const READS: &str = "cust_id,cust_class,usage,usage_gallons,meter_size,city_limits,hhsize,irr_area
1,RESIDENTIAL_SINGLE,14.5,,1.5,inside,,
2,RESIDENTIAL_SINGLE,,1000,5/8,Outside,,
3,RESIDENTIAL_BUDGET,12,,,,2,2500
4,RESIDENTIAL_SINGLE,1,,1.5,outside,,
5,COMMERCIAL,1,,,,,
";

#[test]
fn a_file_bills_directly_and_after_import() {
    let scratch = Scratch::new();
    assert!(
        scratch
            .write("reads.csv", READS)
            .run(
                3,
                "tariff import @testdata/owrs/hilltop-2023.owrs --out imported.toml"
            )
            .contains("COMMERCIAL")
    );
    for tariff in ["@testdata/owrs/hilltop-2023.owrs", "imported.toml"] {
        scratch.run(
            3,
            &format!("bill --tariff {tariff} --reads reads.csv --out out"),
        );
        let (bills, rejects) = (
            scratch.rows("out/bills.parquet"),
            scratch.rows("out/rejects.csv"),
        );
        // 30 + 14 x 2.005 + 0.5 x 3. Then 15 + 2.005. Then a budget of 3 + 2, with 2.5 and 7.5 rounded to even:
        // 1.1 x (5 + 3 x 1 + 2 x 2 + 3 x 4 + 4 x 8).
        assert_eq!(column(&bills, "total"), ["59.57", "17.01", "61.60"]);
        assert_eq!(column(&bills, "usage_ccf")[1], "1.3369");
        assert_eq!(
            column(&rejects, "reason_code"),
            ["no_rate", "refused_by_tariff"]
        );
        assert!(
            rejects[1]["reason"].contains("line 32: flat_rate is used but never defined"),
            "{rejects:?}"
        );
    }
}

#[test]
fn the_total_is_rounded_once() {
    let scratch = Scratch::new();
    scratch.write(
        "t.owrs",
        "rate_structure:\n  A:\n    a_charge: 1.004\n    b_charge: 1.004\n    bill: a_charge+b_charge\n",
    );
    scratch
        .write("reads.csv", "cust_class\nA\n")
        .run(0, "bill --tariff t.owrs --reads reads.csv --out out");
    let bill = &scratch.rows("out/bills.parquet")[0];
    assert_eq!(
        ["a_charge", "rounding", "total"].map(|line| bill[line].as_str()),
        ["1.00", "0.01", "2.01"]
    );
}

#[test]
fn several_years_become_one_dated_tariff() {
    let scratch = Scratch::new();
    scratch.run(3, "tariff import @testdata/owrs/hilltop-2024.owrs @testdata/owrs/hilltop-2023.owrs --out both.toml");
    let rows = ["2023-06-01", "2024-06-01", "2024-07-01"]
        .map(|date| format!("1,RESIDENTIAL_SINGLE,{date},10\n"))
        .concat();
    scratch.write(
        "reads.csv",
        format!("cust_id,cust_class,usage_date,usage\n{rows}"),
    );
    scratch.run(
        3,
        "bill --tariff both.toml --reads reads.csv --default meter_size=5/8 --default city_limits=inside --out out",
    );
    assert_eq!(
        column(&scratch.rows("out/bills.parquet"), "total"),
        ["30.05", "60.00"]
    );
    scratch.fails(
        "tariff import @testdata/owrs/hilltop-2024.owrs @testdata/owrs/hilltop-2024.owrs",
        &["both take effect on 2024-07-01"],
    );
}
