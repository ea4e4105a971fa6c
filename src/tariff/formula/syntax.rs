//! The text of a formula as a tree, with its names not yet looked up.

use std::fmt::{self, Display};

use crate::units::{Ratio, Rounding};
use crate::words::quote;

/// Brackets inside brackets. With `MAX_TERMS` it bounds the stack that any walk of a tree needs.
const MAX_NESTING: usize = 32;
const MAX_TERMS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Syntax {
    Number(Ratio),
    Text(String),
    Name(String),
    Binary(Operator, Box<Syntax>, Box<Syntax>),
    If(Box<[Syntax; 3]>),
    Round(Rounding, u32, Box<Syntax>),
    /// A table with some of its keys given, as in `rate(tier = 1)`.
    Keyed(String, Vec<(String, String)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

use Operator::*;

const COMPARISONS: [(&str, Operator); 6] = [
    ("<=", AtMost),
    (">=", AtLeast),
    ("==", Equal),
    ("!=", Unequal),
    ("<", Less),
    (">", Greater),
];
const SUMS: [(&str, Operator); 2] = [("+", Add), ("-", Subtract)];
const PRODUCTS: [(&str, Operator); 2] = [("*", Multiply), ("/", Divide)];
const EXTREMES: [(&str, Operator); 2] = [("min", Min), ("max", Max)];
const ROUNDINGS: [(&str, Rounding); 4] = [
    ("round", Rounding::HalfAwayFromZero),
    ("round_even", Rounding::HalfEven),
    ("round_up", Rounding::Up),
    ("round_down", Rounding::Down),
];

impl Operator {
    /// The exact result, a comparison being 1 or 0; `None` for a division by zero.
    pub fn apply(self, left: Ratio, right: Ratio) -> Option<Ratio> {
        Some(match self {
            Add => left + right,
            Subtract => left - right,
            Multiply => left * right,
            Divide => left.over(&right)?,
            Min => left.min(right),
            Max => left.max(right),
            comparison => comparison.holds(left.cmp(&right)).into(),
        })
    }

    /// Whether a comparison is true of two values in this order.
    pub fn holds(self, order: std::cmp::Ordering) -> bool {
        match self {
            Less => order.is_lt(),
            AtMost => order.is_le(),
            Greater => order.is_gt(),
            AtLeast => order.is_ge(),
            Equal => order.is_eq(),
            _ => order.is_ne(),
        }
    }
}

pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && text.chars().all(is_name_letter)
}

fn is_name_letter(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

impl Syntax {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut parser = Parser {
            rest: text,
            nesting: 0,
            terms: 0,
        };
        let parsed = parser.either().and_then(|tree| match parser.rest.trim() {
            "" => Ok(tree),
            _ => Err(parser.expected("an operator")),
        });
        parsed.map_err(|cause| format!("the formula {} does not parse: {cause}", quote(text)))
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new(left), Box::new(right))
    }

    fn truth(self) -> Self {
        Self::binary(Unequal, self, Self::Number(Ratio::ZERO))
    }
}

struct Parser<'a> {
    rest: &'a str,
    nesting: usize,
    terms: usize,
}

