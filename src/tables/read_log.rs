//! What one command met in its files and must tell its user of.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use serde_json::{Value, json};

use super::omissions::{Omissions, PassedOver};
use crate::error::Message;
use crate::words::{list, quote};

/// Every table that is opened with these in its options reports to it, from any thread.
///
/// A command may read a file several times, so what is logged twice counts once. The default log
/// keeps nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct ReadLog(Option<Arc<Mutex<Logged>>>);

#[derive(Debug, Default)]
struct Logged {
    paths: BTreeSet<PathBuf>,
    files: Vec<PassedOver>,
    /// By the name of the table.
    omissions: BTreeMap<String, Omissions>,
    /// By their own words, so that their order does not depend on the threads.
    remarks: BTreeMap<String, Message>,
}

impl ReadLog {
    pub fn new() -> Self {
        Self(Some(Arc::default()))
    }

    /// Records that the command reads a file, so that its output will not replace it.
    pub fn add_path(&self, path: &Path) {
        self.with(|logged| logged.paths.insert(path.to_owned()));
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.with(|logged| logged.paths.iter().cloned().collect())
    }

    pub fn add_unread_file(&self, file: &PassedOver) {
        self.with(|logged| {
            if !logged.files.contains(file) {
                logged.files.push(file.clone());
            }
        });
    }

    /// Records what was left out of a table when it was opened.
    pub fn add_table(&self, name: &str, omissions: &Omissions) {
        self.with(|logged| match logged.omissions.get_mut(name) {
            // A workbook may be opened once for each of its sheets.
            Some(known) => {
                known.keep_sheets_also_in(omissions);
                known.add_rows(omissions);
            }
            None => {
                logged.omissions.insert(name.to_owned(), omissions.clone());
            }
        });
    }

    /// Records the rows that one batch of a table left out.
    pub fn add_rows(&self, name: &str, omissions: &Omissions) {
        if omissions.row_count() > 0 {
            self.with(|logged| {
                let known = logged.omissions.entry(name.to_owned()).or_default();
                known.add_rows(omissions);
            });
        }
    }

    /// Records something that was read as it stands, but may not be what the user meant.
    pub fn remark(&self, words: impl Into<Message>) {
        let message = words.into();
        self.with(|logged| logged.remarks.insert(message.to_string(), message));
    }

    /// All of it in sentences.
    pub fn to_messages(&self) -> Vec<Message> {
        self.with(|logged| {
            let mut messages = Vec::new();
            for PassedOver { name, why } in &logged.files {
                messages.push(format!("{name} {why}, and was not read").into());
            }
            for (table, omissions) in &mut logged.omissions {
                omissions.put_in_order();
                messages.extend(in_words(table, omissions).into_iter().map(Message::from));
            }
            messages.extend(logged.remarks.values().cloned());
            messages
        })
    }

    /// What was passed over, as `run.json` has it.
    pub fn to_json(&self) -> Value {
        self.with(|logged| {
            let mut sheets = 0;
            let mut rows = 0;
            let mut details: Vec<Value> = logged.files.iter().map(unread_file_json).collect();
            for (table, omissions) in &mut logged.omissions {
                omissions.put_in_order();
                sheets += omissions.sheets.len();
                rows += omissions.row_count();
                if *omissions != Omissions::default() {
                    details.push(omissions_json(table, omissions));
                }
            }
            let files = logged.files.len();
            json!({ "files": files, "sheets": sheets, "rows": rows, "details": details })
        })
    }

    fn with<T>(&self, action: impl FnOnce(&mut Logged) -> T) -> T {
        match &self.0 {
            Some(logged) => action(&mut logged.lock().unwrap_or_else(PoisonError::into_inner)),
            None => action(&mut Logged::default()),
        }
    }
}

fn in_words(table: &str, omissions: &Omissions) -> Vec<String> {
    let mut sentences = Vec::new();
    for PassedOver { name, why } in &omissions.sheets {
        let sheet = quote(name);
        sentences.push(format!("{table}: sheet {sheet} {why}, and was not read"));
    }
    for (what, rows) in [
        ("a title", &omissions.title_rows),
        ("a repeated header", &omissions.header_rows),
        ("totals", &omissions.totals_rows),
    ] {
        if !rows.is_empty() {
            sentences.push(format!("{table}: passed over {what} in row {}", list(rows)));
        }
    }
    sentences
}

fn unread_file_json(file: &PassedOver) -> Value {
    json!({ "file": file.name, "why": file.why })
}

fn omissions_json(table: &str, omissions: &Omissions) -> Value {
    let sheets = omissions.sheets.iter();
    let sheets = sheets.map(|sheet| json!({ "sheet": sheet.name, "why": sheet.why }));
    json!({
        "file": table,
        "sheets": sheets.collect::<Value>(),
        "title_rows": omissions.title_rows,
        "header_rows": omissions.header_rows,
        "totals_rows": omissions.totals_rows,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn leaving_out_sheets(names: [&str; 2]) -> Omissions {
        let sheets = names.map(|name| PassedOver {
            name: name.to_owned(),
            why: "was not named".to_owned(),
        });
        Omissions {
            sheets: sheets.into(),
            ..Omissions::default()
        }
    }

    #[test]
    fn rows_that_two_passes_leave_out_count_once() {
        let log = ReadLog::new();
        for row in [9, 4, 9, 4] {
            let omissions = Omissions {
                totals_rows: vec![row],
                ..Omissions::default()
            };
            log.add_rows("a.csv", &omissions);
        }
        assert_eq!(log.to_json()["rows"], 2);
        assert_eq!(log.to_json()["details"][0]["totals_rows"], json!([4, 9]));
    }

    #[test]
    fn a_sheet_is_unread_only_if_no_opening_of_its_workbook_reads_it() {
        let log = ReadLog::new();
        log.add_table("a.xlsx", &leaving_out_sheets(["Accounts", "Notes"]));
        log.add_table("a.xlsx", &leaving_out_sheets(["Reads", "Notes"]));
        assert_eq!(log.to_json()["sheets"], 1);
        assert_eq!(log.to_json()["details"][0]["sheets"][0]["sheet"], "Notes");
    }
}
