//! What a figure is for.

/// A year, a drought stage and perhaps a row of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Coordinates {
    /// An index among the study's years.
    pub year: usize,
    /// 0 for no drought.
    pub stage: usize,
    /// `None` for a figure of the whole utility.
    pub row: Option<TableRow>,
}

/// A row of one of the tables in reach, both by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TableRow {
    pub table: usize,
    pub index: usize,
}

impl Coordinates {
    /// The whole utility in a year with no drought.
    pub fn of_year(year: usize) -> Self {
        Self {
            year,
            stage: 0,
            row: None,
        }
    }

    pub fn in_year(self, year: usize) -> Self {
        Self { year, ..self }
    }

    pub fn in_stage(self, stage: usize) -> Self {
        Self { stage, ..self }
    }

    pub fn without_drought(self) -> Self {
        self.in_stage(0)
    }

    pub fn in_row(self, row: TableRow) -> Self {
        Self {
            row: Some(row),
            ..self
        }
    }

    /// The same year and stage, for the whole utility.
    pub fn overall(self) -> Self {
        Self { row: None, ..self }
    }
}
