//! The keywords that messages point to, as Python writes them.

use crate::cli::wording::flag;
use crate::error::{Message, Setting, Wording};

pub(super) const KEYWORDS: Wording = Wording(spell);

/// Settings that a message has side by side become arguments of one call.
pub(super) fn in_keywords(message: &Message) -> String {
    let mut words = message.worded(KEYWORDS);
    let mut start = 0;
    while let Some(found) = words[start..].find("} column={") {
        let at = start + found;
        let before = &words[..at];
        let follows_column = before
            .rfind('{')
            .is_some_and(|open| before[..open].ends_with("column="));
        if follows_column {
            words.replace_range(at..at + "} column={".len(), ", ");
        }
        start = at + 1;
    }
    words
        .replace("} column={", "}, column={")
        .replace("\" column={", "\", column={")
        .replace("} default={", "}, default={")
}

fn spell(setting: Setting, values: &[String]) -> String {
    let flag = flag(setting);
    if setting == Setting::Help {
        return "this function's help".to_owned();
    }
    if let Some(command) = flag.strip_prefix("`curbstop ledger ") {
        return format!("`Ledger.{command}");
    }
    if let Some((flag, choice)) = flag.split_once(' ') {
        return format!("{}={choice:?}", keyword(flag));
    }
    let keyword = keyword(flag);
    match values {
        [] => format!("`{keyword}`"),
        [name, value] => format!("{keyword}={{{name:?}: {value:?}}}"),
        [name, from, to] => format!("{keyword}={{{name:?}: {{{from:?}: {to:?}}}}}"),
        _ => format!("{keyword}={:?}", values.join("=")),
    }
}

fn keyword(flag: &str) -> String {
    match flag.trim_start_matches('-') {
        "from" => "from_".to_owned(),
        name => name.replace('-', "_"),
    }
}

/// Respells each `--some-flag <VALUE>` in the parser's own words.
pub(super) fn flags_as_keywords(text: &str) -> String {
    let mut pieces = text.split("--");
    let mut words = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let is_past_name = |letter: char| !letter.is_ascii_lowercase() && letter != '-';
        let (name, rest) = piece.split_at(piece.find(is_past_name).unwrap_or(piece.len()));
        let after_value = rest.strip_prefix(" <").and_then(|it| it.split_once('>'));
        words += &keyword(name);
        words += after_value.map_or(rest, |(_, rest)| rest.trim_start_matches("..."));
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::message;

    #[test]
    fn settings_side_by_side_are_arguments_that_python_takes() {
        let settings = [
            Setting::ReadingRows.into(),
            Setting::Column.with(["account_id", "Acct \"No\""]),
            Setting::Column.with(["reading", "Rdg"]),
            Setting::Default.with(["usage_unit", "kgal"]),
        ];
        assert_eq!(
            in_keywords(&message!["try ", Message::joined(settings, " ")]),
            r#"try rows="readings", column={"account_id": "Acct \"No\"", "reading": "Rdg"}, default={"usage_unit": "kgal"}"#
        );
    }

    #[test]
    fn the_parsers_flags_lose_their_dashes_and_values() {
        let text = "the argument '--rates-on <DATE>' cannot be used with '--reads <FILE>...'";
        let expected = "the argument 'rates_on' cannot be used with 'reads'";
        assert_eq!(flags_as_keywords(text), expected);
    }
}
