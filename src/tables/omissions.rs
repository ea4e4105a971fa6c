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
    pub fn add(&mut self, later: Self) {
        self.title_rows.extend(later.title_rows);
        self.header_rows.extend(later.header_rows);
        self.totals_rows.extend(later.totals_rows);
        self.sheets.extend(later.sheets);
    }
}
