//! Every file of a folder or a zip is read once, or is named with the reason why not.

use std::fs;
use std::io::{Cursor, Write};
#[cfg(unix)]
use std::os::unix::fs::symlink;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::clean::{BILL, FIRST_READ, HEADER, SECOND_READ, assert_billed_as_clean, clean_csv};
use crate::support::{DONE, Scratch, assert_contains, column, gzip, write_workbook};

/// A zip whose files all hold `contents`.
fn zip_of(names: &[&str], contents: impl AsRef<[u8]>) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for name in names {
        let options = SimpleFileOptions::default();
        archive.start_file(*name, options).unwrap();
        archive.write_all(contents.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[track_caller]
fn assert_billed_once_saying(scratch: &Scratch, reads: &str, phrases: &[&str]) {
    assert_billed_as_clean(scratch, reads);
    let printed = scratch.run(DONE, &format!("{BILL} {reads}"));
    for phrase in phrases {
        assert_contains(&printed, phrase);
    }
}

#[test]
fn a_file_named_twice_is_read_once() {
    let scratch = Scratch::new();
    scratch.write("in/a.csv", clean_csv());
    for reads in ["in/a.csv ./in/../in/a.csv", "in/a.csv in", "in in"] {
        assert_billed_once_saying(&scratch, reads, &["is a repeat of in/a.csv"]);
    }
    scratch.fails(&format!("{BILL} - -"), &["standard input is named twice"]);
}

#[cfg(unix)]
#[test]
fn a_link_to_a_file_is_a_repeat_of_it() {
    let scratch = Scratch::new();
    scratch.write("in/a.csv", clean_csv());
    fs::hard_link(scratch.path("in/a.csv"), scratch.path("in/b.csv")).unwrap();
    symlink("a.csv", scratch.path("in/c.csv")).unwrap();
    assert_billed_once_saying(&scratch, "in", &["b.csv is a repeat", "c.csv is a repeat"]);
}

#[test]
fn two_sheets_are_no_repeats_but_one_sheet_is_by_any_path() {
    let scratch = Scratch::new();
    write_workbook(&scratch.path("one.xlsx"), &["May"], &clean_csv());
    assert_billed_once_saying(&scratch, "one.xlsx one.xlsx#May one.xlsx#may", &["repeat"]);

    write_workbook(&scratch.path("two.xlsx"), &["May", "June"], &clean_csv());
    scratch.run(DONE, &format!("{BILL} two.xlsx#May two.xlsx#June"));
    assert_eq!(scratch.rows("out/bills.parquet").len(), 4);
}

#[test]
fn a_note_beside_the_table_of_a_sheet_is_an_unused_column() {
    let scratch = Scratch::new();
    let text = format!("{HEADER}\n{FIRST_READ}\n{SECOND_READ},checked\n");
    write_workbook(&scratch.path("one.xlsx"), &["May"], &text);
    assert_billed_as_clean(&scratch, "one.xlsx");
}

#[test]
fn what_is_not_data_is_named_in_a_folder_and_in_a_zip() {
    let names = [
        "_zone=2/a.csv",
        "_temporary/0/a.csv",
        ".old.csv",
        "~$a.xlsx",
        "__MACOSX/a.csv",
        ".DS_Store",
        "._a.csv",
        "_SUCCESS",
    ];
    let scratch = Scratch::new();
    for name in names {
        scratch.write(format!("in/{name}"), clean_csv());
    }
    scratch.write("packed", zip_of(&names, clean_csv()));
    for reads in ["in", "packed"] {
        let phrases = [
            &format!("{reads}/_temporary is not data"),
            ".old.csv is hidden",
            "~$a.xlsx is the lock file",
            "__MACOSX is a folder",
            ".DS_Store, with 2 more",
        ];
        assert_billed_once_saying(&scratch, reads, &phrases);
    }
}

#[track_caller]
fn assert_refused_as_table(log_file: &str, kind: &str) {
    let scratch = Scratch::new();
    let names = ["t/data/zone=1/a.csv", &format!("t/{log_file}")];
    for name in names {
        scratch.write(format!("in/{name}"), clean_csv());
    }
    scratch.write("in.zip", zip_of(&names, clean_csv()));
    for reads in ["in", "in/t", "in/t/data/zone=1", "in.zip"] {
        scratch.fails(&format!("{BILL} {reads}"), &[kind, "export"]);
    }
}

#[test]
fn a_table_that_keeps_its_old_files_is_refused() {
    assert_refused_as_table("_delta_log/0.json", "Delta");
    assert_refused_as_table(".hoodie/hoodie.properties", "Hudi");
    assert_refused_as_table("metadata/v1.metadata.json", "Iceberg");
}

#[test]
fn the_bills_of_an_earlier_run_are_never_taken_for_reads() {
    let scratch = Scratch::new();
    scratch.write("in/a.csv", clean_csv());
    scratch.run(DONE, "bill --tariff riverside --reads in --out in/july");
    assert_billed_once_saying(&scratch, "in", &["in/july is the output of an earlier run"]);
    scratch.fails(&format!("{BILL} in/july"), &["rejects.csv"]);
}

#[test]
fn a_partition_counts_above_a_plain_folder_and_above_a_zip() {
    let scratch = Scratch::new();
    let header = HEADER.replace(",outside_city", "");
    let first = format!("{header}\n{}", FIRST_READ.replace(",false", ""));
    let second = format!("{header}\n{}", SECOND_READ.replace(",true", ""));
    scratch.write("in/outside_city=no/2025/a.csv", first);
    scratch.write(
        "in/outside_city=yes/2025/b.zip",
        zip_of(&["x/b.csv"], second),
    );
    assert_billed_as_clean(&scratch, "in");

    let by_itself_first = "in/outside_city=yes/2025/b.zip in";
    scratch.run(DONE, &format!("{BILL} {by_itself_first}"));
    assert_eq!(
        column(&scratch.rows("out/bills.parquet"), "total")[0],
        "70.34"
    );
}

#[test]
fn a_zip_beside_its_unpacked_file_is_read_once() {
    let scratch = Scratch::new();
    scratch.write("in/a.csv", clean_csv());
    scratch.write("in/a.zip", zip_of(&["a.csv"], clean_csv()));
    assert_billed_once_saying(&scratch, "in", &["in/a.zip/a.csv is a copy of in/a.csv"]);
}

#[track_caller]
fn assert_refused(contents: impl AsRef<[u8]>, phrase: &str) {
    let scratch = Scratch::new();
    scratch.write("export", contents);
    scratch.fails(&format!("{BILL} export"), &[phrase]);
}

#[test]
fn a_zip_that_is_damaged_or_too_large_is_refused() {
    let whole = zip_of(&["a.csv"], clean_csv());
    assert_refused(&whole[..whole.len() - 9], "damaged");
    assert_refused(
        zip_of(&["a.csv", "./a.csv"], HEADER),
        "two files of one name",
    );

    // The size in the central directory is 24 bytes into its entry.
    let mut huge = whole.clone();
    let entry = huge.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
    huge[entry + 24..][..4].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    assert_refused(huge, "export/a.csv: its zip unpacks to more than the limit");

    let mut nested = whole;
    for _ in 0..8 {
        nested = zip_of(&["a.zip"], nested);
    }
    assert_refused(nested, "limit of 8");
}

#[test]
fn a_format_that_is_not_read_is_named() {
    assert_refused(gzip("{\"account_id\": 1}\n"), "JSON");
    assert_refused("\u{feff}<html><table>", "HTML");
    assert_refused(zip_of(&["word/document.xml"], ""), "Word");
    assert_refused(zip_of(&["a.pdf"], "%PDF-1.7"), "export/a.pdf is a PDF");
    assert_refused(clean_csv().replace(',', "   "), "fixed-width");
}
