//! `project`, `tabulate`, `reconcile` and `compare`.

use curbstop::Decimal;

use crate::cases::TARIFFS;
use crate::support::{Row, Scratch, column, csv_rows, data, number, sum};

/// $10 a bill; $1 a CCF up to 10 and $2 above. From 2026-01-01 all is doubled; a stage adds $1 a CCF.
const TARIFF: &str =
    "format = 1\nname = 't'\neffective = [2020-01-01, 2026-01-01]\npostings.drought_stage = { default = 0 }
tables.scale.rows = [[1, 2]]
schedules.home.charges = [
  { line = 'fixed', per = 'period', price = '10 * scale' },
  { tiers = [{ up_to = 10, price = 'scale' }, { price = '2 * scale' }] },
  { line = 'drought', per = 'usage', price = 'drought_stage' },
]";

/// Two accounts use 5 and 20 CCF in each month of fiscal year 2025, which comes to $55 a month.
fn small_utility() -> Scratch {
    let scratch = Scratch::new();
    let months = (6..18).map(|month| format!("{}-{:02}", 2024 + month / 12, month % 12 + 1));
    let rows: String = months
        .map(|month| format!("a,home,{month},5\nb,home,{month},20\n"))
        .collect();
    scratch.write("t.toml", TARIFF).write(
        "reads.csv",
        format!("account_id,schedule,month,usage_ccf\n{rows}"),
    );
    scratch
}

fn revenue(rows: &[Row], scenario: &str, year: &str) -> Decimal {
    sum(
        rows.iter()
            .filter(|row| row["scenario"] == scenario && row["fiscal_year"] == year),
        "amount",
    )
}

/// Holds `differences.csv` to a file of published figures: all agree, but for those whose note says that they cannot.
pub fn assert_only_known_gaps(differences: &[Row]) {
    assert!(differences.len() >= 8);
    for row in differences {
        assert_eq!(
            row["status"] == "differs",
            row["note"].starts_with("gap: "),
            "{row:?}"
        );
    }
}

#[test]
fn every_published_revenue_figure_is_rebuilt() {
    for tariff in TARIFFS {
        let (scratch, folder) = (Scratch::new(), format!("testdata/validation/{tariff}"));
        scratch.try_run(&format!(
            "project --tariff {tariff} --scenario @{folder}/scenarios.toml --expected @{folder}/published.csv --out out"
        ));
        let differences = scratch.rows("out/differences.csv");
        assert_only_known_gaps(&differences);
        for figure in csv_rows(&data(&format!("{folder}/published.csv"))) {
            let ours = differences
                .iter()
                .find(|row| row["figure"] == figure["figure"])
                .unwrap();
            assert!(
                (number(&ours["actual"]) - number(&figure["rebuilt"])).abs() <= Decimal::ONE,
                "{figure:?}: {ours:?}"
            );
        }
    }
}

#[test]
fn at_existing_rates_each_year_equals_the_base_years_bills() {
    let scratch = Scratch::new();
    scratch.run(
        0,
        "synth --tariff riverside --accounts 300 --periods 15 --from 2023-05-01 --out reads.csv",
    );
    let inputs = "--tariff riverside --reads reads.csv --postings @testdata/cases/edge/riverside.postings.csv --rates-on 2025-03-01";
    scratch.run(0, &format!("bill {inputs} --out bills"));
    scratch.run(0, &format!("project {inputs} --years 2026..2029 --out out"));
    let billed = sum(
        scratch
            .rows("bills/revenue.csv")
            .iter()
            .filter(|row| ("2023-07"..="2024-06").contains(&row["month"].as_str())),
        "amount",
    );
    for file in ["out/projection.csv", "out/projection_monthly.csv"] {
        assert_eq!(
            ["2026", "2027", "2028", "2029"].map(|year| revenue(&scratch.rows(file), "base", year)),
            [billed; 4]
        );
    }
}

