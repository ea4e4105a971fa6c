//! The keywords that messages point to, as Python writes them.

use indexmap::IndexMap;

use crate::cli::wording::flag;
use crate::error::{Setting, Suggestion, Wording};

pub(super) const KEYWORDS: Wording = Wording::Together(as_arguments);

/// Settings that are side by side become the arguments of one call, which has a keyword only once.
fn as_arguments(suggestions: &[&Suggestion]) -> String {
    let mut by_flag: IndexMap<&str, Vec<&Suggestion>> = IndexMap::new();
    for suggestion in suggestions {
        let of_flag = by_flag.entry(flag(suggestion.setting)).or_default();
        of_flag.push(suggestion);
    }
    Vec::from_iter(by_flag.values().map(|of_flag| argument(of_flag))).join(", ")
}

/// For suggestions of one setting.
fn argument(suggestions: &[&Suggestion]) -> String {
    let Suggestion { setting, values } = suggestions[0];
    let entries = Vec::from_iter(suggestions.iter().filter_map(|it| dict_entry(&it.values)));
    if entries.is_empty() {
        return spell(*setting, values);
    }
    format!("{}={{{}}}", keyword(flag(*setting)), entries.join(", "))
}

fn dict_entry(values: &[String]) -> Option<String> {
    match values {
        [name, value] => Some(format!("{name:?}: {value:?}")),
        [name, from, to] => Some(format!("{name:?}: {{{from:?}: {to:?}}}")),
        _ => None,
    }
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
    use crate::error::{Message, message};

    #[test]
    fn settings_side_by_side_are_arguments_that_python_takes() {
        let settings = [
            Setting::ReadingRows.into(),
            Setting::Column.with(["account_id", "Acct \"No\""]),
            Setting::Default.with(["usage_unit", "kgal"]),
            Setting::Column.with(["reading", "Rdg"]),
        ];
        assert_eq!(
            message!["try ", Message::joined(settings, " ")].worded(KEYWORDS),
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
