//! The stored ledger of format 1 still opens, and `ledger verify` sees any harm to its files.

use std::fs;

use super::books::{POST, VERIFY, verified_net, version_1_ledger, write_night};
use crate::support::{
    DONE, NEEDS_ATTENTION, assert_contains, files_under, number, repository_path,
};

#[test]
fn the_version_1_ledger_opens_and_knows_its_reads() {
    let scratch = version_1_ledger();
    assert_eq!(verified_net(&scratch), number("203.89"));

    let log = scratch.run(DONE, "ledger log --ledger l --csv");
    assert_eq!(log.lines().skip(1).count(), 4, "{log}");

    let explained = scratch.run(DONE, "ledger show 0020 --ledger l --explain");
    assert_contains(&explained, "dwelling_units 3");

    let rebilled = scratch.run(DONE, "ledger rebill --ledger l --all");
    assert_contains(&rebilled, "0 billed again, 3 unchanged");

    let post = "ledger post --ledger l --tariff riverside --reads @testdata/ledger-v1.reads.csv";
    assert_contains(&scratch.run(DONE, post), "4 unchanged");
}

#[test]
fn verify_finds_any_altered_or_missing_file() {
    for (name, mut bytes) in files_under(&repository_path("testdata/ledger-v1/runs/2")) {
        let scratch = version_1_ledger();
        let path = scratch.path("l/runs/2").join(&name);

        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        fs::write(&path, bytes).unwrap();
        scratch.run(NEEDS_ATTENTION, VERIFY);

        fs::remove_file(&path).unwrap();
        let printed = scratch.run(NEEDS_ATTENTION, VERIFY);
        assert_contains(&printed, name.to_str().unwrap());
    }
}

#[test]
fn the_loss_of_the_last_run_is_found_and_stops_posting() {
    let scratch = version_1_ledger();
    fs::remove_dir_all(scratch.path("l/runs/4")).unwrap();
    let printed = scratch.run(NEEDS_ATTENTION, VERIFY);
    assert_contains(&printed, "run 4: its folder is missing");

    write_night(&scratch, &[]);
    scratch.fails(POST, &["backup"]);
}
