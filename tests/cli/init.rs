//! `curbstop init`. Under `town`, a home pays $20, $2 a CCF up to 10, and $5 above.

use crate::support::{DONE, FAILED, NEEDS_ATTENTION, Scratch, assert_contains};

const INIT: &str = "init --reads export.csv --tariff @testdata/field/town.toml";
const BILL: &str = "bill --config curbstop.toml --out bills";

fn drafted(status: i32, export: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("export.csv", export);
    scratch.run(status, INIT);
    scratch
}

fn answer(scratch: &Scratch, offered: &str, taken: &str) {
    let config = scratch.text("curbstop.toml");
    assert_contains(&config, offered);
    scratch.write("curbstop.toml", config.replace(offered, taken));
}

fn total(scratch: &Scratch) -> serde_json::Value {
    scratch.run(DONE, BILL);
    scratch.json("bills/run.json")["total"].clone()
}

#[test]
fn an_export_that_says_everything_is_billed_by_its_draft() {
    let scratch = drafted(
        DONE,
        "Acct No;Meter No;Rate Class;Size;Prior Read Date;Read Date;Usage (kgal);Street\n\
         7;M1;home;1;15.01.2025;14.02.2025;8,976;Elm\n\
         8;M2;home;5/8;15.01.2025;14.02.2025;3,74;Oak\n",
    );
    // 12 CCF on a 1-inch meter are 35 + 20 + 10, and 5 CCF are 20 + 10.
    assert_eq!(total(&scratch), "95.00");
    let config = scratch.text("curbstop.toml");
    for line in [
        r#"date_order = "dmy""#,
        r#"decimal = "comma""#,
        r#"meter_id = "Meter No""#,
        "Not read: 'Street'",
    ] {
        assert_contains(&config, line);
    }
}

