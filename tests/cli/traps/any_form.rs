//! The same reads, saved in any mix of the forms of `docs/reads.md`, give the same bills or a
//! refusal, and never other bills.

use std::cell::Cell;
use std::io::{Cursor, Write};
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray};
use chrono::{Days, NaiveDate};
use curbstop::{BillOptions, Decimal, Inputs, Source, Tariff};
use parquet::arrow::ArrowWriter;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use rust_xlsxwriter::Workbook;

use crate::support::{Scratch, gzip, number, repository_path, seeded};

const CASES: u32 = 600;
const DATE_FORMATS: [&str; 10] = [
    "%Y-%m-%d",
    "%-m/%-d/%y",
    "%d/%m/%Y",
    "%Y%m%d",
    "%d-%b-%y",
    "%B %-d, %Y",
    "%d%b%Y",
    "%Y-%m-%dT18:30:00-07:00",
    "%m/%d/%Y 6:30 PM",
    "serial",
];

#[derive(Clone, Debug)]
struct Read {
    first_day: NaiveDate,
    days: u64,
    cubic_feet: i64,
    is_outside: bool,
}

/// One way to save some reads.
#[derive(Clone, Debug)]
struct Form {
    container: Container,
    period: PeriodForm,
    usage: UseForm,
    date_format: &'static str,
    has_decimal_comma: bool,
    groups_thousands: bool,
    yes_and_no: [&'static str; 2],
    layout: Layout,
}

#[derive(Clone, Copy, Debug)]
enum Container {
    Text(u8),
    Utf16,
    Gzip,
    Zip,
    Workbook,
    Parquet,
}

#[derive(Clone, Copy, Debug)]
enum PeriodForm {
    ServiceDays,
    ReadDates,
    EndAndDays,
    AllThree,
}

#[derive(Clone, Copy, Debug)]
enum UseForm {
    Ccf,
    Gallons,
    WithUnit,
    Register,
}

#[derive(Clone, Copy, Debug)]
enum Layout {
    Plain,
    Report,
    Padded,
}

#[derive(Clone)]
enum Value {
    Text(String),
    Number(Decimal),
}

#[test]
fn no_form_gives_other_bills() {
    let tariff = Tariff::from_path(repository_path("testdata/field/town.toml")).unwrap();
    let file = (form(), prop::collection::vec(read(), 1..6));
    let wholly_billed = Cell::new(0);
    let result = TestRunner::new(seeded(CASES)).run(&prop::collection::vec(file, 1..3), |files| {
        let scratch = Scratch::new();
        let mut expected = Vec::new();
        for (index, (form, reads)) in files.iter().enumerate() {
            let (name, bytes) = form.save(reads, expected.len());
            scratch.write(format!("in/{index}.{name}"), bytes);
            expected.extend(reads.iter().map(Read::total));
        }
        let inputs = Inputs::new(tariff.clone(), Source::file(scratch.path("in"))).threads(1);
        let mut options = BillOptions::default();
        options.out = Some(scratch.path("out"));
        let Ok(run) = curbstop::bill(&inputs, &options) else {
            return Ok(());
        };
        prop_assert_eq!(run.reads, expected.len() as u64);
        for bill in scratch.rows("out/bills.parquet") {
            let position: usize = bill["account_id"]
                .strip_prefix("00")
                .unwrap()
                .parse()
                .unwrap();
            prop_assert_eq!(number(&bill["total"]), expected[position]);
        }
        wholly_billed.set(wholly_billed.get() + u32::from(!run.needs_attention()));
        Ok(())
    });
    result.unwrap();
    // To refuse everything would keep the promise too. Only the ambiguous files should be refused.
    assert!(wholly_billed.get() > CASES / 2, "{wholly_billed:?}");
}

fn read() -> impl Strategy<Value = Read> {
    let parts = (0..700_u64, 5..70_u64, 0..300_000_i64, any::<bool>());
    parts.prop_map(|(offset, days, cubic_feet, is_outside)| Read {
        first_day: NaiveDate::from_ymd_opt(2024, 1, 1).unwrap() + Days::new(offset),
        days,
        cubic_feet,
        is_outside,
    })
}

prop_compose! {
    fn form()(
        container in select(vec![
            Container::Text(b','), Container::Text(b';'), Container::Text(b'\t'),
            Container::Text(b'|'), Container::Utf16, Container::Gzip, Container::Zip,
            Container::Workbook, Container::Parquet,
        ]),
        period in select(vec![
            PeriodForm::ServiceDays, PeriodForm::ReadDates, PeriodForm::EndAndDays,
            PeriodForm::AllThree,
        ]),
        usage in select(vec![UseForm::Ccf, UseForm::Gallons, UseForm::WithUnit, UseForm::Register]),
        date_format in select(&DATE_FORMATS[..]),
        has_decimal_comma in any::<bool>(),
        groups_thousands in any::<bool>(),
        yes_and_no in select(vec![["yes", "no"], ["Y", ""], ["TRUE", "FALSE"], ["1", "NULL"]]),
        layout in select(vec![Layout::Plain, Layout::Report, Layout::Padded]),
    ) -> Form {
        // No tool parts cells with commas where it writes decimals with them.
        let is_parted_by_commas = matches!(container, Container::Text(b','));
        Form {
            container, period, usage, date_format, groups_thousands, yes_and_no, layout,
            has_decimal_comma: has_decimal_comma && !is_parted_by_commas,
        }
    }
}

impl Read {
    /// By the town's rules, in cents: 20.00, then 2.00 a CCF to 10 CCF and 5.00 above.
    fn total(&self) -> Decimal {
        let is_regular = (26..=34).contains(&self.days);
        let thirtieths = if is_regular { 30 } else { self.days as i64 };
        let in_first_tier = (30 * self.cubic_feet).min(1_000 * thirtieths);
        let above = 30 * self.cubic_feet - in_first_tier;
        let lines = [2_000 * thirtieths, 2 * in_first_tier, 5 * above];
        let cents: i64 = lines.iter().map(|line| (line + 15) / 30).sum();
        let surcharge = if self.is_outside { (cents + 1) / 2 } else { 0 };
        Decimal::new(cents + surcharge, 2)
    }
}

impl Form {
    /// The ending of the file's name, and its bytes. Accounts are numbered from `first_account`.
    fn save(&self, reads: &[Read], first_account: usize) -> (&'static str, Vec<u8>) {
        let numbered = reads.iter().zip(first_account..);
        let rows: Vec<_> = numbered
            .map(|(read, account)| self.row(read, account))
            .collect();
        match self.container {
            Container::Text(delimiter) => ("csv", self.text(&rows, delimiter).into_bytes()),
            Container::Utf16 => {
                let text = format!("\u{feff}{}", self.text(&rows, b'\t'));
                (
                    "txt",
                    text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                )
            }
            Container::Gzip => ("csv.gz", gzip(self.text(&rows, b';'))),
            Container::Zip => ("zip", zipped(&self.text(&rows, b';'))),
            Container::Workbook => ("xlsx", self.workbook(&rows)),
            Container::Parquet => ("parquet", parquet(&rows)),
        }
    }

