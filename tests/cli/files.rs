//! Files as people save them give the bills of a clean one.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;

use curbstop::arrow_array::{self as arrow, ArrayRef, RecordBatch};
use parquet::basic::Compression;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::support::{Scratch, column};

const CLEAN: &str = "account_id,schedule,meter_size,outside_city,period_start,period_end,usage_ccf
101,WA-6,1 1/2,false,2025-01-02,2025-01-31,1234.5
102,WA-7,5/8,true,2025-02-03,2025-03-04,10
";
/// 88.23 + 1234.5 x 1.92, and (29.19 + 10 x 1.77) x 1.5.
const TOTALS: [&str; 2] = ["2458.47", "70.34"];

#[track_caller]
fn assert_clean(scratch: &Scratch, reads: &str) {
    scratch.run(
        0,
        &format!("bill --tariff riverside --out out --reads {reads}"),
    );
    let bills = scratch.rows("out/bills.parquet");
    assert_eq!(column(&bills, "total"), TOTALS, "{reads}");
    assert_eq!(
        (column(&bills, "account_id"), column(&bills, "period_end")),
        (vec!["101", "102"], vec!["2025-01-31", "2025-03-04"])
    );
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn text_in_every_usual_dress() {
    let utf16 = |to_bytes: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{}", CLEAN.replace(',', "\t"))
            .encode_utf16()
            .flat_map(to_bytes)
            .collect()
    };
    let edited = |edits: &[(&str, &str)]| {
        edits
            .iter()
            .fold(CLEAN.to_owned(), |text, (old, new)| text.replace(old, new))
            .into_bytes()
    };
    let files: [(&str, Vec<u8>); 17] = [
        ("bom", format!("\u{feff}{CLEAN}").into()),
        ("utf16le", utf16(u16::to_le_bytes, "\u{feff}")),
        ("utf16be-unmarked", utf16(u16::to_be_bytes, "")),
        (
            "windows-1252",
            edited(&[("1 1/2", "1~")])
                .into_iter()
                .map(|byte| if byte == b'~' { 0xbd } else { byte })
                .collect(),
        ),
        ("crlf", edited(&[("\n", "\r\n")])),
        ("cr", edited(&[("\n", "\r")])),
        ("bar-padded", edited(&[(",", "  | ")])),
        ("semicolon", edited(&[(",", ";"), ("1234.5", "1.234,5")])),
        ("thousands", edited(&[("1234.5", "\"1,234.50\"")])),
        ("trailing", edited(&[("\n", ",,\n,,,,,,,,\n\n")])),
        (
            "title",
            format!(
                "Meter reads, January\n\"Printed: 2025-03-05\"\n\n{CLEAN}Total,,,,,,\"1,244.5\"\n"
            )
            .into(),
        ),
        (
            "headers",
            edited(&[
                ("account_id", "Account ID"),
                ("usage_ccf", "USAGE-HCF"),
                ("meter_size", "MeterSize"),
            ]),
        ),
        (
            "us-dates",
            edited(&[
                ("2025-01-02", "1/2/2025 0:00"),
                ("2025-01-31", "01/31/25"),
                ("2025-02-03", "3-Feb-25"),
                ("2025-03-04", "3/4/2025"),
            ]),
        ),
        (
            "day-first",
            edited(&[
                ("2025-01-02", "02.01.2025"),
                ("2025-01-31", "31.01.2025"),
                ("2025-03-04", "04.03.2025"),
            ]),
        ),
        (
            "spellings",
            edited(&[
                ("WA-6", "wa 6"),
                ("1 1/2", "\"1-1/2\"\"\""),
                ("5/8", "5/8\" x 3/4\""),
                ("false", "N"),
                ("true", "Yes"),
            ]),
        ),
        ("gzip", gzip(CLEAN.as_bytes())),
        (
            "gzip-members",
            [gzip(&CLEAN.as_bytes()[..90]), gzip(&CLEAN.as_bytes()[90..])].concat(),
        ),
    ];
    let scratch = Scratch::new();
    for (name, bytes) in files {
        assert_clean(scratch.write(name, bytes), name);
    }
}

