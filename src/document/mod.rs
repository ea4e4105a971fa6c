//! Reading our TOML formats: numbers keep their digits, and every fault names its file and line.
//!
//! `text` reads a file, and `size` makes sure that it can be parsed in the memory allowed. Serde
//! would pass a price through `f64` and lose the position of a value, so a [`Document`] keeps the
//! parser's own tree, which is walked one [`Node`] at a time.

mod node;
mod size;
mod text;

pub(crate) use node::{ADVICE_ON_BACKSLASHES, Document, Node};
pub(crate) use text::{is_bare_key, read_text, toml_string};
