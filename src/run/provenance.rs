//! What a run records of the rates that it priced at.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::rating::Rates;

pub(crate) fn hex_digest(hasher: Sha256) -> String {
    hasher
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

fn digest_of(text: &str) -> String {
    hex_digest(Sha256::new_with_prefix(text))
}

/// The part of `run.json` that says what the reads were priced at.
pub(crate) fn describe_rates(rates: &Rates) -> Value {
    json!({
        "tariff": { "name": rates.tariff.name(), "sha256": digest_of(&rates.tariff.text) },
        "postings": { "sha256": digest_of(&rates.postings.to_csv(&rates.tariff)) },
        "rates_on": rates.rates_on.map(|day| day.to_string()),
    })
}
