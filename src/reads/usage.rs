//! The use of each read, from whichever of its forms the row fills in.

use super::Faults;
use super::attributes::Cells;
use super::binding::Binding;
use crate::error::Result;
use crate::rejection::Reason;
use crate::tables::columns::{ABSENT, UNREADABLE};
use crate::tariff::Tariff;
use crate::units::{Unit, Volume, divide_rounding};
use crate::words::{grouped, quote};

/// Ten billion units, in ten-thousandths.
const MAX_USAGE: i64 = 10_000_000_000 * Volume::SCALE;
pub(super) const REGISTER_PLACES: u32 = 6;
const REGISTER_SCALE: i64 = 10_i64.pow(REGISTER_PLACES);

#[derive(Clone, Copy)]
pub(super) enum UseForm {
    Column(&'static str, Unit),
    Register,
}

/// The column that gives use in a unit.
pub(crate) fn usage_column(unit: Unit) -> &'static str {
    match unit {
        Unit::Ccf => "usage_ccf",
        Unit::Kgal => "usage_kgal",
        Unit::Gallons => "usage_gallons",
        Unit::CubicFeet => "usage_cf",
        Unit::Kilolitres => "usage_kl",
    }
}

pub(super) fn forms(binding: &Binding, tariff: &Tariff) -> Vec<UseForm> {
    let mut all: Vec<(UseForm, &[&str])> = vec![
        (UseForm::Column("usage_ccf", Unit::Ccf), &["usage_ccf"]),
        (UseForm::Column("usage_hcf", Unit::Ccf), &["usage_hcf"]),
        (
            UseForm::Column("usage_gallons", Unit::Gallons),
            &["usage_gallons"],
        ),
        (UseForm::Column("usage_kgal", Unit::Kgal), &["usage_kgal"]),
        (UseForm::Column("usage_cf", Unit::CubicFeet), &["usage_cf"]),
        (UseForm::Column("usage_kl", Unit::Kilolitres), &["usage_kl"]),
        (UseForm::Register, &["previous_read", "current_read"]),
    ];
    all.sort_by_key(|(form, _)| !matches!(form, UseForm::Column(_, unit) if *unit == tariff.unit));
    if tariff.states_unit || binding.field("usage").mapped_header.is_some() {
        let position = if tariff.unit == Unit::Ccf {
            all.len()
        } else {
            0
        };
        all.insert(
            position,
            (UseForm::Column("usage", tariff.unit), &["usage"]),
        );
    }
    binding.forms(&all)
}

pub(super) struct Usage {
    pub in_tariff_unit: Vec<i64>,
    pub converted_ccf: Option<Vec<i64>>,
    pub rollovers: Vec<usize>,
}

pub(super) fn decode(source: &Cells, forms: &[UseForm], faults: &mut Faults) -> Result<Usage> {
    let (binding, batch, unit) = (source.binding, source.batch, source.tariff.unit);
    let absent = || vec![ABSENT; batch.len()];
    let mut usage = Usage {
        in_tariff_unit: absent(),
        converted_ccf: (unit != Unit::Ccf).then(absent),
        rollovers: Vec::new(),
    };
    for &form in forms {
        if !usage.in_tariff_unit.contains(&ABSENT) {
            break;
        }
        let (name, given_unit, cells) = match form {
            UseForm::Column(name, unit) => {
                (name, unit, binding.numbers(name, Volume::PLACES, batch)?)
            }
            UseForm::Register => (
                "current_read",
                Unit::Ccf,
                register(source, &mut usage, faults)?,
            ),
        };
        let (to_tariff_unit, to_ccf) = (
            converter(given_unit, unit),
            converter(given_unit, Unit::Ccf),
        );
        for (row, (held, &cell)) in usage.in_tariff_unit.iter_mut().zip(&cells).enumerate() {
            if *held != ABSENT || cell == ABSENT {
                continue;
            }
            if !(0..=MAX_USAGE).contains(&cell) || to_tariff_unit(cell) > MAX_USAGE {
                let (found, most) = (
                    || quote(&binding.cell(name, batch, row)),
                    MAX_USAGE / Volume::SCALE,
                );
                let kind = if cell < 0 && cell != UNREADABLE {
                    "negative"
                } else {
                    "not a use that can be read"
                };
                let words = || {
                    format!(
                        "{name} is {}, which is {kind}; write a number from 0 to {}",
                        found(),
                        grouped(most)
                    )
                };
                faults.add(row, || Reason::BadUse.because(words()));
                continue;
            }
            *held = to_tariff_unit(cell);
            if let Some(ccf) = &mut usage.converted_ccf {
                ccf[row] = to_ccf(cell);
            }
        }
    }
    Ok(usage)
}

