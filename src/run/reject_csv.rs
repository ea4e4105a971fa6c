//! The rows of `rejects.csv`: each read that was not billed, why, and the read as it was given.

use foldhash::{HashMap, HashMapExt};
use indexmap::IndexMap;

use super::given_cells::{GivenCells, GivenRows};
use super::waiting_csv::WaitingCsv;
use crate::error::{Context, Result, Wording};
use crate::reads::{Decoder, REJECT_COLUMNS, ReadSource, SETTINGS_COLUMN, UNIT_HEADER_COLUMN};
use crate::rejection::{RejectedRow, Rejection};
use crate::tables::columns::{JoinedTexts, Numbering};
use crate::tables::{CANNOT_WRITE_TEMPORARY, Sheet, end_csv_row, push_csv_text, push_decimal};
use crate::words::fold;

const BYTES_FOR_A_WRITE: usize = 128 << 10;
/// Each takes four bytes, which would be too much for all the cells of a very wide batch.
const MOST_NUMBERED_CELLS: usize = 4 << 20;

/// The columns of every file of reads, under their own headers, so that mended rejects can be
/// billed as they are.
pub(super) struct RejectLayout {
    /// By their folded forms, as files may spell one header in several ways.
    headers: IndexMap<String, String>,
    /// For each file: by the position of a header, the file's column that goes under it.
    columns: Vec<HashMap<usize, usize>>,
}

impl RejectLayout {
    pub fn new(source: &ReadSource) -> Self {
        let mut layout = Self {
            headers: IndexMap::new(),
            columns: Vec::new(),
        };
        for decoder in source.decoders.iter() {
            layout.add_file(decoder);
        }
        layout
    }

    fn add_file(&mut self, decoder: &Decoder) {
        let mut columns = HashMap::new();
        for (column, header) in decoder.table().headers.iter().enumerate() {
            if is_own_column(header) && decoder.account_column() == Some(column) {
                continue;
            }
            let mut name = header.clone();
            if fold(header).is_empty() {
                name = format!("column_{}{header}", column + 1);
            }
            while is_own_column(&name)
                || self
                    .position(&name)
                    .is_some_and(|it| columns.contains_key(&it))
            {
                name = format!("given_{name}");
            }
            let position = self.headers.entry(fold(&name));
            columns.insert(position.index(), column);
            position.or_insert(name);
        }
        if decoder.judged_unit_header().is_some() {
            let position = self.headers.entry(fold(UNIT_HEADER_COLUMN));
            position.or_insert_with(|| UNIT_HEADER_COLUMN.to_owned());
        }
        if !decoder.settings.is_empty() {
            let position = self.headers.entry(fold(SETTINGS_COLUMN));
            position.or_insert_with(|| SETTINGS_COLUMN.to_owned());
        }
        self.columns.push(columns);
    }

    fn position(&self, header: &str) -> Option<usize> {
        self.headers.get_index_of(&fold(header))
    }

    pub fn header(&self) -> Vec<u8> {
        let given = self.headers.values().map(String::as_str);
        Sheet::new("rejects", REJECT_COLUMNS.into_iter().chain(given), []).to_csv()
    }

    pub fn encode(
        &self,
        batch: GivenRows,
        rejected: &[RejectedRow],
        wording: Wording,
    ) -> Result<WaitingCsv> {
        let given = GivenCells::of(batch);
        let mut rows = RowWriter {
            batch,
            fillings: self.fillings(batch, &given, rejected),
            given,
            file_cell: cell(&batch.decoder.table().name),
            reason_cells: HashMap::new(),
            wording,
        };
        let mut waiting = WaitingCsv::default();
        // Rows are quicker to make in a buffer that stays in the cache, and then to copy out.
        let mut csv = Vec::new();
        for (position, one) in rejected.iter().enumerate() {
            rows.push_row(&mut csv, position, one);
            if csv.len() >= BYTES_FOR_A_WRITE || position + 1 == rejected.len() {
                waiting.push(&csv).context(CANNOT_WRITE_TEMPORARY)?;
                csv.clear();
            }
        }
        Ok(waiting)
    }

