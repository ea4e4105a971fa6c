//! Inputs that invite a wrong amount. Each is billed rightly, or refused in words that say what to do.

mod any_form;
mod dates;
mod field;
mod hints;
mod own_files;
mod town;
mod units;
