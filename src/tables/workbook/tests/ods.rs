//! Workbooks of LibreOffice.

use super::support::{HEADERS, assert_refused, conventions_of, open, passed_over, rows_of, zipped};
use crate::tables::dates::DateForm;
use crate::tables::options::ReadOptions;
use crate::units::Day;

const MANIFEST: &str = "META-INF/manifest.xml";
const SETTINGS: &str = r#"
    <number:number-style style:name="six"><number:number number:min-integer-digits="6"/>
    </number:number-style><style:style style:name="id" style:data-style-name="six"/>
    <style:style style:name="unseen"><style:table-properties table:display="false"/>
    </style:style><table:null-date table:date-value="1904-01-01"/>
    <table:table table:name="Old" table:style-name="unseen"><table:table-row>
    <table:table-cell office:value="1"/></table:table-row></table:table>"#;

fn cell(attributes: &str, shown: &str) -> String {
    format!("<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>")
}

fn row(repeats: u32, cells: &[&str]) -> String {
    let repeats = format!(r#"table:number-rows-repeated="{repeats}""#);
    format!(
        "<table:table-row {repeats}>{}</table:table-row>",
        cells.concat()
    )
}

fn ods(rows: &[String]) -> Vec<u8> {
    let header = row(1, &[&HEADERS.map(|name| cell("", name)).concat()]);
    let rows = rows.concat();
    let sheet = format!(r#"<table:table table:name="Reads">{header}{rows}</table:table>"#);
    zipped(&[
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        (MANIFEST, "<manifest/>"),
        (
            "content.xml",
            &format!("<content>{SETTINGS}{sheet}</content>"),
        ),
    ])
}

#[test]
fn it_is_read_as_it_is_shown() {
    let first = [
        &cell(r#"office:value="21340001""#, "02134-0001"),
        &cell(
            r#"table:number-rows-spanned="3""#,
            "R<text:s/>&amp;<text:span>D</text:span>",
        ),
        &cell(r#"office:date-value="2025-07-01T18:00:00""#, "01.07.25"),
        &*cell(r#"office:value="1234.25""#, "1.234,3"),
    ];
    let repeated = [
        r#"<table:table-cell office:value="1001" table:style-name="id"/>"#,
        r#"<table:covered-table-cell office:string-value="unseen"/>"#,
        &cell(r#"calcext:value-type="error""#, "#NV"),
        r#"<table:table-cell table:formula="of:=1+1"/>"#,
    ];
    let filler = [r#"<table:table-cell table:number-columns-repeated="16384"/>"#];
    let workbook = ods(&[row(1, &first), row(2, &repeated), row(1_048_572, &filler)]);
    let table = open(&workbook).unwrap();
    let rows = [
        "02134-0001|R &D|2025-07-01 18:00:00|1234.25",
        "001001|R &D|#ERROR!|#NOT-CALCULATED!",
        "001001|R &D|#ERROR!|#NOT-CALCULATED!",
    ];
    assert_eq!(rows_of(&table), rows);
    assert_eq!(
        passed_over(&workbook, &ReadOptions::default()),
        ["Old is hidden"]
    );
    let conventions = conventions_of(&table, &ReadOptions::default());
    assert_eq!(
        conventions.day("44377", DateForm::Day).unwrap(),
        Day::from_ymd(2025, 7, 1)
    );
}

#[test]
fn repeats_past_the_limits_are_refused() {
    let wide = cell(r#"table:number-columns-repeated="4000000000""#, "x");
    assert_refused(&ods(&[row(1, &[&wide])]), "limit of 2000 columns");
    let far_down = [
        row(4_000_000_000, &[]),
        row(4_000_000_000, &[&cell("", "x")]),
    ];
    assert_refused(&ods(&far_down), "limit of 1048576 rows");
}

#[test]
fn a_password_is_named() {
    let parts = [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        (MANIFEST, "<manifest><manifest:encryption-data/></manifest>"),
    ];
    assert_refused(&zipped(&parts), "password");
}
