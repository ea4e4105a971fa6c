//! `curbstop compare`

use super::small_utility::{TARIFF, small_utility};
use crate::support::{DONE, column};

const COMPARE: &str = "compare --tariff t.toml --reads reads.csv --out out";

#[test]
fn another_tariff_shows_who_pays_what() {
    let scratch = small_utility();
    // At $8 a bill and $3 above 10 CCF, a bill of $15 becomes $13, and one of $40 becomes $48.
    let proposal = TARIFF.replace("10 * scale", "8").replace("2 * scale", "3");
    scratch.write("p.toml", proposal);
    scratch.run(DONE, &format!("{COMPARE} --proposed p.toml"));

    let total = scratch.rows("out/by_class.csv").pop().unwrap();
    assert_eq!(total["current"], "660.00");
    assert_eq!(total["proposed"], "732.00");
    assert_eq!(total["current_fixed_percent"], "36.36");

    let accounts = scratch.rows("out/accounts.csv");
    assert_eq!(column(&accounts, "change"), ["-24.00", "96.00"]);

    let mut bands = scratch.rows("out/spread.csv");
    bands.retain(|band| band["accounts"] == "1");
    assert_eq!(column(&bands, "change"), ["−15 to −10%", "15 to 20%"]);

    let typical_bills = scratch.rows("out/typical_bills.csv");
    assert_eq!(
        column(&typical_bills, "proposed"),
        ["13.00", "13.00", "13.00", "48.00", "48.00"]
    );
}

#[test]
fn the_proposal_can_be_another_posting() {
    let scratch = small_utility();
    scratch.run(DONE, &format!("{COMPARE} --proposed-set drought_stage=1"));
    // 12 x (55 + 25)
    assert_eq!(scratch.json("out/run.json")["proposed"]["total"], "960.00");
}
