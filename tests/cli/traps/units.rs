//! Units, registers and the codes for estimates.

use super::town::{bill, totals, with_reads};
use crate::support::{DONE, Edit, NEEDS_ATTENTION, assert_contains};

const REGISTERS: &str = "account_id,schedule,month,previous_read,current_read";

#[test]
fn every_unit_gives_the_same_ten_ccf() {
    // 1,000 cubic feet, which is 7,480 gallons and 28,316.846592 litres.
    let uses = [
        "10,HCF",
        "1000,cu ft",
        "1,Mcf",
        "74.8,100 gal",
        "7.48,kgal",
        "0.00748,MG",
        "28316.8466,liters",
        "28.3168,m3",
        "0.022956841,acre-feet",
    ];
    let mut csv = "account_id,schedule,month,usage,UOM\n".to_owned();
    for usage in uses {
        csv += &format!("A,home,2025-07,{usage}\n");
    }
    assert_eq!(bill(&csv, "").totals(), ["A 40.00"; 9]);
}

#[test]
fn a_unit_that_is_unknown_or_missing_is_rejected_until_it_is_explained() {
    let csv = "account_id,schedule,month,usage,unit\n\
               A,home,2025-07,10,CCF\nB,home,2025-07,7.48,Mgal\n\
               C,home,2025-07,10,\nD,home,2025-07,10,ccf\n";
    let billing = bill(csv, "");
    assert_eq!(billing.totals(), ["A 40.00", "D 40.00"]);
    assert_contains(&billing.said(), "--map usage_unit:Mgal=UNIT");
    let explained = bill(csv, "--map usage_unit:Mgal=kgal --default usage_unit=ccf");
    assert_eq!(
        explained.totals(),
        ["A 40.00", "B 40.00", "C 40.00", "D 40.00"]
    );
}

#[test]
fn a_column_of_units_is_found_under_its_other_headers() {
    for header in [
        "Meter Units",
        "U/M",
        "Consumption UOM",
        "unit_of_measurement",
    ] {
        let csv = format!("account_id,schedule,month,usage,{header}\nA,home,2025-07,7480,GAL\n");
        assert_eq!(bill(&csv, "").totals(), ["A 40.00"], "{header}");
    }
    let mixed = "account_id,schedule,month,usage,uom\n\
                 A,home,2025-07,7480,GAL\nB,home,2025-07,500,KWH\nC,home,2025-07,50,THERM\n";
    assert_eq!(bill(mixed, "").totals(), ["A 40.00"]);
}

#[test]
fn a_row_that_sums_up_the_table_is_no_account() {
    let csv = "account_id,usage_ccf\nCount Rd,10\nAverage:,11\nCOUNT,2\n";
    let billing = bill(csv, "--default schedule=home --default month=2025-07");
    assert_eq!(billing.totals(), ["Count Rd 40.00"]);
}

#[test]
fn a_column_of_dwelling_units_is_no_unit() {
    let csv = "account_id,schedule,month,usage_ccf,units\nA,home,2025-07,10,4\n";
    assert_eq!(bill(csv, "").totals(), ["A 40.00"]);
}

#[test]
fn the_accounts_file_gives_a_register_its_unit_and_its_whole_multiplier() {
    let scratch = with_reads(&format!(
        "{REGISTERS}\nA,home,2025-07,0,748\nB,home,2025-07,0,7480000\n"
    ));
    scratch.write(
        "accounts.csv",
        "account_id,uom,multiplier\nA,gal,10\nB,ccf,1.336898395721925e-6\n",
    );
    scratch.run(
        DONE,
        "bill --tariff town.toml --reads reads.csv --accounts accounts.csv --out out",
    );
    assert_eq!(totals(&scratch, "out"), ["A 40.00", "B 40.00"]);
}

#[test]
fn a_multiplier_that_is_no_number_is_not_taken_for_one() {
    let csv = format!("{REGISTERS},multiplier\nA,home,2025-07,0,10,NaN\nB,home,2025-07,0,10,\n");
    assert_eq!(bill(&csv, "").totals(), ["B 40.00"]);
}

#[test]
fn registers_under_a_tariff_in_another_unit_get_a_note() {
    let scratch = with_reads(&format!("{REGISTERS}\nA,home,2025-07,0,10\n"));
    scratch.edit(
        "town.toml",
        Edit::replace("unit = \"ccf\"", "unit = \"kgal\""),
    );
    let printed = scratch.run(DONE, "bill --tariff town.toml --reads reads.csv --out out");
    assert_contains(&printed, "--default usage_unit=kgal");
    // 20 + 7.48 x 2
    assert_eq!(totals(&scratch, "out"), ["A 34.96"]);
}

#[test]
fn a_fall_is_a_rollover_under_a_quarter_turn_or_where_a_column_says_so() {
    let csv = format!(
        "{REGISTERS},dials,rollover\nunder,home,2025-07,90,14,2,\nat,home,2025-07,90,15,2,\n\
         yes,home,2025-07,90,30,2,yes\nno,home,2025-07,99,1,2,no\n"
    );
    // 24 and 40 CCF: 40 + 14 x 5, and 40 + 30 x 5.
    assert_eq!(bill(&csv, "").totals(), ["under 110.00", "yes 190.00"]);
}

#[test]
fn a_default_unit_does_not_trouble_the_reads_that_a_ledger_kept() {
    let scratch = with_reads(&format!("{REGISTERS}\nA,home,2025-07,0,7480\n"));
    let flags = "--ledger ledger --tariff town.toml --default usage_unit=gallons";
    scratch.run(DONE, &format!("ledger post --reads reads.csv {flags}"));
    scratch.run(
        DONE,
        &format!("ledger rebill --all --set surcharge=1 {flags}"),
    );
    assert_eq!(totals(&scratch, "ledger/runs/2"), ["A 41.00", "A -40.00"]);
}

#[test]
fn an_unknown_code_for_an_estimate_is_rejected_where_estimates_count() {
    let scratch =
        with_reads("account_id,schedule,month,usage_ccf,estimated\nA,home,2025-07,10,M\n");
    let inputs = "--tariff town.toml --reads reads.csv";
    scratch.run(DONE, &format!("bill {inputs} --out out"));
    let post = format!("ledger post {inputs} --ledger ledger");
    assert_contains(
        &scratch.run(NEEDS_ATTENTION, &post),
        "--map estimated:M=yes",
    );
    scratch.run(DONE, &format!("{post} --map estimated:M=no"));
}

#[test]
fn only_whole_numbers_of_its_own_column_show_that_a_comma_is_for_thousands() {
    let header = "account_id|schedule|read_date|days|usage_cf";
    let with_uses = |first, second| {
        format!("{header}\nA|home|2025-07-31|30|{first}\nB|home|2025-07-31|30|{second}\n")
    };
    assert_eq!(
        bill(&with_uses("1,000", "500"), "").totals(),
        ["A 40.00", "B 30.00"]
    );
    for ambiguous in [with_uses("1,000", "0"), with_uses("1.000", "500")] {
        assert_contains(&bill(&ambiguous, "").said(), "--decimal");
    }
}

#[test]
fn an_error_value_is_no_id_and_no_category() {
    let csv = "account_id,meter_id,schedule,month,usage_ccf,meter_size\n\
               #REF!,1,home,2025-07,10,5/8\nA,#N/A,home,2025-07,10,5/8\n\
               B,1.2E+17,home,2025-07,10,5/8\nC,1,home,2025-07,10,#VALUE!\n\
               D,NULL,home,2025-07,10,5/8\n";
    assert_eq!(bill(csv, "").totals(), ["D 40.00"]);
}
