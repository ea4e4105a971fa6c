//! Number formats that show leading zeros, such as `000000` and `00000-0000`.

use std::cmp::Ordering;

/// A format with one `0`, such as `#0`, adds no zero to any number but 0.
const MIN_ZEROS: usize = 2;
/// Excel allows no longer format.
const MAX_CODE_BYTES: usize = 255;

/// A number format that pads whole numbers with zeros, as is done to ids.
#[derive(Clone, Debug)]
pub(super) struct ZeroFormat {
    /// The first whose condition holds is used.
    sections: Vec<FormatSection>,
}

/// A part of a format between semicolons.
#[derive(Clone, Debug, Default)]
struct FormatSection {
    condition: Option<FormatCondition>,
    symbols: Vec<FormatSymbol>,
    /// Whether it has decimals, thousands, a percentage, a date or the like.
    is_quantity: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum FormatSymbol {
    /// A digit, or a zero if there are no more.
    Zero,
    /// A digit, or nothing if there are no more.
    OptionalDigit,
    Literal(char),
}

/// A test such as `[<=99999]`.
#[derive(Clone, Debug)]
struct FormatCondition {
    signs: String,
    bound: f64,
}

impl ZeroFormat {
    /// It is `None` for a format that pads no number.
    pub fn parse(code: &str) -> Option<Self> {
        if code.len() > MAX_CODE_BYTES {
            return None;
        }
        let mut sections = Vec::new();
        let mut characters = code.chars();
        while !characters.as_str().is_empty() {
            sections.push(FormatSection::read(&mut characters));
        }
        let pads = sections.iter().any(FormatSection::pads);
        pads.then_some(Self { sections })
    }

    /// The format that pads to `digits`, and does no more.
    pub fn of_width(digits: u8) -> Option<Self> {
        Self::parse(&"0".repeat(digits.into()))
    }

    /// The number as it is shown, unless its section of the format does not pad.
    pub fn show(&self, number: u64) -> Option<String> {
        let section = self.sections.iter().find(|section| section.takes(number))?;
        section.pads().then(|| section.show(number))
    }
}

impl FormatSection {
    /// Reads up to the next semicolon.
    fn read(code: &mut impl Iterator<Item = char>) -> Self {
        let mut section = Self::default();
        while let Some(character) = code.next() {
            match character {
                ';' => break,
                '0' => section.symbols.push(FormatSymbol::Zero),
                '#' | '?' => section.symbols.push(FormatSymbol::OptionalDigit),
                '\\' => section
                    .symbols
                    .extend(code.next().map(FormatSymbol::Literal)),
                '"' => {
                    let quoted = code.take_while(|&next| next != '"');
                    section.symbols.extend(quoted.map(FormatSymbol::Literal));
                }
                '[' => {
                    let bracketed: String = code.take_while(|&next| next != ']').collect();
                    section.condition = section.condition.or(FormatCondition::parse(&bracketed));
                }
                // These align the number, with blank space or with the next character.
                '_' | '*' => {
                    code.next();
                }
                '.' | ',' | '%' | '/' | '@' | '$' => section.is_quantity = true,
                letter if is_code_letter(letter) => section.is_quantity = true,
                other => section.symbols.push(FormatSymbol::Literal(other)),
            }
        }
        section.drop_unit();
        section
    }

    /// Drops a word after the number, as in `000" CCF"`, so that a use stays a number.
    fn drop_unit(&mut self) {
        let last_digit = self.symbols.iter().rposition(FormatSymbol::is_digit);
        let end = last_digit.map_or(0, |last| last + 1);
        if self.symbols.get(end) == Some(&FormatSymbol::Literal(' ')) {
            self.symbols.truncate(end);
        }
    }

    fn takes(&self, number: u64) -> bool {
        self.condition
            .as_ref()
            .is_none_or(|condition| condition.holds(number))
    }

    fn pads(&self) -> bool {
        let zeros = self
            .symbols
            .iter()
            .filter(|&&symbol| symbol == FormatSymbol::Zero);
        !self.is_quantity && zeros.count() >= MIN_ZEROS
    }

    /// Digits fill the places from the right, and the leftmost place takes all that remain.
    fn show(&self, number: u64) -> String {
        let leftmost = self.symbols.iter().position(FormatSymbol::is_digit);
        let mut digits = number.to_string();
        let mut backwards = Vec::new();
        for (at, symbol) in self.symbols.iter().enumerate().rev() {
            match symbol {
                FormatSymbol::Zero => backwards.push(digits.pop().unwrap_or('0')),
                FormatSymbol::OptionalDigit => backwards.extend(digits.pop()),
                FormatSymbol::Literal(character) => backwards.push(*character),
            }
            if Some(at) == leftmost {
                backwards.extend(digits.chars().rev());
            }
        }
        backwards.iter().rev().collect()
    }
}

/// Whether a letter stands for a part of a date or an exponent, or is one of those of `General`.
fn is_code_letter(letter: char) -> bool {
    "bdeghmsy".contains(letter.to_ascii_lowercase())
}

impl FormatSymbol {
    fn is_digit(&self) -> bool {
        !matches!(self, Self::Literal(_))
    }
}

impl FormatCondition {
    /// It is `None` for what else stands in brackets, such as a color.
    fn parse(text: &str) -> Option<Self> {
        let bound = text.trim_start_matches(['<', '=', '>']);
        Some(Self {
            signs: text.strip_suffix(bound)?.to_owned(),
            bound: bound.trim().parse().ok()?,
        })
    }

    fn holds(&self, number: u64) -> bool {
        self.signs
            .contains(match (number as f64).total_cmp(&self.bound) {
                Ordering::Less => '<',
                Ordering::Equal => '=',
                Ordering::Greater => '>',
            })
    }
}

#[cfg(test)]
mod tests {
    use super::ZeroFormat;

    #[test]
    fn a_padded_number_is_what_a_spreadsheet_shows() {
        for (code, number, shown) in [
            ("000000", 1001, "001001"),
            ("000", 123_456, "123456"),
            ("000", 0, "000"),
            ("00000-0000", 21_340_001, "02134-0001"),
            (r"00000\-0000", 9_876_543_210, "987654-3210"),
            (r#""W;"0000"#, 7, "W;0007"),
            ("[Blue]##000_);[Red](000)", 7, "007"),
            (r#"000" CCF""#, 7, "007"),
            ("[<=99999]00000;00000-0000", 2134, "02134"),
            ("[<=99999]00000;00000-0000", 21_340_001, "02134-0001"),
        ] {
            let format = ZeroFormat::parse(code).unwrap();
            assert_eq!(format.show(number).as_deref(), Some(shown), "{code}");
        }
    }

    #[test]
    fn the_format_of_a_quantity_pads_nothing() {
        for code in [
            "General", "0", "0.00", "00%", "000,000", "00E+00", "# ??/100", "@", "",
        ] {
            assert!(ZeroFormat::parse(code).is_none(), "{code}");
        }
    }
}