type Parsed = Result<Syntax, String>;

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> String {
        match self.rest.trim() {
            "" => format!("expected {what} at its end"),
            rest => format!("expected {what} at {}", quote(rest)),
        }
    }

    fn take(&mut self, token: &str) -> bool {
        let after = self.rest.trim_start().strip_prefix(token);
        let after = after.filter(|after| !(is_name(token) && after.starts_with(is_name_letter)));
        after.inspect(|after| self.rest = after).is_some()
    }

    fn need(&mut self, token: &str) -> Result<(), String> {
        if self.take(token) {
            Ok(())
        } else {
            Err(self.expected(token))
        }
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let text = self.rest.trim_start();
        let (taken, rest) = text.split_at(text.find(|c| !wanted(c)).unwrap_or(text.len()));
        self.rest = rest;
        taken
    }

    fn nested(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(format!("it nests deeper than the limit of {MAX_NESTING}"));
        }
        parse(self).inspect(|_| self.nesting -= 1)
    }

    fn either(&mut self) -> Parsed {
        let mut tree = self.both()?;
        while self.take("or") {
            tree = Syntax::If(Box::new([
                tree,
                Syntax::Number(Ratio::ONE),
                self.both()?.truth(),
            ]));
        }
        Ok(tree)
    }

    fn both(&mut self) -> Parsed {
        let mut tree = self.condition()?;
        while self.take("and") {
            tree = Syntax::If(Box::new([
                tree,
                self.condition()?.truth(),
                Syntax::Number(Ratio::ZERO),
            ]));
        }
        Ok(tree)
    }

    fn condition(&mut self) -> Parsed {
        if self.take("not") {
            return Ok(Syntax::binary(
                Equal,
                self.nested(Self::condition)?,
                Syntax::Number(Ratio::ZERO),
            ));
        }
        let left = self.sum()?;
        match COMPARISONS.iter().find(|(token, _)| self.take(token)) {
            Some(&(_, comparison)) => Ok(Syntax::binary(comparison, left, self.sum()?)),
            None => Ok(left),
        }
    }

    fn sum(&mut self) -> Parsed {
        self.chain(&SUMS, |parser| parser.chain(&PRODUCTS, Self::term))
    }

    fn chain(
        &mut self,
        operators: &[(&str, Operator)],
        operand: fn(&mut Self) -> Parsed,
    ) -> Parsed {
        let mut tree = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(token, _)| self.take(token)) {
            tree = Syntax::binary(operator, tree, operand(self)?);
        }
        Ok(tree)
    }

    fn term(&mut self) -> Parsed {
        self.terms += 1;
        if self.terms > MAX_TERMS {
            return Err(format!(
                "it has more than the limit of {MAX_TERMS} terms; name some of its parts"
            ));
        }
        if self.take("-") {
            return Ok(match self.nested(Self::term)? {
                Syntax::Number(number) => Syntax::Number(-&number),
                other => Syntax::binary(Subtract, Syntax::Number(Ratio::ZERO), other),
            });
        }
        if self.take("+") {
            return self.nested(Self::term);
        }
        if self.take("(") {
            let inner = self.nested(Self::either)?;
            return self.need(")").map(|()| inner);
        }
        match self.rest.trim_start().chars().next() {
            Some(mark @ ('"' | '\'')) => {
                let (text, rest) = self.rest.trim_start()[1..]
                    .split_once(mark)
                    .ok_or("a quote is never closed")?;
                self.rest = rest;
                Ok(Syntax::Text(text.to_owned()))
            }
            Some('0'..='9' | '.') => {
                let digits = self.take_while(|c| c.is_ascii_digit() || c == '.' || c == '_');
                let number = Ratio::parse(&digits.replace('_', "")).map(Syntax::Number);
                number.ok_or_else(|| {
                    format!("{} is not a number of at most 30 digits", quote(digits))
                })
            }
            _ => match self.take_while(is_name_letter) {
                "" => Err(self.expected("a number or a name")),
                name if self.take("(") => self.call(name),
                "true" => Ok(Syntax::Number(Ratio::ONE)),
                "false" => Ok(Syntax::Number(Ratio::ZERO)),
                name => Ok(Syntax::Name(name.to_owned())),
            },
        }
    }

    fn arguments<T>(
        &mut self,
        argument: fn(&mut Self) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let mut arguments = vec![argument(self)?];
        while self.take(",") {
            arguments.push(argument(self)?);
        }
        self.need(")").map(|()| arguments)
    }

    fn key(&mut self) -> Result<(String, String), String> {
        let key = self.take_while(is_name_letter).to_owned();
        if !self.take("=") {
            return Err(
                "the functions are if, min, max and the roundings; a table takes keys, as in rate(tier = 1)".into()
            );
        }
        match self.nested(Self::term)? {
            Syntax::Number(number) => Ok((key, number.to_string())),
            Syntax::Text(text) => Ok((key, text)),
            _ => Err(format!(
                "the key {key} must be given a number or text in quotes"
            )),
        }
    }

    fn call(&mut self, name: &str) -> Parsed {
        let extreme = EXTREMES.iter().find(|(word, _)| *word == name);
        let rounding = ROUNDINGS.iter().find(|(word, _)| *word == name);
        if name != "if" && extreme.is_none() && rounding.is_none() {
            return Ok(Syntax::Keyed(name.to_owned(), self.arguments(Self::key)?));
        }
        let mut arguments = self.arguments(|parser| parser.nested(Self::either))?;
        if let Some(&(_, operator)) = extreme {
            let first = arguments.remove(0);
            return Ok(arguments
                .into_iter()
                .fold(first, |tree, next| Syntax::binary(operator, tree, next)));
        }
        let Some(&(_, rounding)) = rounding else {
            return Ok(Syntax::If(
                arguments
                    .try_into()
                    .map_err(|_| "if takes a condition and two values")?,
            ));
        };
        let places = match &arguments[1..] {
            [] => Some(0),
            [Syntax::Number(places)] => places
                .to_integer()
                .filter(|places| (0..=12).contains(places)),
            _ => None,
        };
        let places = places
            .ok_or_else(|| format!("{name} takes a value and a number of places from 0 to 12"))?;
        Ok(Syntax::Round(
            rounding,
            places as u32,
            Box::new(arguments.swap_remove(0)),
        ))
    }
}

