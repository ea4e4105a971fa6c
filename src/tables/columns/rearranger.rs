//! Picks the cells of long columns in another order.

/// One serves many columns, so that its copy of each stays in the cache.
#[derive(Default)]
pub(crate) struct Rearranger {
    copy: Vec<i64>,
}

impl Rearranger {
    /// Copying reads the column in order, which brings it into the cache far sooner than picking
    /// its cells would.
    pub fn load(&mut self, column: &[i64]) {
        self.copy.clear();
        self.copy.extend_from_slice(column);
    }

    /// The cell of the loaded column at each of `positions`. One that is past its end gives 0.
    #[inline]
    pub fn cells_at(&self, positions: &[u32]) -> impl Iterator<Item = i64> {
        let copy = &self.copy[..];
        positions
            .iter()
            .map(move |&position| copy.get(position as usize).copied().unwrap_or(0))
    }
}
