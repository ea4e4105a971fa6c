//! What a ledger's queries find, as tables.

use crate::ledger::{AccountEntry, EntryStatus, NetRevenue, RevenueBy, RevenueOptions, RunSummary};
use crate::tables::{Cell, Sheet, row};
use crate::units::Volume;

const LOG_COLUMNS: [&str; 11] = [
    "run", "time", "command", "reads", "billed", "reversed", "skipped", "held", "rejected",
    "amount", "note",
];

const ENTRY_COLUMNS: [&str; 11] = [
    "run",
    "row",
    "meter_id",
    "schedule",
    "period_start",
    "period_end",
    "usage_ccf",
    "total",
    "status",
    "cause",
    "original",
];

pub(crate) fn log_sheet(runs: &[RunSummary]) -> Sheet {
    let rows = runs.iter().map(|run| {
        row![
            u64::from(run.number),
            &run.time,
            run.kind.name(),
            run.reads,
            run.billed,
            run.reversed,
            run.skipped,
            run.held,
            run.rejected,
            Cell::money(&run.amount.into()),
            run.note.as_ref(),
        ]
    });
    Sheet::new("log", LOG_COLUMNS, rows)
}

pub(crate) fn net_revenue_sheet(revenue: &[NetRevenue], options: &RevenueOptions) -> Sheet {
    let mut columns = vec![match options.by {
        RevenueBy::Month => "month",
        RevenueBy::Run => "run",
    }];
    if options.lines {
        columns.extend(["schedule", "line"]);
    }
    columns.extend(["ccf", "amount"]);
    Sheet::new("revenue", columns, revenue.iter().map(net_revenue_row))
}

fn net_revenue_row(net: &NetRevenue) -> Vec<Cell> {
    let month = net
        .month
        .map(|first_day| Cell::text(first_day.format("%Y-%m")));
    let mut cells = row![net.run.map(Cell::text).or(month)];
    cells.extend(net.schedule.iter().chain(&net.line).map(Cell::from));
    cells.push(Cell::ccf(&net.ccf.into()));
    cells.push(Cell::money(&net.amount.into()));
    cells
}

pub(crate) fn entries_sheet(entries: &[AccountEntry]) -> Sheet {
    let rows = entries.iter().map(|entry| {
        row![
            u64::from(entry.id.run),
            Cell::text(entry.id.row),
            &entry.meter_id,
            &entry.schedule,
            Cell::text(entry.period.start),
            entry
                .period
                .has_own_days()
                .then(|| Cell::text(entry.period.end)),
            entry
                .usage
                .map(|usage| Cell::up_to(&Volume::units(usage.0), Volume::PLACES)),
            entry.total.map(|total| Cell::cents(total.cents())),
            status_name(entry.status),
            entry.cause.as_ref(),
            entry.original.map(Cell::text),
        ]
    });
    Sheet::new("entries", ENTRY_COLUMNS, rows)
}

fn status_name(status: EntryStatus) -> &'static str {
    match status {
        EntryStatus::Stands => "stands",
        EntryStatus::Reversed => "reversed",
        EntryStatus::Reversal => "reversal",
        EntryStatus::Held => "held",
        EntryStatus::WasHeld => "was held",
    }
}
