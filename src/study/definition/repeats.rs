//! Refuses what a study's file says twice, as it would be counted twice or hide its twin.

use std::collections::HashMap;
use std::hash::Hash;

use crate::document::Node;
use crate::error::Result;
use crate::words::quote;

/// The things of one kind that have been met so far, each with its line.
pub(super) struct Mentions<K> {
    lines: HashMap<K, usize>,
}

impl<K: Hash + Eq> Mentions<K> {
    pub fn new() -> Self {
        Self {
            lines: HashMap::new(),
        }
    }

    /// Fails at `node` if `key` was met before. `what` is how the message calls it.
    pub fn add(&mut self, key: K, node: Node, what: &str) -> Result<()> {
        let Some(line) = self.lines.insert(key, node.line()) else {
            return Ok(());
        };
        Err(node.fault(format!(
            "{what} is given twice, first on line {line}; change or remove one"
        )))
    }
}

/// Fails at the second of two `names` that are the same. `kind` is what they name, as in `move`.
pub(super) fn refuse_repeats<'a>(
    names: impl IntoIterator<Item = Node<'a>>,
    kind: &str,
) -> Result<()> {
    let mut mentions = Mentions::new();
    for node in names {
        let name = node.text()?;
        let what = format!("the {kind} {}", quote(&name));
        mentions.add(name, node, &what)?;
    }
    Ok(())
}

/// The texts listed under `key`, no two of which may be the same.
pub(super) fn distinct_names(node: Node, key: &str, kind: &str) -> Result<Vec<String>> {
    refuse_repeats(node.each(key, Ok)?, kind)?;
    node.each(key, Node::text)
}
