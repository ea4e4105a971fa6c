//! Our figures against other people's: the bills, revenue and studies that the rate documents
//! print, and the bills of a separate exact calculator. docs/validation.md tells the results, and
//! `figures` holds each published figure to what that page says of it.

mod bills;
mod figures;
mod revenue;
mod studies;
