//! One figure from the rows of a table, as in `units(sum = 'use', class = 'same')`.

use super::arguments::{Argument, Call, alternatives};
use super::coordinates::Coordinates;
use super::figures::Figures;
use super::filter::{RowFilter, is_relative, passes_all, resolve_filters};
use super::rows::all_rows;
use crate::error::Result;
use crate::study::definition::canonical_key;
use crate::study::from_reads::is_counted_table;
use crate::units::Ratio;
use crate::words::{list, quote};

/// How the values of the chosen rows become one.
#[derive(Clone, Copy)]
enum Reduction {
    Sum,
    Max,
    /// There must be exactly one row.
    One,
}

impl Reduction {
    fn named(key: &str) -> Option<Self> {
        match key {
            "sum" => Some(Self::Sum),
            "max" => Some(Self::Max),
            "one" => Some(Self::One),
            _ => None,
        }
    }

    fn apply(self, values: &[Ratio]) -> Option<Ratio> {
        match (self, values) {
            (Self::Sum, _) => Some(values.iter().sum()),
            (Self::Max, _) => Some(values.iter().max().cloned().unwrap_or_default()),
            (Self::One, [only]) => Some(only.clone()),
            (Self::One, _) => None,
        }
    }
}

/// The sum of a column, or of any name, over every row of a table.
pub(crate) fn column_sum(
    figures: &dyn Figures,
    table: &str,
    column: &str,
    at: Coordinates,
) -> Result<Ratio> {
    let call = Call {
        name: table,
        arguments: vec![Argument {
            key: "sum",
            text: column,
        }],
        place: &figures.study().place(),
    };
    aggregate(figures, &call, at)
}

/// The figure that a call on a table asks for.
pub(super) fn aggregate(figures: &dyn Figures, call: &Call, at: Coordinates) -> Result<Ratio> {
    let table = call.name;
    let place = call.place;
    let rows = all_rows(figures, table, at, place)?;
    let request = TableRequest::parse(call)?;
    // A class or tier may rightly have no reads, so a counted table need not have every key.
    if !is_counted_table(table) {
        refuse_unknown_keys(figures, call, &request.conditions, &rows)?;
    }
    let filters = resolve_filters(figures, &request.conditions, at, place)?;

    // The filters no longer depend on the row at hand, so rows that ask alike share one figure.
    let Argument { key, text: column } = request.taken;
    let name = format!("{table}({key} = {column}, {filters:?})");
    figures.memo().remember(&name, at.overall(), place, || {
        let mut values = Vec::new();
        for row in rows {
            if passes_all(figures, &filters, row, place)? {
                values.push(figures.named(column, row, place)?);
            }
        }
        let reduced = request.reduction.apply(&values);
        reduced.ok_or_else(|| call.fault(not_one_row(table, values.len(), &filters)))
    })
}

/// The arguments of a call on a table, sorted by their jobs.
struct TableRequest<'a> {
    reduction: Reduction,
    /// The argument that names the reduction, and the column that it takes.
    taken: Argument<'a>,
    conditions: Vec<Argument<'a>>,
}

impl<'a> TableRequest<'a> {
    fn parse(call: &Call<'a>) -> Result<Self> {
        let mut conditions = call.arguments.clone();
        conditions.retain(|argument| Reduction::named(argument.key).is_none());
        let has_one_reduction = call.arguments.len() - conditions.len() == 1;
        for &taken in &call.arguments {
            if has_one_reduction && let Some(reduction) = Reduction::named(taken.key) {
                return Ok(Self {
                    reduction,
                    taken,
                    conditions,
                });
            }
        }
        Err(call.fault(format!(
            "say what to take from {} with one of sum, max and one",
            call.name
        )))
    }
}

/// A misspelt key would otherwise choose no rows, and give zero without a word.
fn refuse_unknown_keys(
    figures: &dyn Figures,
    call: &Call,
    conditions: &[Argument],
    rows: &[Coordinates],
) -> Result<()> {
    for condition in conditions.iter().filter(|it| !is_relative(it)) {
        let name = condition.key;
        let written = rows
            .iter()
            .filter_map(|&row| figures.tables().key(name, row));
        let keys: Vec<String> = written.map(|key| canonical_key(name, key)).collect();
        // A condition on a column or a value, which is not a key, may rightly match no row.
        if keys.is_empty() {
            continue;
        }
        for wanted in alternatives(condition.text) {
            if !keys.contains(&canonical_key(name, wanted)) {
                let table = call.name;
                let wanted = quote(wanted);
                return Err(call.fault(format!("no row of {table} has the {name} {wanted}")));
            }
        }
    }
    Ok(())
}

fn not_one_row(table: &str, count: usize, filters: &[RowFilter]) -> String {
    let conditions = list(filters);
    format!("{count} rows of {table} have {conditions}, where one is needed")
}
