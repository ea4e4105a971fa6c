//! Text in, and rows, omissions or a refusal out.

use std::io::Write;

use csv::{Terminator, WriterBuilder};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::file::DelimitedFile;
use super::punctuation::Punctuation;
use crate::error::{Context, Place, Result};
use crate::tables::batch::Overrun;
use crate::tables::columns::cell;
use crate::tables::omissions::Omissions;
use crate::tables::options::ReadOptions;
use crate::tables::raw_file::RawFile;
use crate::testing::seeded;

const EXPECTED: [&str; 7] = [
    "accountid",
    "schedule",
    "month",
    "usageccf",
    "usagegallons",
    "outsidecity",
    "active",
];
const HEADER: &str = "account_id,schedule,month,usage_ccf";
const READ: &str = "A,home,2025-07,10";
/// Cells with quotes, backslashes, line ends and commas in them, but no padding at either end.
const AWKWARD_CELL: &str = "[a-c\"é]([a-c\"\\\\ \n]{0,20},?[a-c\"\\\\])?";

#[derive(Default)]
struct Parsed {
    headers: Vec<String>,
    rows: Vec<Vec<String>>,
    overruns: Vec<Overrun>,
    omissions: Omissions,
}

fn parse(text: impl AsRef<[u8]>) -> Result<Parsed> {
    let file = RawFile::temporary(|file| file.write_all(text.as_ref()).context("cannot write"))?;
    let expected = EXPECTED.map(str::to_owned);
    let place = Place::in_file("test.csv");
    let file = DelimitedFile::open(file, &place, &ReadOptions::default(), &expected)?;
    let mut parsed = Parsed {
        headers: file.headers().to_vec(),
        ..Parsed::default()
    };
    let title_rows = file.title_lines().iter().map(|title| title.line);
    parsed.omissions.title_rows.extend(title_rows);
    for chunk in file.chunks() {
        let batch = chunk?.decode()?;
        for row in 0..batch.len() {
            let cells = batch.columns.iter().map(|column| cell(column, row));
            parsed.rows.push(cells.collect());
        }
        parsed.overruns.extend(batch.overruns);
        parsed.omissions.add_rows(&batch.omissions);
    }
    Ok(parsed)
}

#[track_caller]
fn assert_refused_at(text: &str, line: u64, phrase: &str) {
    let Err(error) = parse(text) else {
        panic!("this was read: {text}");
    };
    assert_eq!(error.place().and_then(Place::line), Some(line), "{text}");
    assert!(error.to_string().contains(phrase), "{error}");
}

#[test]
fn titles_are_passed_over_and_recorded() {
    for title in [
        "Meter reads",
        "Meter reads,,,",
        "Run date: 2025-08-01,,,",
        "Run date:,2025-08-01,Page:,1",
        "From,2025-07-01,To,2025-07-31",
        "Printed,2025-08-01",
        "Book,12",
        "Class,home",
        "Meter reads, August 1, 2025",
        "Schedule:,home,Month:,July",
        "\"City of Town\nMeter reads\",,,",
        "\"Meter reads",
        "Account,Schedule,Month,Use",
    ] {
        let parsed = parse(format!(",,,\n{title}\n\n{HEADER}\n{READ}\n")).expect(title);
        assert_eq!(parsed.omissions.title_rows, [2], "{title}");
        assert_eq!(parsed.rows, [["A", "home", "2025-07", "10"]]);
    }
}

#[test]
fn no_read_is_taken_for_a_title() {
    for read in [
        "B,home,2025-07,12",
        "17,5,July 2025,",
        "B,home,2025-07,12,Note: leak",
        "B,,,12",
        "B,12",
        "B,home",
        "B,,2025-07,",
        "2025-07,12,B,home",
        "B;home;2025-07;12",
        "B, home, 2025-07, 12",
        "B,\"home,2025-07,12",
    ] {
        let text = format!("Reads\n{read}\n{HEADER}\n{READ}\n");
        assert_refused_at(&text, 2, "looks like a row of data");
    }
    assert_refused_at(&format!("{READ}\n{HEADER}\n"), 1, "row of data");
    assert_refused_at("A,home\naccount_id,schedule\nB,home\n", 1, "row of data");
}