#[test]
fn each_assumption_of_a_scenario() {
    let scratch = small_utility();
    let scenarios = "format = 1\nscenario = [
        { name = 'adopted' },
        { name = 'growth', growth = [{ percent = 10 }] },
        { name = 'demand', demand = [{ percent = -50, years = 2027 }] },
        { name = 'elastic', elasticity = [{ value = -0.2 }] },
        { name = 'existing', rates_on = 2025-01-01, adjustments = [{ from = 2026-03-01, percent = 10 }, { from = 2026-07-01, percent = 10 }] },
        { name = 'dry', rates_on = 2025-01-01, drought = [{ stage = 1, from = 2026-07-01, until = 2026-12-31, cutbacks = [{ percent = 50, tiers = 'tier_2' }] }] },
    ]";
    scratch.write("s.toml", scenarios).run(
        0,
        "project --tariff t.toml --reads reads.csv --years 2026..2027 --scenario s.toml --out out",
    );
    let rows = scratch.rows("out/projection.csv");
    for (scenario, year, expected) in [
        ("adopted", "2026", "990"),    // 6 x 55 + 6 x 110
        ("growth", "2027", "1597.2"),  // 1320 x 1.1 x 1.1
        ("demand", "2027", "780"),     // 2.5 and 10 CCF: 12 x 2 x 32.5
        ("elastic", "2027", "1104"),   // prices double, so 4 and 16 CCF: 12 x 2 x 46
        ("existing", "2026", "682"),   // 660 + 4 x 5.5
        ("existing", "2027", "798.6"), // 660 x 1.21
        ("dry", "2027", "720"),        // for six months, 5 and 15 CCF at $1 more: 6 x 65 + 6 x 55
    ] {
        assert_eq!(
            revenue(&rows, scenario, year),
            number(expected),
            "{scenario} {year}"
        );
    }
}

#[test]
fn a_scenarios_drought_leaves_later_postings_alone() {
    let scratch = small_utility();
    scratch.write(
        "s.toml",
        "format = 1\ndrought = [{ stage = 3, from = 2026-01-01, until = 2026-03-31 }]",
    );
    scratch.run(
        0,
        "project --tariff t.toml --reads reads.csv --years 2027 --set drought_stage=1 --scenario s.toml --out out",
    );
    // 12 x (110 + 25)
    assert_eq!(
        revenue(&scratch.rows("out/projection.csv"), "s", "2027"),
        number("1620")
    );
}

#[test]
fn missing_months_are_pointed_out_and_years_can_be_averaged() {
    let scratch = small_utility();
    let earlier = scratch
        .text("reads.csv")
        .replace("2024-", "2023-")
        .replace("2025-", "2024-")
        .replace(",20\n", ",10\n")
        .replace("2024-02", "2020-01");
    scratch.write("earlier.csv", earlier);
    let project = "project --tariff t.toml --reads reads.csv earlier.csv --rates-on 2025-01-01 --years 2026 --out out";
    assert!(scratch.run(0, project).contains("fiscal year 2025"));
    assert!(
        scratch
            .run(3, &format!("{project} --base-year 2024..2025"))
            .contains("no read ends in 2024-02")
    );
    // The mean of 12 x 55 and 11 x 35.
    assert_eq!(
        revenue(&scratch.rows("out/projection.csv"), "base", "2026"),
        number("522.50")
    );
}

