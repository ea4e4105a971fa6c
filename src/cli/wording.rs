//! The flags and subcommands that the library's messages point to.

use crate::error::{Setting, Wording};

pub(super) const FLAGS: Wording = Wording::OneByOne(spell);

/// The command prompt of Windows knows no single quotes.
const QUOTE: char = if cfg!(windows) { '"' } else { '\'' };

fn spell(setting: Setting, values: &[String]) -> String {
    let flag = flag(setting);
    match values {
        [] => flag.to_owned(),
        [name, from, to] if needs_quotes(from) => {
            format!("{flag} {QUOTE}{name}:{from}={to}{QUOTE}")
        }
        [name, from, to] => format!("{flag} {name}:{from}={to}"),
        [name, value] => format!("{flag} {name}={}", for_shell(value)),
        _ => format!("{flag} {}", values.join("=")),
    }
}

/// A header as it must be typed for a shell to pass it on whole.
pub(super) fn for_shell(header: &str) -> String {
    if header
        .chars()
        .all(|it| it.is_alphanumeric() || "_-./".contains(it))
    {
        return header.to_owned();
    }
    if cfg!(windows) {
        return format!("\"{}\"", header.replace('"', "\"\""));
    }
    if header.contains(['"', '$', '`', '\\', '!']) {
        return format!("'{}'", header.replace('\'', r"'\''"));
    }
    format!("\"{header}\"")
}

/// Whether a value from a user's file might be split or changed by a shell.
fn needs_quotes(value: &str) -> bool {
    !value.chars().all(char::is_alphabetic)
}

pub(super) fn flag(setting: Setting) -> &'static str {
    match setting {
        Setting::Tariff => "--tariff",
        Setting::Reads => "--reads",
        Setting::Accounts | Setting::InventedAccounts => "--accounts",
        Setting::Postings => "--postings",
        Setting::Set => "--set",
        Setting::RatesOn => "--rates-on",
        Setting::Column => "--column",
        Setting::Default => "--default",
        Setting::Map => "--map",
        Setting::Sheet => "--sheet",
        Setting::MonthFirst => "--date-order mdy",
        Setting::DayFirst => "--date-order dmy",
        Setting::DecimalPoint => "--decimal point",
        Setting::DecimalComma => "--decimal comma",
        Setting::TimeZone => "--time-zone",
        Setting::IntervalRows => "--rows intervals",
        Setting::ReadingRows => "--rows readings",
        Setting::ReadRows => "--rows reads",
        Setting::Cycles => "--cycles",
        Setting::TrueUp => "--true-up",
        Setting::Combine => "--combine",
        Setting::History => "--history",
        Setting::With => "--with",
        Setting::Out => "--out",
        Setting::Ledger => "--ledger",
        Setting::Help => "--help",
        Setting::Years => "--years",
        Setting::Exclude => "--exclude",
        Setting::Account => "--account",
        Setting::From => "--from",
        Setting::To => "--to",
        Setting::On => "--on",
        Setting::AllDates => "--all",
        Setting::Final => "--final",
        Setting::LedgerRebill => "`curbstop ledger rebill`",
        Setting::Run => "--run",
        Setting::ReplaceOverlaps => "--replace-overlaps",
        Setting::RefreshAccounts => "--refresh-accounts",
        Setting::LedgerPost => "`curbstop ledger post`",
        Setting::LedgerShow => "`curbstop ledger show`",
        Setting::LedgerVerify => "`curbstop ledger verify`",
    }
}
