//! One sheet of an .xlsx workbook, written out as delimited text so that it is read as any other file is.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};

use calamine::{DataRef, Reader, Xlsx};

use super::input::Input;
use super::{DecimalMark, MAX_COLUMNS, ReadOptions, delimited, header};
use crate::error::{Context, Result, bail};
use crate::words::{fold, list, quote};

/// A full sheet of a million reads unpacks to about 400 MiB.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;
/// Every part but the sheets is held in memory.
const MAX_HELD_BYTES: u64 = 64 << 20;
const MAX_CELL_BYTES: usize = 1 << 20;
const MAX_ROWS: u32 = 1 << 20;
const DAMAGED: &str = "it is not a whole .xlsx workbook";

type Workbook = Xlsx<BufReader<File>>;

/// Unless a sheet is named, the one that has the `expected` headers is taken.
pub(super) fn to_text(input: &Input, options: &ReadOptions, expected: &[String]) -> Result<Input> {
    check_size(input)?;
    let mut workbook = Workbook::new(BufReader::new(input.file()?)).context(DAMAGED)?;
    let is_worksheet = |sheet: &&calamine::Sheet| sheet.typ == calamine::SheetType::WorkSheet;
    let names: Vec<String> = workbook
        .sheets_metadata()
        .iter()
        .filter(is_worksheet)
        .map(|sheet| sheet.name.clone())
        .collect();
    if let Some(wanted) = options
        .sheet
        .as_ref()
        .filter(|_| !options.is_sheet_optional)
    {
        let Some(name) = names.iter().find(|name| fold(name) == fold(wanted)) else {
            bail!(
                "it has no sheet {}; its sheets are {}",
                quote(wanted),
                list(&names)
            );
        };
        return write_sheet(&mut workbook, name, options, MAX_ROWS);
    }
    let mut fitting = Vec::new();
    for name in &names {
        let start = delimited::start_of(&write_sheet(
            &mut workbook,
            name,
            options,
            header::MAX_HEADER_ROW as u32,
        )?)?;
        fitting.extend(header::find(&start, expected).map(|header| (header.fit.0, name)));
    }
    let best = fitting.iter().map(|(known, _)| *known).max().unwrap_or(0);
    fitting.retain(|(known, _)| *known >= best.min(if options.is_sheet_optional { 2 } else { 3 }));
    if let Some(&named) = fitting.iter().find(|(_, name)| {
        options
            .sheet
            .as_ref()
            .is_some_and(|wanted| fold(name) == fold(wanted))
    }) {
        fitting = vec![named];
    }
    match fitting[..] {
        [] => bail!("its sheets are empty"),
        [(_, name)] => write_sheet(&mut workbook, name, options, MAX_ROWS),
        _ => bail!(
            "any of the sheets {} could be meant; choose one with --sheet, or as in FILE.xlsx#SHEET",
            list(fitting.iter().map(|(_, name)| name))
        ),
    }
}

/// Unpacks each part to nowhere, as the sizes that an archive declares can be false.
fn check_size(input: &Input) -> Result<()> {
    let mut archive = zip::ZipArchive::new(BufReader::new(input.file()?)).context(DAMAGED)?;
    let mut room = [MAX_HELD_BYTES, MAX_UNPACKED_BYTES];
    for index in 0..archive.len() {
        let part = archive.by_index(index).context(DAMAGED)?;
        let is_streamed = [&b"worksheets/"[..], b"media/", b"pivotCache/", b"calcChain"]
            .iter()
            .any(|kind| memchr::memmem::find(part.name_raw(), kind).is_some());
        let room = &mut room[usize::from(is_streamed)];
        let size = if part.size() > *room {
            part.size()
        } else {
            io::copy(&mut part.take(*room + 1), &mut CellGauge(0)).context(DAMAGED)?
        };
        if size > *room {
            let (sheets, text) = (MAX_UNPACKED_BYTES >> 20, MAX_HELD_BYTES >> 20);
            bail!(
                "it unpacks to more than the limit of {sheets} MiB of sheets or {text} MiB of text; save it as CSV"
            );
        }
        *room -= size;
    }
    Ok(())
}

/// Discards XML, but fails on a stretch with no tag that no real cell has, as the reader would hold it whole.
struct CellGauge(usize);

impl Write for CellGauge {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 = memchr::memrchr(b'<', bytes).map_or(self.0 + bytes.len(), |tag| bytes.len() - tag);
        if self.0 > MAX_CELL_BYTES {
            Err(io::Error::other("a cell is longer than the limit of 1 MiB"))
        } else {
            Ok(bytes.len())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Each row becomes the line of the same number.
fn write_sheet(
    workbook: &mut Workbook,
    name: &str,
    options: &ReadOptions,
    most_rows: u32,
) -> Result<Input> {
    const CANNOT_SPOOL: &str = "cannot write a temporary file; check TMPDIR";
    let mut cells = workbook.worksheet_cells_reader(name).context(DAMAGED)?;
    Input::spool(|file| {
        let (mut text, mut at, mut written) = (BufWriter::new(file), (0, 0), 0);
        while let Some(cell) = cells.next_cell().context(DAMAGED)? {
            let (value, (row, column)) =
                (cell_text(cell.get_value(), options), cell.get_position());
            if row >= most_rows && most_rows < MAX_ROWS {
                break;
            } else if value.is_empty() {
                continue;
            } else if (row, column) < at || row >= MAX_ROWS {
                bail!("{DAMAGED}: the cells of {name} are out of order");
            } else if column as usize >= MAX_COLUMNS {
                bail!(
                    "row {} of {name} goes past the limit of {MAX_COLUMNS} columns",
                    row + 1
                );
            }
            let commas = column - if row == at.0 { at.1 } else { 0 };
            let (lines, commas) = (
                "\n".repeat((row - at.0) as usize),
                ",".repeat(commas as usize),
            );
            let value = value.replace(['\n', '\r'], " ").replace('"', "\"\"");
            write!(text, "{lines}{commas}\"{value}\"").context(CANNOT_SPOOL)?;
            (at, written) = ((row, column), written + (commas.len() + value.len()) as u64);
            if written > MAX_UNPACKED_BYTES {
                bail!(
                    "the text of {name} is larger than the limit of {} MiB; save it as CSV",
                    MAX_UNPACKED_BYTES >> 20
                );
            }
        }
        text.flush().context(CANNOT_SPOOL)
    })
}

fn cell_text(cell: &DataRef, options: &ReadOptions) -> String {
    match cell {
        DataRef::Empty => String::new(),
        DataRef::Int(integer) => integer.to_string(),
        // A spreadsheet shows 15 digits; beyond them is binary noise.
        DataRef::Float(float) if float.fract() != 0.0 => {
            let shown = format!("{float:.14e}")
                .parse()
                .unwrap_or(*float)
                .to_string();
            if options.decimal == Some(DecimalMark::Comma) {
                shown.replace('.', ",")
            } else {
                shown
            }
        }
        DataRef::Float(float) => float.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            text.clone()
        }
        DataRef::SharedString(text) => (*text).to_owned(),
        DataRef::DateTime(date)
            if date.is_datetime() && (1.0..200_000.0).contains(&date.as_f64()) =>
        {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        DataRef::DateTime(date) => date.as_f64().to_string(),
        DataRef::Error(error) => error.to_string(),
    }
}
