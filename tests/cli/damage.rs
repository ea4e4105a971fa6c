//! Damaged and outsized input: a clear refusal, and never a panic, a hang or a short run.

use curbstop::Tariff;
use proptest::prelude::*;

use crate::files::{gzip, write_workbook};
use crate::support::{HEADER, Scratch, data, seeded};

const BILL: &str = "bill --tariff riverside --reads reads --out out";

/// Some bytes overwritten, inserted, removed or copied from elsewhere in the file.
fn damage(mut bytes: Vec<u8>, seed: u64) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed);
    for _ in 0..random.u8(1..4) {
        let (at, from) = (random.usize(..bytes.len()), random.usize(..bytes.len()));
        match random.u8(..4) {
            0 => bytes[at] = random.u8(..),
            1 => bytes.insert(
                at,
                random
                    .choice(b"\"',;|[]{}()=*/-.:#&%09e\n\r\t ")
                    .copied()
                    .unwrap(),
            ),
            2 => drop(bytes.drain(at..bytes.len().min(at + random.usize(1..9)))),
            _ => drop(bytes.splice(at..at, bytes[from..bytes.len().min(from + 30)].to_vec())),
        }
    }
    bytes
}

fn file(path: &str) -> Vec<u8> {
    std::fs::read(data(path)).unwrap()
}

#[track_caller]
fn assert_ends_well(scratch: &Scratch, line: &str) {
    let (status, printed) = scratch.try_run(line);
    assert!(
        matches!(status, Some(0 | 1 | 3)) && !printed.contains("panicked"),
        "{status:?}: {printed}"
    );
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_tariff_loads_or_is_refused_by_line(is_owrs: bool, seed: u64) {
        let (scratch, name) = (Scratch::new(), if is_owrs { "t.owrs" } else { "t.toml" });
        scratch.write(name, damage(file(if is_owrs { "testdata/owrs/hilltop-2023.owrs" } else { "testdata/every-feature.toml" }), seed));
        match Tariff::from_path(scratch.path(name)) {
            Ok(tariff) => {
                let read = |name| curbstop::Read::new(name).month(2024, 7).usage_ccf(50);
                for bill in tariff.schedule_names().filter_map(|name| tariff.price(&read(name)).ok()) {
                    prop_assert_eq!(bill.lines().iter().map(|line| line.amount().cents()).sum::<i64>(), bill.total().cents());
                }
            }
            Err(error) => prop_assert!(error.to_string().contains("line "), "{}", error),
        }
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn damaged_tables_and_studies_end_well(seed: u64) {
        let scratch = Scratch::new();
        write_workbook(&scratch.path("book"), &["Reads"]);
        for whole in [file("testdata/cases/edge/riverside.reads.csv")[..900].to_vec(), file("testdata/ledger-v1/runs/1/reads.parquet"), std::fs::read(scratch.path("book")).unwrap()] {
            assert_ends_well(scratch.write("reads", damage(whole, seed)), BILL);
        }
        scratch.write("existing.toml", file("testdata/springfield/existing.toml")).write("reads.csv", file("testdata/springfield/reads.csv"));
        assert_ends_well(scratch.write("study.toml", damage(file("testdata/springfield/study.toml"), seed)), "study study.toml --out study");
    }
}

#[test]
fn a_file_that_is_cut_short_is_an_error() {
    let scratch = Scratch::new();
    scratch.run(
        0,
        "synth --tariff riverside --reads 3000 --out whole.parquet",
    );
    let (parquet, packed) = (
        std::fs::read(scratch.path("whole.parquet")).unwrap(),
        gzip(&file("testdata/sample/reads.csv")),
    );
    let mut bad_checksum = packed.clone();
    bad_checksum[packed.len() - 6] ^= 1;
    for bytes in [
        &packed[..packed.len() / 2],
        &packed[..packed.len() - 1],
        &bad_checksum,
        &parquet[..parquet.len() - 9],
    ] {
        scratch
            .write("reads", bytes)
            .fails(BILL, &["reads", "damaged"]);
    }
    assert!(!scratch.path("out").exists());
}

#[test]
fn past_each_limit_the_refusal_names_it() {
    let scratch = Scratch::new();
    let long_row = |bytes: usize| {
        format!(
            "{HEADER}{},WA-6,1,2025-01-01,2025-01-30,1\n",
            "7".repeat(bytes)
        )
    };
    let wide = |columns: usize| {
        format!(
            "{}{}\n",
            HEADER.trim(),
            (6..columns)
                .map(|column| format!(",c{column}"))
                .collect::<String>()
        )
    };
    for within in [long_row(1_000_000), wide(2_000)] {
        scratch.write("reads", within).run(0, BILL);
    }
    for (bytes, words) in [
        (long_row(1_100_000).into_bytes(), "limit of 1 MiB"),
        (gzip(long_row(20_000_000).as_bytes()), "limit of 1 MiB"),
        (wide(2_001).into_bytes(), "limit of 2000"),
        (
            (0..4).fold(HEADER.into(), |bytes: Vec<u8>, _| gzip(&bytes)),
            "limit of 3",
        ),
    ] {
        scratch.write("reads", bytes).fails(BILL, &[words]);
    }
    scratch
        .write("deep/1/2/3/4/5/6/7/8/reads.csv", HEADER)
        .fails(
            "bill --tariff riverside --reads deep --out out",
            &["limit of 8"],
        );

    let aliases: String = (1..12)
        .map(|level| {
            format!(
                "a{level}: &a{level} [{}]\n",
                format!("*a{},", level - 1).repeat(9)
            )
        })
        .collect();
    scratch
        .write("t.owrs", format!("a0: &a0 x\n{aliases}"))
        .fails("tariff check t.owrs", &["aliases"]);
    scratch
        .write("t.owrs", format!("a: {}{}", "[".repeat(40), "]".repeat(40)))
        .fails("tariff check t.owrs", &["limit of 32"]);

    let mut archive = zip::ZipWriter::new(std::fs::File::create(scratch.path("reads")).unwrap());
    archive
        .start_file(
            "xl/sharedStrings.xml",
            zip::write::SimpleFileOptions::default().compression_level(Some(1)),
        )
        .unwrap();
    std::io::Write::write_all(&mut archive, &vec![b' '; 65 << 20]).unwrap();
    archive.finish().unwrap();
    scratch.fails(BILL, &["64 MiB"]);
}
