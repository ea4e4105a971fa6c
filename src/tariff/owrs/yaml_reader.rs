//! Builds a [`Yaml`] tree from the parser's events, with its aliases and merge keys written out.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser};

use super::yaml::{Yaml, YamlMap, YamlValue, fault_on_line};
use crate::error::Result;
use crate::words::quote;

// Each use of an alias counts as a copy, which stops a small file from unfolding into a huge one.
const MAX_DEPTH: usize = 32;
const MAX_VALUES: usize = 200_000;
const MAX_TEXT_MIB: usize = 16;
/// A file with more events than this is sure to pass `MAX_VALUES`.
const MAX_EVENTS: usize = 4 * MAX_VALUES;
/// The parser holds all the tokens of a `[` or `{` until it closes, before it gives any event. No
/// token but plain text comes without one of `MARKS`, so counting those bounds its memory.
const MAX_MARKS: usize = 4 * MAX_VALUES;
const MARKS: &[u8] = b"[]{},:?&*!|>%#'\"";

/// The parser numbers anchors from 1.
const NO_ANCHOR: usize = 0;
/// The key whose value is a map, or a list of maps, that supplies the keys which a map lacks.
const MERGE_KEY: &str = "<<";

/// Parses a file of one YAML document. A fault has its line, but not its file.
pub(super) fn parse_yaml(text: &str) -> Result<Yaml> {
    check_marks(text)?;
    // Bad indentation is reported first, as it can be what makes a key look repeated.
    check_syntax(text)?;
    let mut builder = TreeBuilder::default();
    for (event, span) in Parser::new_from_str(text).map_while(Result::ok) {
        builder.take(event, span.start.line())?;
    }
    let root = builder.root;
    root.ok_or_else(|| fault_on_line(1, "the file is empty"))
}

fn check_marks(text: &str) -> Result<()> {
    let mut marks = 0;
    for (number, line) in (1..).zip(text.lines()) {
        marks += count_marks(line);
        if marks > MAX_MARKS {
            return Err(fault_on_line(
                number,
                format!(
                    "by this line the file has more than the limit of {MAX_MARKS} brackets, \
                     commas, colons and other marks; remove what the rates do not need"
                ),
            ));
        }
    }
    Ok(())
}

fn count_marks(line: &str) -> usize {
    // A line that looks like a comment can hold tokens only if it ends some text in quotes.
    if line.trim_start_matches(' ').starts_with('#') && !line.contains(['"', '\'']) {
        return 1;
    }
    line.bytes().filter(|byte| MARKS.contains(byte)).count()
}

fn check_syntax(text: &str) -> Result<()> {
    let mut events = Parser::new_from_str(text).take(MAX_EVENTS);
    let Some(fault) = events.find_map(Result::err) else {
        return Ok(());
    };
    let line = fault.marker().line();
    let found = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let advice = if found.contains('\t') {
        "replace the tab used for indentation with spaces"
    } else {
        "check the indentation and keys here and just above"
    };
    let words = format!("invalid YAML ({}) at {}", fault.info(), quote(found.trim()));
    Err(fault_on_line(line, words).advising(advice))
}

#[derive(Default)]
struct TreeBuilder {
    /// The lists and maps whose ends have not been read, outermost first.
    open: Vec<OpenCollection>,
    anchored: HashMap<usize, Yaml>,
    values: usize,
    text_bytes: usize,
    root: Option<Yaml>,
}

impl TreeBuilder {
    fn take(&mut self, event: Event, line: usize) -> Result<()> {
        match event {
            Event::Scalar(text, _, anchor, _) => {
                let value = YamlValue::Text(text.into_owned());
                self.add_written(Yaml { line, value }, anchor, line)
            }
            Event::Alias(anchor) => self.add_copy(anchor, line),
            Event::SequenceStart(anchor, _) => self.begin(CollectionKind::List, anchor, line),
            Event::MappingStart(anchor, _) => self.begin(CollectionKind::Map, anchor, line),
            Event::SequenceEnd | Event::MappingEnd => {
                let collection = self.open.pop().expect("the parser pairs starts with ends");
                let anchor = collection.anchor;
                self.add_written(collection.close()?, anchor, line)
            }
            _ => Ok(()),
        }
    }

    fn begin(&mut self, kind: CollectionKind, anchor: usize, line: usize) -> Result<()> {
        if self.open.len() == MAX_DEPTH {
            let words = format!("nested deeper than the limit of {MAX_DEPTH}");
            return Err(fault_on_line(line, words));
        }
        self.open.push(OpenCollection {
            kind,
            line,
            anchor,
            children: Vec::new(),
        });
        Ok(())
    }

