//! Inputs that invite a wrong amount. Each is billed rightly, or refused with advice.

mod any_form;
mod dates;
mod field;
mod hints;
mod own_files;
mod town;
mod units;
