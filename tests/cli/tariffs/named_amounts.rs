//! Formulas that name `days`, or the amount of an earlier tiered charge.

use curbstop::{Read, Tariff};

/// The line `fee` of a read of 10 CCF between two days of 2025, given as `04-30`.
fn fee(charges: &str, first_day: &str, last_day: &str) -> String {
    // A formula that no charge uses is still checked, and needs the tiers that it names.
    let tenth = if charges.contains("tiers") {
        "tiers / 10"
    } else {
        "0"
    };
    let text = format!(
        "format = 1
         name = 't'
         schedules.home.formulas.tenth = '{tenth}'
         formulas.allowance = 'days / 10'
         schedules.home.charges = [{charges}]"
    );
    let read = Read::new("home")
        .with("period_start", format!("2025-{first_day}"))
        .with("period_end", format!("2025-{last_day}"))
        .usage_ccf(10);
    let bill = Tariff::from_toml(&text).unwrap().price(&read).unwrap();
    bill.line("fee").unwrap().amount().to_string()
}

#[test]
fn a_tiered_charge_has_no_amount_outside_its_dates() {
    let charges = "{ tiers = [{ price = 3 }], from = 2025-04-01, until = 2025-06-10 },
                   { line = 'fee', per = 'bill', price = 'tenth' }";
    assert_eq!(fee(charges, "03-02", "03-31"), "0.00");
    assert_eq!(fee(charges, "04-01", "04-30"), "3.00");
    // It holds for 10 of the 30 days.
    assert_eq!(fee(charges, "06-01", "06-30"), "1.00");
    assert_eq!(fee(charges, "06-11", "07-10"), "0.00");
}

#[test]
fn its_condition_is_not_worked_out_outside_its_dates() {
    let charges = "{ tiers = [{ price = 3 }], until = 2025-01-31, when = '1 / 0' },
                   { line = 'fee', per = 'bill', price = 'tenth' }";
    assert_eq!(fee(charges, "04-01", "04-30"), "0.00");
}

#[test]
fn a_name_stands_for_each_earlier_charge_that_has_it() {
    let charges = "{ tiers = [{ price = 3 }], until = 2025-06-15 },
                   { line = 'early_fee', per = 'bill', price = 'tenth' },
                   { tiers = [{ price = 5 }], from = 2025-06-16 },
                   { line = 'fee', per = 'bill', price = 'tenth' }";
    assert_eq!(fee(charges, "04-01", "04-30"), "3.00");
    assert_eq!(fee(charges, "06-01", "06-30"), "4.00");
    assert_eq!(fee(charges, "07-01", "07-30"), "5.00");
}

#[test]
fn a_formula_that_names_days_is_not_prorated_as_well() {
    // The period has 60 days, so the allowance is 6.
    for charges in [
        "{ line = 'fee', per = 'period', price = 'allowance' }",
        "{ line = 'fee', per = 'period', price = 1, quantity = 'allowance' }",
        "{ line = 'fee', per = 'usage', price = 1.5, above = 'allowance' }",
        "{ tiers = [{ up_to = 'days / 10', price = 1, line = 'fee' }, { price = 0 }] }",
        "{ tiers = [{ width = 'allowance', price = 1, line = 'fee' }, { price = 0 }] }",
        "{ tiers = [{ price = 0 }] }, { line = 'fee', minimum = 'allowance' }",
        "{ tiers = [{ up_to = 'allowance', price = 1 }, { price = 0 }] },
         { line = 'fee', per = 'bill', price = 'tiers' }",
    ] {
        assert_eq!(fee(charges, "01-01", "03-01"), "6.00", "{charges}");
    }
}
