//! How errors are put together.

use std::error::Error as _;
use std::io;

use super::{Context, Error, ErrorKind, Place, Result, Setting, Wording, error, message};

fn failing(error: Error) -> Result<()> {
    Err(error)
}

#[test]
fn a_failure_of_the_system_keeps_its_kind_and_its_cause_under_any_context() {
    let full_disk: io::Result<()> = Err(io::ErrorKind::StorageFull.into());
    let error = full_disk
        .context("cannot write")
        .at(&Place::in_file("bills.csv"))
        .context("run 3")
        .unwrap_err()
        .classed_as(ErrorKind::BadTariff);

    assert!(error.is_io());
    assert_eq!(error.place().unwrap().file(), Some("bills.csv"));
    let first_cause = error.source().unwrap().source().unwrap();
    let first_cause: &io::Error = first_cause.downcast_ref().unwrap();
    assert_eq!(first_cause.kind(), io::ErrorKind::StorageFull);
    assert_eq!(
        error.to_string(),
        format!("run 3: bills.csv: cannot write: {first_cause}")
    );
}

#[test]
fn a_damaged_archive_is_bad_input_and_not_a_failure_of_the_system() {
    let cut_short: io::Result<()> = Err(io::ErrorKind::UnexpectedEof.into());
    let error = cut_short.context("cannot unpack").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::BadInput);
}

#[test]
fn a_line_is_joined_with_its_file_and_the_file_is_named_once() {
    let file = Place::in_file("reads.csv");
    let in_line = error!("a quote is not closed").at(&Place::default().at_line(7));
    let error = failing(in_line).at(&file).at(&file).unwrap_err();
    assert_eq!(
        error.to_string(),
        "reads.csv, line 7: a quote is not closed"
    );
    assert_eq!(error.place().unwrap().line(), Some(7));
}

#[test]
fn a_fault_met_by_way_of_another_file_is_placed_in_the_file_that_has_it() {
    let in_tariff = error!("no price").at(&Place::in_file("old.toml").at_line(4));
    let error = in_tariff.at(&Place::in_file("study.toml").at_line(9));
    assert_eq!(
        error.to_string(),
        "study.toml, line 9: old.toml, line 4: no price"
    );
    assert_eq!(error.place().unwrap().file(), Some("old.toml"));
}

#[test]
fn each_interface_spells_the_settings_of_a_cause_in_its_own_way() {
    let advice = message!["try ", Setting::Column.with(["month", "Period"])];
    let error = failing(Error::new(ErrorKind::MissingColumn, advice))
        .context("reads.csv")
        .unwrap_err();
    let other_interface = Wording::OneByOne(|_, values| values.join(" <- "));

    assert_eq!(
        error.to_string(),
        "reads.csv: try Mapping::column(month, Period)"
    );
    assert_eq!(
        error.message().worded(other_interface),
        "reads.csv: try month <- Period"
    );
}
