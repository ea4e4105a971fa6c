//! The order of the pipeline, its accounting for rows, and the safety of the output folder.

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use serde_json::json;

use super::{BillFormat, OutputFolder, ProgressCallback, Workers, bill, file_names};
use crate::error::{ErrorKind, error};
use crate::testing::{job, town};

const THREADS: usize = 4;

/// Takes longer for some tasks than for others, so that they end out of order.
fn dawdle(task: usize) {
    for _ in 0..(task * 7) % 11 {
        std::thread::yield_now();
    }
}

#[test]
fn results_are_taken_in_order_and_only_a_few_are_held() {
    let started = AtomicUsize::new(0);
    let mut taken = Vec::new();
    let outcome = Workers::new(Some(THREADS)).unwrap().in_order(
        (0..500).map(Ok),
        |task| {
            started.fetch_add(1, Ordering::SeqCst);
            dawdle(task);
            Ok(task)
        },
        |task| {
            // One more than the threads may wait in the queue, and each thread may hold another.
            assert!(started.load(Ordering::SeqCst) - taken.len() <= 2 * THREADS + 1);
            taken.push(task);
            Ok(())
        },
    );
    outcome.unwrap();
    assert!(taken.into_iter().eq(0..500));
}

#[test]
fn a_worker_goes_on_while_another_takes_a_result() {
    let (has_begun, begun) = mpsc::channel();
    let taking_began = AtomicBool::new(false);
    let mut waits = true;
    let outcome = Workers::new(Some(2)).unwrap().in_order(
        (0..4).map(Ok),
        |task| {
            while task > 0 && !taking_began.load(Ordering::SeqCst) {
                std::thread::yield_now();
            }
            has_begun.send(task).unwrap();
            Ok(())
        },
        {
            let taking_began = &taking_began;
            move |()| {
                taking_began.store(true, Ordering::SeqCst);
                // Task 2 begins only once task 1 has been handed in.
                while waits {
                    waits = begun.recv_timeout(Duration::from_secs(60)).unwrap() != 2;
                }
                Ok(())
            }
        },
    );
    outcome.unwrap();
}

#[test]
fn the_error_is_that_of_the_earliest_task_and_nothing_after_it_is_taken() {
    let mut taken = 0;
    let outcome = Workers::new(Some(THREADS)).unwrap().in_order(
        (0..500).map(Ok),
        |task| {
            dawdle(task);
            if task >= 30 {
                Err(error!("task {task}"))
            } else {
                Ok(())
            }
        },
        |()| {
            taken += 1;
            Ok(())
        },
    );
    assert_eq!(outcome.unwrap_err().to_string(), "task 30");
    assert_eq!(taken, 30);
}

#[test]
fn a_panic_in_one_worker_ends_the_others() {
    let workers = Workers::new(Some(THREADS)).unwrap();
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        let endless = (0_u64..).map(Ok);
        workers.in_order(
            endless,
            |task| if task == 3 { panic!("a bug") } else { Ok(()) },
            Ok,
        )
    }));
    assert!(outcome.is_err());
}

const READS: &str = "account_id,schedule,month,usage_ccf,reason
    1,home,2025-06,12,moved in
    2,home,2025-06,lots,=1+1
    3,farm,2025-06,4,";

#[test]
fn with_no_folder_every_read_is_a_bill_or_a_reject_in_memory() {
    let mut job = job(&town(), READS);
    let last_progress = Arc::new(Mutex::new(None));
    let seen = Arc::clone(&last_progress);
    job.on_progress = Some(ProgressCallback(Arc::new(move |it| {
        *seen.lock().unwrap() = Some(it)
    })));

    let outcome = bill(&job, Some(BillFormat::Parquet), None).unwrap();
    assert_eq!(outcome.reads(), 3);
    assert_eq!(outcome.bills[0].num_rows(), 1);
    assert_eq!(outcome.revenue.total().to_string(), "36.00");
    let rejects = outcome.rejects.reads();
    assert_eq!(rejects[0].place.to_string(), "reads, row 2");
    assert_eq!(rejects[1].account_id, "3");
    assert_eq!(outcome.rejects.count_of("unknown_schedule"), 1);
    let progress = last_progress.lock().unwrap().unwrap();
    assert_eq!(progress.done, progress.total);
}

#[test]
fn a_given_column_with_one_of_our_names_keeps_its_cells_in_the_rejects_as_text() {
    let folder = tempfile::tempdir().unwrap();
    bill(
        &job(&town(), READS),
        Some(BillFormat::Csv),
        Some(folder.path()),
    )
    .unwrap();
    let rejects = fs::read_to_string(folder.path().join("rejects.csv")).unwrap();
    let lines: Vec<&str> = rejects.lines().collect();
    let given = "schedule,month,usage_ccf,given_reason";
    assert_eq!(
        lines[0],
        format!("file,row,account_id,reason,reason_code,{given}")
    );
    assert!(
        lines[1].ends_with(",bad_use,home,2025-06,lots,'=1+1"),
        "{}",
        lines[1]
    );
}

fn write_run(target: &Path, command: &'static str, file: &str) -> OutputFolder {
    let folder = OutputFolder::create(target, command).unwrap();
    fs::write(folder.path().join(file), "").unwrap();
    folder
}

#[test]
fn an_earlier_run_is_replaced_only_by_one_that_is_complete() {
    let parent = tempfile::tempdir().unwrap();
    let target = parent.path().join("out");
    write_run(&target, "bill", "first.csv")
        .commit(json!({}))
        .unwrap();

    drop(write_run(&target, "bill", "failed.csv"));
    assert_eq!(file_names(&target).unwrap(), ["first.csv", "run.json"]);
    write_run(&target, "bill", "second.csv")
        .commit(json!({}))
        .unwrap();
    assert_eq!(file_names(&target).unwrap(), ["run.json", "second.csv"]);
    assert_eq!(file_names(parent.path()).unwrap(), ["out"]);
}

#[test]
fn another_command_and_a_file_saved_meanwhile_are_not_replaced() {
    let parent = tempfile::tempdir().unwrap();
    let target = parent.path().join("out");
    write_run(&target, "bill", "bills.csv")
        .commit(json!({}))
        .unwrap();
    let of_other_command = OutputFolder::create(&target, "project").err().unwrap();
    assert_eq!(of_other_command.kind(), ErrorKind::FolderInUse);

    let under_way = write_run(&target, "bill", "bills.csv");
    fs::write(target.join("notes.txt"), "mine").unwrap();
    assert_eq!(
        under_way.commit(json!({})).unwrap_err().kind(),
        ErrorKind::FolderInUse
    );
    assert!(target.join("notes.txt").exists());
}