#[test]
fn tabulated_counts_project_as_the_reads_do() {
    let scratch = small_utility();
    scratch
        .write(
            "reads.csv",
            scratch
                .text("reads.csv")
                .replace("2024-08,20", "2024-08,32"),
        )
        .run(
            0,
            "tabulate --tariff t.toml --reads reads.csv --blocks 10,20 --out counts",
        );
    let blocks = scratch.rows("counts/bill_tabulation.csv");
    assert_eq!(
        (column(&blocks, "bills"), column(&blocks, "ccf_in_block")),
        (
            vec!["12", "11", "1"],
            vec!["180.0000", "120.0000", "12.0000"]
        )
    );
    // 37 over 26, 15 over 15, and 22 over 11.
    assert_eq!(
        column(&scratch.rows("counts/peaking.csv"), "peaking_factor"),
        ["1.4231", "1.0000", "2.0000"]
    );
    scratch.run(
        0,
        "project --tariff t.toml --determinants counts/determinants.csv --years 2027 --out out",
    );
    assert_eq!(
        revenue(&scratch.rows("out/projection.csv"), "base", "2027"),
        number("1368")
    );
    scratch.write("bad.csv", "schedule,ccf\nhome,5\n").fails(
        "project --tariff t.toml --determinants bad.csv --years 2027 --out out",
        &["bad.csv, row 2", "tier_1, tier_2"],
    );
}

#[test]
fn reconcile_lists_the_largest_difference_first() {
    let scratch = small_utility();
    scratch.run(0, "bill --tariff t.toml --reads reads.csv --out bills");
    scratch.write(
        "budget.csv",
        "line,fiscal_year,amount\nfixed,2025,241\ntier_1|tier_2,2025,400\nTotal,,\"$660.00\"\n",
    );
    scratch.run(
        3,
        "reconcile --actual bills --expected budget.csv --out out",
    );
    assert_eq!(
        column(&scratch.rows("out/differences.csv"), "difference"),
        ["20.00", "-1.00", "0.00"]
    );
    scratch.run(
        0,
        "reconcile --actual bills --expected budget.csv --tolerance 1 --tolerance-percent 5",
    );
    scratch
        .write("part.csv", "line,amount\nfixed,240\n")
        .run(0, "reconcile --actual bills --expected part.csv");
    scratch.run(3, "reconcile --actual bills --expected part.csv --complete");

    let theirs = scratch
        .text("reads.csv")
        .replace("usage_ccf", "Billed")
        .replace(",5\n", ",15\n")
        .replace(",20\n", ",40.00\n");
    let by_read = "reconcile --actual bills --expected theirs.csv --column amount=Billed --out out";
    scratch.write("theirs.csv", &theirs).run(0, by_read);
    scratch
        .write(
            "theirs.csv",
            theirs
                .replace("2024-09,15", "2024-09,15.01")
                .replace("b,home,2025-01,40.00\n", ""),
        )
        .run(3, by_read);
    assert_eq!(
        column(&scratch.rows("out/differences.csv"), "figure"),
        ["b, 2025-01", "a, 2024-09"]
    );
}

#[test]
fn compare_shows_who_pays_what() {
    let scratch = small_utility();
    // $8 a bill and $3 above 10 CCF: 15 becomes 13, and 40 becomes 48.
    scratch
        .write(
            "p.toml",
            TARIFF.replace("10 * scale", "8").replace("2 * scale", "3"),
        )
        .run(
            0,
            "compare --tariff t.toml --proposed p.toml --reads reads.csv --out out",
        );
    let total = scratch.rows("out/by_class.csv").pop().unwrap();
    assert_eq!(
        ["current", "proposed", "current_fixed_percent"].map(|name| total[name].as_str()),
        ["660.00", "732.00", "36.36"]
    );
    assert_eq!(
        column(&scratch.rows("out/accounts.csv"), "change"),
        ["-24.00", "96.00"]
    );
    let bands: Vec<String> = scratch
        .rows("out/spread.csv")
        .into_iter()
        .filter(|row| row["accounts"] == "1")
        .map(|row| row["change"].clone())
        .collect();
    assert_eq!(bands, ["−15 to −10%", "15 to 20%"]);
    assert_eq!(
        column(&scratch.rows("out/typical_bills.csv"), "proposed"),
        ["13.00", "13.00", "13.00", "48.00", "48.00"]
    );
    scratch.run(
        0,
        "compare --tariff t.toml --proposed-set drought_stage=1 --reads reads.csv --out out",
    );
    assert_eq!(scratch.json("out/run.json")["proposed"]["total"], "960.00");
}
