//! Hints, and the advice that several make together.

use crate::error::{Message, Setting, message};

/// What a sample says about a thing that is missing.
pub(in crate::reads) enum Hint {
    /// Settings that the sample bears out.
    Try(Vec<Message>),
    /// A sentence, for what is not settled or cannot be mended by a setting.
    Words(Message),
    None,
}

impl Hint {
    /// Takes one of our names from a header.
    pub fn column(name: &str, header: &str) -> Self {
        Self::Try(vec![Setting::Column.with([name, header])])
    }
}

pub(super) fn advice(hints: Vec<Hint>) -> Message {
    let mut settings = Vec::new();
    let mut sentences = Vec::new();
    for hint in hints {
        match hint {
            Hint::Try(more) => settings.extend(more),
            Hint::Words(sentence) => sentences.push(sentence),
            Hint::None => {}
        }
    }
    if !settings.is_empty() {
        sentences.insert(0, message!["try ", Message::joined(settings, " ")]);
    }
    if sentences.is_empty() {
        return message!["name it with ", Setting::Column.with(["NAME", "HEADER"])];
    }
    Message::joined(sentences, "; ")
}
