//! The kind and the place of a failure to load, and what the constructors take.

use std::fs;
use std::path::{Path, PathBuf};

use super::Tariff;
use crate::Read;
use crate::error::{Error, ErrorKind};

const TIERS_OUT_OF_ORDER: &str = "format = 1
name = 'town'
[schedules.home]
charges = [
  { tiers = [{ up_to = 10, price = 1 }, { up_to = 5, price = 2 }, { price = 3 }] },
]
";

fn write(folder: &Path, name: &str, text: &str) -> PathBuf {
    let path = folder.join(name);
    fs::write(&path, text).unwrap();
    path
}

/// An OWRS file whose one class, `HOME`, pays a fixed charge.
fn fixed_charge_owrs(effective_date: &str, dollars: u32) -> String {
    format!(
        "metadata:
  effective_date: {effective_date}
rate_structure:
  HOME:
    service_charge: {dollars}
    bill: service_charge
"
    )
}

#[track_caller]
fn assert_bad_tariff(error: &Error, file: &Path, line: Option<u64>) {
    assert_eq!(error.kind(), ErrorKind::BadTariff, "{error}");
    let place = error.place().unwrap();
    assert_eq!(place.file(), file.to_str());
    assert_eq!(place.line(), line);
}

fn total_in_january(tariff: &Tariff, year: i32) -> String {
    let bill = tariff.price(&Read::new("HOME").month(year, 1)).unwrap();
    bill.total().to_string()
}

#[test]
fn a_fault_found_after_the_file_is_read_is_placed_at_its_charge() {
    let folder = tempfile::tempdir().unwrap();
    let path = write(folder.path(), "town.toml", TIERS_OUT_OF_ORDER);
    assert_bad_tariff(&Tariff::from_path(&path).unwrap_err(), &path, Some(5));
}

#[test]
fn text_that_is_not_toml_is_a_bad_tariff_in_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = write(folder.path(), "town.toml", "format = 1\nname = \n");
    let error = Tariff::from_path(&path).unwrap_err();
    assert!(error.is_bad_tariff());
    assert_eq!(error.place().unwrap().file(), path.to_str());
}

#[test]
fn a_missing_file_is_a_failure_of_the_system() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("absent.owrs");
    assert!(Tariff::from_path(&path).unwrap_err().is_io());
    assert!(Tariff::from_owrs([&path]).unwrap_err().is_io());
}

#[test]
fn owrs_files_become_years_in_the_order_of_their_dates() {
    let folder = tempfile::tempdir().unwrap();
    let later = write(folder.path(), "a.owrs", &fixed_charge_owrs("7/1/2024", 12));
    let earlier = write(folder.path(), "b.owrs", &fixed_charge_owrs("7/1/2023", 10));
    let tariff = Tariff::from_owrs([later, earlier]).unwrap();
    assert_eq!(total_in_january(&tariff, 2024), "10.00");
    assert_eq!(total_in_january(&tariff, 2025), "12.00");
}

#[test]
fn a_fault_among_owrs_files_is_placed_in_the_one_that_has_it() {
    let folder = tempfile::tempdir().unwrap();
    let sound = write(folder.path(), "a.owrs", &fixed_charge_owrs("7/1/2023", 10));
    let undated = write(folder.path(), "b.owrs", &fixed_charge_owrs("soon", 12));
    let same_day = write(folder.path(), "c.owrs", &fixed_charge_owrs("7/1/2023", 12));

    let error = Tariff::from_owrs([&sound, &undated]).unwrap_err();
    assert_bad_tariff(&error, &undated, Some(2));
    let error = Tariff::from_owrs([&sound, &same_day]).unwrap_err();
    assert_bad_tariff(&error, &same_day, None);
}

#[test]
fn no_owrs_files_make_no_tariff() {
    let no_paths: [&Path; 0] = [];
    assert!(Tariff::from_owrs(no_paths).unwrap_err().is_bad_tariff());
}

#[test]
fn an_owrs_class_whose_table_of_prices_is_empty_rejects_its_reads() {
    let owrs = "rate_structure:
  HOME:
    tier_starts: [0, 10]
    tier_prices: { depends_on: zone, values: {} }
    commodity_charge: Tiered
    bill: commodity_charge
";
    let folder = tempfile::tempdir().unwrap();
    let tariff = Tariff::from_owrs([write(folder.path(), "town.owrs", owrs)]).unwrap();
    let rejection = tariff.price(&Read::new("HOME").usage_ccf(5)).unwrap_err();
    assert_eq!(rejection.code(), "refused_by_tariff");
}
