//! The revenue that the rate documents print, rebuilt from their counts.

use curbstop::Decimal;

use super::figures::assert_as_documented;
use crate::support::{BUILT_IN_TARIFFS, Row, Scratch, csv_rows, number, repository_path};

/// The column `rebuilt` holds what a separate calculation makes of the same counts.
fn assert_within_a_dollar_of_rebuilt(published: &[Row], differences: &[Row]) {
    for figure in published {
        let ours = differences
            .iter()
            .find(|row| row["figure"] == figure["figure"])
            .unwrap();
        let difference = number(&ours["actual"]) - number(&figure["rebuilt"]);
        assert!(difference.abs() <= Decimal::ONE, "{figure:?}: {ours:?}");
    }
}

#[test]
fn every_published_revenue_figure_is_rebuilt() {
    for tariff in BUILT_IN_TARIFFS {
        let scenarios = format!("testdata/validation/{tariff}/scenarios.toml");
        let expected = format!("testdata/validation/{tariff}/published.csv");
        let scratch = Scratch::new();
        scratch.finishes(&format!(
            "project --tariff {tariff} --scenario @{scenarios} --expected @{expected} --out out"
        ));

        let published = csv_rows(&repository_path(&expected));
        let differences = scratch.rows("out/differences.csv");
        assert!(published.len() >= 8, "{expected} has lost figures");
        assert_as_documented(&published, &differences);
        assert_within_a_dollar_of_rebuilt(&published, &differences);
    }
}
