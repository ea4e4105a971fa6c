//! A fault at each step of the commit. The ledger's behaviour is tested through the binary, in `tests/cli`.

use std::path::{Path, PathBuf};

use super::checks::Settings;
use super::commit::STEPS_BEFORE_FAULT;
use super::{Ledger, Writer, verify};
use crate::error::Result;
use crate::rating::Rates;
use crate::reads::{Mapping, ReadSource};
use crate::run::{Job, Workers};
use crate::tariff::{Postings, Tariff};

fn post(ledger: &Path, reads: &Path) -> Result<Option<PathBuf>> {
    let tariff = Tariff::from_toml(
        "format = 1\nname = 't'\nschedules.a.charges = [{ tiers = [{ price = 1 }] }]",
    )?;
    let source = ReadSource::open(&tariff, &[reads.to_owned()], None, &Mapping::default())?;
    let job = Job {
        rates: Rates::new(tariff.clone(), Postings::none(&tariff), None),
        source,
        workers: Workers::new(Some(1))?,
    };
    let writer = Writer::open(ledger, true, false)?;
    writer.post(&job, &Settings::default(), None)?;
    writer.commit()
}

fn net(ledger: &Path) -> u32 {
    let runs = if Ledger::is_at(ledger) {
        Ledger::open(ledger).unwrap().runs
    } else {
        Vec::new()
    };
    runs.iter()
        .map(|run| {
            run.record
                .total
                .trim_end_matches(".00")
                .parse::<u32>()
                .unwrap()
        })
        .sum()
}

#[test]
fn a_fault_at_any_step_loses_nothing_and_bills_nothing_twice() {
    let folder = tempfile::tempdir().unwrap();
    let nights = [
        ("1,a,2025-01,10\n2,a,2025-01,20", 30),
        ("2,a,2025-01,25\n2,a,2025-02,7", 42),
    ]
    .map(|(rows, net)| {
        let path = folder.path().join(format!("{net}.csv"));
        std::fs::write(
            &path,
            format!("account_id,schedule,month,usage_ccf\n{rows}"),
        )
        .unwrap();
        (path, net)
    });
    let mut faults = 0;
    for steps in 0.. {
        let (ledger, before) = (folder.path().join(format!("ledger-{steps}")), faults);
        for (reads, after) in &nights {
            let net_before = net(&ledger);
            STEPS_BEFORE_FAULT.set(Some(steps));
            let outcome = post(&ledger, reads);
            STEPS_BEFORE_FAULT.set(None);
            if let Err(error) = outcome {
                faults += 1;
                let is_committed = error.to_string().contains("is in the ledger");
                assert_eq!(
                    net(&ledger),
                    if is_committed { *after } else { net_before },
                    "step {steps}: {error}"
                );
                post(&ledger, reads).unwrap();
            }
            assert_eq!(net(&ledger), *after, "step {steps}");
            assert_eq!(
                verify(&ledger, &Workers::new(Some(1)).unwrap()).unwrap().1,
                [""; 0]
            );
        }
        if faults == before {
            break;
        }
    }
    assert!(faults > 30, "only {faults} steps were tried");
}