    fn row(&self, read: &Read, account: usize) -> Vec<(&'static str, Value)> {
        let outside = self.yes_and_no[usize::from(!read.is_outside)];
        let mut row = vec![
            ("Account ID", Value::Text(format!("00{account}"))),
            ("SCHEDULE", Value::Text("home".to_owned())),
            (
                "Note",
                Value::Text("12 Main St, \"rear\"; gate\nring twice".to_owned()),
            ),
            ("outside-city", Value::Text(outside.to_owned())),
        ];
        row.extend(self.period_cells(read));
        row.extend(self.use_cells(read));
        row
    }

    fn period_cells(&self, read: &Read) -> Vec<(&'static str, Value)> {
        let start = ("period_start", self.date(read.first_day));
        let end = (
            "period_end",
            self.date(read.first_day + Days::new(read.days - 1)),
        );
        let read_date = (
            "read_date",
            self.date(read.first_day + Days::new(read.days)),
        );
        let days = ("days", Value::Number(read.days.into()));
        match self.period {
            PeriodForm::ServiceDays => vec![start, end],
            PeriodForm::ReadDates => vec![("previous_read_date", start.1), read_date],
            PeriodForm::EndAndDays => vec![read_date, days],
            PeriodForm::AllThree => vec![start, end, days],
        }
    }

