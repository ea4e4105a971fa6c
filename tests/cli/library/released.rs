//! A program that uses all of the first release's API. It must build unchanged in every later one.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use curbstop::arrow_array::{ArrayRef, RecordBatch, StringArray};
use curbstop::{
    Bill, BillLine, BilledBatch, Biller, Decimal, Error, Money, NaiveDate, Period, Read, Rejection,
    Result, Tariff, Volume,
};

use crate::support::repository_path;

fn is_plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static>() {}
fn is_error<T: std::error::Error + Eq>() {}
fn is_value<T: Copy + Ord + Hash + Display>() {}

/// The compiler checks these.
#[used]
static TRAITS: [fn(); 15] = [
    is_plain::<Bill>,
    is_plain::<BillLine>,
    is_plain::<Biller>,
    is_plain::<Error>,
    is_plain::<Money>,
    is_plain::<Period>,
    is_plain::<Read>,
    is_plain::<Rejection>,
    is_plain::<Tariff>,
    is_plain::<Volume>,
    is_error::<Error>,
    is_error::<Rejection>,
    is_value::<Money>,
    is_value::<Period>,
    is_value::<Volume>,
];

fn january(day: u32) -> NaiveDate {
    NaiveDate::from_ymd_opt(2025, 1, day).unwrap()
}

#[test]
fn one_read_is_priced() -> Result<()> {
    let tariff: Tariff = Tariff::built_in("riverside")?;
    assert_eq!(tariff.name(), "riverside");
    assert!(tariff.schedule_names().any(|name: &str| name == "WA-1A"));
    let _: Error = Tariff::from_toml("").unwrap_err();

    let read = Read::new("WA-1A")
        .period(january(2), january(31))
        .usage_ccf(10);
    let rejection: Rejection = tariff.price(&read).unwrap_err();
    assert_eq!(rejection.code(), "missing_attribute");

    let bill: Bill = tariff.price(&read.with("meter_size", "5/8"))?;
    // 29.19 + 8 x 1.34 + 2 x 1.97
    assert_eq!(bill.total().cents(), 4385_i64);
    assert_eq!(bill.schedule(), "WA-1A");
    assert_eq!(bill.usage().map(Volume::to_decimal), Some(Decimal::TEN));
    assert!(bill.to_string().contains("$43.85"));

    let period: Period = bill.period().unwrap();
    assert_eq!(
        [period.first_day(), period.last_day()],
        [january(2), january(31)]
    );
    assert_eq!(period.days(), 30_i32);

    let lines: &[BillLine] = bill.lines();
    assert_eq!(lines[0].name(), "fixed");
    assert_eq!(lines[0].ccf().unwrap_or_default(), Volume::default());
    let amount: Money = bill
        .line("tier_2")
        .map(BillLine::amount)
        .unwrap_or_default();
    assert_eq!(amount.to_decimal(), Decimal::new(394, 2));
    Ok(())
}

#[test]
fn a_batch_is_billed_with_postings() -> Result<()> {
    let tariff = Tariff::from_path(repository_path("testdata/field/town.toml"))?;
    let biller = Biller::new(tariff)
        .set("surcharge", 1)?
        .post("surcharge", january(1), Decimal::TWO)?
        .rates_on(january(1))?;
    assert!(biller.clone().postings_from("no-such-file.csv").is_err());
    let read = Read::new("home").month(2024, 7).usage_ccf(10);
    assert_eq!(biller.price(&read)?.total().to_string(), "42.00");

    let columns = [
        ("account_id", ["A", "B"]),
        ("schedule", ["home", "castle"]),
        ("month", ["2025-01"; 2]),
        ("usage_ccf", ["10"; 2]),
    ];
    let columns = columns.map(|(name, cells)| {
        (
            name,
            Arc::new(StringArray::from(cells.to_vec())) as ArrayRef,
        )
    });
    let BilledBatch { bills, rejects, .. } =
        biller.bill(&RecordBatch::try_from_iter(columns).unwrap())?;
    assert_eq!(bills.num_rows(), 1);
    let (row, rejection): &(usize, Rejection) = &rejects[0];
    assert_eq!(*row, 1);
    assert_eq!(rejection.code(), "unknown_schedule");
    Ok(())
}
