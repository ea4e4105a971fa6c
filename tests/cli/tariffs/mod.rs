//! The tariff format: what it can say, what it refuses, and the commands that show it.

mod charges;
mod commands;
mod faults;
mod limits;
mod named_amounts;
mod offers;
mod warnings;
