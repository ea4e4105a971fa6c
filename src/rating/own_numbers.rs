//! The numbers that programs take from billables.

use std::borrow::Cow;

use super::word::{Divisor, Word, update_with};
use crate::assembly::Billables;
use crate::reads::UsageColumn;
use crate::tables::columns::{Integers, Rearranger};
use crate::tariff::{Attribute, Tariff};

/// The measured attributes of a batch, by the tariff's.
pub(super) struct BatchMeasures<'a>(Vec<Measures<'a>>);

/// The numbers of the billables that the kernel is to price, in the order that it takes them.
///
/// A billable is known here by its position in that order, so a group's cells lie together.
pub(super) struct BatchNumbers {
    pub usage: UsageColumn,
    /// By the tariff's attributes.
    measures: Vec<Measures<'static>>,
    /// The digits of each of the tariff's histories.
    histories: Vec<Integers>,
    deducted: Option<Integers>,
}

/// A measured attribute, without the last places that are zero throughout the batch.
///
/// With all their places, an area times a depth of rain would not fit 64 bits.
struct Measures<'a> {
    cells: Option<Cow<'a, Integers>>,
    default: Option<i64>,
    dropped_places: u32,
}

impl<'a> BatchMeasures<'a> {
    pub fn of(tariff: &Tariff, billables: &'a Billables) -> Self {
        let columns = tariff.attributes.iter().zip(&billables.attributes.measures);
        let measures = columns.map(|(attribute, cells)| Measures::of(attribute, cells.as_ref()));
        Self(measures.collect())
    }

    /// By the tariff's attributes.
    pub fn dropped_places(&self) -> Vec<u32> {
        self.0.iter().map(|it| it.dropped_places).collect()
    }
}

impl BatchNumbers {
    /// Those of the `rows` of `billables`.
    pub fn of(billables: &Billables, measures: BatchMeasures, rows: &[u32]) -> Self {
        let Billables { usage, values, .. } = billables;
        let mut rearranger = Rearranger::default();
        let mut take = |cells: &Integers| cells.rearranged(rows, &mut rearranger);
        let measures = measures.0.into_iter().map(|it| Measures {
            cells: it.cells.map(|cells| Cow::Owned(take(&cells))),
            default: it.default,
            dropped_places: it.dropped_places,
        });
        Self {
            measures: measures.collect(),
            usage: UsageColumn {
                units: take(&usage.units),
                converted_ccf: usage.converted_ccf.as_ref().map(&mut take),
            },
            histories: values.histories.iter().map(|it| take(&it.digits)).collect(),
            deducted: values.deducted.as_ref().map(take),
        }
    }
}

impl<'a> Measures<'a> {
    fn of(attribute: &Attribute, cells: Option<&'a Integers>) -> Self {
        let whole = Self {
            cells: cells.map(Cow::Borrowed),
            default: attribute.default_digits(),
            dropped_places: 0,
        };
        let mut most_first = (1..=attribute.places()).rev();
        let shorter = most_first.find_map(|places| whole.without(places));
        shorter.unwrap_or(whole)
    }

    /// `None` unless so many last `places` of every number are zero.
    fn without(&self, places: u32) -> Option<Self> {
        let given = self.cells.as_ref()?;
        let power = 10_i64.pow(places);
        let divisor = Divisor::new(power.into());
        let shortened = |digits: i64| {
            let quotient = digits.over(&divisor)?;
            (quotient.times(power)? == digits).then_some(quotient)
        };
        let mut cells = Integers::default();
        cells.reserve(given.len());
        for cell in given.iter() {
            cells.push(match cell {
                Some(digits) => Some(shortened(digits)?),
                None => None,
            });
        }
        let default = match self.default {
            Some(digits) => Some(shortened(digits)?),
            None => None,
        };
        Some(Self {
            cells: Some(Cow::Owned(cells)),
            default,
            dropped_places: places,
        })
    }
}

/// The numbers of some billables, with those that have been worked out from them so far.
///
/// Each column that it gives has a cell for each billable, and is `None` if any lacks its number.
pub(super) struct OwnNumbers<'a, W> {
    batch: &'a BatchNumbers,
    rows: &'a [u32],
    known: Vec<Known<W>>,
}

/// The results of the step that is at an address.
struct Known<W> {
    address: usize,
    values: Vec<W>,
}

impl<'a, W: Word> OwnNumbers<'a, W> {
    pub fn of(batch: &'a BatchNumbers, rows: &'a [u32]) -> Self {
        Self {
            batch,
            rows,
            known: Vec::new(),
        }
    }

    /// Those of other rows of the same batch.
    pub fn of_rows<'b>(&self, rows: &'b [u32]) -> OwnNumbers<'b, W>
    where
        'a: 'b,
    {
        OwnNumbers::of(self.batch, rows)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = usize> + use<'a, W> {
        self.rows.iter().map(|&row| row as usize)
    }

    #[inline]
    pub fn uses(&self) -> impl Iterator<Item = Option<i64>> {
        let units = &self.batch.usage.units;
        self.rows().map(|row| units.get(row))
    }

    pub fn usage(&self) -> Option<Vec<W>> {
        self.column(|row| self.batch.usage.units.get(row))
    }

    pub fn measure(&self, attribute: usize) -> Option<Vec<W>> {
        let Measures { cells, default, .. } = &self.batch.measures[attribute];
        match cells.as_deref() {
            Some(cells) => self.column(|row| cells.get(row).or(*default)),
            None => self.column(|_| *default),
        }
    }

    /// 1 where a billable has a value for the attribute, and otherwise 0.
    pub fn has_measure(&self, attribute: usize) -> Option<Vec<W>> {
        let cells = self.batch.measures[attribute].cells.as_deref();
        self.column(|row| Some(cells.is_some_and(|it| it.get(row).is_some()).into()))
    }

    pub fn history(&self, index: usize) -> Option<Vec<W>> {
        let digits = &self.batch.histories[index];
        self.column(|row| digits.get(row))
    }

    pub fn deducted(&self) -> Option<Vec<W>> {
        let cells = self.batch.deducted.as_ref();
        self.column(|row| Some(cells.and_then(|it| it.get(row)).unwrap_or(0)))
    }

    #[inline]
    fn column(&self, cell_of_row: impl Fn(usize) -> Option<i64>) -> Option<Vec<W>> {
        let mut column = vec![W::zero(); self.len()];
        update_with(&mut column, self.rows(), |_, row| {
            cell_of_row(row).map(W::from)
        })?;
        Some(column)
    }

    /// What `work` gives for a `step` that several programs share. It is done only once.
    pub fn once<T>(
        &mut self,
        step: &T,
        work: impl FnOnce(&mut Self) -> Option<Vec<W>>,
    ) -> Option<Vec<W>> {
        let address = std::ptr::from_ref(step).addr();
        if let Some(known) = self.known.iter().find(|it| it.address == address) {
            return Some(known.values.clone());
        }
        let values = work(self)?;
        self.known.push(Known {
            address,
            values: values.clone(),
        });
        Some(values)
    }
}