impl Syntax {
    fn binding(&self) -> u8 {
        match self {
            Self::Binary(Add | Subtract, ..) => 1,
            Self::Binary(Multiply | Divide, ..) => 2,
            Self::Binary(operator, ..) if !matches!(operator, Min | Max) => 0,
            _ => 3,
        }
    }

    fn write_operand(&self, f: &mut fmt::Formatter<'_>, least_binding: u8) -> fmt::Result {
        if self.binding() < least_binding {
            write!(f, "({self})")
        } else {
            self.fmt(f)
        }
    }
}

/// Text that parses back to the same tree.
impl Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn word<T: PartialEq>(words: &[(&'static str, T)], meaning: &T) -> &'static str {
            words
                .iter()
                .find(|(_, other)| other == meaning)
                .map_or("", |(word, _)| word)
        }
        let quoted = |text: &str| {
            if text.contains('\'') {
                format!("\"{text}\"")
            } else {
                format!("'{text}'")
            }
        };
        match self {
            Self::Number(number) => f.write_str(&number.decimals(0, 30)),
            Self::Text(text) => f.write_str(&quoted(text)),
            Self::Name(name) => f.write_str(name),
            Self::Binary(operator @ (Min | Max), left, right) => {
                write!(f, "{}({left}, {right})", word(&EXTREMES, operator))
            }
            Self::Binary(operator, left, right) => {
                left.write_operand(f, self.binding().max(1))?;
                write!(
                    f,
                    " {} ",
                    word(&[&SUMS[..], &PRODUCTS, &COMPARISONS].concat(), operator)
                )?;
                right.write_operand(f, self.binding() + 1)
            }
            Self::If(parts) => write!(f, "if({}, {}, {})", parts[0], parts[1], parts[2]),
            Self::Round(rounding, 0, value) => write!(f, "{}({value})", word(&ROUNDINGS, rounding)),
            Self::Round(rounding, places, value) => {
                write!(f, "{}({value}, {places})", word(&ROUNDINGS, rounding))
            }
            Self::Keyed(name, keys) => {
                let keys: Vec<String> = keys
                    .iter()
                    .map(|(key, value)| format!("{key} = {}", quoted(value)))
                    .collect();
                write!(f, "{name}({})", keys.join(", "))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Syntax;

    #[test]
    fn printing_keeps_only_the_brackets_that_matter() {
        for (written, printed) in [
            ("(a*b)+c", "a * b + c"),
            ("a-(b-c)", "a - (b - c)"),
            ("a*(1/748)", "a * (1 / 748)"),
            ("-.5*min(a,b,c)", "-0.5 * min(min(a, b), c)"),
            ("not a<2", "(a < 2) == 0"),
            (
                "android or rate(tier=1)",
                "if(android, 1, rate(tier = '1') != 0)",
            ),
        ] {
            let tree = Syntax::parse(written).unwrap();
            assert_eq!(tree.to_string(), printed);
            assert_eq!(Syntax::parse(printed).unwrap(), tree);
        }
    }

    #[test]
    fn both_sides_of_each_limit() {
        let nested = |depth| Syntax::parse(&format!("{}1{}", "(".repeat(depth), ")".repeat(depth)));
        let terms = |count| Syntax::parse(&vec!["1"; count].join("+"));
        assert!(nested(32).is_ok() && terms(200).is_ok());
        assert!(nested(33).unwrap_err().contains("limit of 32"));
        assert!(terms(201).unwrap_err().contains("limit of 200"));
    }
}
