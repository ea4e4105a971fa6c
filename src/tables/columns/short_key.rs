//! A short text as one integer, which is quicker to hash and to compare.

use crate::tables::short_copy::first_word;

/// A key's bytes: all but the last are the text, and the last is its length.
pub(crate) const KEY_BYTES: usize = size_of::<u128>();

/// For each length, the bits of a key that a text of that length fills.
const TEXT_MASKS: [u128; KEY_BYTES] = {
    let mut masks = [0; KEY_BYTES];
    let mut length = 0;
    while length < KEY_BYTES {
        masks[length] = (1 << (8 * length)) - 1;
        length += 1;
    }
    masks
};

/// The key of the first `length` of `bytes`, which must be less than [`KEY_BYTES`].
#[inline]
pub(crate) fn short_key(bytes: &[u8], length: usize) -> u128 {
    // Loading a whole word and masking it is quicker than copying a text of unknown length.
    let text = u128::from_le_bytes(first_word(bytes)) & TEXT_MASKS[length % KEY_BYTES];
    text | (length as u128) << (8 * (KEY_BYTES - 1))
}
