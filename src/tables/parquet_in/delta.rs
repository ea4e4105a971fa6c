//! Checks the counts inside a page of text in a delta encoding.
//!
//! Such a page begins with one or two lists of lengths. The `parquet` crate reserves memory for as
//! many lengths as a list claims, whatever the page's header says.

use parquet::basic::Encoding;
use parquet::column::page::Page;
use parquet::schema::types::ColumnDescriptor;

use super::thrift::ThriftReader;
use crate::error::{Result, bail};

/// Refuses a page that claims more lengths than it has values.
pub(super) fn check_length_counts(page: &Page, column: &ColumnDescriptor) -> Result<()> {
    let has_two_lists = match page.encoding() {
        Encoding::DELTA_LENGTH_BYTE_ARRAY => false,
        Encoding::DELTA_BYTE_ARRAY => true,
        _ => return Ok(()),
    };
    let values = after_levels(page, column);
    // A page of nulls may have no lists at all.
    if values.is_empty() {
        return Ok(());
    }
    let mut reader = ThriftReader::new(values);
    let first = LengthList::read(&mut reader, page)?;
    if has_two_lists {
        first.skip_blocks(&mut reader)?;
        LengthList::read(&mut reader, page)?;
    }
    Ok(())
}

/// The bytes of a page that follow its repetition and definition levels.
fn after_levels<'a>(page: &'a Page, column: &ColumnDescriptor) -> &'a [u8] {
    let mut rest = &page.buffer()[..];
    if let Page::DataPageV2 {
        rep_levels_byte_len,
        def_levels_byte_len,
        ..
    } = page
    {
        let levels = *rep_levels_byte_len as usize + *def_levels_byte_len as usize;
        return rest.get(levels..).unwrap_or_default();
    }
    for max_level in [column.max_rep_level(), column.max_def_level()] {
        if max_level > 0
            && let Some((length, after)) = rest.split_first_chunk()
        {
            let length = u32::from_le_bytes(*length) as usize;
            rest = after.get(length..).unwrap_or_default();
        }
    }
    rest
}

/// The heading of a list in the encoding `DELTA_BINARY_PACKED`.
struct LengthList {
    miniblocks_in_block: u64,
    lengths_in_miniblock: u64,
    count: u64,
}

impl LengthList {
    fn read(reader: &mut ThriftReader<&[u8]>, page: &Page) -> Result<Self> {
        let lengths_in_block = reader.varint()?;
        let miniblocks_in_block = reader.varint()?;
        let count = reader.varint()?;
        let _first_length = reader.varint()?;
        let is_possible = (1..=lengths_in_block).contains(&miniblocks_in_block);
        if !is_possible || count > page.num_values().into() {
            bail!("a page does not hold the texts that it declares");
        }
        Ok(Self {
            miniblocks_in_block,
            lengths_in_miniblock: lengths_in_block / miniblocks_in_block,
            count,
        })
    }

    fn skip_blocks(&self, reader: &mut ThriftReader<&[u8]>) -> Result<()> {
        // The first length is in the heading.
        let mut left = self.count.saturating_sub(1);
        while left > 0 {
            let _least_difference = reader.varint()?;
            let mut block_bits: u64 = 0;
            for _ in 0..self.miniblocks_in_block {
                let width = u64::from(reader.byte()?);
                // A miniblock that is not needed has a width, but no bytes.
                if left > 0 {
                    let bits = width.saturating_mul(self.lengths_in_miniblock);
                    block_bits = block_bits.saturating_add(bits);
                }
                left = left.saturating_sub(self.lengths_in_miniblock);
            }
            reader.skip_bytes(block_bits / u64::from(u8::BITS))?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use parquet::schema::parser::parse_message_type;
    use parquet::schema::types::SchemaDescriptor;

    use super::*;

    /// Checks a page of two texts, whose lists of prefixes and suffixes claim these counts.
    fn check(prefixes: u8, suffixes: u8) -> Result<()> {
        let mut bytes = Vec::new();
        for count in [prefixes, suffixes] {
            // Blocks of 128 in 4 miniblocks, and then one block with 32 lengths of one bit.
            bytes.extend([0x80, 1, 4, count, 0]);
            bytes.extend([0, 1, 9, 9, 9]);
            bytes.extend([0; 4]);
        }
        let page = Page::DataPage {
            buf: bytes.into(),
            num_values: 2,
            encoding: Encoding::DELTA_BYTE_ARRAY,
            def_level_encoding: Encoding::RLE,
            rep_level_encoding: Encoding::RLE,
            statistics: None,
        };
        let schema = parse_message_type("message m { required binary id; }").unwrap();
        check_length_counts(&page, &SchemaDescriptor::new(schema.into()).column(0))
    }

    #[test]
    fn neither_list_may_be_longer_than_its_page() {
        assert!(check(2, 2).is_ok());
        assert!(check(3, 2).is_err());
        assert!(check(2, 3).is_err());
    }
}
