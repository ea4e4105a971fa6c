//! Flags and their files that are well formed, but cannot be acted on.

use super::transcript::Transcript;
use crate::support::{DONE, FAILED, reads_csv};

const BILL: &str = "bill --tariff riverside --reads reads.csv --out out";

fn with_one_read() -> Transcript {
    let mut transcript = Transcript::new();
    transcript.given(
        "reads.csv",
        &reads_csv(&["1,WA-7,1,2025-01-01,2025-01-30,10"]),
    );
    transcript
}

#[test]
fn flags() {
    let mut transcript = with_one_read();
    for flags in [
        "--column acount_id=Acct",
        "--column account_id=Acct",
        "--default metre_size=1",
        "--default outside_city=maybe",
        "--default meter_size=8-May",
        "--default usage_ccf=ten",
        "--default period_end=soon",
        "--map shedule:RES=WA-1A",
        "--set drought_stag=1",
        "--set drought_stage=9",
        "--set drought_stage=high",
        "--set drought_stage=1 --set drought_stage=2",
    ] {
        transcript.run(FAILED, &format!("{BILL} {flags}"));
    }
    transcript.remark("Only the second file lacks the header.");
    transcript.given(
        "ours.csv",
        "Acct,schedule,meter_size,month,usage_ccf\n1,WA-7,1,2025-01,1",
    );
    transcript.given(
        "bare.csv",
        "schedule,meter_size,month,usage_ccf\nWA-7,1,2025-01,1",
    );
    for arguments in [
        "check --reads ours.csv bare.csv --column account_id=Acct",
        "check --reads reads.csv --threshold hi_factor=5",
        "check --reads reads.csv --threshold high_factor=many",
        "explain --tariff riverside --reads reads.csv --account 01",
        "explain --tariff riverside --reads reads.csv --account 1 --on 2025-02-01",
        "synth --tariff atlantis --out x.csv",
        "synth --tariff riverside --accounts 1 --periods 9999 --out x.csv",
    ] {
        transcript.run(FAILED, arguments);
    }
    transcript.assert_snapshot("flag_faults");
}

#[test]
fn output_folders() {
    let mut transcript = with_one_read();
    transcript.run(DONE, BILL);
    transcript.run(FAILED, "check --reads reads.csv --out out");
    transcript.given("out/notes.txt", "Mine.");
    transcript.run(FAILED, BILL);
    transcript.run(
        FAILED,
        "bill --tariff riverside --reads reads.csv --out reads.csv",
    );
    transcript.run(FAILED, "bill --tariff riverside --reads reads.csv --out .");
    transcript.assert_snapshot("output_faults");
}

#[test]
fn accounts_postings_and_config_files() {
    let mut transcript = with_one_read();
    for accounts in ["id,schedule\n1,WA-6", "account_id,schedule\n1,WA-6\n1,WA-7"] {
        transcript.given("accounts.csv", accounts);
        transcript.run(FAILED, &format!("{BILL} --accounts accounts.csv"));
    }
    for postings in [
        "date,name,value\n2025-01-01,drought_stage,1",
        "from,name,value\nsoon,drought_stage,1",
        "from,name,value\n2025-01-01,drought_stage,",
        "from,name,value\n2025-01-01,drought_stag,1",
        "from,name,value\n2025-01-01,drought_stage,9",
        "from,name,value\n2025-01-01,drought_stage,1\n2025-01-01,drought_stage,2",
    ] {
        transcript.given("postings.csv", postings);
        transcript.run(FAILED, &format!("{BILL} --postings postings.csv"));
    }
    transcript.run(FAILED, &format!("{BILL} --config absent.toml"));
    for config in [
        "tariff = 'riverside'",
        "format = 2",
        "format = 1\ntarif = 'riverside'",
        "format = 1\ntariff = riverside",
        "format = 1\nthreads = 0",
        "format = 1\ndate_order = 'ymd'",
        "format = 1\nxlsx = 'yes'",
        "format = 1\ncolumns.acount_id = 'Acct'",
    ] {
        transcript.given("config.toml", config);
        transcript.run(FAILED, &format!("{BILL} --config config.toml"));
    }
    transcript.assert_snapshot("side_file_faults");
}

#[test]
fn tariffs() {
    let mut transcript = Transcript::new();
    for arguments in [
        "check riversid",
        "check absent.toml",
        "show riverside --on 2020-01-01",
        "show riverside --on 2025-01-01 --schedule RES",
        "import testdata/owrs/hilltop-2024.owrs testdata/owrs/hilltop-2024.owrs",
        "import testdata/owrs/hilltop-2024.owrs --out testdata/owrs/hilltop-2024.owrs",
    ] {
        transcript.run(FAILED, &format!("tariff {arguments}"));
    }
    for body in [
        "",
        "schedules.a.charges = []",
        "schedules.a.charges = ['fixed']",
        "schedules.a.charges = [{ line = 'a', per = 'week', price = 1 }]",
        "schedules.a.charges = [{ line = 'total', per = 'bill', price = 1 }]",
        "schedules.a.charges = [{ line = 'a', per = 'bill', price = '1 +' }]",
        "schedules.a.charges = [{ line = 'a', per = 'bill', price = 'usge' }]",
        "schedules.a.charges = [{ tiers = [{ price = 1 }, { price = 2 }] }]",
        "schedules.a.charges = [{ tiers = [{ up_to = 5, price = 1 }] }]",
        "effective = [2025-01-01, 2024-01-01]\nschedules = {}",
    ] {
        transcript.given("t.toml", &format!("format = 1\nname = 't'\n{body}"));
        transcript.run(FAILED, "tariff check t.toml");
    }
    for owrs in ["", "metadata: {}", "a: [", "a: 1\na: 2"] {
        transcript.given("t.owrs", owrs);
        transcript.run(FAILED, "tariff check t.owrs");
    }
    transcript.assert_snapshot("tariff_faults");
}
