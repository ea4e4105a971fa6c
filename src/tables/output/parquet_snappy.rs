//! Snappy, for the pages that it shrinks.

use parquet::errors::{ParquetError, Result};

use super::parquet_bytes::push_varint;

/// So much of a page is compressed on trial.
const SAMPLE_BYTES: usize = 4096;
/// The percent of its size to which a page must shrink. Packed numbers seldom do, and it would take
/// a sixth of a run to compress them.
pub(super) const WORTHWHILE_PERCENT: usize = 60;
/// The same for differences, and for the codes of amounts that rows share. Both are compact already,
/// and pages that shrink by about half are the slowest to compress.
pub(super) const WORTHWHILE_PERCENT_IF_COMPACT: usize = 40;
/// Snappy's tag for bytes that are stored as they are, after their count less one in four bytes.
const LITERAL_TAG: u8 = 63 << 2;

/// A page in Snappy's format: the bytes of `start`, and then those of `rest`.
pub(super) struct SnappyPage<'a> {
    pub start: Vec<u8>,
    /// The page itself where it is stored as it is, which spares a copy.
    pub rest: &'a [u8],
}

pub(super) fn to_snappy(page: &[u8], worthwhile_percent: usize) -> Result<SnappyPage<'_>> {
    let middle = page.len() / 2;
    match page.get(middle..middle + SAMPLE_BYTES) {
        Some(sample) if !shrinks_to(worthwhile_percent, sample)? => stored(page),
        _ => Ok(SnappyPage {
            start: compressed(page)?,
            rest: &[],
        }),
    }
}

fn shrinks_to(percent: usize, sample: &[u8]) -> Result<bool> {
    Ok(compressed(sample)?.len() * 100 <= sample.len() * percent)
}

fn compressed(bytes: &[u8]) -> Result<Vec<u8>> {
    let compressed = snap::raw::Encoder::new().compress_vec(bytes);
    compressed.map_err(|cause| ParquetError::External(cause.into()))
}

fn stored(page: &[u8]) -> Result<SnappyPage<'_>> {
    let mut start = Vec::new();
    push_varint(&mut start, page.len() as u64);
    start.push(LITERAL_TAG);
    start.extend(u32::try_from(page.len() - 1)?.to_le_bytes());
    Ok(SnappyPage { start, rest: page })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_page_is_snappy_to_a_reader_and_only_one_that_repeats_is_compressed() {
        let mut noise = vec![0; 20 * SAMPLE_BYTES];
        fastrand::Rng::with_seed(1).fill(&mut noise);
        let repeats = noise[..100].repeat(800);
        for (page, is_compressed) in [(noise, false), (repeats, true)] {
            let SnappyPage { start, rest } = to_snappy(&page, WORTHWHILE_PERCENT).unwrap();
            assert_eq!(rest.is_empty(), is_compressed);
            let block = [&start, rest].concat();
            let decoded = snap::raw::Decoder::new().decompress_vec(&block);
            assert_eq!(decoded.unwrap(), page);
        }
    }
}
