//! Bills, their columns and their sums, under a tariff that is easy to work out.

use super::{BillSchema, Billed, Revenue};
use crate::rating::{Pricer, Rates};
use crate::tariff::Tariff;
use crate::testing::{billables, town};

/// Twelve CCF is $10 + 10 x $2 + 2 x $3 = $36 in June. Four is $10 + 4 x $2 = $18, or $36 in July.
const READS: &str = "account_id,schedule,month,usage_ccf
    1,home,2025-06,12
    2,home,2025-06,4
    3,home,2025-06,-1
    4,home,2025-07,4
    5,shop,2025-06,7";

fn billed(reads: &str) -> Billed {
    let rates = Rates::of(&town());
    Billed::of(&mut Pricer::new(&rates), &billables(&rates.tariff, reads)).unwrap()
}

fn csv(revenue: &Revenue) -> String {
    String::from_utf8(revenue.to_sheet().to_csv()).unwrap()
}

#[test]
fn revenue_is_by_month_schedule_and_line_and_leaves_out_what_was_rejected() {
    let revenue = Revenue::of(&BillSchema::of(&town()), &billed(READS).bills);
    let expected = "month,schedule,line,bills,ccf,amount
2025-06,home,fixed,2,0.0000,20.00
2025-06,home,tier_1,2,14.0000,28.00
2025-06,home,tier_2,1,2.0000,6.00
2025-06,shop,tier_1,1,7.0000,7.00
2025-07,home,fixed,1,0.0000,20.00
2025-07,home,tier_1,1,4.0000,16.00
";
    assert_eq!(csv(&revenue), expected);
    assert_eq!(revenue.total().to_string(), "97.00");
    assert_eq!(revenue.usage_ccf().to_string(), "27.0000");
}

#[test]
fn bills_and_their_reversals_leave_no_revenue() {
    let mut revenue = Revenue::of(&BillSchema::of(&town()), &billed(READS).bills);
    revenue.add(revenue.clone().reversed());
    assert_eq!(revenue.lines().count(), 0);
    assert_eq!(revenue.sums().bills, 0);
}

#[test]
fn rows_that_share_a_bill_keep_their_own_ids_and_rejections() {
    let rows = "1,home,2025-06,4\n2,home,2025-06,x\n3,home,2025-06,y\n4,home,2025-06,4\n";
    let billed = billed(&format!("account_id,schedule,month,usage_ccf\n{rows}"));
    assert!(billed.bills.sharing.is_some());
    assert_eq!(billed.bills.ids.account(1), "4");
    assert_eq!(billed.bills.total(1), 1800);
    assert!(billed.rejected[0].rejection.to_string().contains("'x'"));
    assert!(billed.rejected[1].rejection.to_string().contains("'y'"));
}

#[test]
fn a_schema_takes_in_the_lines_of_an_earlier_one_after_its_own() {
    let earlier = BillSchema::with_amount_names(&BillSchema::of(&town()).amount_names());
    let later = "format = 1\nname = 'later'\nschedules.home.charges = [
        { line = 'sewer', per = 'bill', price = 1 }, { tiers = [{ price = 1 }] }]";
    let mut schema = BillSchema::of(&Tariff::from_toml(later).unwrap());
    schema.include(&earlier);

    let expected = "usage_ccf sewer tier_1 tier_1_ccf total fixed tier_2 tier_2_ccf";
    assert_eq!(schema.amount_names().join(" "), expected);
    assert_eq!(schema.lines(), ["sewer", "tier_1", "fixed", "tier_2"]);
}
