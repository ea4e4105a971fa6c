//! The least and the greatest of some numbers.

use crate::tables::vectors::vectorised;

#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub min: i64,
    pub max: i64,
}

impl Bounds {
    pub fn of(values: &[i64]) -> Option<Self> {
        let first = *values.first()?;
        let mut bounds = Self {
            min: first,
            max: first,
        };
        vectorised(
            #[inline(always)]
            move || {
                for &value in values {
                    bounds.min = bounds.min.min(value);
                    bounds.max = bounds.max.max(value);
                }
                Some(bounds)
            },
        )
    }

    pub fn spread(self) -> u64 {
        self.max.abs_diff(self.min)
    }
}