    /// Adds a value that ends on `line`. One with an anchor is copied, for aliases to use.
    fn add_written(&mut self, node: Yaml, anchor: usize, line: usize) -> Result<()> {
        if anchor == NO_ANCHOR {
            self.count(TreeSize::ONE_VALUE, line)?;
        } else {
            self.count(TreeSize::of(&node), line)?;
            self.anchored.insert(anchor, node.clone());
        }
        self.attach(node)
    }

    fn add_copy(&mut self, anchor: usize, line: usize) -> Result<()> {
        // The parser knows the anchor, so it can only be missing here if its value is still open.
        let Some(node) = self.anchored.get(&anchor).cloned() else {
            return Err(fault_on_line(line, "an alias names itself"));
        };
        self.count(TreeSize::of(&node), line)?;
        self.attach(node)
    }

    fn count(&mut self, size: TreeSize, line: usize) -> Result<()> {
        self.values += size.values;
        self.text_bytes += size.text_bytes;
        let depth = self.open.len() + size.depth;
        if self.values > MAX_VALUES || self.text_bytes > MAX_TEXT_MIB << 20 || depth > MAX_DEPTH {
            let words = format!(
                "with its aliases written out, the file passes the limit of \
                 {MAX_VALUES} values, {MAX_TEXT_MIB} MiB or {MAX_DEPTH} levels"
            );
            return Err(fault_on_line(line, words));
        }
        Ok(())
    }

    fn attach(&mut self, node: Yaml) -> Result<()> {
        if let Some(parent) = self.open.last_mut() {
            parent.children.push(node);
            return Ok(());
        }
        // A stray `---` makes an empty document, which does no harm.
        if matches!(node.text(), Some("" | "~")) {
            return Ok(());
        }
        if self.root.is_some() {
            return Err(node.fault("a second YAML document; give each tariff its own file"));
        }
        self.root = Some(node);
        Ok(())
    }
}

enum CollectionKind {
    List,
    Map,
}

/// A list or a map whose end has not been read.
struct OpenCollection {
    kind: CollectionKind,
    line: usize,
    anchor: usize,
    /// For a map, its keys and their values in turn.
    children: Vec<Yaml>,
}

impl OpenCollection {
    fn close(self) -> Result<Yaml> {
        let value = match self.kind {
            CollectionKind::List => YamlValue::List(self.children),
            CollectionKind::Map => YamlValue::Map(with_merges(pair_up(self.children)?)),
        };
        let line = self.line;
        Ok(Yaml { line, value })
    }
}

fn pair_up(keys_and_values: Vec<Yaml>) -> Result<YamlMap> {
    let mut map = YamlMap::new();
    let mut children = keys_and_values.into_iter();
    while let Some(key) = children.next()
        && let Some(mut value) = children.next()
    {
        let Some(name) = key.text() else {
            return Err(key.fault("a key must be plain text; check the indentation"));
        };
        value.line = key.line;
        if let Some(earlier) = map.insert(name.to_owned(), value) {
            return Err(key.fault(format!(
                "duplicate key {name}, which is also on line {}; keep one",
                earlier.line
            )));
        }
    }
    Ok(map)
}

fn with_merges(mut map: YamlMap) -> YamlMap {
    let Some(merged) = map.shift_remove(MERGE_KEY) else {
        return map;
    };
    for source in merged.items().iter().filter_map(Yaml::map) {
        for (key, value) in source {
            map.entry(key.clone()).or_insert_with(|| value.clone());
        }
    }
    map
}

/// What a copy of a value adds to the tree.
#[derive(Clone, Copy)]
struct TreeSize {
    values: usize,
    text_bytes: usize,
    /// The levels of lists and maps.
    depth: usize,
}

impl TreeSize {
    const ONE_VALUE: Self = Self {
        values: 1,
        text_bytes: 0,
        depth: 0,
    };

    fn of(node: &Yaml) -> Self {
        let mut size = Self::ONE_VALUE;
        match &node.value {
            YamlValue::Text(text) => size.text_bytes = text.len(),
            YamlValue::List(items) => size.add_level(items),
            YamlValue::Map(map) => {
                size.text_bytes = map.keys().map(String::len).sum();
                size.add_level(map.values());
            }
        }
        size
    }

    fn add_level<'a>(&mut self, children: impl IntoIterator<Item = &'a Yaml>) {
        let mut deepest_child = 0;
        for child in children.into_iter().map(Self::of) {
            self.values += child.values;
            self.text_bytes += child.text_bytes;
            deepest_child = deepest_child.max(child.depth);
        }
        self.depth = deepest_child + 1;
    }
}
