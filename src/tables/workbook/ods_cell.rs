//! One cell of an .ods workbook, which holds both a value and the text that is shown for it.

use std::io::BufRead;

use quick_xml::XmlVersion;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::limits::{DAMAGED, MAX_CELL_BYTES};
use super::ods_outline::OdsOutline;
use super::package::{XmlPart, count_attribute};
use super::values::{CellValue, exact_whole};
use crate::error::{Context, Result, bail};
use crate::tables::error_values::is_error_value;

/// A cell's element, which may stand for several cells side by side.
pub(super) struct OdsCell {
    pub repeats: u32,
    pub rows_spanned: u32,
    pub columns_spanned: u32,
    stored: OdsValue,
    style: Option<String>,
    has_formula: bool,
    is_error: bool,
    /// Whether it is a percentage or money, which no id is.
    is_quantity: bool,
    /// Its paragraphs, if it has any.
    shown: Option<String>,
}

enum OdsValue {
    Absent,
    Number(f64),
    Other(CellValue),
}

impl OdsCell {
    pub fn begin(tag: &BytesStart) -> Result<Self> {
        let mut cell = Self {
            repeats: 1,
            rows_spanned: 1,
            columns_spanned: 1,
            stored: OdsValue::Absent,
            style: None,
            has_formula: false,
            is_error: false,
            is_quantity: false,
            shown: None,
        };
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.context(DAMAGED)?;
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            cell.note_attribute(attribute.key.as_ref(), &value.context(DAMAGED)?)?;
        }
        Ok(cell)
    }

    fn note_attribute(&mut self, name: &str, value: &str) -> Result<()> {
        match name {
            "table:number-columns-repeated" => self.repeats = parse_count(value)?,
            "table:number-rows-spanned" => self.rows_spanned = parse_count(value)?,
            "table:number-columns-spanned" => self.columns_spanned = parse_count(value)?,
            "table:style-name" => self.style = Some(value.to_owned()),
            "table:formula" => self.has_formula = true,
            "office:value-type" | "calcext:value-type" => {
                self.is_error |= value == "error";
                self.is_quantity |= matches!(value, "percentage" | "currency");
            }
            // Some writers fill in attributes that the cell's type does not use.
            _ if value.is_empty() => {}
            "office:value" => {
                if let (OdsValue::Absent, Ok(number)) = (&self.stored, value.parse()) {
                    self.stored = OdsValue::Number(number);
                }
            }
            "office:date-value" => self.stored = OdsValue::Other(CellValue::iso_date(value)),
            "office:boolean-value" => {
                self.stored = OdsValue::Other(CellValue::Shown(value.to_lowercase()));
            }
            "office:string-value" => {
                self.stored = OdsValue::Other(CellValue::Text(value.to_owned()));
            }
            _ => {}
        }
        Ok(())
    }

    /// Reads to the end of the cell. Comments and drawings are no part of its text.
    pub fn read_text(&mut self, xml: &mut XmlPart<impl BufRead>) -> Result<()> {
        loop {
            let is_paragraph = match xml.next_event()? {
                Some(Event::Start(tag)) => matches!(tag.name().as_ref(), "text:p" | "text:h"),
                Some(Event::End(_)) | None => return Ok(()),
                Some(_) => continue,
            };
            if !is_paragraph {
                xml.skip_element()?;
                continue;
            }
            if let Some(shown) = &mut self.shown {
                shown.push('\n');
            }
            read_paragraph(xml, self.shown.get_or_insert_default())?;
        }
    }

    pub fn into_value(self, outline: &OdsOutline) -> CellValue {
        // A program that calculates a formula also writes out what it shows.
        let is_blank = matches!(self.stored, OdsValue::Absent | OdsValue::Number(0.0));
        if self.has_formula && is_blank && self.shown.is_none() {
            return CellValue::not_calculated();
        }
        let shown = self.shown.unwrap_or_default();
        // A row of `#` only means that the column is narrow.
        if self.is_error || (is_error_value(&shown) && !shown.ends_with('#')) {
            return CellValue::error(&shown);
        }
        match self.stored {
            OdsValue::Absent => CellValue::Text(shown),
            OdsValue::Other(value) => value,
            OdsValue::Number(number) if self.is_quantity => CellValue::number(number, None),
            OdsValue::Number(number) if shows_id(&shown, number) => CellValue::Shown(shown),
            OdsValue::Number(number) => {
                let format = self.style.and_then(|style| outline.format_of_style(&style));
                CellValue::number(number, format)
            }
        }
    }
}

fn parse_count(text: &str) -> Result<u32> {
    Ok(text.parse::<u32>().context(DAMAGED)?.max(1))
}

fn read_paragraph(xml: &mut XmlPart<impl BufRead>, text: &mut String) -> Result<()> {
    let depth = xml.depth();
    while xml.depth() >= depth {
        match xml.next_event()? {
            Some(Event::Text(piece)) => text.push_str(&piece.xml10_content()),
            Some(Event::CData(piece)) => text.push_str(&piece.xml10_content()),
            Some(Event::GeneralRef(entity)) => {
                let escaped = format!("&{};", entity.xml10_content());
                text.push_str(&unescape(&escaped).context(DAMAGED)?);
            }
            Some(Event::Start(tag)) => match tag.name().as_ref() {
                "text:s" => {
                    let spaces = count_attribute(&tag, "text:c")? as usize;
                    text.push_str(&" ".repeat(spaces.min(MAX_CELL_BYTES + 1)));
                }
                "text:tab" => text.push('\t'),
                "text:line-break" => text.push('\n'),
                "office:annotation" => xml.skip_element()?,
                _ => {}
            },
            _ => {}
        }
        if text.len() > MAX_CELL_BYTES {
            bail!(
                "a cell is longer than the limit of {} MiB",
                MAX_CELL_BYTES >> 20
            );
        }
    }
    Ok(())
}

/// Whether a whole number is shown as ids are: with zeros before it, or with hyphens inside it.
fn shows_id(shown: &str, number: f64) -> bool {
    let Some(whole) = exact_whole(number) else {
        return false;
    };
    if shown.contains(['.', ',']) || !shown.ends_with(|last: char| last.is_ascii_digit()) {
        return false;
    }
    let digits: String = shown.chars().filter(char::is_ascii_digit).collect();
    let is_padded = digits.len() > 1 && digits.starts_with('0');
    let has_hyphen = shown.trim_start_matches('-').contains('-');
    digits.parse() == Ok(whole) && (is_padded || has_hyphen)
}
