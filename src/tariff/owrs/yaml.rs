//! YAML as a tree of text. No value is given a type, as OWRS keys such as `1` and `Yes` are matched as written.

use std::collections::HashMap;

use indexmap::IndexMap;
use saphyr_parser::{Event, Parser};

use crate::error::{Result, bail, error};

const MAX_DEPTH: usize = 32;
/// Counting each use of an alias as a copy, which is what stops a small file from unfolding into a huge one.
const MAX_VALUES: usize = 200_000;
const MAX_TEXT_BYTES: usize = 16 << 20;

#[derive(Clone, Debug)]
pub(super) struct Yaml {
    pub line: usize,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Text(String),
    List(Vec<Yaml>),
    Map(IndexMap<String, Yaml>),
}

impl Yaml {
    pub fn text(&self) -> Option<&str> {
        if let Value::Text(text) = &self.value {
            Some(text.trim())
        } else {
            None
        }
    }

    pub fn map(&self) -> Option<&IndexMap<String, Yaml>> {
        if let Value::Map(map) = &self.value {
            Some(map)
        } else {
            None
        }
    }

    pub fn get(&self, key: &str) -> Option<&Yaml> {
        self.map()?.get(key)
    }

    /// A list's items; any other value stands for a list of one.
    pub fn items(&self) -> &[Yaml] {
        if let Value::List(items) = &self.value {
            items
        } else {
            std::slice::from_ref(self)
        }
    }

    /// Its values, its bytes of text and its depth.
    fn size(&self) -> (usize, usize, usize) {
        let add = |sum: (usize, usize, usize), (key, child): (usize, &Yaml)| {
            let (values, bytes, depth) = child.size();
            (sum.0 + values, sum.1 + bytes + key, sum.2.max(depth + 1))
        };
        match &self.value {
            Value::Text(text) => (1, text.len(), 0),
            Value::List(items) => items.iter().map(|item| (0, item)).fold((1, 0, 1), add),
            Value::Map(map) => map
                .iter()
                .map(|(key, value)| (key.len(), value))
                .fold((1, 0, 1), add),
        }
    }
}

/// A list or map whose end has not been read.
struct Open {
    line: usize,
    anchor: usize,
    is_map: bool,
    children: Vec<Yaml>,
}

impl Open {
    fn close(self) -> Result<Yaml> {
        if !self.is_map {
            return Ok(Yaml {
                line: self.line,
                value: Value::List(self.children),
            });
        }
        let (mut map, mut children) = (IndexMap::new(), self.children.into_iter());
        while let Some((key, value)) = children.next().zip(children.next()) {
            let name = key.text().ok_or_else(|| {
                error!(
                    "line {}: a key must be plain text; check the indentation",
                    key.line
                )
            })?;
            if let Some(earlier) = map.insert(
                name.to_owned(),
                Yaml {
                    line: key.line,
                    ..value
                },
            ) {
                bail!(
                    "line {}: duplicate key {name}, which is also on line {}; keep one",
                    key.line,
                    earlier.line
                );
            }
        }
        for merged in map
            .shift_remove("<<")
            .iter()
            .flat_map(Yaml::items)
            .filter_map(Yaml::map)
            .flatten()
        {
            map.entry(merged.0.clone())
                .or_insert_with(|| merged.1.clone());
        }
        Ok(Yaml {
            line: self.line,
            value: Value::Map(map),
        })
    }
}

pub(super) fn parse(text: &str) -> Result<Yaml> {
    let (mut open, mut anchors, mut root) =
        (Vec::<Open>::new(), HashMap::<usize, Yaml>::new(), None);
    let (mut values, mut bytes) = (0, 0);
    // Bad indentation comes first, as it can be what makes a key look repeated.
    if let Some(fault) = Parser::new_from_str(text)
        .take(4 * MAX_VALUES)
        .find_map(Result::err)
    {
        return Err(invalid(text, fault.marker().line(), fault.info()));
    }
    for (event, span) in Parser::new_from_str(text).map_while(Result::ok) {
        let line = span.start.line();
        let is_copy = matches!(event, Event::Alias(_));
        let (node, anchor) = match event {
            Event::Scalar(text, _, anchor, _) => (
                Yaml {
                    line,
                    value: Value::Text(text.into_owned()),
                },
                anchor,
            ),
            Event::Alias(anchor) => (
                anchors
                    .get(&anchor)
                    .cloned()
                    .ok_or_else(|| error!("line {line}: an alias names itself"))?,
                0,
            ),
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _)
                if open.len() < MAX_DEPTH =>
            {
                open.push(Open {
                    line,
                    anchor,
                    is_map: matches!(event, Event::MappingStart(..)),
                    children: Vec::new(),
                });
                continue;
            }
            Event::SequenceStart(..) | Event::MappingStart(..) => {
                bail!("line {line}: nested deeper than the limit of {MAX_DEPTH}")
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let closed = open.pop().expect("the parser pairs starts with ends");
                let anchor = closed.anchor;
                (closed.close()?, anchor)
            }
            _ => continue,
        };
        let size = if is_copy || anchor != 0 {
            node.size()
        } else {
            (1, 0, 0)
        };
        (values, bytes) = (values + size.0, bytes + size.1);
        if values > MAX_VALUES || bytes > MAX_TEXT_BYTES || open.len() + size.2 > MAX_DEPTH {
            bail!(
                "line {line}: with its aliases written out, the file passes the limit of {MAX_VALUES} values, 16 MiB or {MAX_DEPTH} levels"
            );
        }
        if anchor != 0 {
            anchors.insert(anchor, node.clone());
        }
        match open.last_mut() {
            Some(parent) => parent.children.push(node),
            None if node
                .text()
                .is_some_and(|text| text.is_empty() || text == "~") => {}
            None if root.is_some() => {
                bail!(
                    "line {}: a second YAML document; give each tariff its own file",
                    node.line
                )
            }
            None => root = Some(node),
        }
    }
    root.ok_or_else(|| error!("line 1: the file is empty"))
}

fn invalid(text: &str, line: usize, cause: &str) -> crate::Error {
    let found = text.lines().nth(line.saturating_sub(1)).unwrap_or_default();
    let advice = if found.contains('\t') {
        "replace the tab used for indentation with spaces"
    } else {
        "check the indentation and keys here and just above"
    };
    error!(
        "line {line}: invalid YAML ({cause}) at {}; {advice}",
        crate::words::quote(found.trim())
    )
}