fn converter(from: Unit, to: Unit) -> impl Fn(i64) -> i64 {
    let (numerator, denominator) = from.to(to).parts().expect("units differ by small factors");
    move |digits| {
        if from == to {
            digits
        } else {
            divide_rounding(i128::from(digits) * numerator, denominator) as i64
        }
    }
}

/// The use between two readings of the register, for the rows that have none yet.
fn register(source: &Cells, usage: &mut Usage, faults: &mut Faults) -> Result<Vec<i64>> {
    let (binding, batch) = (source.binding, source.batch);
    const NAMES: [&str; 4] = ["previous_read", "current_read", "multiplier", "dials"];
    let columns = NAMES
        .iter()
        .map(|name| source.numbers(name, REGISTER_PLACES))
        .collect::<Result<Vec<_>>>()?;
    let mut cells = vec![ABSENT; batch.len()];
    for row in (0..batch.len()).filter(|&row| usage.in_tariff_unit[row] == ABSENT) {
        let readings: [i64; 4] = std::array::from_fn(|column| {
            columns[column].as_ref().map_or(ABSENT, |cells| cells[row])
        });
        if readings[..2] == [ABSENT; 2] {
            continue;
        }
        match register_use(readings) {
            Ok(digits) => {
                cells[row] = i64::try_from(digits).unwrap_or(UNREADABLE);
                usage
                    .rollovers
                    .extend((readings[1] < readings[0]).then_some(row));
            }
            Err((column, fault)) => faults.add(row, || {
                Reason::BadUse.because(format!(
                    "{} is {}; {fault}",
                    NAMES[column],
                    quote(&binding.cell(NAMES[column], batch, row))
                ))
            }),
        }
    }
    Ok(cells)
}

/// On a fault, which of the four cells is at fault and how.
fn register_use(
    [previous, current, multiplier, dials]: [i64; 4],
) -> Result<i128, (usize, &'static str)> {
    let multiplier = if multiplier == ABSENT {
        REGISTER_SCALE
    } else {
        multiplier
    };
    let full_turn = match (dials / REGISTER_SCALE, dials % REGISTER_SCALE) {
        _ if dials == ABSENT => None,
        (dials @ 1..=12, 0) => Some(10_i64.pow(dials as u32) * REGISTER_SCALE),
        _ => return Err((3, "write a whole number from 1 to 12")),
    };
    for (column, reading) in [previous, current].into_iter().enumerate() {
        if reading < 0 {
            return Err((column, "write a number, 0 or more"));
        } else if full_turn.is_some_and(|full_turn| reading >= full_turn) {
            return Err((column, "it has more digits than the meter has dials"));
        }
    }
    let advance = match full_turn {
        _ if multiplier <= 0 => return Err((2, "write a number above 0")),
        _ if current >= previous => current - previous,
        Some(full_turn) => current + full_turn - previous,
        None => {
            return Err((
                1,
                "that is below previous_read, so the use is negative; for a rollover give dials, and for a new meter give the use",
            ));
        }
    };
    Ok(divide_rounding(
        i128::from(advance) * i128::from(multiplier),
        10_i128.pow(2 * REGISTER_PLACES - Volume::PLACES),
    ))
}
