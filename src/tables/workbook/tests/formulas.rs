//! Formulas with and without results.

use rust_xlsxwriter::Formula;

use super::support::{HEADERS, assert_refused, rows_in, sheet_with_header, xlsx, zipped};

/// A workbook with these XML `settings`, and one row of these XML `cells` under its header.
fn written_xlsx(settings: &str, cells: &str) -> Vec<u8> {
    let header = HEADERS
        .map(|name| format!(r#"<c t="str"><v>{name}</v></c>"#))
        .concat();
    let rows = format!("<row>{header}</row><row>{cells}</row>");
    let sheets = r#"<sheets><sheet name="Reads" r:id="1"/></sheets>"#;
    zipped(&[
        ("_rels/.rels", &link("officeDocument", "xl/workbook.xml")),
        (
            "xl/_rels/workbook.xml.rels",
            &link("worksheet", "worksheets/1.xml"),
        ),
        (
            "xl/workbook.xml",
            &format!("<workbook>{sheets}{settings}</workbook>"),
        ),
        (
            "xl/worksheets/1.xml",
            &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ),
    ])
}

fn link(kind: &str, target: &str) -> String {
    let link = format!(r#"Id="1" Type="/relationships/{kind}" Target="{target}""#);
    format!("<Relationships><Relationship {link}/></Relationships>")
}

#[test]
fn a_stored_zero_is_no_result_in_a_workbook_that_awaits_calculation() {
    let mut sheet = sheet_with_header();
    sheet
        .write(1, 0, Formula::new("1+1").set_result("2"))
        .unwrap();
    sheet.write(1, 1, 0).unwrap();
    sheet.write_array_formula(1, 2, 1, 3, "A2:B2").unwrap();
    assert_eq!(
        rows_in(&xlsx([sheet])),
        ["2|0|#NOT-CALCULATED!|#NOT-CALCULATED!"]
    );
}

#[test]
fn a_calculated_workbook_gives_what_it_stores() {
    let cells = r#"<c t="e"><f>NA()</f><v>#N/A</v></c><c t="str"><f>""</f><v/></c>
        <c><f>1+1</f><v/></c><c><f>1-1</f><v>0</v></c>"#;
    let workbook = written_xlsx(r#"<calcPr calcId="191029"/>"#, cells);
    assert_eq!(rows_in(&workbook), ["#N/A||#NOT-CALCULATED!|0"]);
}

#[test]
fn an_xlsb_workbook_is_named() {
    let links = link("officeDocument", "xl/workbook.bin");
    let parts = [("_rels/.rels", links.as_str()), ("xl/workbook.bin", "")];
    assert_refused(&zipped(&parts), ".xlsb");
}
