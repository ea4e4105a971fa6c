//! Past each limit of docs/reads.md, the refusal names the limit.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::clean::BILL;
use crate::support::{DONE, READS_HEADER, Scratch, gzip, reads_csv};

const MIB: usize = 1 << 20;

#[track_caller]
fn assert_taken(reads: impl AsRef<[u8]>) {
    let scratch = Scratch::new();
    scratch.write("reads", reads);
    scratch.run(DONE, &format!("{BILL} reads"));
}

#[track_caller]
fn assert_refused(reads: impl AsRef<[u8]>, limit: &str) {
    let scratch = Scratch::new();
    scratch.write("reads", reads);
    scratch.fails(&format!("{BILL} reads"), &[limit]);
}

fn read_with_id_of(bytes: usize) -> String {
    let account = "7".repeat(bytes);
    reads_csv(&[format!("{account},WA-6,1,2025-01-01,2025-01-30,1")])
}

#[test]
fn the_length_of_a_row() {
    assert_taken(read_with_id_of(1_000_000));
    assert_refused(read_with_id_of(1_100_000), "limit of 1 MiB");
    assert_refused(gzip(read_with_id_of(20_000_000)), "limit of 1 MiB");
}

fn header_of(columns: usize) -> String {
    let mut header = READS_HEADER.to_owned();
    for column in READS_HEADER.split(',').count()..columns {
        header += &format!(",c{column}");
    }
    header + "\n"
}

#[test]
fn the_number_of_columns() {
    assert_taken(header_of(2_000));
    assert_refused(header_of(2_001), "limit of 2000");
}

#[test]
fn gzip_inside_gzip() {
    let three_layers = gzip(gzip(gzip(READS_HEADER)));
    assert_taken(&three_layers);
    assert_refused(gzip(three_layers), "limit of 3");
}

#[test]
fn folders_inside_folders() {
    let scratch = Scratch::new();
    scratch.write("deep/1/2/3/4/5/6/7/8/reads.csv", READS_HEADER);
    scratch.fails(&format!("{BILL} deep"), &["limit of 8"]);
}

#[test]
fn the_shared_text_of_a_workbook() {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let quickly = SimpleFileOptions::default().compression_level(Some(1));
    archive.start_file("xl/sharedStrings.xml", quickly).unwrap();
    archive.write_all(&vec![b' '; 65 * MIB]).unwrap();
    assert_refused(archive.finish().unwrap().into_inner(), "64 MiB");
}

#[test]
fn yaml_with_its_aliases_written_out() {
    // Each level holds nine of the one before.
    let mut yaml = String::from("a0: &a0 x\n");
    for level in 1..12 {
        let aliases = format!("*a{},", level - 1).repeat(9);
        yaml += &format!("a{level}: &a{level} [{aliases}]\n");
    }
    let scratch = Scratch::new();
    scratch.write("t.owrs", yaml);
    scratch.fails("tariff check t.owrs", &["aliases"]);
}

#[test]
fn the_depth_of_yaml() {
    let scratch = Scratch::new();
    scratch.write("t.owrs", format!("a: {}{}", "[".repeat(40), "]".repeat(40)));
    scratch.fails("tariff check t.owrs", &["limit of 32"]);
}
