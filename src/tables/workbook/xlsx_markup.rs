//! Finds the merged cells of an .xlsx sheet, and its formulas that were never calculated.
//!
//! `calamine` gives a cell's format or its formula but not both, so this takes a pass of its own.

use std::io::Read;

use memchr::memmem;
use quick_xml::events::{BytesStart, Event};

use super::grid::{CellAddress, CellRange};
use super::limits::{DAMAGED, MAX_MERGES, too_many_merges};
use super::package::{Package, attribute};
use crate::error::{Context, Result, bail, error};

/// The limit on the uncalculated cells of a sheet, whose addresses are held in memory.
const MAX_UNCALCULATED: usize = 10_000_000;
/// A sheet with a formula or a merged cell has one of these, whatever the prefix of its tags.
const SIGNS_OF_MARKUP: [&[u8]; 2] = [b"f>", b"mergeCell"];
/// How much is searched at a time, and how much of that again in case a sign lies across the cut.
const SEARCH_BYTES: u64 = 1 << 16;
const OVERLAP_BYTES: usize = 16;

/// Whether the values that a workbook stores for its formulas were worked out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Calculation {
    Done,
    /// It is left to the program that opens the workbook, so a stored 0 only holds a place.
    Pending,
}

#[derive(Default)]
pub(super) struct SheetMarkup {
    pub merges: Vec<CellRange>,
    /// In the order of reading.
    pub uncalculated: Vec<CellAddress>,
}

impl SheetMarkup {
    pub fn read(package: &mut Package, part: &str, calculation: Calculation) -> Result<Self> {
        if !may_have_markup(package.part(part)?)? {
            return Ok(Self::default());
        }
        let mut scan = MarkupScan::default();
        let mut xml = package.xml(part)?;
        while let Some(event) = xml.next_event()? {
            match event {
                Event::Start(tag) => scan.begin_element(&tag)?,
                Event::Text(text) if scan.is_in_value => scan.cell.note_value(&text),
                Event::GeneralRef(_) if scan.is_in_value => scan.cell.stored = StoredResult::Other,
                Event::End(tag) => scan.end_element(tag.local_name().as_ref(), calculation)?,
                _ => {}
            }
        }
        scan.markup.uncalculated.sort_unstable();
        scan.markup.uncalculated.dedup();
        Ok(scan.markup)
    }
}

/// A search of the bytes, which spares most sheets from being parsed twice.
fn may_have_markup(mut part: impl Read) -> Result<bool> {
    let mut window = Vec::new();
    loop {
        let mut next = part.by_ref().take(SEARCH_BYTES);
        if next.read_to_end(&mut window).context(DAMAGED)? == 0 {
            return Ok(false);
        }
        if SIGNS_OF_MARKUP
            .iter()
            .any(|sign| memmem::find(&window, sign).is_some())
        {
            return Ok(true);
        }
        window.drain(..window.len().saturating_sub(OVERLAP_BYTES));
    }
}

#[derive(Default)]
struct MarkupScan {
    markup: SheetMarkup,
    /// That of the open cell, or else of the next one if it does not give its own.
    address: CellAddress,
    cell: ScannedCell,
    is_in_value: bool,
}

#[derive(Default)]
struct ScannedCell {
    /// The cells that its formula fills, if it has one. An array formula fills several.
    formula: Option<CellRange>,
    /// Its `t` attribute, which is absent for a number.
    value_type: Option<String>,
    stored: StoredResult,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum StoredResult {
    #[default]
    Nothing,
    /// A zero or an empty text, which may be a result or may only hold its place.
    Blank,
    Other,
}

impl MarkupScan {
    fn begin_element(&mut self, tag: &BytesStart) -> Result<()> {
        match tag.local_name().as_ref() {
            "row" => {
                if let Some(number) = attribute(tag, "r")? {
                    self.address.row = number.parse::<u32>().context(DAMAGED)?.saturating_sub(1);
                }
            }
            "c" => {
                if let Some(range) = range_attribute(tag, "r")? {
                    self.address = range.first;
                }
                self.cell = ScannedCell {
                    value_type: attribute(tag, "t")?,
                    ..ScannedCell::default()
                };
            }
            "f" => self.cell.formula = Some(self.range_of_formula(tag)?),
            "v" | "t" => {
                self.is_in_value = true;
                self.cell.note_value("");
            }
            "mergeCell" => {
                if self.markup.merges.len() >= MAX_MERGES {
                    return Err(too_many_merges());
                }
                self.markup.merges.extend(range_attribute(tag, "ref")?);
            }
            _ => {}
        }
        Ok(())
    }

    fn end_element(&mut self, name: &str, calculation: Calculation) -> Result<()> {
        self.is_in_value = false;
        match name {
            "row" => {
                self.address.row = self.address.row.saturating_add(1);
                self.address.column = 0;
            }
            "c" => {
                if let Some(range) = self.cell.formula
                    && !self.cell.has_result(calculation)
                {
                    self.add_uncalculated(range)?;
                }
                self.address.column = self.address.column.saturating_add(1);
            }
            _ => {}
        }
        Ok(())
    }

    fn range_of_formula(&self, tag: &BytesStart) -> Result<CellRange> {
        if attribute(tag, "t")?.as_deref() == Some("array")
            && let Some(range) = range_attribute(tag, "ref")?
        {
            return Ok(range);
        }
        Ok(CellRange {
            first: self.address,
            last: self.address,
        })
    }

    fn add_uncalculated(&mut self, range: CellRange) -> Result<()> {
        for row in range.first.row..=range.last.row {
            for column in range.first.column..=range.last.column.max(range.first.column) {
                if self.markup.uncalculated.len() >= MAX_UNCALCULATED {
                    bail!("its formulas were never calculated; open it and save it again");
                }
                self.markup.uncalculated.push(CellAddress { row, column });
            }
        }
        Ok(())
    }
}

impl ScannedCell {
    fn note_value(&mut self, text: &str) {
        let value_type = self.value_type.as_deref();
        if text.is_empty() {
            // Only a result that is text can be empty.
            if self.stored == StoredResult::Nothing
                && matches!(value_type, Some("str" | "inlineStr"))
            {
                self.stored = StoredResult::Blank;
            }
            return;
        }
        // For a shared string, 0 is its place in the list.
        let is_zero = value_type != Some("s") && text.trim().parse() == Ok(0.0);
        self.stored = if is_zero {
            StoredResult::Blank
        } else {
            StoredResult::Other
        };
    }

    fn has_result(&self, calculation: Calculation) -> bool {
        match self.stored {
            StoredResult::Nothing => false,
            StoredResult::Blank => calculation == Calculation::Done,
            StoredResult::Other => true,
        }
    }
}

fn range_attribute(tag: &BytesStart, name: &str) -> Result<Option<CellRange>> {
    let Some(text) = attribute(tag, name)? else {
        return Ok(None);
    };
    let range = CellRange::parse(&text);
    range
        .map(Some)
        .ok_or_else(|| error!("{DAMAGED}: a cell has no proper address"))
}