#[test]
fn a_folder_and_standard_input() {
    let (scratch, lines): (_, Vec<&str>) = (Scratch::new(), CLEAN.lines().collect());
    scratch
        .write("in/a.csv", lines[..2].join("\n"))
        .write(
            "in/b/c.csv.gz",
            gzip([lines[0], lines[2]].join("\n").as_bytes()),
        )
        .write("in/README.md", "");
    assert_clean(&scratch, "in");
    let mut command = scratch
        .write("reads", gzip(CLEAN.as_bytes()))
        .command("bill --tariff riverside --reads - --out piped");
    assert!(
        command
            .stdin(File::open(scratch.path("reads")).unwrap())
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(
        column(&scratch.rows("piped/bills.parquet"), "total"),
        TOTALS
    );
}

pub fn write_workbook(path: &std::path::Path, sheets: &[&str]) {
    let (mut workbook, date) = (Workbook::new(), Format::new().set_num_format("m/d/yy"));
    workbook
        .add_worksheet()
        .set_name("Notes")
        .unwrap()
        .write(0, 0, "See the next sheet")
        .unwrap();
    for name in sheets {
        let sheet = workbook
            .add_worksheet()
            .set_name(*name)
            .unwrap()
            .write(0, 0, "Reads")
            .unwrap()
            .write(5, 1, "Grand Total")
            .unwrap();
        for (row, column, cell) in (2..).zip(CLEAN.lines()).flat_map(|(row, line)| {
            (1..)
                .zip(line.split(','))
                .map(move |(column, cell)| (row, column, cell))
        }) {
            match (cell.parse::<f64>(), cell.parse::<bool>()) {
                _ if cell.starts_with("2025") => sheet.write_with_format(
                    row,
                    column,
                    ExcelDateTime::parse_from_str(cell).unwrap(),
                    &date,
                ),
                (Ok(number), _) => sheet.write(row, column, number),
                (_, Ok(flag)) => sheet.write(row, column, flag),
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    workbook.save(path).unwrap();
}

#[test]
fn a_workbook() {
    let scratch = Scratch::new();
    write_workbook(&scratch.path("one.xlsx"), &["Reads"]);
    assert_clean(&scratch, "one.xlsx");
    write_workbook(&scratch.path("two.xlsx"), &["May", "June"]);
    scratch.fails(
        "bill --tariff riverside --out out --reads two.xlsx",
        &["May, June", "--sheet"],
    );
    assert_clean(&scratch, "two.xlsx --sheet june --decimal comma");
    assert_clean(&scratch, "two.xlsx#May");
}

#[test]
fn parquet_of_every_usual_type_and_codec() {
    let ids: [ArrayRef; 3] = [
        Arc::new(arrow::Int64Array::from(vec![101, 102])),
        Arc::new(arrow::Float64Array::from(vec![101.0, 102.0])),
        Arc::new(arrow::LargeStringArray::from(vec!["101 ", "102"])),
    ];
    let decimals = arrow::Decimal128Array::from(vec![1_234_500_000, 10_000_000])
        .with_precision_and_scale(30, 6)
        .unwrap();
    let uses: [ArrayRef; 3] = [
        Arc::new(arrow::Float32Array::from(vec![1234.5, 10.0])),
        Arc::new(arrow::Float64Array::from(vec![
            1234.5,
            9.999_999_999_999_998,
        ])),
        Arc::new(decimals),
    ];
    let days = [20_119_i64, 20_151];
    // 6 in the evening in California is the next day in UTC.
    let evenings = arrow::TimestampMillisecondArray::from(
        days.map(|day| (day * 24 + 26) * 3_600_000).to_vec(),
    )
    .with_timezone("America/Los_Angeles");
    let ends: [ArrayRef; 3] = [
        Arc::new(arrow::TimestampNanosecondArray::from(
            days.map(|day| day * 86_400_000_000_000).to_vec(),
        )),
        Arc::new(evenings),
        Arc::new(arrow::Int32Array::from(vec![20_250_131, 20_250_304])),
    ];
    let codecs = [
        Compression::UNCOMPRESSED,
        Compression::SNAPPY,
        Compression::LZ4_RAW,
        Compression::ZSTD(Default::default()),
        Compression::GZIP(Default::default()),
        Compression::BROTLI(Default::default()),
    ];
    let scratch = Scratch::new();
    for (index, codec) in codecs.into_iter().enumerate() {
        let batch = RecordBatch::try_from_iter([
            ("account_id", ids[index % 3].clone()),
            (
                "schedule",
                Arc::new(arrow::DictionaryArray::<arrow::types::Int8Type>::from_iter(
                    ["WA-6", "WA-7"],
                )),
            ),
            (
                "meter_size",
                Arc::new(arrow::Float64Array::from(vec![1.5, 0.625])),
            ),
            (
                "outside_city",
                Arc::new(arrow::Int8Array::from(vec![None, Some(1)])),
            ),
            (
                "period_start",
                Arc::new(arrow::Date32Array::from(vec![20_090, 20_122])),
            ),
            ("period_end", ends[index % 3].clone()),
            ("usage_ccf", uses[index % 3].clone()),
        ]);
        let (batch, properties) = (
            batch.unwrap(),
            parquet::file::properties::WriterProperties::builder()
                .set_compression(codec)
                .build(),
        );
        let mut writer = parquet::arrow::ArrowWriter::try_new(
            File::create(scratch.path("reads")).unwrap(),
            batch.schema(),
            Some(properties),
        )
        .unwrap();
        writer.write(&batch).unwrap();
        writer.close().unwrap();
        assert_clean(&scratch, "reads");
    }
}

#[test]
fn what_is_ambiguous_names_the_flag_that_settles_it() {
    let (scratch, bill) = (Scratch::new(), "bill --tariff riverside --out out --reads");
    scratch
        .write("dates", CLEAN.replace("2025-01-02", "1/2/2025"))
        .fails(
            &format!("{bill} dates"),
            &["'1/2/2025' in row 2", "--date-order mdy"],
        );
    assert_clean(&scratch, "dates --date-order mdy");
    scratch
        .write("marks", CLEAN.replace(',', ";").replace("1234.5", "1.234"))
        .fails(&format!("{bill} marks"), &["--decimal"]);
    scratch.write("sizes", CLEAN.replace("5/8", "8-May"));
    assert!(
        scratch
            .run(3, &format!("{bill} sizes"))
            .contains("--map 'meter_size:8-May=SIZE'")
    );
    assert_clean(&scratch, "sizes --map meter_size:8-May=5/8");
}

#[test]
fn rows_that_are_no_reads_are_never_billed() {
    let scratch = Scratch::new();
    let rows = "WA-6 Total,WA-6,1,,2025-01-02,2025-01-31,9\n1.23457E+11,WA-6,1,,2025-01-02,2025-01-31,9\n5,WA-6,1,,2025-01-02,2025-01-31,1,234\n";
    scratch
        .write("reads", CLEAN.to_owned() + rows)
        .run(3, "bill --tariff riverside --out out --reads reads");
    assert_eq!(
        column(&scratch.rows("out/rejects.csv"), "reason_code"),
        ["totals_row", "bad_account", "malformed_row"]
    );
}

#[test]
fn what_would_lose_or_shift_a_row_stops_the_run() {
    let (scratch, lines): (_, Vec<&str>) = (Scratch::new(), CLEAN.lines().collect());
    let swapped = lines[0].replace("period_start,period_end", "period_end,period_start");
    for (rows, words) in [
        (
            [lines[1], lines[0], lines[2]].join("\n"),
            "line 1 looks like a row of data",
        ),
        (
            [lines[0], lines[1], &swapped, lines[2]].join("\n"),
            "line 3 is a header",
        ),
        (
            format!(
                "{},note\n{},\"big\n102,WA-7,true,5/8\"\n",
                lines[0], lines[1]
            ),
            "line 2: a quote",
        ),
    ] {
        scratch
            .write("reads", rows)
            .fails("bill --tariff riverside --out out --reads reads", &[words]);
    }
    assert_clean(
        scratch.write("paged", [lines[0], lines[1], lines[0], lines[2]].join("\n")),
        "paged",
    );
    scratch.fails(
        "bill --tariff riverside --out out --reads paged --column outside_city=Outsde --default outside_city=no",
        &["'Outsde'"],
    );
}

#[test]
fn a_partitioned_folder_gives_the_columns_in_its_names() {
    let (scratch, header) = (
        Scratch::new(),
        "account_id,period_start,period_end,usage_ccf,outside_city\n",
    );
    scratch.write(
        "in/schedule=WA-6/meter_size=1%201%2F2/0.csv",
        format!("{header}101,2025-01-02,2025-01-31,1234.5,no"),
    );
    scratch.write(
        "in/schedule=WA-7/meter_size=5%2F8/0.csv",
        format!("{header}102,2025-02-03,2025-03-04,10,yes"),
    );
    assert_clean(&scratch, "in");
}

#[test]
fn a_utilitys_own_names_are_mapped_once() {
    let scratch = Scratch::new();
    scratch.write(
        "site/export.csv",
        CLEAN
            .replace("account_id", "Acct No")
            .replace("schedule", "Rate Code")
            .replace("WA-6", "COM"),
    );
    scratch.fails(
        "bill --tariff riverside --out out --reads site/export.csv",
        &["--column account_id=\"Acct No\" --column schedule=\"Rate Code\""],
    );
    let config = "format = 1\ntariff = 'riverside'\nreads = 'export.csv'\nout = 'out'\n[columns]\naccount_id = 'Acct No'\nschedule = 'Rate Code'\n[map.schedule]\nCOM = 'WA-6'\n";
    scratch
        .write("site/nightly.toml", config)
        .run(0, "bill --config site/nightly.toml");
    assert_eq!(
        column(&scratch.rows("site/out/bills.parquet"), "total"),
        TOTALS
    );
}

#[test]
fn accounts_and_postings_go_through_the_same_reader() {
    let scratch = Scratch::new();
    scratch
        .write("reads.csv", "account_id,month,usage_ccf\n1,2025-01,100\n")
        .write(
            "accounts",
            gzip(b"Accounts\r\nAccount ID|Schedule|Meter Size\r\n1|wa-7|1\"\r\n"),
        );
    scratch.write(
        "postings",
        "\u{feff}From;Name;Value\n15.12.2024;energy_fuel_city;88.500,00\n15.12.2024;Energy Sales CCF;1.000.000\n",
    );
    scratch.run(0, "bill --tariff riverside --reads reads.csv --accounts accounts --postings postings --out out");
    assert_eq!(
        column(&scratch.rows("out/bills.parquet"), "energy"),
        ["10.00"]
    );
}
