//! Words for a person, in which the names of settings are left for the interface to fill in.

use std::fmt::{self, Display};

use super::setting::{Setting, Suggestion, Wording};

/// Text with settings in it. It prints with the library's names for them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Part {
    Text(String),
    Setting(Suggestion),
}

/// Joins text, settings and other messages: `message!["choose one with ", Setting::Sheet]`.
macro_rules! message {
    ($($part:expr),+ $(,)?) => {
        $crate::error::Message::default()$(.then($part))+
    };
}
pub(crate) use message;

impl Message {
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    pub fn joined(messages: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let messages = messages.into_iter();
        let joined = messages.reduce(|so_far, next| so_far.then(separator).then(next));
        joined.unwrap_or_default()
    }

    /// The settings that it points to, each with the values that it suggests.
    pub fn settings(&self) -> impl Iterator<Item = (Setting, &[String])> {
        self.0.iter().filter_map(|part| match part {
            Part::Setting(Suggestion { setting, values }) => Some((*setting, &values[..])),
            Part::Text(_) => None,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn worded(&self, wording: Wording) -> String {
        let mut words = String::new();
        let mut rest = &self.0[..];
        while let Some((part, after)) = rest.split_first() {
            rest = after;
            match part {
                Part::Text(text) => words.push_str(text),
                Part::Setting(first) => {
                    let mut side_by_side = vec![first];
                    while let [Part::Text(gap), Part::Setting(next), after @ ..] = rest
                        && gap == " "
                    {
                        side_by_side.push(next);
                        rest = after;
                    }
                    words.push_str(&wording.spell(&side_by_side));
                }
            }
        }
        words
    }
}

impl Setting {
    /// This setting with the values to give it.
    pub fn with<const N: usize>(self, values: [&str; N]) -> Message {
        Message(vec![Part::Setting(Suggestion {
            setting: self,
            values: values.map(str::to_owned).into(),
        })])
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        setting.with([])
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self(vec![Part::Text(text)])
    }
}

impl From<&String> for Message {
    fn from(text: &String) -> Self {
        text.clone().into()
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<fmt::Arguments<'_>> for Message {
    fn from(text: fmt::Arguments<'_>) -> Self {
        text.to_string().into()
    }
}

impl Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(Wording::default()))
    }
}
