//! Each way to get exit status 2.

use super::transcript::Transcript;
use crate::support::WRONG_USAGE;

const UNKNOWN_OR_INCOMPLETE: &[&str] = &[
    "",
    "tariff",
    "ledger",
    "bil",
    "ledger pots",
    "bill --tarif riverside",
    "bill --tariff",
    "bill --tariff riverside --tariff livermore",
    "bill reads.csv",
];

const BAD_VALUES: &[&str] = &[
    "bill --set drought_stage",
    "bill --column =Acct",
    "bill --map schedule=WA-1A",
    "bill --rates-on 1/2/2025",
    "bill --threads 0",
    "bill --format json",
    "bill --date-order ymd",
    "bill --decimal dot",
    "check --threshold high_factor",
    "project --years 2030..2026",
    "project --years next",
    "project --fiscal-year-start 13",
    "tabulate --blocks 5,ten",
    "reconcile --tolerance=-1",
    "ledger revenue --by year",
    "synth --reads 0",
    "synth --seed x",
    "synth --tariff riverside --out reads.txt",
    "explain --tariff riverside --schedule WA-6 --with outside_cty=yes",
    "ledger rebill --ledger l --from 2025-02-01 --to 2025-01-01",
];

const MISSING_FLAGS: &[&str] = &[
    "bill --tariff riverside --reads reads.csv",
    "bill --tariff riverside --out out",
    "bill --reads reads.csv --out out",
    "check",
    "explain --tariff riverside",
    "explain --schedule WA-6",
    "explain --tariff riverside --account 1",
    "explain --schedule WA-6 --from 2025-01-01",
    "explain --schedule WA-6 --to 2025-01-01",
    "tariff show",
    "tariff import",
    "project --tariff riverside --out out",
    "project --tariff riverside --years 2026",
    "project --tariff riverside --years 2026 --out out",
    "project --tariff riverside --reads testdata/sample/reads.csv --scenario s.toml --out out",
    "tabulate --tariff riverside --out out",
    "compare --tariff riverside --reads reads.csv --out out",
    "compare --tariff riverside --proposed livermore --out out",
    "reconcile",
    "reconcile --actual a --expected e --xlsx",
    "study livermore",
    "synth",
    "ledger post --tariff riverside --reads reads.csv",
    "ledger post --ledger l --tariff riverside",
    "ledger post --ledger l --reads reads.csv",
    "ledger rebill --ledger l",
    "ledger rebill --all",
    "ledger release --ledger l --all --meter A",
    "ledger cancel --ledger l --account 1",
    "ledger cancel --ledger l --all",
    "ledger show --ledger l",
    "ledger log",
    "ledger verify",
];

const CONFLICTING_FLAGS: &[&str] = &[
    "explain --schedule WA-6 --account 1",
    "explain --schedule WA-6 --on 2025-01-01",
    "explain --schedule WA-6 --reads reads.csv",
    "explain --schedule WA-6 --accounts accounts.csv",
    "explain --schedule WA-6 --month 2025-01 --from 2025-01-01 --to 2025-01-30",
    "explain --account 1 --month 2025-01",
    "tariff check riverside --tariff livermore",
    "project --ledger l --reads reads.csv",
    "project --determinants d.csv --reads reads.csv",
    "project --determinants d.csv --ledger l",
    "project --determinants d.csv --base-year 2025",
    "tabulate --all-reads --base-year 2025",
    "compare --ledger l --reads reads.csv",
    "study livermore --out out --export study.toml",
    "ledger rebill --all --reads reads.csv",
    "ledger rebill --all --on 2025-01-01",
    "ledger rebill --on 2025-01-01 --from 2025-01-01",
    "ledger show 1 --explain --csv",
    "ledger show 1 --json --csv",
];

#[test]
fn wrong_usage() {
    let mut transcript = Transcript::new();
    transcript.given("s.toml", "format = 1");
    for group in [
        UNKNOWN_OR_INCOMPLETE,
        BAD_VALUES,
        MISSING_FLAGS,
        CONFLICTING_FLAGS,
    ] {
        for arguments in group {
            transcript.run(WRONG_USAGE, arguments);
        }
    }
    transcript.assert_snapshot("wrong_usage");
}
