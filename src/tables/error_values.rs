//! What a spreadsheet shows in a cell that has no value to show.

/// What stands for a formula that was never calculated, whose stored value means nothing.
pub(super) const NOT_CALCULATED: &str = "#NOT-CALCULATED!";

const ERROR_VALUES: [&str; 15] = [
    NOT_CALCULATED,
    "#N/A",
    "#REF!",
    "#VALUE!",
    "#DIV/0!",
    "#NAME?",
    "#NUM!",
    "#NULL!",
    "#SPILL!",
    "#CALC!",
    "#DATA!",
    "#FIELD!",
    "#ERROR!",
    "#BLOCKED!",
    "#GETTING_DATA",
];

/// Whether a cell is an error value, or the row of `#` that stands for a number too wide to show.
pub(crate) fn is_error_value(text: &str) -> bool {
    let is_too_wide = text.len() > 2 && text.bytes().all(|byte| byte == b'#');
    is_too_wide || ERROR_VALUES.contains(&text)
}
