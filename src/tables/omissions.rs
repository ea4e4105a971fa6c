//! What a file holds that is not read as its rows. All of it is reported, so that no read can be
//! lost in silence.

/// Rows are numbered as a person counts them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Omissions {
    /// The rows above the header that are not blank.
    pub title_rows: Vec<u64>,
    /// The rows that repeat the header, as each page of a printed report does.
    pub header_rows: Vec<u64>,
    pub totals_rows: Vec<u64>,
    /// The other sheets of a workbook that are not empty.
    pub sheets: Vec<PassedOver>,
}

/// A file or a sheet that was not read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PassedOver {
    pub name: String,
    /// Why, as words that follow the name: `is hidden`.
    pub why: String,
}

impl Omissions {
    pub fn row_count(&self) -> usize {
        self.title_rows.len() + self.header_rows.len() + self.totals_rows.len()
    }

    pub fn add_rows(&mut self, other: &Self) {
        self.title_rows.extend(&other.title_rows);
        self.header_rows.extend(&other.header_rows);
        self.totals_rows.extend(&other.totals_rows);
    }

    pub fn keep_sheets_also_in(&mut self, other: &Self) {
        let sheets = &mut self.sheets;
        sheets.retain(|sheet| other.sheets.iter().any(|it| it.name == sheet.name));
    }

    /// Sorts the rows, and drops those that are there twice.
    pub fn put_in_order(&mut self) {
        for rows in [
            &mut self.title_rows,
            &mut self.header_rows,
            &mut self.totals_rows,
        ] {
            rows.sort_unstable();
            rows.dedup();
        }
    }
}
