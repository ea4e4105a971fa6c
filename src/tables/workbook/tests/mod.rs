//! Workbooks of each format, as the rows, numbers and dates that callers get from them.

mod formulas;
mod merged_cells;
mod numbers;
mod ods;
mod sheets;
mod support;
mod xls;
