//! What a tariff asks about an account, and which answers it takes.

use std::borrow::Cow;

use crate::document::Node;
use crate::error::{Context, Result, Setting, error, message};
use crate::tables::{columns, looks_like_date, parse_flag};
use crate::units::{Ratio, meter_size};
use crate::words::{fold, list, quote};

#[derive(Debug)]
pub(crate) struct Attribute {
    pub name: String,
    pub kind: AttributeKind,
    pub default: Option<Value>,
    /// A number that each read may have its own of. Others sort reads into a few kinds, which share a price plan.
    pub is_measured: bool,
    choices: Vec<String>,
    min: Ratio,
    max: Ratio,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AttributeKind {
    MeterSize,
    YesNo,
    Choice,
    Text,
    Count,
    Number,
}

/// An attribute's value in its one spelling.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Flag(bool),
    Number(Ratio),
    Text(String),
}

impl Value {
    pub fn key(&self) -> Cow<'_, str> {
        match self {
            Self::Flag(flag) => if *flag { "true" } else { "false" }.into(),
            Self::Number(number) => number.to_string().into(),
            Self::Text(text) => text.into(),
        }
    }

    pub fn number(&self) -> Option<Ratio> {
        match self {
            Self::Flag(flag) => Some((*flag).into()),
            Self::Number(number) => Some(number.clone()),
            Self::Text(text) => Ratio::parse(text),
        }
    }
}

/// A key that is not of a typed attribute: `2.0` is `2`, and letter case does not count.
pub(crate) fn plain_key(text: &str) -> String {
    Ratio::parse(text.trim())
        .map_or_else(|| text.trim().to_lowercase(), |number| number.to_string())
}

impl Attribute {
    const KINDS: [(&str, AttributeKind); 6] = [
        ("meter-size", AttributeKind::MeterSize),
        ("yes-no", AttributeKind::YesNo),
        ("choice", AttributeKind::Choice),
        ("text", AttributeKind::Text),
        ("count", AttributeKind::Count),
        ("number", AttributeKind::Number),
    ];
    /// With nine decimal places, the most that a `decimal(18, 9)` holds.
    const LARGEST: i64 = 999_999_999;

    pub fn load(name: &str, node: Node, is_table_key: bool) -> Result<Self> {
        let kind = node
            .only(&[&["type", "default", "values", "min", "max", "note"]])?
            .need("type")?
            .one_of(&Self::KINDS)?;
        let is_number = matches!(kind, AttributeKind::Count | AttributeKind::Number);
        node.only(&[
            &["type", "default", "note"],
            if is_number { &["min", "max"] } else { &[] },
            if kind == AttributeKind::Choice {
                &["values"]
            } else {
                &[]
            },
        ])?;
        let largest = Ratio::from(Self::LARGEST);
        let mut attribute = Self {
            name: name.to_owned(),
            kind,
            default: None,
            is_measured: is_number && !is_table_key,
            choices: node.each("values", |value| Ok(plain_key(&value.text()?)))?,
            min: node
                .maybe("min", Node::number)?
                .unwrap_or_default()
                .max(-&largest),
            max: node
                .maybe("max", Node::number)?
                .map_or(largest.clone(), |max| max.min(largest)),
        };
        if kind == AttributeKind::Choice && attribute.choices.is_empty() {
            return Err(node.fault(format!("the choice {name} needs its values")));
        }
        attribute.default = node.maybe("default", |node| {
            attribute.parse(&node.text()?).at(&node.place())
        })?;
        Ok(attribute)
    }

    pub fn is_number(&self) -> bool {
        matches!(self.kind, AttributeKind::Count | AttributeKind::Number)
    }

    /// The decimal places to which a number is read.
    pub fn places(&self) -> u32 {
        if self.kind == AttributeKind::Count {
            0
        } else {
            9
        }
    }

    pub fn default_digits(&self) -> Option<i64> {
        columns::digits(&self.default.as_ref()?.number()?, self.places())
    }

    pub fn bounds(&self) -> (&Ratio, &Ratio) {
        (&self.min, &self.max)
    }

    /// The keys that the attribute can have, where the tariff's declaration lists them.
    pub fn listed_keys(&self) -> Vec<String> {
        match self.kind {
            AttributeKind::YesNo => vec!["false".into(), "true".into()],
            _ => self.choices.clone(),
        }
    }

    /// The value of a cell, or what is wrong with it.
    pub fn parse(&self, text: &str) -> Result<Value> {
        let wrong = |expected: &str| error!("{} is {}; {expected}", self.name, quote(text));
        match self.kind {
            AttributeKind::MeterSize if looks_like_date(text) => Err(wrong(
                "a spreadsheet may have turned the size into a date",
            )
            .advising(message![
                "say which size it was with ",
                Setting::Map.with([&self.name, text, "SIZE"])
            ])),
            AttributeKind::MeterSize => Ok(Value::Text(meter_size::canonical(text))),
            AttributeKind::YesNo => parse_flag(text)
                .map(Value::Flag)
                .ok_or_else(|| wrong("write yes or no")),
            AttributeKind::Text => Ok(Value::Text(plain_key(text))),
            AttributeKind::Choice => {
                let key = plain_key(text);
                let loosely =
                    |choice: &&String| Ratio::parse(choice).is_none() && fold(choice) == fold(&key);
                let choice = self
                    .choices
                    .iter()
                    .find(|choice| **choice == key)
                    .or_else(|| self.choices.iter().find(loosely));
                choice
                    .cloned()
                    .map(Value::Text)
                    .ok_or_else(|| wrong(&format!("write one of {}", list(&self.choices))))
            }
            AttributeKind::Count | AttributeKind::Number => Ratio::parse(text)
                .filter(|number| {
                    self.kind == AttributeKind::Number || number.to_integer().is_some()
                })
                .map(|number| number.nearest(self.places()))
                .filter(|number| (&self.min..=&self.max).contains(&number))
                .map(Value::Number)
                .ok_or_else(|| error!("{}", self.bad_number(text))),
        }
    }

    pub fn bad_number(&self, text: &str) -> String {
        let whole = if self.kind == AttributeKind::Count {
            "whole "
        } else {
            ""
        };
        format!(
            "{} is {}; write a {whole}number from {} to {}",
            self.name,
            quote(text),
            self.min,
            self.max
        )
    }
}
