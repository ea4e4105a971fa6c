//! The errors and notes of `project`, `tabulate`, `reconcile` and `study`.

use super::transcript::Transcript;
use crate::support::{DONE, Edit, FAILED, NEEDS_ATTENTION};

const TARIFF: &str = "--tariff testdata/every-feature.toml";
const READS: &str = "account_id,schedule,month,usage_kgal\n1,home,2025-01,5\n2,barn,2025-01,5";

#[test]
fn project_and_tabulate() {
    let mut transcript = Transcript::new();
    transcript.given("reads.csv", READS);
    let project = format!("project {TARIFF} --years 2026 --out out");
    transcript.run(NEEDS_ATTENTION, &format!("{project} --reads reads.csv"));
    transcript.run(
        NEEDS_ATTENTION,
        &format!("tabulate {TARIFF} --reads reads.csv --out counts"),
    );
    transcript.run(
        FAILED,
        &format!("{project} --reads reads.csv --base-year 2020"),
    );

    for scenario in [
        "scenario = [{ name = 'a' }, { name = 'A' }]",
        "growht = [{ percent = 1 }]",
        "growth = [{ percent = -200 }]",
        "growth = [{ percent = 1, schedules = ['barn'] }]",
        "drought = [{ posting = 'stage', stage = 1, from = 2026-02-01, until = 2026-01-01 }]",
    ] {
        transcript.given("s.toml", &format!("format = 1\n{scenario}"));
        transcript.run(
            FAILED,
            &format!("{project} --reads reads.csv --scenario s.toml"),
        );
    }

    let from_counts = format!("{project} --determinants counts.csv");
    for counts in [
        "schedule,bills",
        "schedule,bills\nbarn,1",
        "schedule,bills\nhome,-1",
        "schedule,ccf\nhome,5",
        "schedule,bills,seson\nhome,1,dry",
        "schedule,bills,season\nhome,1,hot",
        "schedule,bills,meter_size\nhome,1,2",
    ] {
        transcript.given("counts.csv", counts);
        transcript.run(FAILED, &from_counts);
    }
    transcript.given("counts.csv", "schedule,bills\nhome,12");
    transcript.run(DONE, &from_counts);
    transcript.assert_snapshot("projection_faults");
}

#[test]
fn reconcile() {
    let mut transcript = Transcript::new();
    let reconcile = "reconcile --actual testdata/ledger-v1 --expected expected.csv";
    for expected in [
        "schedule,dollars\nWA-7,1",
        "account_id,dollars\n0010,1",
        "account_id,amount\n0010,lots",
        "schedule,amount",
        "schedule,amount\nWA-7,lots",
        "scenario,amount\nbase,1",
    ] {
        transcript.given("expected.csv", expected);
        transcript.run(FAILED, reconcile);
    }
    transcript.run(
        FAILED,
        "reconcile --actual testdata/owrs --expected expected.csv",
    );
    transcript.given("ours.csv", "scenario,amount\nwet,1\ndry,2");
    transcript.given("expected.csv", "figure,amount\nAll,1");
    transcript.run(
        FAILED,
        "reconcile --actual ours.csv --expected expected.csv",
    );
    transcript.assert_snapshot("reconcile_faults");
}

/// Runs the Springfield study with some changes, which are recorded.
#[track_caller]
fn refuse_study(transcript: &mut Transcript, edits: &[Edit]) {
    let study = "testdata/springfield/study.toml";
    transcript.scratch.copy(study, study, edits);
    for Edit { old, new } in edits {
        transcript.remark(&format!("`{old}` becomes `{new}`."));
    }
    transcript.run(FAILED, &format!("study {study} --out out"));
}

#[test]
fn study() {
    let mut transcript = Transcript::new();
    transcript.run(FAILED, "study livermoor --out out");
    transcript.run(
        FAILED,
        "study testdata/springfield/study.toml --export mine.toml",
    );

    let no_reads = Edit::replace(r#"reads = "reads.csv""#, "");
    let given_revenue = Edit::replace(r#"water_sales = "billed""#, "water_sales = 90_000");
    refuse_study(&mut transcript, &[no_reads]);
    refuse_study(&mut transcript, &[no_reads, given_revenue]);
    for edit in [
        Edit::replace("[2026, 2027, 2028]", "[2026, 2028]"),
        Edit::replace("[2025-07-01,", "[2024-07-01,"),
        Edit::replace("meters = 20,", "meters = 19,"),
        Edit::replace(r#"customer = "bills""#, "customer = 0"),
        Edit::replace("requirement - operating_cost", "1"),
        Edit::replace("reserve_target", "reserves_target"),
        Edit::replace("inflation = 3.5", "inflation = 'treatment'"),
        Edit::replace("inflation = 3.5", "inflation = '1 / 0'"),
        Edit::replace("inflation = 3.5", "inflation = [1, 2]"),
        Edit::replace("unit_meters * ratio", "unit_meters * ration"),
        Edit::replace("sources(sum", "source(sum"),
        Edit::replace("coverage_target = 1.25", "coverage_target = 1000"),
    ] {
        refuse_study(&mut transcript, &[edit]);
    }
    transcript.assert_snapshot("study_faults");
}