#[test]
fn a_header_that_differs_is_refused_wherever_it_is() {
    for second in [
        "account_id,schedule,month,usage_ccf,outside_city",
        "account_id,schedule,month",
        "account_id,schedule,month,usage_gallons",
        "account_id,schedule,month,usage_ccf,2024",
        "account_id,Class,Period,Gallons",
        "Konto,Tarif,Monat,Liter",
        "month,account_id,schedule,usage_ccf",
        "7,account_id,schedule,month,usage_gallons",
        "account_id;schedule;month;usage_ccf",
    ] {
        for reads in [1, 500] {
            let above = format!("{READ}\n").repeat(reads);
            let text = format!("{HEADER}\n{above}{second}\nB,home,2025-07,7480\n");
            assert_refused_at(&text, reads as u64 + 2, "is a header");
        }
    }
    let accounts = "account_id,schedule\nA,home\nClass,account_id\nhome,B\n";
    assert_refused_at(accounts, 3, "is a header");
}

#[test]
fn a_faulty_read_is_not_taken_for_a_header() {
    let faulty = "B,home,July,unknown\nC,farm,N/A,N/A\nD,farm,none,none\nEnd of report";
    let parsed = parse(format!("{HEADER}\n{READ}\n{faulty}")).unwrap();
    assert_eq!(parsed.rows.len(), 5);

    let parsed = parse("active,account_id,schedule\nactive,A,home\nactive,B,farm").unwrap();
    assert_eq!(parsed.rows.len(), 2);
}

#[test]
fn repeated_headers_and_totals_are_recorded() {
    let again = "\u{feff}Account ID,Schedule,Month,Usage CCF,";
    let parsed = parse(format!("{HEADER}\n{READ}\n{again}\n{READ}\nTotal,,,20")).unwrap();
    assert_eq!(parsed.rows.len(), 2);
    assert_eq!(parsed.omissions.header_rows, [3]);
    assert_eq!(parsed.omissions.totals_rows, [5]);
}

#[test]
fn a_customer_named_like_a_total_is_not_dropped() {
    let text = format!("name,{HEADER}\nLee,1,5,20250701,10\nSum,2,5,20250701,12\nTotal,2,,,22");
    let parsed = parse(text).unwrap();
    assert_eq!(parsed.rows[1], ["Sum", "2", "5", "20250701", "12"]);
    assert_eq!(parsed.omissions.totals_rows, [4]);

    assert_refused_at("name,account_id,usage_ccf\nLee,1,10\nSum,2,12", 3, "totals");
}

#[test]
fn stray_quotes_never_join_rows_or_cells() {
    for rows in [
        "A,\",home,2025-07,10\nB,\",home,2025-07,20",
        "A,\",home\nPage 2\n\nB,\",home,2025-07,20,no",
        "A,x,home,2025-07,10,\"\nB,x,home,2025-07,20,\"",
        "\",x,home,2025-07,10,no\n\",x,home,2025-07,20,no",
        "A,x,home,2025-07,10,\"\n\",x,home,2025-07,20,no",
        "A, \", home, 2025-07, 10\nB, \", home, 2025-07, 20",
        "A,\"big,home,2025-07,10,no\nB,5/8\",home,2025-07,20",
        "A,\"big,home,2025-07,1,234,no\nB,5/8\",home,2025-07,20,no",
        "A,\"big,home,2025-07,10\nB,\"x\",home,2025-07,20",
        "A,\"big,home,2025-07,10\nB,x,home,2025-07,20",
        "A,\"big,home,2025-07,10,no\nPage 2\nB,5/8\",home,2025-07,20,no",
        "A,x,home,2025-07,10,\"no\nB,5/8\"",
        "1001,\"big\n1002,5/8\",home,2025-07,20,no",
        "A,\",\",2025-07,10,no",
        "A,\",\"home\",2025-07,10,no",
    ] {
        let text = format!("account_id,note,schedule,month,usage_ccf,outside_city\n{rows}");
        assert_refused_at(&text, 2, "a quote");
    }
    assert_refused_at(&format!("{HEADER},\"\n{READ},\"\n"), 2, "a quote");
}

#[test]
fn a_cell_of_several_lines_is_read_in_any_column() {
    for address in [
        "Doe, J., Jr.\n12 Main St, Apt 4\nTown, CA, 90000",
        "Doe,J.,Jr.\r\n12 Main St,Apt 4\r\nTown,CA,90000",
        "12 Main St\nFloor 2, Apt 4, Town, CA, 90000",
        "12 Main St\n\nTown",
    ] {
        for column in 0..=4 {
            let mut headers: Vec<&str> = HEADER.split(',').collect();
            headers.insert(column, "address");
            let mut cells: Vec<&str> = READ.split(',').collect();
            let quoted = format!("\"{address}\"");
            cells.insert(column, &quoted);
            let text = format!("{}\n{}\n", headers.join(","), cells.join(","));
            assert_eq!(parse(&text).expect(&text).rows[0][column], address);
        }
    }
}

fn with_notes(notes: &[&str]) -> String {
    let mut text = "account_id,note,usage_ccf\n".to_owned();
    for note in notes {
        text += &format!("A,{note},10\n");
    }
    text
}

