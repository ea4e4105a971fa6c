//! Measures the shared strings of an .xls workbook. Their layout is in [MS-XLS] 2.5.293.

/// The two counts with which the table begins.
const TABLE_HEADER_BYTES: usize = 8;
// The flags of a string.
const IS_WIDE: usize = 0x01;
const HAS_PHONETICS: usize = 0x04;
const HAS_RUNS: usize = 0x08;
/// A run is a stretch of a string in one font.
const RUN_BYTES: usize = 4;

/// The number of characters in each string of the table, which is cut into `records`.
pub(super) fn string_lengths(records: &[&[u8]]) -> Vec<u16> {
    let mut table = StringTable {
        record: &[],
        later_records: records,
    };
    let mut lengths = Vec::new();
    table.skip(TABLE_HEADER_BYTES);
    while let Some(length) = table.next_length() {
        lengths.push(length);
    }
    lengths
}

/// What is left of the table. Each method gives `None` at its end.
struct StringTable<'a> {
    record: &'a [u8],
    later_records: &'a [&'a [u8]],
}

impl StringTable<'_> {
    fn next_length(&mut self) -> Option<u16> {
        let length = self.integer(2)?;
        let flags = self.integer(1)?;
        let runs = if flags & HAS_RUNS == 0 {
            0
        } else {
            self.integer(2)?
        };
        let phonetic_bytes = if flags & HAS_PHONETICS == 0 {
            0
        } else {
            self.integer(4)?
        };
        self.skip_characters(length, flags)?;
        self.skip(runs * RUN_BYTES + phonetic_bytes)?;
        length.try_into().ok()
    }

    /// Where a string goes on in the next record, that begins with its flags again.
    fn skip_characters(&mut self, mut count: usize, mut flags: usize) -> Option<()> {
        loop {
            let width = if flags & IS_WIDE == 0 { 1 } else { 2 };
            let here = count.min(self.record.len() / width);
            self.record = &self.record[here * width..];
            count -= here;
            if count == 0 {
                return Some(());
            }
            self.record = &[];
            flags = self.integer(1)?;
        }
    }

    fn skip(&mut self, bytes: usize) -> Option<()> {
        for _ in 0..bytes {
            self.integer(1)?;
        }
        Some(())
    }

    /// An integer of so many bytes, of which the lowest is first.
    fn integer(&mut self, bytes: usize) -> Option<usize> {
        let mut integer = 0;
        for at in 0..bytes {
            while self.record.is_empty() {
                self.record = self.later_records.split_off_first()?;
            }
            integer |= usize::from(*self.record.split_off_first()?) << (8 * at);
        }
        Some(integer)
    }
}

#[cfg(test)]
mod tests {
    use super::string_lengths;

    #[test]
    fn a_string_may_go_on_in_the_next_record_with_another_width() {
        let first = b"\x02\0\0\0\x02\0\0\0\x03\0\0ab";
        let second = b"\x01c\0\x01\0\x08\x01\0d\0\0\0\0\x02\0\0ef";
        assert_eq!(string_lengths(&[first, second]), [3, 1, 2]);
    }
}
