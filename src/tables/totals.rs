//! Recognizes the label of a row of totals, which reports add below their data.

/// What may stand before `total`. `sub` is last, as it also begins two of the others.
const QUALIFIERS: [&str; 5] = ["grand ", "report ", "sub-", "sub ", "sub"];

/// Whether a cell reads `Total`, `Grand total:`, `Subtotal for route 5` or the like.
pub(crate) fn is_totals_label(text: &str) -> bool {
    let label = text.trim_start_matches(['*', ' ']).to_lowercase();
    let Some(rest) = after_totals_word(&label) else {
        return false;
    };
    // Any other ending may be a customer's name, such as "Total Car Wash" or "Summit".
    let rest = rest.trim_start();
    rest.is_empty() || rest.starts_with([':', '(', '*']) || rest.starts_with("for ")
}

fn after_totals_word(label: &str) -> Option<&str> {
    let unqualified = QUALIFIERS
        .iter()
        .find_map(|qualifier| label.strip_prefix(qualifier))
        .unwrap_or(label);
    unqualified
        .strip_prefix("totals")
        .or(unqualified.strip_prefix("total"))
        .or(label.strip_prefix("sum"))
}

#[cfg(test)]
mod tests {
    use super::is_totals_label;

    #[test]
    fn a_label_of_totals_is_told_from_a_name_that_begins_like_one() {
        for label in ["Total", "** GRAND TOTALS:", "Subtotal for route 5", "Sum"] {
            assert!(is_totals_label(label), "{label}");
        }
        for name in ["Total Car Wash", "Summit", "Subway", "Grand Hotel", ""] {
            assert!(!is_totals_label(name), "{name}");
        }
    }
}