#[track_caller]
fn assert_notes(written: &[&str], meant: &[&str]) {
    let rows = parse(with_notes(written)).unwrap().rows;
    let expected: Vec<[&str; 3]> = meant.iter().map(|note| ["A", note, "10"]).collect();
    assert_eq!(rows, expected);
}

#[test]
fn a_backslash_before_a_quote_means_what_the_file_shows() {
    assert_notes(&[r#""5/8\"""#, r#""1\"""#], &["5/8\"", "1\""]);
    assert_notes(&[r#""a \"b\", c""#, r#""d,\\""#], &["a \"b\", c", "d,\\"]);
    assert_notes(&[r#""1\",2""#, r#""""#], &["1\",2", ""]);
    assert_notes(&[r#""C:\dir\""#, r#""\\d\""#], &[r"C:\dir\", r"\\d\"]);
    assert_notes(&[r#""a\""b""#], &[r#"a\"b"#]);
    assert_refused_at(&with_notes(&[r#""C:\""#, r#""1\"""#]), 3, "line 2 disagree");

    let parsed = parse("account_id,\"size \\\"in\\\", about\",usage_ccf\nA,1,10").unwrap();
    assert_eq!(parsed.headers[1], "size \"in\", about");
}

#[test]
fn an_escaped_quote_is_read_in_any_chunk_of_a_long_file() {
    let filler = "x".repeat(4_000);
    let two_lines = format!("\"{filler}\\\"\n{filler}\"");
    // The first quote comes near the end of the first 4 MiB, and the last after the second.
    let mut notes = vec![filler.as_str(); 1_000];
    notes.extend([two_lines.as_str(); 600]);
    let rows = parse(with_notes(&notes)).unwrap().rows;

    assert_eq!(rows.len(), 1_600);
    let meant = format!("{filler}\"\n{filler}");
    assert!(rows[1_000..].iter().all(|row| *row == ["A", &meant, "10"]));
}

#[test]
fn text_under_a_blank_header_is_kept_as_a_column() {
    let parsed = parse(format!("{HEADER},,\n{READ},,\n{READ},234,x\n{READ},,,,")).unwrap();
    assert_eq!(parsed.headers[4..], ["", ""]);
    assert_eq!(parsed.rows[1][4..], ["234", "x"]);
    assert!(parsed.overruns.is_empty());
}

#[track_caller]
fn assert_second_row_overruns(text: &str, excess: &[&str]) {
    let overruns = parse(text).unwrap().overruns;
    assert_eq!(overruns.len(), 1, "{text}");
    assert_eq!(overruns[0].index, 1);
    assert_eq!(overruns[0].excess, excess);
}

#[test]
fn a_row_that_was_pushed_to_the_right_is_an_overrun() {
    let split = "B,home,2025-07,1,234";
    assert_second_row_overruns(
        &format!("{HEADER}\n{READ}\n{split},,x,"),
        &["234", "", "x", ""],
    );
    assert_second_row_overruns(&format!("{HEADER},,\n{READ},,\n{split},,"), &[""]);
    assert_second_row_overruns(&format!("{HEADER},note\n{READ},\n{split},"), &[""]);
    assert_second_row_overruns(&format!("{HEADER},\n{READ}\n{split}"), &[]);
}

/// Rows of awkward cells between a number and a date.
fn awkward_rows() -> impl Strategy<Value = Vec<Vec<String>>> {
    let row = vec(AWKWARD_CELL, 3).prop_map(|mut cells| {
        cells.insert(0, "17".to_owned());
        cells.push("2025-07".to_owned());
        cells
    });
    vec(row, 1..12)
}

fn write_with_csv_crate(rows: &[Vec<String>], terminator: Terminator) -> Vec<u8> {
    let mut writer = WriterBuilder::new()
        .terminator(terminator)
        .from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).unwrap();
    }
    writer.into_inner().unwrap()
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn what_the_csv_crate_writes_reads_back_wherever_it_is_cut(
        rows in awkward_rows(),
        limit in any::<Index>(),
        terminator in prop_oneof![Just(Terminator::CRLF), Just(Terminator::Any(b'\n'))],
    ) {
        let text = write_with_csv_crate(&rows, terminator);
        let cut = Punctuation::standard(b',').last_row_end(&text, limit.index(text.len()));
        let (first, second) = text.split_at(cut.unwrap_or(0));
        let mut read_back = Vec::new();
        for part in [first, second] {
            read_back.extend(parse([b"account_id,x,y,z,month\n", part].concat()).unwrap().rows);
        }
        prop_assert_eq!(read_back, rows);
    }
}
