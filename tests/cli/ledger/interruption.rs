//! A post that is killed, runs out of room or meets another writer can be run again.

use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Stdio};
use std::thread;
use std::time::Duration;

use curbstop::Decimal;

use super::books::{POST, january_read, verified_net, write_night};
use crate::support::{DONE, Scratch, sum};

const SIGKILL: i32 = 9;
/// A post can slip past a short stage before the signal reaches it, and is then tried again.
/// On a disk one or two attempts do; in memory and on one busy core it can take fifty.
const MOST_ATTEMPTS: usize = 1_000;
const POLL_INTERVAL: Duration = Duration::from_micros(10);

/// The stages of the second run in order, each by the file or folder that appears as it begins.
/// The last is the commit, after which only `ledger.json` is left to bring up to date.
const STAGES: [&str; 7] = [
    "staging",
    "staging/reads.parquet",
    "staging/revenue.csv",
    "staging/run.json",
    "staging/manifest.json",
    "ledger.json.next",
    COMMITTED,
];
const COMMITTED: &str = "runs/2";

/// A ledger of one run, and a second night that corrects some of its reads and adds others.
struct SecondNight {
    scratch: Scratch,
    net_before: Decimal,
    net_after: Decimal,
}

impl SecondNight {
    fn new() -> Self {
        // The last stages are little more than syncs, so they are easier to catch on a disk.
        let scratch = Scratch::on_disk();
        let synth = "synth --tariff riverside --accounts 400";
        scratch.run(DONE, &format!("{synth} --periods 2 --out first.csv"));
        scratch.run(DONE, &format!("{synth} --periods 4 --out reads.csv"));
        // On the first night, each use of 7 CCF is misread as 70.
        scratch.write(
            "first.csv",
            scratch.text("first.csv").replace(",7,", ",70,"),
        );
        scratch.run(
            DONE,
            "ledger post --ledger l --tariff riverside --reads first.csv",
        );
        scratch.copy_folder(&scratch.path("l"), "backup");
        scratch.run(
            DONE,
            "bill --tariff riverside --reads reads.csv --out bills",
        );
        Self {
            net_before: verified_net(&scratch),
            net_after: sum(&scratch.rows("bills/revenue.csv"), "amount"),
            scratch,
        }
    }

    fn restore_ledger(&self) {
        self.scratch.copy_folder(&self.scratch.path("backup"), "l");
    }

    /// The stage at which the second run stopped, if it was begun and is not finished.
    fn unfinished_stage(&self) -> Option<&'static str> {
        if self.scratch.json("l/ledger.json")["runs"] == 2 {
            return None;
        }
        let ledger = self.scratch.path("l");
        STAGES.into_iter().rfind(|sign| ledger.join(sign).exists())
    }

    /// Leaves the ledger as a post leaves it that dies in this stage. Whether an attempt did so is
    /// told from how the process ended and from what is on the disk, never from the clock.
    fn kill_in(&self, stage: &str) {
        for _ in 0..MOST_ATTEMPTS {
            self.restore_ledger();
            let mut post = self
                .scratch
                .command(POST)
                .stdout(Stdio::null())
                .spawn()
                .unwrap();
            wait_for(&self.scratch.path("l").join(stage), &mut post);
            post.kill().unwrap();
            let was_killed = post.wait().unwrap().signal() == Some(SIGKILL);
            if was_killed && self.unfinished_stage() == Some(stage) {
                return;
            }
        }
        panic!("none of {MOST_ATTEMPTS} posts was killed at the stage {stage}");
    }

    #[track_caller]
    fn assert_posting_again_completes_it(&self) {
        self.scratch.run(DONE, POST);
        assert_eq!(verified_net(&self.scratch), self.net_after);
    }
}

/// Returns once `path` exists or `child` has ended.
fn wait_for(path: &Path, child: &mut Child) {
    while !path.exists() && child.try_wait().unwrap().is_none() {
        // On a busy machine, a thread that sleeps gets its next turn sooner than one that spins.
        thread::sleep(POLL_INTERVAL);
    }
}

#[test]
fn a_post_killed_at_any_stage_is_all_there_or_not_at_all() {
    let night = SecondNight::new();
    for stage in STAGES {
        night.kill_in(stage);
        let expected = if stage == COMMITTED {
            night.net_after
        } else {
            night.net_before
        };
        assert_eq!(verified_net(&night.scratch), expected, "killed at {stage}");
        night.assert_posting_again_completes_it();
    }
}

#[test]
fn a_post_that_runs_out_of_room_leaves_the_ledger_as_it_was() {
    let night = SecondNight::new();
    for blocks in [1, 20] {
        night.restore_ledger();
        night.scratch.fails_short_of_room(blocks, POST);
        assert_eq!(verified_net(&night.scratch), night.net_before);
        night.assert_posting_again_completes_it();
    }
}

#[test]
fn a_second_writer_is_refused_until_the_first_has_ended() {
    let scratch = Scratch::new();
    write_night(&scratch, &[january_read("a", 10)]);
    // The first writer takes the lock, and then waits for reads that never come.
    let mut command = scratch.command("ledger post --ledger l --tariff riverside --reads -");
    let mut first = command.stdin(Stdio::piped()).spawn().unwrap();
    wait_for(&scratch.path("l/staging"), &mut first);
    assert_eq!(first.try_wait().unwrap(), None);

    scratch.fails(POST, &["locked by another run"]);

    first.kill().unwrap();
    first.wait().unwrap();
    scratch.run(DONE, POST);
}
