//! Finds any file of a ledger that is missing or altered, and any total that does not add up.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::commit::{MANIFEST_FILE, Manifest, file_digest};
use super::recorder::stored_layout;
use super::standing::{Reversed, each_reversal};
use super::{HEAD_FILE, Head, Ledger, Run, last_run, read_json};
use crate::error::{Result, bail};
use crate::run::{Revenue, Workers, file_names, read_columns};
use crate::tables::{Chunk, ColumnType};
use crate::units::{Money, Ratio, Volume};

/// How many runs there are, and what is wrong.
pub(crate) fn verify(folder: &Path, workers: &Workers) -> Result<(u32, Vec<String>)> {
    if !Ledger::is_at(folder) {
        Ledger::open(folder)?;
    }
    let mut problems = Vec::new();
    let head: Head = read_json(&folder.join(HEAD_FILE))
        .inspect_err(|error| problems.push(error.to_string()))
        .unwrap_or_default();
    let (last, mut previous) = (last_run(folder, &head)?, Some(String::new()));
    let strays = file_names(&folder.join("runs"))
        .unwrap_or_default()
        .into_iter()
        .filter(|name| !name.starts_with('.'));
    let strays = strays.filter(|name| {
        !name
            .parse::<u32>()
            .is_ok_and(|number| number > 0 && number.to_string() == *name)
    });
    problems
        .extend(strays.map(|name| format!("runs/{name} is not a run; move it out of the ledger")));
    for number in 1..=last.min(head.runs.saturating_add(100_000)) {
        let run = folder.join("runs").join(number.to_string());
        let own = file_digest(&run.join(MANIFEST_FILE)).ok();
        check_files(&run, previous.as_deref(), &mut |problem| {
            problems.push(format!("run {number}: {problem}"))
        });
        if number == head.runs && own.as_ref().is_some_and(|own| *own != head.manifest_sha256) {
            problems.push(format!(
                "run {number}: {MANIFEST_FILE} is not the one that {HEAD_FILE} records; one of them was altered"
            ));
        }
        previous = own;
    }
    if problems.is_empty() {
        problems.extend(
            check_sums(&Ledger::open(folder)?, workers)
                .err()
                .map(|error| error.to_string()),
        );
    }
    Ok((last, problems))
}

fn check_files(run: &Path, previous: Option<&str>, report: &mut dyn FnMut(String)) {
    let Ok(names) = file_names(run) else {
        return report("its folder is missing".to_owned());
    };
    let manifest: Manifest = match read_json(&run.join(MANIFEST_FILE)) {
        Ok(manifest) => manifest,
        Err(_) => return report(format!("{MANIFEST_FILE} is missing or damaged")),
    };
    if previous.is_some_and(|previous| previous != manifest.previous_sha256) {
        report(format!(
            "it does not follow the run before it; the {MANIFEST_FILE} of one of them was altered"
        ));
    }
    for (name, recorded) in &manifest.sha256 {
        match file_digest(&run.join(name)) {
            Ok(found) if found == *recorded => {}
            Ok(_) => report(format!("{name} was altered")),
            Err(cause) => report(format!("{name} is missing or unreadable ({cause})")),
        }
    }
    let added = names.iter().filter(|name| {
        *name != MANIFEST_FILE && !name.starts_with('.') && !manifest.sha256.contains_key(*name)
    });
    added.for_each(|name| report(format!("{name} was added")));
}

/// Latest first, so that each run meets the reversals of its bills.
fn check_sums(ledger: &Ledger, workers: &Workers) -> Result<()> {
    Reversed::of(ledger)?;
    let mut undone = HashMap::<u32, HashMap<u64, i64>>::new();
    for run in ledger.runs.iter().rev() {
        check_run(
            run,
            &undone.remove(&run.number).unwrap_or_default(),
            workers,
        )?;
        each_reversal(run, |bill, total| {
            Ok(_ = undone
                .entry(bill.run)
                .or_default()
                .insert(bill.row.into(), total))
        })?;
    }
    Ok(())
}

fn check_run(run: &Run, reversals: &HashMap<u64, i64>, workers: &Workers) -> Result<()> {
    let (table, number, record) = (run.bills()?, run.number, &run.record);
    let keys = [
        ("schedule", ColumnType::Text),
        ("period_end", ColumnType::Date),
    ]
    .map(|(name, kind)| (name.to_owned(), kind));
    let layout = stored_layout(keys.into(), &record.columns);
    let work = |(): &mut (), chunk: Chunk| {
        let batch = chunk.decode()?;
        let columns = read_columns(&layout, &table, &batch)?;
        let is_line = |(_, (name, kind)): &(_, &(String, ColumnType))| {
            *kind == ColumnType::Decimal(Money::PLACES) && name != "total"
        };
        let (lines, totals): (Vec<_>, _) = (
            columns
                .iter()
                .zip(layout.columns())
                .filter(is_line)
                .map(|(column, _)| column)
                .collect(),
            layout.column(&columns, "total"),
        );
        for (index, row) in batch.rows.iter().enumerate() {
            let total = totals
                .and_then(|totals| totals.integer(index))
                .map(i128::from);
            if total
                != Some(
                    lines
                        .iter()
                        .filter_map(|line| line.integer(index))
                        .map(i128::from)
                        .sum(),
                )
            {
                bail!("run {number}: the lines of row {row} do not add up to its total");
            } else if reversals
                .get(row)
                .is_some_and(|&reversal| Some(-i128::from(reversal)) != total)
            {
                bail!("run {number}: row {row} is reversed by another amount than its total");
            }
        }
        Ok((Revenue::of(&layout, &columns, 1), batch.len() as u64))
    };
    let (mut revenue, mut rows) = (Revenue::default(), 0);
    workers.in_order(
        table.chunks(),
        || (),
        work,
        |(more, count)| {
            revenue.add(more);
            rows += count;
            Ok(())
        },
    )?;
    let line = |(month, schedule, line, sums): (
        Option<crate::units::Month>,
        &str,
        &str,
        crate::run::LineSums,
    )| {
        (
            [
                month.map(|month| month.to_string()).unwrap_or_default(),
                schedule.to_owned(),
                line.to_owned(),
            ],
            [Volume::units(sums.ccf), Money::dollars(sums.cents)],
        )
    };
    // Names are compared without the apostrophe that keeps one from being run as a formula.
    let charged = |lines: Vec<([String; 3], [Ratio; 2])>| -> BTreeMap<_, _> {
        let lines = lines
            .into_iter()
            .filter(|(_, values)| values.iter().any(|value| !value.is_zero()));
        lines
            .map(|(keys, values)| {
                (
                    keys.map(|key| key.trim_start_matches('\'').to_owned()),
                    values,
                )
            })
            .collect()
    };
    if rows != record.billed + record.reversed
        || record.reads != record.billed + record.skipped + record.held + record.rejected
    {
        bail!(
            "run {number}: the counts in run.json do not add up, or are not those of bills.parquet"
        );
    } else if Ratio::parse(&record.total) != Some(Money::dollars(revenue.total().cents)) {
        bail!("run {number}: the total in run.json is not that of bills.parquet");
    } else if charged(run.revenue()?) != charged(revenue.lines().map(line).collect()) {
        bail!("run {number}: revenue.csv does not add up to bills.parquet");
    }
    Ok(())
}
