//! What each command prints when it does its work. The ledger's commands are in `ledger`.

use super::transcript::Transcript;
use crate::support::{DONE, Edit, NEEDS_ATTENTION, reads_csv};

const SPRINGFIELD: &str =
    "--tariff testdata/springfield/existing.toml --reads testdata/springfield/reads.csv";

/// Account 1 has two reads, the second across a change of rates. Account 3 cannot be billed.
fn with_four_reads() -> Transcript {
    let mut transcript = Transcript::new();
    let rows = [
        "1,WA-1A,5/8,2025-05-22,2025-06-20,12",
        "1,WA-1A,5/8,2025-06-21,2025-07-20,40",
        "2,WA-6,1,2025-06-01,2025-06-30,20000",
        "3,WA-6,7,2025-06-01,2025-06-30,30",
    ];
    transcript.given("reads.csv", &reads_csv(&rows));
    transcript
}

#[test]
fn bill_check_and_synth() {
    let mut transcript = with_four_reads();
    transcript.run(
        NEEDS_ATTENTION,
        "bill --tariff riverside --reads reads.csv --out out",
    );
    transcript.run(NEEDS_ATTENTION, "check --reads reads.csv");
    transcript.run(
        NEEDS_ATTENTION,
        "check --tariff riverside --reads reads.csv --out checked",
    );
    transcript.show("checked/exceptions.csv");
    transcript.run(
        DONE,
        "check --reads reads.csv --threshold high_without_history_ccf=50000",
    );
    transcript.run(
        DONE,
        "synth --tariff livermore --accounts 3 --periods 2 --out few.csv",
    );
    transcript.run(
        DONE,
        "synth --tariff industry --reads 1,500 --out many.parquet",
    );
    transcript.run(
        DONE,
        "bill --tariff industry --reads many.parquet --out out",
    );
    transcript.assert_snapshot("bill_check_and_synth");
}

#[test]
fn explain() {
    let mut transcript = with_four_reads();
    let account = "explain --tariff riverside --reads reads.csv --account";
    transcript.run(DONE, &format!("{account} 1"));
    transcript.run(DONE, &format!("{account} 1 --on 2025-06-01 --json"));
    transcript.run(NEEDS_ATTENTION, &format!("{account} 3"));
    transcript.run(NEEDS_ATTENTION, &format!("{account} 3 --json"));

    let read = "explain --tariff riverside --schedule WA-6 --meter-size 1 --month 2025-01";
    transcript.run(
        DONE,
        &format!("{read} --usage-ccf 10 --with outside_city=yes"),
    );
    transcript.run(
        DONE,
        &format!("{read} --usage-ccf 10 --set drought_stage=2 --json"),
    );
    transcript.run(
        DONE,
        "explain --tariff testdata/every-feature.toml --schedule home --from 2024-03-01 \
         --to 2024-03-20 --with usage_kgal=2 --with senior=yes",
    );
    transcript.assert_snapshot("explain");
}

#[test]
fn tariff() {
    let mut transcript = Transcript::new();
    transcript.run(DONE, "tariff list");
    transcript.run(DONE, "tariff check riverside");
    transcript.run(
        NEEDS_ATTENTION,
        "tariff check testdata/owrs/hilltop-2023.owrs",
    );
    transcript.run(
        DONE,
        "tariff show riverside --on 2025-07-01 --schedule WA-1A",
    );
    transcript.run(
        DONE,
        "tariff show testdata/every-feature.toml --on 2024-08-01 --set stage=1",
    );
    transcript.run(DONE, "tariff export testdata/springfield/existing.toml");
    transcript.run(DONE, "tariff export livermore --out mine.toml");
    transcript.run(DONE, "tariff import testdata/owrs/hilltop-2024.owrs");
    transcript.run(
        NEEDS_ATTENTION,
        "tariff import testdata/owrs/hilltop-2023.owrs --out t.toml",
    );
    transcript.assert_snapshot("tariff");
}

#[test]
fn project_tabulate_and_compare() {
    let mut transcript = Transcript::new();
    transcript.run(
        DONE,
        &format!("project {SPRINGFIELD} --years 2026..2027 --out projection"),
    );
    transcript.run(DONE, &format!("tabulate {SPRINGFIELD} --out counts"));
    transcript.run(
        DONE,
        &format!("tabulate {SPRINGFIELD} --all-reads --out counts"),
    );

    let scenarios = "format = 1\nyears = '2026..2027'\n\
                     scenario = [{ name = 'flat' }, { name = 'up', growth = [{ percent = 2 }] }]";
    transcript.given("s.toml", scenarios);
    transcript.given("budget.csv", "scenario,fiscal_year,amount\nup,2026,90000");
    transcript.run(
        NEEDS_ATTENTION,
        "project --tariff testdata/springfield/existing.toml --scenario s.toml \
         --determinants counts/determinants.csv --expected budget.csv --out projection",
    );

    transcript.remark("In proposed.toml, homes pay $3.50 a CCF.");
    let dearer = Edit::replace("price = 3.10", "price = 3.50");
    transcript.scratch.copy(
        "testdata/springfield/existing.toml",
        "proposed.toml",
        &[dearer],
    );
    transcript.run(
        DONE,
        &format!("compare {SPRINGFIELD} --proposed proposed.toml --out impacts"),
    );
    transcript.assert_snapshot("project_tabulate_and_compare");
}

#[test]
fn reconcile() {
    let mut transcript = with_four_reads();
    transcript.run(
        NEEDS_ATTENTION,
        "bill --tariff riverside --reads reads.csv --out bills",
    );
    let reconcile = "reconcile --actual bills --expected";

    transcript.given("budget.csv", "schedule,amount,owner\nWA-1A,160,Pat");
    transcript.run(
        NEEDS_ATTENTION,
        &format!("{reconcile} budget.csv --out out"),
    );
    transcript.run(DONE, &format!("{reconcile} budget.csv --tolerance 20"));
    transcript.run(
        NEEDS_ATTENTION,
        &format!("{reconcile} budget.csv --tolerance 20 --complete"),
    );

    transcript.given(
        "theirs.csv",
        "account_id,month,amount\n1,2025-06,47.79\n4,2025-06,10",
    );
    transcript.run(NEEDS_ATTENTION, &format!("{reconcile} theirs.csv"));
    transcript.assert_snapshot("reconcile");
}

#[test]
fn study() {
    let mut transcript = Transcript::new();
    transcript.run(DONE, "study testdata/springfield/study.toml --out out");
    transcript.run(DONE, "study livermore --export mine.toml");
    transcript.run(DONE, "study industry --solve --out out");
    let expected = "--expected testdata/validation/livermore.study.csv";
    transcript.run(
        NEEDS_ATTENTION,
        &format!("study mine.toml {expected} --out out"),
    );

    transcript.remark("The Springfield study is given too small an increase.");
    let study = "testdata/springfield/study.toml";
    transcript
        .scratch
        .edit(study, Edit::replace("solve = true", ""));
    transcript.scratch.edit(
        study,
        Edit::replace("[values]", "[values]\nincrease_percent = 1"),
    );
    transcript.run(DONE, &format!("study {study} --out out"));
    transcript.assert_snapshot("study");
}