    fn use_cells(&self, read: &Read) -> Vec<(&'static str, Value)> {
        let ccf = Decimal::new(read.cubic_feet, 2);
        let gallons = Value::Number(ccf * Decimal::from(748));
        match self.usage {
            UseForm::Ccf => vec![("usage_ccf", Value::Number(ccf))],
            UseForm::Gallons => vec![("Usage Gallons", gallons)],
            UseForm::WithUnit => vec![
                ("usage", Value::Number(Decimal::new(read.cubic_feet, 3))),
                ("UOM", Value::Text("Mcf".to_owned())),
            ],
            UseForm::Register => vec![
                ("previous_read", Value::Number(9_900_000.into())),
                (
                    "current_read",
                    Value::Number(((9_900_000 + read.cubic_feet) % 10_000_000).into()),
                ),
                ("dials", Value::Number(7.into())),
                ("multiplier", Value::Number(Decimal::new(1, 2))),
            ],
        }
    }

    fn date(&self, date: NaiveDate) -> Value {
        if self.date_format == "serial" {
            let serial = date - NaiveDate::from_ymd_opt(1899, 12, 30).unwrap();
            return Value::Number(Decimal::new(serial.num_days() * 100 + 75, 2));
        }
        let evening = date.and_hms_opt(18, 30, 0).unwrap();
        Value::Text(evening.format(self.date_format).to_string())
    }

    fn spell(&self, value: &Value) -> String {
        let mut text = match value {
            Value::Text(text) => return text.clone(),
            Value::Number(number) => number.normalize().to_string(),
        };
        let mut end = text.find('.').unwrap_or(text.len());
        while self.groups_thousands && end > 3 {
            end -= 3;
            text.insert(end, ',');
        }
        if self.has_decimal_comma {
            text = text.replace('.', "_").replace(',', ".").replace('_', ",");
        }
        text
    }

    fn text(&self, rows: &[Vec<(&str, Value)>], delimiter: u8) -> String {
        let mut writer = csv::WriterBuilder::new()
            .delimiter(delimiter)
            .flexible(true)
            .from_writer(Vec::new());
        let header: Vec<&str> = rows[0].iter().map(|(header, _)| *header).collect();
        let is_report = matches!(self.layout, Layout::Report);
        if is_report {
            writer.write_record(["Town water: reads"]).unwrap();
        }
        for (index, row) in rows.iter().enumerate() {
            if index == 0 || (is_report && index % 2 == 0) {
                writer.write_record(&header).unwrap();
            }
            let mut cells: Vec<String> = row.iter().map(|(_, value)| self.spell(value)).collect();
            if matches!(self.layout, Layout::Padded) {
                cells = cells.iter().map(|cell| format!(" {cell}  ")).collect();
            }
            writer.write_record(&cells).unwrap();
        }
        if is_report {
            writer
                .write_record(["Total", "", "", "", "", "99"])
                .unwrap();
        }
        String::from_utf8(writer.into_inner().unwrap()).unwrap()
    }

    /// In a report, the numbers of every other row are text.
    fn workbook(&self, rows: &[Vec<(&str, Value)>]) -> Vec<u8> {
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet();
        for (row, cells) in (1..).zip(rows) {
            let is_text = matches!(self.layout, Layout::Report) && row % 2 == 0;
            for (column, (header, value)) in (0..).zip(cells) {
                sheet.write(0, column, *header).unwrap();
                match value {
                    Value::Number(number) if !is_text => sheet.write(row, column, float(*number)),
                    _ => sheet.write(row, column, self.spell(value)),
                }
                .unwrap();
            }
        }
        workbook.save_to_buffer().unwrap()
    }
}

fn float(number: Decimal) -> f64 {
    number.to_string().parse().unwrap()
}

fn zipped(text: &str) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("reads.csv", zip::write::SimpleFileOptions::default())
        .unwrap();
    zip.write_all(text.as_bytes()).unwrap();
    zip.finish().unwrap().into_inner()
}

fn parquet(rows: &[Vec<(&str, Value)>]) -> Vec<u8> {
    let mut columns = Vec::new();
    for (column, (header, _)) in rows[0].iter().enumerate() {
        let mut texts = Vec::new();
        let mut floats = Vec::new();
        for row in rows {
            match &row[column].1 {
                Value::Text(text) => texts.push(text.clone()),
                Value::Number(number) => floats.push(float(*number)),
            }
        }
        let array: ArrayRef = if texts.is_empty() {
            Arc::new(Float64Array::from(floats))
        } else {
            Arc::new(StringArray::from(texts))
        };
        columns.push((*header, array));
    }
    let batch = RecordBatch::try_from_iter(columns).unwrap();
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    writer.into_inner().unwrap()
}
