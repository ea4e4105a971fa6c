//! A caller can tell the failures that it would act on.

use std::error::Error as _;
use std::sync::{Arc, Mutex};
use std::{io, iter};

use curbstop::{BillOptions, Error, Inputs, Ledger, PostOptions, Pricing, Source, Tariff};

use crate::support::{Scratch, reads_csv};

fn bill_file(scratch: &Scratch, name: &str) -> Error {
    let inputs = Inputs::new(
        Pricing::named("riverside"),
        Source::file(scratch.path(name)),
    );
    curbstop::bill(&inputs, &BillOptions::default()).unwrap_err()
}

#[test]
fn a_bad_tariff_has_its_line() {
    let error = Tariff::from_toml("format = 1\nname = 't'\ncolour = 'red'\n").unwrap_err();
    assert!(error.is_bad_tariff() && !error.is_io(), "{error:?}");
    assert_eq!(error.place().and_then(|place| place.line()), Some(3));
}

#[test]
fn a_missing_file_keeps_the_system_s_error() {
    let error = bill_file(&Scratch::new(), "absent.csv");
    assert!(error.is_io(), "{error:?}");
    let mut causes = iter::successors(error.source(), |&cause| cause.source());
    let cause = causes.find_map(|cause| cause.downcast_ref::<io::Error>());
    assert_eq!(cause.map(io::Error::kind), Some(io::ErrorKind::NotFound));
}

#[test]
fn a_missing_column_is_advised_on_in_the_library_s_own_terms() {
    let scratch = Scratch::new();
    scratch.write(
        "reads.csv",
        "Acct,schedule,month,usage_ccf\n1,WA-7,2025-01,10\n",
    );
    let error = bill_file(&scratch, "reads.csv");
    assert!(error.is_missing_column(), "{error:?}");
    assert!(
        error
            .to_string()
            .ends_with("Mapping::column(account_id, Acct)"),
        "{error}"
    );
}

#[test]
fn a_ledger_is_locked_while_a_post_is_under_way() {
    let scratch = Scratch::new();
    scratch.write(
        "reads.csv",
        reads_csv(&["1,WA-7,5/8,2025-01-01,2025-01-30,10"]),
    );
    let inputs = Inputs::new(
        Pricing::named("riverside"),
        Source::file(scratch.path("reads.csv")),
    );
    let folder = scratch.path("ledger");

    let refusal = Arc::new(Mutex::new(None));
    let interrupted = inputs.clone().on_progress({
        let refusal = Arc::clone(&refusal);
        let folder = folder.clone();
        move |_| {
            *refusal.lock().unwrap() = Ledger::at(&folder)
                .post(&inputs, &PostOptions::default())
                .err()
        }
    });
    Ledger::at(&folder)
        .post(&interrupted, &PostOptions::default())
        .unwrap();
    assert!(
        refusal
            .lock()
            .unwrap()
            .as_ref()
            .is_some_and(Error::is_locked)
    );
}
