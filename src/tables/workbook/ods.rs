//! Reads the cells of an .ods workbook, the format of LibreOffice.
//!
//! `calamine` tells nothing of its merged cells or formats, and holds every repeat of a row in
//! memory, so the XML is streamed here.

use std::io::{self, BufRead, BufReader, Seek, SeekFrom};

use quick_xml::events::Event;

use super::facts::SerialEpoch;
use super::grid::{CellAddress, CellRange, SheetTab};
use super::limits::{DAMAGED, HAS_PASSWORD, MAX_CELL_BYTES, MAX_SHEET_ROWS};
use super::ods_cell::OdsCell;
use super::ods_outline::OdsOutline;
use super::package::{Package, XmlPart, count_attribute};
use super::sheet_text::SheetTextWriter;
use super::values::CellValue;
use crate::error::{Context, Result, bail};
use crate::tables::raw_file::{CANNOT_WRITE_TEMPORARY, RawFile};

/// The part that every OpenDocument file has, even one with a password.
pub(super) const MANIFEST_PART: &str = "META-INF/manifest.xml";
const CONTENT_PART: &str = "content.xml";
const STYLES_PART: &str = "styles.xml";
const UTF8_BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub(super) struct OdsWorkbook {
    /// The XML of all the sheets, unpacked so that each can be read without those before it.
    content: RawFile,
    outline: OdsOutline,
}

impl OdsWorkbook {
    pub fn open(mut package: Package) -> Result<Self> {
        refuse_password(&mut package)?;
        let mut outline = OdsOutline::default();
        if package.has_part(STYLES_PART) {
            outline.read(package.xml(STYLES_PART)?)?;
        }
        let mut part = BufReader::new(package.part(CONTENT_PART)?);
        // The parser leaves this mark out of the positions that it gives.
        if part
            .fill_buf()
            .context(DAMAGED)?
            .starts_with(UTF8_BYTE_ORDER_MARK)
        {
            part.consume(UTF8_BYTE_ORDER_MARK.len());
        }
        let content = RawFile::temporary(|file| {
            io::copy(&mut part, file).context(CANNOT_WRITE_TEMPORARY)?;
            Ok(())
        })?;
        outline.read(XmlPart::new(BufReader::new(content.reopen()?)))?;
        Ok(Self { content, outline })
    }

    pub fn tabs(&self) -> Vec<SheetTab> {
        let sheets = self.outline.sheets.iter();
        sheets.map(|sheet| sheet.tab.clone()).collect()
    }

    pub fn epoch(&self) -> SerialEpoch {
        self.outline.epoch
    }

    pub fn read_sheet(&self, name: &str, writer: &mut SheetTextWriter) -> Result<()> {
        let Some(sheet) = self
            .outline
            .sheets
            .iter()
            .find(|sheet| sheet.tab.name == name)
        else {
            bail!("{DAMAGED}: it lacks the sheet {name}");
        };
        let mut content = self.content.reopen()?;
        content
            .seek(SeekFrom::Start(sheet.offset))
            .context(DAMAGED)?;
        let mut xml = XmlPart::new(BufReader::new(content));
        // This opens the sheet's own element.
        xml.next_event()?;
        let mut row = 0_u32;
        while xml.depth() > 0 && writer.wants_more() {
            let Some(Event::Start(tag)) = xml.next_event()? else {
                continue;
            };
            match tag.name().as_ref() {
                "table:table-row" => {
                    let repeats = count_attribute(&tag, "table:number-rows-repeated")?;
                    let cells = self.read_row(&mut xml)?;
                    write_rows(&cells, row, repeats, writer)?;
                    row = row.saturating_add(repeats);
                }
                "table:shapes" => xml.skip_element()?,
                _ => {}
            }
        }
        Ok(())
    }

    /// The cells of the row that has just begun, other than those that are plain and empty.
    fn read_row(&self, xml: &mut XmlPart<impl BufRead>) -> Result<Vec<RepeatedCell>> {
        let mut cells = Vec::new();
        let mut column = 0_u32;
        let mut row_bytes = 0;
        loop {
            let mut cell = match xml.next_event()? {
                Some(Event::Start(tag)) => OdsCell::begin(&tag)?,
                Some(Event::End(_)) | None => return Ok(cells),
                Some(_) => continue,
            };
            cell.read_text(xml)?;
            let repeated = RepeatedCell {
                first_column: column,
                end_column: column.saturating_add(cell.repeats),
                rows_below: cell.rows_spanned - 1,
                columns_beside: cell.columns_spanned - 1,
                value: cell.into_value(&self.outline),
            };
            column = repeated.end_column;
            if repeated.value.text().is_empty() && !repeated.is_merged() {
                continue;
            }
            row_bytes += repeated.value.text().len().max(1);
            if row_bytes > MAX_CELL_BYTES {
                bail!(
                    "a row is longer than the limit of {} MiB",
                    MAX_CELL_BYTES >> 20
                );
            }
            cells.push(repeated);
        }
    }
}

/// Like cells side by side in a row.
struct RepeatedCell {
    first_column: u32,
    /// The column after the last.
    end_column: u32,
    /// How far each is merged past itself.
    rows_below: u32,
    columns_beside: u32,
    value: CellValue,
}

impl RepeatedCell {
    fn is_merged(&self) -> bool {
        self.rows_below > 0 || self.columns_beside > 0
    }

    fn write(&self, row: u32, writer: &mut SheetTextWriter) -> Result<()> {
        for column in self.first_column..self.end_column {
            let first = CellAddress { row, column };
            if self.is_merged() {
                let last = CellAddress {
                    row: row.saturating_add(self.rows_below),
                    column: column.saturating_add(self.columns_beside),
                };
                writer.add_merge(CellRange { first, last })?;
            }
            writer.add_cell(first, self.value.clone())?;
            if !writer.wants_more() {
                break;
            }
        }
        Ok(())
    }
}

fn write_rows(
    cells: &[RepeatedCell],
    first_row: u32,
    repeats: u32,
    writer: &mut SheetTextWriter,
) -> Result<()> {
    // A sheet is often filled out to its end with a million empty rows.
    if cells.is_empty() {
        return Ok(());
    }
    // The first row past the limit is given too, for the writer to refuse.
    let first_row = first_row.min(MAX_SHEET_ROWS);
    let last_row = first_row.saturating_add(repeats - 1).min(MAX_SHEET_ROWS);
    for row in first_row..=last_row {
        for cell in cells {
            cell.write(row, writer)?;
        }
        if !writer.wants_more() {
            break;
        }
    }
    Ok(())
}

fn refuse_password(package: &mut Package) -> Result<()> {
    let mut manifest = package.xml(MANIFEST_PART)?;
    while let Some(event) = manifest.next_event()? {
        if let Event::Start(tag) = event
            && tag.local_name().as_ref() == "encryption-data"
        {
            bail!("{HAS_PASSWORD}");
        }
    }
    Ok(())
}