    fn fillings(
        &self,
        batch: GivenRows,
        given: &GivenCells,
        rejected: &[RejectedRow],
    ) -> Vec<Filling> {
        let mut fillings = Vec::from_iter(self.headers.iter().map(|_| Filling::Same(cell(""))));
        if let Some(position) = self.position(SETTINGS_COLUMN) {
            fillings[position] = Filling::Same(cell(&batch.decoder.settings));
        }
        if let Some(position) = self.position(UNIT_HEADER_COLUMN) {
            let header = batch.decoder.judged_unit_header();
            fillings[position] = Filling::Same(cell(header.unwrap_or_default()));
        }
        let rows = Vec::from_iter(rejected.iter().map(|it| it.row));
        for (&position, &column) in &self.columns[batch.file] {
            fillings[position] = if rows.len() * self.headers.len() <= MOST_NUMBERED_CELLS {
                Filling::of_column(given, column, &rows)
            } else {
                Filling::Given(column)
            };
        }
        fillings
    }
}

fn is_own_column(header: &str) -> bool {
    let mut own_columns = REJECT_COLUMNS.into_iter().chain([SETTINGS_COLUMN]);
    own_columns.any(|own| fold(own) == fold(header))
}

/// What goes under one header, in the rejects of one batch. A cell has its comma after it.
enum Filling {
    Same(Vec<u8>),
    Repeating {
        cells: JoinedTexts,
        /// For each reject, the position of its cell.
        numbers: Vec<u32>,
    },
    /// The cell of the file's column at this position.
    Given(usize),
}

impl Filling {
    fn of_column(given: &GivenCells, column: usize, rows: &[usize]) -> Self {
        let Some(Numbering {
            numbers,
            first_rows,
        }) = given.alike(rows, column)
        else {
            return Self::Given(column);
        };
        let mut cells = JoinedTexts::with_capacity(first_rows.len(), 0);
        let mut cell = Vec::new();
        for first in first_rows {
            cell.clear();
            given.push_cell(&mut cell, rows[first], column);
            cell.push(b',');
            cells.push_first(&cell, cell.len());
        }
        Self::Repeating { cells, numbers }
    }
}

/// Writes the rejects of one batch.
struct RowWriter<'a> {
    batch: GivenRows<'a>,
    given: GivenCells<'a>,
    file_cell: Vec<u8>,
    fillings: Vec<Filling>,
    /// The words and the code of each rejection that rows share, by its identity.
    reason_cells: HashMap<usize, Vec<u8>>,
    wording: Wording,
}

impl RowWriter<'_> {
    /// It begins with the cells of [`REJECT_COLUMNS`]. `position` is among the batch's rejects.
    fn push_row(&mut self, csv: &mut Vec<u8>, position: usize, rejected: &RejectedRow) {
        let RejectedRow { row, rejection } = rejected;
        csv.extend_from_slice(&self.file_cell);
        push_decimal(csv, self.batch.cells.rows[*row].cast_signed(), 0);
        csv.push(b',');
        push_csv_text(csv, &self.given.account(*row));
        csv.push(b',');
        self.push_reason(csv, rejection);
        for filling in &self.fillings {
            match filling {
                Filling::Same(cell) => csv.extend_from_slice(cell),
                Filling::Repeating { cells, numbers } => {
                    cells.append_to(csv, numbers[position] as usize);
                }
                Filling::Given(column) => {
                    self.given.push_cell(csv, *row, *column);
                    csv.push(b',');
                }
            }
        }
        end_csv_row(csv);
    }

    fn push_reason(&mut self, csv: &mut Vec<u8>, rejection: &Rejection) {
        let spell = || {
            let words = rejection.message().worded(self.wording);
            [cell(&words), cell(rejection.code())].concat()
        };
        match rejection.identity_if_shared() {
            Some(identity) => {
                csv.extend_from_slice(self.reason_cells.entry(identity).or_insert_with(spell));
            }
            None => csv.extend(spell()),
        }
    }
}

/// With the comma after it.
fn cell(text: &str) -> Vec<u8> {
    let mut cell = Vec::with_capacity(text.len() + "\"\",".len());
    push_csv_text(&mut cell, text);
    cell.push(b',');
    cell
}
