//! Damaged input gets a clear refusal, and never a panic, a hang or a short run.

use curbstop::{Read, Tariff};
use fastrand::Rng;
use proptest::prelude::*;

use super::clean::{BILL, clean_csv};
use crate::support::{
    DONE, FAILED, Scratch, assert_contains, gzip, repository_bytes, seeded, write_workbook,
};

/// Bytes that mean something in CSV, TOML, YAML or a formula.
const SYNTAX_BYTES: &[u8] = b"\"',;|[]{}()=*/-.:#&%09e\n\r\t ";
const MOST_BYTES_REMOVED: usize = 8;
const BYTES_COPIED: usize = 30;

/// Makes from one to three random changes.
fn damage(mut bytes: Vec<u8>, seed: u64) -> Vec<u8> {
    let mut random = Rng::with_seed(seed);
    for _ in 0..random.u8(1..=3) {
        damage_once(&mut bytes, &mut random);
    }
    bytes
}

/// Overwrites a byte, inserts one, removes a few, or copies some from elsewhere in the file.
fn damage_once(bytes: &mut Vec<u8>, random: &mut Rng) {
    let position = random.usize(..bytes.len());
    let source = random.usize(..bytes.len());
    match random.u8(..4) {
        0 => bytes[position] = random.u8(..),
        1 => bytes.insert(position, *random.choice(SYNTAX_BYTES).unwrap()),
        2 => {
            let end = position + random.usize(1..=MOST_BYTES_REMOVED);
            bytes.drain(position..end.min(bytes.len()));
        }
        _ => {
            let end = bytes.len().min(source + BYTES_COPIED);
            let copied = bytes[source..end].to_vec();
            bytes.splice(position..position, copied);
        }
    }
}

fn assert_loads_or_is_refused_by_line(source: &str, seed: u64) {
    let scratch = Scratch::new();
    scratch.write(source, damage(repository_bytes(source), seed));
    match Tariff::from_path(scratch.path(source)) {
        Ok(tariff) => assert_bills_add_up(&tariff),
        Err(error) => assert_contains(&error.to_string(), "line "),
    }
}

fn assert_bills_add_up(tariff: &Tariff) {
    for schedule in tariff.schedule_names() {
        let read = Read::new(schedule).month(2024, 7).usage_ccf(50);
        if let Ok(bill) = tariff.price(&read) {
            let cents: i64 = bill.lines().iter().map(|line| line.amount().cents()).sum();
            assert_eq!(cents, bill.total().cents(), "{schedule}");
        }
    }
}

#[track_caller]
fn assert_no_crash(scratch: &Scratch, arguments: &str) {
    let outcome = scratch.try_run(arguments);
    assert!(
        outcome.is_finished() || outcome.status == Some(FAILED),
        "{outcome:?}"
    );
    assert!(!outcome.printed().contains("panicked"), "{outcome:?}");
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_damaged_tariff_loads_or_is_refused_by_line(seed: u64) {
        assert_loads_or_is_refused_by_line("testdata/every-feature.toml", seed);
    }

    #[test]
    fn a_damaged_owrs_file_loads_or_is_refused_by_line(seed: u64) {
        assert_loads_or_is_refused_by_line("testdata/owrs/hilltop-2023.owrs", seed);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn damaged_reads_cause_no_crash(seed: u64) {
        let scratch = Scratch::new();
        let mut csv = repository_bytes("testdata/cases/edge/riverside.reads.csv");
        // In a short file, the damage often falls on the header.
        csv.truncate(900);
        let parquet = repository_bytes("testdata/ledger-v1/runs/1/reads.parquet");
        write_workbook(&scratch.path("workbook"), &["Reads"], &clean_csv());
        for whole in [csv, parquet, scratch.bytes("workbook")] {
            scratch.write("reads", damage(whole, seed));
            assert_no_crash(&scratch, &format!("{BILL} reads"));
        }
    }

    #[test]
    fn a_damaged_study_causes_no_crash(seed: u64) {
        let scratch = Scratch::springfield();
        scratch.write("study.toml", damage(scratch.bytes("study.toml"), seed));
        assert_no_crash(&scratch, "study study.toml --out study");
    }
}

#[track_caller]
fn assert_refused_as_damaged(bytes: &[u8]) {
    let scratch = Scratch::new();
    scratch.write("reads", bytes);
    scratch.fails(&format!("{BILL} reads"), &["reads", "damaged"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn gzip_that_is_cut_short_or_fails_its_checksum_is_an_error() {
    let mut packed = gzip(repository_bytes("testdata/sample/reads.csv"));
    let length = packed.len();
    assert_refused_as_damaged(&packed[..length / 2]);
    assert_refused_as_damaged(&packed[..length - 1]);

    // A gzip file ends with four bytes of checksum and four of length.
    packed[length - 6] ^= 1;
    assert_refused_as_damaged(&packed);
}

#[test]
fn parquet_that_is_cut_short_is_an_error() {
    let scratch = Scratch::new();
    scratch.run(
        DONE,
        "synth --tariff riverside --reads 3000 --out whole.parquet",
    );
    let whole = scratch.bytes("whole.parquet");
    assert_refused_as_damaged(&whole[..whole.len() - 9]);
}
