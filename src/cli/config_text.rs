//! Writes a drafted config as TOML, with its comments.

use super::wording::flag;
use crate::document::is_bare_key;
use crate::error::{Setting, Wording};
use crate::reads::{Draft, DraftEntry, Section};
use crate::words::printable;

const COMMENT_WIDTH: usize = 98;
const KEYS: Wording = Wording::OneByOne(spell);

const HEADING: &str = "\
# Settings for curbstop, drafted by `curbstop init`. Check each against your export.
# Where a comment says OPEN, fill in what is meant, and remove the # from the line that you take.
format = 1
";

pub(super) fn config_text(draft: &Draft) -> String {
    let mut entries = Vec::from_iter(&draft.entries);
    entries.sort_by_key(|entry| &entry.section);
    let mut text = HEADING.to_owned();
    for entries in entries.chunk_by(|a, b| a.section == b.section) {
        text += &match &entries[0].section {
            Section::Top => String::new(),
            Section::Columns => "\n[columns]\n".to_owned(),
            Section::Defaults => "\n[defaults]\n".to_owned(),
            Section::Map(name) => format!("\n[map.{}]\n", key(name)),
        };
        for entry in entries {
            push_entry(&mut text, entry);
        }
    }
    text
}

fn push_entry(text: &mut String, entry: &DraftEntry) {
    let mut comment = entry.comment.worded(KEYS);
    if let Some(name) = &entry.open {
        comment = format!("OPEN: {name}. {comment}");
    }
    push_comment(text, &comment);
    for line in &entry.lines {
        let mark = if line.is_offered { "# " } else { "" };
        *text += &format!("{mark}{} = {}\n", key(&line.key), string(&line.value));
    }
}

/// A user's own text is in it, which must not end the comment.
fn push_comment(text: &mut String, comment: &str) {
    let mut line = String::new();
    for word in printable(comment).split_whitespace() {
        if !line.is_empty() && line.len() + word.len() >= COMMENT_WIDTH {
            *text += &format!("#{line}\n");
            line.clear();
        }
        line += &format!(" {word}");
    }
    if !line.is_empty() {
        *text += &format!("#{line}\n");
    }
}

fn key(name: &str) -> String {
    if is_bare_key(name) {
        return name.to_owned();
    }
    string(name)
}

/// `toml_string` may take several lines, of which a # would hide only the first. A string of JSON is
/// one of TOML on one line, once its deletes are escaped too.
fn string(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{7f}', r"\u007f")
}

fn spell(setting: Setting, values: &[String]) -> String {
    let flag = flag(setting).trim_start_matches('-').replace('-', "_");
    match (values, flag.split_once(' ')) {
        ([name, value], _) if setting == Setting::Default => {
            format!("(and {name} = {} under [defaults])", string(value))
        }
        ([name, value], _) => format!("{name} = {}", string(value)),
        (_, Some((key, choice))) => format!("{key} = {}", string(choice)),
        (_, None) => flag,
    }
}
