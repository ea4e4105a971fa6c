//! An invented utility with two accounts.

use curbstop::Decimal;

use crate::support::{Row, Scratch, sum};

/// $10 a bill, $1 a CCF up to 10, and $2 above. From 2026 these prices are doubled. Each drought
/// stage adds $1 a CCF.
pub const TARIFF: &str = "format = 1
name = 't'
effective = [2020-01-01, 2026-01-01]
postings.drought_stage = { default = 0 }
tables.scale.rows = [[1, 2]]
schedules.home.charges = [
  { line = 'fixed', per = 'period', price = '10 * scale' },
  { tiers = [{ up_to = 10, price = 'scale' }, { price = '2 * scale' }] },
  { line = 'drought', per = 'usage', price = 'drought_stage' },
]";

/// A folder with `t.toml` and `reads.csv`. Accounts `a` and `b` use 5 and 20 CCF in each month of
/// fiscal year 2025, so their bills are $15 and $40, or $55 a month.
pub fn small_utility() -> Scratch {
    let late_2024 = (7..=12).map(|month| format!("2024-{month:02}"));
    let early_2025 = (1..=6).map(|month| format!("2025-{month:02}"));
    let mut reads = String::from("account_id,schedule,month,usage_ccf\n");
    for month in late_2024.chain(early_2025) {
        reads += &format!("a,home,{month},5\nb,home,{month},20\n");
    }
    let scratch = Scratch::new();
    scratch.write("t.toml", TARIFF);
    scratch.write("reads.csv", reads);
    scratch
}

/// What a projection's rows come to in one scenario and fiscal year.
pub fn projected_revenue(projection: &[Row], scenario: &str, year: &str) -> Decimal {
    let rows = projection
        .iter()
        .filter(|row| row["scenario"] == scenario && row["fiscal_year"] == year);
    sum(rows, "amount")
}
