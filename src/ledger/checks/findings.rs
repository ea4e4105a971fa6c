//! `exceptions.csv`: what the checks found.

use std::collections::BTreeMap;

use crate::ledger::night::Candidate;
use crate::tables::columns::ABSENT;
use crate::tables::{Sheet, end_csv_row, push_csv_text, row};
use crate::units::Volume;

const HEADER: &str =
    "kind,account_id,meter_id,period_start,period_end,usage_ccf,file,row,held,detail\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Conflict,
    Overlap,
    HighUse,
    LowUse,
    Rollover,
    StalePosting,
    ZeroRun,
    EstimatedRun,
    Gap,
    UnusualLength,
    MissingRead,
    Repeat,
}

impl Kind {
    pub const HOLDABLE: [Self; 8] = [
        Self::HighUse,
        Self::LowUse,
        Self::Rollover,
        Self::StalePosting,
        Self::ZeroRun,
        Self::EstimatedRun,
        Self::Gap,
        Self::UnusualLength,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Conflict => "conflict",
            Self::Overlap => "overlap",
            Self::HighUse => "high_use",
            Self::LowUse => "low_use",
            Self::Rollover => "rollover",
            Self::StalePosting => "stale_posting",
            Self::ZeroRun => "zero_run",
            Self::EstimatedRun => "estimated_run",
            Self::Gap => "gap",
            Self::UnusualLength => "unusual_length",
            Self::MissingRead => "missing_read",
            Self::Repeat => "repeat",
        }
    }
}

#[derive(Default)]
struct OfKind {
    count: u64,
    csv: Vec<u8>,
    /// The one with the most use, in words.
    largest: (i64, String),
}

#[derive(Default)]
pub(crate) struct Findings(BTreeMap<Kind, OfKind>);

impl Findings {
    /// `read` comes with its file's name.
    pub(in crate::ledger) fn add(
        &mut self,
        kind: Kind,
        (account, meter): (&str, &str),
        read: Option<(&str, &Candidate)>,
        is_held: bool,
        words: &str,
    ) {
        let (found, ccf) = (
            self.0.entry(kind).or_default(),
            read.map_or(ABSENT, |(_, read)| read.ccf),
        );
        if found.count == 0 || ccf > found.largest.0 {
            found.largest = (
                ccf,
                if account.is_empty() {
                    words.to_owned()
                } else {
                    format!("account {account}: {words}")
                },
            );
        }
        found.count += 1;
        let [start, end, ccf, row] = read
            .map(|(_, read)| {
                [
                    read.period.start.to_string(),
                    read.period.end.to_string(),
                    if ccf == ABSENT {
                        String::new()
                    } else {
                        Volume(ccf).to_string()
                    },
                    read.row.to_string(),
                ]
            })
            .unwrap_or_default();
        for cell in [
            kind.name(),
            account,
            meter,
            &start,
            &end,
            &ccf,
            read.map_or("", |(file, _)| file),
            &row,
            if is_held { "yes" } else { "no" },
            words,
        ] {
            push_csv_text(&mut found.csv, cell);
            found.csv.push(b',');
        }
        end_csv_row(&mut found.csv);
    }

    pub fn count(&self) -> u64 {
        self.0.values().map(|found| found.count).sum()
    }

    pub fn csv(&self) -> Vec<u8> {
        [HEADER.as_bytes()]
            .into_iter()
            .chain(self.0.values().map(|found| &found.csv[..]))
            .collect::<Vec<_>>()
            .concat()
    }

    pub fn to_sheet(&self) -> Sheet {
        Sheet::new(
            "exceptions_by_kind",
            ["flagged_for", "count", "the_one_with_most_use"],
            self.0
                .iter()
                .map(|(kind, found)| row![kind.name(), found.count, &found.largest.1]),
        )
    }

    pub fn to_json(&self) -> serde_json::Value {
        self.0
            .iter()
            .map(|(kind, found)| (kind.name(), found.count))
            .collect()
    }
}
