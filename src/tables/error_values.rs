//! What a spreadsheet shows in a cell that has no value to show.

/// What stands for a formula that was never calculated, whose stored value means nothing.
pub(super) const NOT_CALCULATED: &str = "#NOT-CALCULATED!";

/// What stands for an error that a workbook spells in a way of its own.
pub(super) const OTHER_ERROR: &str = "#ERROR!";

const ERROR_VALUES: [&str; 19] = [
    NOT_CALCULATED,
    OTHER_ERROR,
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
    "#UNKNOWN!",
    "#CONNECT!",
    "#BUSY!",
    "#PYTHON!",
    "#BLOCKED!",
    "#GETTING_DATA",
];

/// Whether a cell is an error value, or the row of `#` that stands for a number too wide to show.
pub(crate) fn is_error_value(text: &str) -> bool {
    let is_too_wide = text.len() > 2 && text.bytes().all(|byte| byte == b'#');
    is_too_wide || ERROR_VALUES.contains(&text) || is_numbered_error(text)
}

/// LibreOffice shows most errors by a number, as in `Err:502`.
fn is_numbered_error(text: &str) -> bool {
    text.strip_prefix("Err:")
        .is_some_and(|code| code.parse::<u16>().is_ok())
}
