//! Finds the sheets of an .ods workbook, and the styles and settings that bear on their cells.

use std::collections::{HashMap, HashSet};
use std::io::BufRead;

use chrono::NaiveDate;
use quick_xml::events::{BytesStart, Event};

use super::facts::SerialEpoch;
use super::grid::SheetTab;
use super::limits::DAMAGED;
use super::package::{XmlPart, attribute, flag_attribute};
use super::zero_format::ZeroFormat;
use crate::error::{Context, Result, bail};

/// The limit on the sheets and styles that are remembered. Excel allows 65,490 styles.
const MAX_ENTRIES: usize = 200_000;

#[derive(Default)]
pub(super) struct OdsOutline {
    pub sheets: Vec<OdsSheet>,
    pub epoch: SerialEpoch,
    /// The number formats that pad with zeros, by name.
    formats: HashMap<String, ZeroFormat>,
    /// The name of the number format of each style of cell.
    format_names: HashMap<String, String>,
    hidden_styles: HashSet<String>,
    /// The name of the style or format that is being read.
    open_style: String,
}

pub(super) struct OdsSheet {
    pub tab: SheetTab,
    /// Where its element begins in the XML.
    pub offset: u64,
}

impl OdsOutline {
    pub fn read(&mut self, mut xml: XmlPart<impl BufRead>) -> Result<()> {
        loop {
            let offset = xml.position();
            match xml.next_event()? {
                Some(Event::Start(tag)) if tag.name().as_ref() == "table:table" => {
                    self.add_sheet(&tag, offset)?;
                    xml.skip_element()?;
                }
                Some(Event::Start(tag)) => self.note_setting(&tag)?,
                Some(_) => {}
                None => return Ok(()),
            }
            let styles = self.formats.len() + self.format_names.len() + self.hidden_styles.len();
            if self.sheets.len() + styles > MAX_ENTRIES {
                bail!("it has more than the limit of {MAX_ENTRIES} sheets and styles");
            }
        }
    }

    pub fn format_of_style(&self, style: &str) -> Option<&ZeroFormat> {
        self.formats.get(self.format_names.get(style)?)
    }

    fn add_sheet(&mut self, tag: &BytesStart, offset: u64) -> Result<()> {
        let style = attribute(tag, "table:style-name")?;
        let tab = SheetTab {
            name: attribute(tag, "table:name")?
                .unwrap_or_else(|| format!("Sheet{}", self.sheets.len() + 1)),
            is_hidden: style.is_some_and(|style| self.hidden_styles.contains(&style)),
        };
        self.sheets.push(OdsSheet { tab, offset });
        Ok(())
    }

    fn note_setting(&mut self, tag: &BytesStart) -> Result<()> {
        if let Some(name) = attribute(tag, "style:name")? {
            self.open_style = name;
        }
        if let Some(format) = attribute(tag, "style:data-style-name")? {
            self.format_names.insert(self.open_style.clone(), format);
        }
        match tag.name().as_ref() {
            "style:table-properties" if flag_attribute(tag, "table:display")? == Some(false) => {
                self.hidden_styles.insert(self.open_style.clone());
            }
            "number:number" => {
                if let Some(format) = zero_format_of(tag)? {
                    self.formats.insert(self.open_style.clone(), format);
                }
            }
            "table:null-date" => {
                if let Some(date) = attribute(tag, "table:date-value")? {
                    let (day, _time) =
                        NaiveDate::parse_and_remainder(&date, "%Y-%m-%d").context(DAMAGED)?;
                    self.epoch = SerialEpoch::from_day_zero(day);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn zero_format_of(number: &BytesStart) -> Result<Option<ZeroFormat>> {
    let decimals = attribute(number, "number:decimal-places")?;
    let is_grouped = flag_attribute(number, "number:grouping")? == Some(true);
    if is_grouped || decimals.is_some_and(|decimals| decimals != "0") {
        return Ok(None);
    }
    let digits = attribute(number, "number:min-integer-digits")?;
    Ok(digits.and_then(|digits| ZeroFormat::of_width(digits.parse().ok()?)))
}
