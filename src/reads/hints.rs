//! The errors for a column that is missing, with a guess at the header that holds it.
//!
//! A guess is only ever suggested. No column is read on the strength of one.

use super::binding::Binding;
use crate::error::{Error, ErrorKind, Message, Place, Setting, message};
use crate::tables::Table;
use crate::words::{closest, fold, list, quote};

/// Parts of the headers that exports use for one of our names, the likeliest first.
fn usual_words(name: &str) -> &'static [&'static str] {
    match name {
        "account_id" => &["account", "acct", "customer", "cust", "premise"],
        "schedule" => &["sched", "rate", "class", "tariff"],
        "period_start" => &["start", "from", "begin"],
        "period_end" => &["end", "thru", "through", "dateto", "todate", "serviceto"],
        "month" => &["month", "period", "date"],
        "usage_gallons" => &["gal"],
        "usage_ccf" => &[
            "ccf", "hcf", "consum", "usage", "use", "volume", "units", "qty",
        ],
        "previous_read_date" => &["prev", "prior"],
        "read_date" => &["date"],
        "current_read" => &["curr", "present"],
        _ => &[],
    }
}

/// The error for a mapping that gives `name` a header which the file does not have.
pub(super) fn no_such_header(table: &Table, name: &str, header: &str) -> Error {
    let message = message![
        format!("{} has no column {}, which ", table.name, quote(header)),
        Setting::Column,
        format!(
            " gives for {name}; its headers are {}",
            list(&table.headers)
        ),
    ];
    Error::new(ErrorKind::MissingColumn, message).about(Place::in_file(&table.name))
}

/// The error for a file without `what`, which any of the `candidates` would help to give.
pub(super) fn missing_column(binding: &Binding, what: &str, candidates: &[&str]) -> Error {
    let table = &binding.table;
    let fault = format!(
        "{} has no column for {what}; its headers are {}",
        table.name,
        list(&table.headers)
    );
    Error::new(ErrorKind::MissingColumn, fault)
        .about(Place::in_file(&table.name))
        .advising(advice(binding, candidates))
}

fn advice(binding: &Binding, candidates: &[&str]) -> Message {
    let mut free_headers = unused_headers(binding);
    let mut guesses = Message::default();
    for &name in candidates {
        let is_alternative = name == "month" || name.starts_with("usage");
        if binding.field(name).is_given() || (is_alternative && !guesses.is_empty()) {
            continue;
        }
        if let Some(header) = likely_header(name, &free_headers) {
            guesses = guesses.then(" ").then(Setting::Column.with([name, header]));
            free_headers.retain(|&other| other != header);
        }
    }
    if guesses.is_empty() {
        return message!["name it with ", Setting::Column.with(["NAME", "HEADER"])];
    }
    message!["try", guesses]
}

fn unused_headers(binding: &Binding) -> Vec<&str> {
    // A bare `usage` is read only where the tariff states its unit, so it may need a better name.
    let used: Vec<usize> = binding
        .fields()
        .filter(|(name, _)| *name != "usage")
        .filter_map(|(_, field)| field.column)
        .collect();
    let headers = binding.table.headers.iter().enumerate();
    headers
        .filter(|(column, _)| !used.contains(column))
        .map(|(_, header)| header.as_str())
        .collect()
}

fn likely_header<'a>(name: &str, headers: &[&'a str]) -> Option<&'a str> {
    for word in usual_words(name) {
        if let Some(header) = headers.iter().find(|header| fold(header).contains(word)) {
            return Some(header);
        }
    }
    // A header that merely looks like `usage_gallons` is no evidence of gallons.
    if name == "usage_gallons" {
        return None;
    }
    closest(name, headers.iter().copied())
}
