//! `curbstop synth`

use crate::support::{BUILT_IN_TARIFFS, DONE, Scratch};

const READS: usize = 3_000;

/// Writes `reads.csv`, and returns its text.
fn invent_reads(scratch: &Scratch, tariff: &str, seed: u64) -> String {
    let synth = format!("synth --tariff {tariff} --reads {READS} --seed {seed} --out reads.csv");
    scratch.run(DONE, &synth);
    scratch.text("reads.csv")
}

#[test]
fn the_seed_decides_the_reads_and_all_are_billable() {
    let scratch = Scratch::new();
    for tariff in BUILT_IN_TARIFFS {
        let reads = invent_reads(&scratch, tariff, 1);
        assert_eq!(reads.lines().skip(1).count(), READS, "{tariff}");
        assert!(reads == invent_reads(&scratch, tariff, 1), "{tariff}");
        assert!(reads != invent_reads(&scratch, tariff, 2), "{tariff}");
        scratch.run(
            DONE,
            &format!("bill --tariff {tariff} --reads reads.csv --out out"),
        );
    }
}
