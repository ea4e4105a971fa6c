//! Matching names as people type them, and wording messages about them.

use std::fmt::Display;

/// A header or name without the case and punctuation that people vary.
pub(crate) fn fold(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// The candidate that `name` is most likely a misspelling of.
pub(crate) fn closest<S: AsRef<str>>(
    name: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<S> {
    let name: String = fold(name).chars().take(100).collect();
    candidates
        .into_iter()
        .map(|candidate| {
            (
                strsim::jaro_winkler(&name, &fold(candidate.as_ref())),
                candidate,
            )
        })
        .filter(|(likeness, _)| *likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

/// What to write in place of an unknown `name`: the likely spelling, or else the choices.
pub(crate) fn suggest<S: AsRef<str>>(
    name: &str,
    candidates: impl IntoIterator<Item = S>,
) -> String {
    let candidates: Vec<S> = candidates.into_iter().collect();
    match closest(name, &candidates) {
        Some(likely) => format!("did you mean {}?", likely.as_ref()),
        None if candidates.is_empty() => "there are none".to_owned(),
        None => format!(
            "the choices are {}",
            list(candidates.iter().map(AsRef::as_ref))
        ),
    }
}

/// Items with commas between, cut short where a message would drown in them.
pub(crate) fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 30;
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items
        .by_ref()
        .take(MOST)
        .map(|item| item.to_string())
        .collect();
    match items.count() {
        0 => {}
        more => shown.push(format!("and {more} more")),
    }
    shown.join(", ")
}

/// A user's text in quotes, cut to a length that fits a message.
pub(crate) fn quote(text: &str) -> String {
    const MOST: usize = 80;
    let shown: String = text
        .chars()
        .take(MOST)
        .map(|c| if c.is_control() { '?' } else { c })
        .collect();
    format!(
        "'{shown}{}'",
        if text.chars().nth(MOST).is_some() {
            "..."
        } else {
            ""
        }
    )
}

/// A number with commas between its thousands.
pub(crate) fn grouped(number: impl Display) -> String {
    let text = number.to_string();
    let start = usize::from(text.starts_with('-'));
    let end = text.find('.').unwrap_or(text.len());
    let mut grouped = String::new();
    for (at, c) in text.char_indices() {
        if at > start && at < end && (end - at).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(c);
    }
    grouped
}

/// `tier_1` as `Tier 1`.
pub(crate) fn title(name: &str) -> String {
    let mut letters = name.chars().map(|c| if c == '_' { ' ' } else { c });
    letters
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .chain(letters)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_grouped() {
        for (plain, expected) in [
            ("12", "12"),
            ("-123", "-123"),
            ("1234.5678", "1,234.5678"),
            ("-1234567", "-1,234,567"),
        ] {
            assert_eq!(grouped(plain), expected);
        }
    }
}
