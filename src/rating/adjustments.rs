//! The kernel's last step: the percentages, minimums and caps, which follow from other lines.

use super::integers::multiply;
use super::own_numbers::OwnNumbers;
use super::plan::Plan;
use super::priced::PricedSpan;
use super::word::{Divisor, Word, update, update_with};

/// Writes the adjustments, each worked out from rounded lines, and adds them to `totals`.
pub(super) fn adjust<W: Word>(
    plan: &Plan,
    totals: &mut [W],
    numbers: &mut OwnNumbers<W>,
    span: &mut PricedSpan,
) -> Option<()> {
    for planned in &plan.adjustments {
        let mut exact = vec![W::zero(); totals.len()];
        for &line in planned.of.iter() {
            add_cents(&mut exact, span.written_cents(line))?;
        }
        update_with(&mut exact, planned.rate.run(numbers)?, W::times)?;
        update_with(&mut exact, planned.constant.run(numbers)?, W::plus)?;

        let cents = span.cents(planned.line);
        update_with(cents, exact, |_, exact| {
            planned.kind.limit(exact.over(&planned.divisor)?).to_cents()
        })?;
        add_cents(totals, cents)?;
    }
    Some(())
}

/// Writes the adjustments, each worked out from the unrounded `amounts` of the tariff's lines, and
/// the line that makes all add up to a total that is rounded once.
///
/// `totals` come as the sums of the rounded charges, and are left as those totals.
pub(super) fn round_once<W: Word>(
    plan: &Plan,
    rounding_line: usize,
    amounts: &mut [Vec<W>],
    totals: &mut [W],
    numbers: &mut OwnNumbers<W>,
    span: &mut PricedSpan,
) -> Option<()> {
    let mut divisor = plan.cents_divisor;
    for planned in &plan.adjustments {
        let mut exact = sum_of(planned.of.iter().map(|&line| &amounts[line]), totals.len())?;
        update_with(&mut exact, planned.rate.run(numbers)?, W::times)?;
        let scale = W::of(divisor.value)?;
        update_with(
            &mut exact,
            planned.constant.run(numbers)?,
            |share, constant| Some(planned.kind.limit(share.plus(constant.times(scale)?)?)),
        )?;

        // Its divisor is put under all the lines, so that nothing is divided yet.
        let own_divisor = W::of(planned.divisor.value)?;
        for line in &mut *amounts {
            update(line, |amount| amount.times(own_divisor))?;
        }
        divisor = Divisor::new(multiply(divisor.value, planned.divisor.value)?);

        let cents = span.cents(planned.line);
        update_with(cents, &exact, |_, exact| exact.over(&divisor)?.to_cents())?;
        add_cents(totals, cents)?;
        amounts[planned.line] = exact;
    }

    let exact_totals = sum_of(amounts.iter(), totals.len())?;
    let cells = span.cents(rounding_line).iter_mut().zip(totals);
    for ((difference, total), exact) in cells.zip(exact_totals) {
        let rounded = W::from(exact.over(&divisor)?.to_cents()?);
        *difference = rounded.checked_sub(total)?.to_cents()?;
        *total = rounded;
    }
    Some(())
}

fn sum_of<'a, W: Word>(lines: impl Iterator<Item = &'a Vec<W>>, count: usize) -> Option<Vec<W>> {
    let mut sums = vec![W::zero(); count];
    for line in lines {
        update_with(&mut sums, line.iter().copied(), W::plus)?;
    }
    Some(sums)
}

fn add_cents<W: Word>(sums: &mut [W], cents: &[i64]) -> Option<()> {
    update_with(sums, cents, |sum, &cents| sum.plus(cents.into()))
}