#[test]
fn a_unit_a_code_and_an_order_of_dates_that_it_cannot_tell_are_named_and_not_guessed() {
    let scratch = Scratch::new();
    scratch.write(
        "export.csv",
        "Account,Class,Prior Read Date,Read Date,Consumption\n7,R 1,01/02/2025,01/03/2025,1200\n",
    );
    let printed = scratch.run(NEEDS_ATTENTION, INIT);
    assert_contains(&printed, "Left open: usage, date_order, schedule 'R 1'.");
    scratch.run(FAILED, BILL);

    answer(&scratch, "# usage_cf = ", "usage_cf = ");
    answer(&scratch, r#"# date_order = "dmy""#, r#"date_order = "dmy""#);
    answer(&scratch, r#"# "R 1" = """#, r#""R 1" = "home""#);
    assert_eq!(total(&scratch), "50.00");
}

#[test]
fn readings_of_no_known_unit_are_refused_until_one_is_named() {
    for export in [
        "Acct,schedule,Date,Reading\n7,home,2025-01-01,100\n7,home,2025-01-31,1300\n",
        "Acct,schedule,month,Prev Reading,Curr Reading\n7,home,2025-01,100,1300\n",
    ] {
        let scratch = drafted(NEEDS_ATTENTION, export);
        scratch.fails(BILL, &["usage_unit is '?'"]);
        answer(&scratch, r#"usage_unit = "?""#, r#"usage_unit = "cf""#);
        assert_eq!(total(&scratch), "50.00");
    }
}

#[test]
fn a_header_that_is_only_like_an_attribute_is_offered_and_not_taken() {
    let export = "account_id,schedule,month,usage_ccf,Not Outside City\n7,home,2025-01,5,yes\n";
    let scratch = drafted(NEEDS_ATTENTION, export);
    assert_contains(&scratch.text("curbstop.toml"), "# OPEN: outside_city.");
    assert_eq!(total(&scratch), "30.00");
}

#[test]
fn a_header_or_a_code_cannot_break_out_of_its_line() {
    let export = "\"Acct \"\"No\"\" \\\",schedule,month,usage_ccf\n\"7\nthreads = 0\",home,2025-01,5\n\
                  8,\"x\nthreads = 0\",2025-01,5\n";
    let scratch = drafted(NEEDS_ATTENTION, export);
    assert!(!scratch.text("curbstop.toml").contains("\nthreads"));
    scratch.run(NEEDS_ATTENTION, BILL);
}

#[test]
fn it_leaves_the_tariff_open_keeps_a_file_that_is_there_and_finds_the_reads_from_any_folder() {
    let scratch = Scratch::new();
    scratch.write(
        "export.csv",
        "account_id,schedule,month,usage_ccf\n7,home,2025-01,5\n",
    );
    scratch.write("settings/old.toml", "mine");
    scratch.fails(
        "init --reads export.csv --out settings/old.toml",
        &["is there already"],
    );
    assert_eq!(scratch.text("settings/old.toml"), "mine");

    let printed = scratch.run(
        NEEDS_ATTENTION,
        "init --reads export.csv --out settings/new.toml",
    );
    assert_contains(&printed, "Left open: tariff, schedule 'home'.");
    scratch.run(
        DONE,
        "bill --config settings/new.toml --tariff @testdata/field/town.toml --out bills",
    );
}

#[test]
fn a_windows_path_in_double_quotes_gets_advice() {
    let scratch = Scratch::new();
    for path in [r"C:\Users\billing.csv", r"exports\today.csv"] {
        scratch.write("curbstop.toml", format!("format = 1\nreads = \"{path}\"\n"));
        scratch.fails(BILL, &["line 2", "in single quotes"]);
    }
}

#[test]
fn a_header_that_only_begins_like_ours_does_not_beat_the_right_one() {
    const DATES: &str = "2025-07-15,2025-08-14";
    for (headers, cells) in [
        (
            "Account,Class,Land Use Code,Prev Read,Curr Read,UOM",
            "7,home,110,100,120,CCF",
        ),
        ("Account Name,Account No,Class,Usage CCF", "Smith,7,home,20"),
        (
            "Account,Meter #,Cust Class,Rate Code,Usage CCF",
            "7,2,irr,home,20",
        ),
        (
            "Account,Class,Previous Read,Current Read,Mult,UOM",
            "7,home,100,102,10,CCF",
        ),
        (
            "Account,Class,Previous Read,Current Read,Billed Consumption,UOM",
            "7,home,1,21,2000,CF",
        ),
    ] {
        let scratch = drafted(
            DONE,
            &format!("{headers},Prior Read Date,Read Date\n{cells},{DATES}\n"),
        );
        assert_eq!(total(&scratch), "90.00", "{headers}");
        assert_eq!(scratch.rows("bills/bills.parquet")[0]["account_id"], "7");
    }
}

#[test]
fn whatever_could_make_a_wrong_bill_is_left_open_by_name() {
    const OURS: &str = "account_id,schedule";
    for (export, name) in [
        (
            format!("{OURS},month,Daily Gallons\n7,home,2025-01,499"),
            "usage",
        ),
        (
            format!("{OURS},month,usage_ccf,In/Out\n7,home,2025-01,5,O"),
            "the column 'In/Out'",
        ),
        (
            format!("{OURS},month,usage_ccf,meter_role\n7,home,2025-01,5,deduct"),
            "combine",
        ),
        (
            format!("{OURS},month,usage_ccf,multiplier\n7,home,2025-01,5,10"),
            "multiplier",
        ),
        (
            format!("{OURS},Bill Month,Year Built,usage_ccf\n7,home,July,2021,5"),
            "period",
        ),
        (
            format!(
                "{OURS},Service Start Date,Read Date,usage_ccf\n7,home,2023-03-15,2025-08-14,5"
            ),
            "period",
        ),
        (
            format!("In hundreds of gallons\n{OURS},month,Gallons\n7,home,2025-01,5"),
            "the title's unit",
        ),
        (
            format!("{OURS},read_date,Reading (CCF)\n7,home,2025-01-01,5\n7,home,2025-01-02,6"),
            "cycles",
        ),
        (
            "account_id,Sewer Rate,Water Rate,month,usage_ccf\n7,R,I,2025-01,5".to_owned(),
            "schedule",
        ),
    ] {
        let scratch = drafted(NEEDS_ATTENTION, &(export + "\n"));
        assert_contains(&scratch.text("curbstop.toml"), &format!("# OPEN: {name}."));
    }
}
