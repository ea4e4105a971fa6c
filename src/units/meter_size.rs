//! One spelling for each meter size.

use super::Ratio;

const VULGAR_FRACTIONS: [(char, &str); 4] =
    [('½', " 1/2"), ('¾', " 3/4"), ('¼', " 1/4"), ('⅝', " 5/8")];
const INCH_WORDS: [&str; 4] = ["inches", "inch", "in", "meter"];

/// The size as tariffs list it, such as `5/8`, `1 1/2` or `2 T`. Text that is no size is only put in lower case.
pub(crate) fn canonical(text: &str) -> String {
    let mut plain = text.trim().to_lowercase().replace(
        ['"', '\'', '”', '“', '″', '’', '|', '_', '-', '\u{a0}'],
        " ",
    );
    plain = plain.replace('⁄', "/").replace(',', ".").replace('×', "x");
    for (sign, fraction) in VULGAR_FRACTIONS {
        plain = plain.replace(sign, fraction);
    }
    let Some((inches, rest)) = leading_size(&plain)
        .filter(|(_, rest)| !text.trim().starts_with('-') && !rest.starts_with('/'))
    else {
        return text.trim().to_lowercase();
    };
    let mut rest = without_inch_words(rest);
    // In "5/8 x 3/4" the second size is the pipe's.
    if let Some((_, after)) = rest
        .strip_prefix("x")
        .or(rest.strip_prefix("by"))
        .and_then(leading_size)
    {
        rest = without_inch_words(after);
    }
    let kind = match rest.replace(' ', "").as_str() {
        "" => String::new(),
        "t" | "turbo" | "turbine" => " T".to_owned(),
        "w/fire" | "withfire" | "fire" => " w/fire".to_owned(),
        _ => format!(" {rest}"),
    };
    mixed_fraction(&inches) + &kind
}

fn without_inch_words(text: &str) -> &str {
    let text = text.trim();
    let stripped = INCH_WORDS.iter().filter_map(|word| text.strip_prefix(word));
    match stripped
        .into_iter()
        .find(|rest| !rest.starts_with(|c: char| c.is_alphabetic() && c != 'x'))
    {
        Some(rest) => without_inch_words(rest.trim_start_matches('.')),
        None => text,
    }
}

fn leading_size(text: &str) -> Option<(Ratio, &str)> {
    if let Some(fraction) = leading_fraction(text) {
        return Some(fraction);
    }
    let (whole, rest) = leading_number(text)?;
    Some(match leading_fraction(rest) {
        Some((fraction, rest)) => (whole + fraction, rest),
        None => (whole, rest),
    })
}

/// Only a fraction of a ruler: `11/2` may be a date or `1 1/2`, and is neither guessed at.
fn leading_fraction(text: &str) -> Option<(Ratio, &str)> {
    let (numerator, rest) = leading_number(text)?;
    let (denominator, rest) = leading_number(rest.trim_start().strip_prefix('/')?)?;
    let is_ruler = matches!(denominator.to_integer(), Some(2 | 4 | 8)) && numerator < denominator;
    numerator
        .over(&denominator)
        .filter(|_| is_ruler)
        .map(|fraction| (fraction, rest))
}

fn leading_number(text: &str) -> Option<(Ratio, &str)> {
    let text = text.trim_start();
    let (digits, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && c != '.')
            .unwrap_or(text.len()),
    );
    Some((Ratio::parse(digits)?, rest))
}

fn mixed_fraction(inches: &Ratio) -> String {
    match inches.parts() {
        Some((n, d @ (2 | 4 | 8))) if n < d => format!("{n}/{d}"),
        Some((n, d @ (2 | 4 | 8))) => format!("{} {}/{d}", n / d, n % d),
        _ => inches.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::canonical;

    #[test]
    fn usual_spellings_agree() {
        let sizes: [(&str, &[&str]); 6] = [
            (
                "5/8",
                &[
                    "5/8\"",
                    "5/8-inch",
                    "0.625",
                    ".625",
                    "0,625",
                    "5/8x3/4",
                    "5/8\" X 3/4\"",
                    "5/8 in. by 3/4 in.",
                    "⅝",
                ],
            ),
            (
                "1 1/2",
                &[
                    "1 1/2\"",
                    "1-1/2",
                    "1.5",
                    "1.50",
                    "1½",
                    "1|1/2\"",
                    "1_1/2\"",
                    " 1-1/2 INCH ",
                ],
            ),
            ("1", &["1\"", "1.0", "1in", "1 inch meter", "01"]),
            ("1 w/fire", &["1\" w/Fire", "1 with fire"]),
            ("2 T", &["2\" T", "2t", "2-inch turbine"]),
            ("larger", &["Larger"]),
        ];
        for (size, spellings) in sizes {
            for spelling in spellings.iter().chain([&size]) {
                assert_eq!(canonical(spelling), size, "{spelling}");
            }
        }
    }

    #[test]
    fn dates_and_slips_are_no_sizes() {
        for (text, size) in [
            ("8-May", "8"),
            ("5/8/2024", "5/8"),
            ("11/2", "5 1/2"),
            ("-1", "1"),
            ("1/1/2002", "1"),
        ] {
            assert_ne!(canonical(text), size);
        }
    }
}
