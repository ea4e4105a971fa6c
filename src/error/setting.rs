//! The options and commands that a message can point to, and their names in the library.

/// An option or a command, whatever the interface calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    Tariff,
    Reads,
    Accounts,
    Postings,
    Set,
    RatesOn,
    /// Its values are our name and the file's header.
    Column,
    /// Its values are our name and the default.
    Default,
    /// Its values are our name, a value as the file has it, and what that means.
    Map,
    Sheet,
    DateOrder,
    DecimalMark,
    /// A column or attribute of a single read.
    With,
    Out,
    Years,
    Account,
    From,
    To,
    On,
    AllDates,
    InventedAccounts,
    LedgerPost,
    LedgerShow,
    LedgerVerify,
}

/// Spells a setting, with the values that a message suggests for it, as one interface does.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wording(pub fn(Setting, &[String]) -> String);

impl Default for Wording {
    fn default() -> Self {
        Self(library_wording)
    }
}

fn library_wording(setting: Setting, values: &[String]) -> String {
    let name = match setting {
        Setting::Tariff => "Pricing::new",
        Setting::Reads => "Inputs::new",
        Setting::Accounts => "Inputs::accounts",
        Setting::Postings => "Pricing::postings",
        Setting::Set => "Pricing::set",
        Setting::RatesOn => "Pricing::rates_on",
        Setting::Column => "Mapping::column",
        Setting::Default => "Mapping::fill",
        Setting::Map => "Mapping::map",
        Setting::Sheet => "Mapping::sheet",
        Setting::DateOrder => "Mapping::date_order",
        Setting::DecimalMark => "Mapping::decimal_mark",
        Setting::With => "Read::with",
        Setting::Out => "`out`",
        Setting::Years => "ProjectOptions::years",
        Setting::Account => "Selection::accounts",
        Setting::From => "Dates::from",
        Setting::To => "Dates::to",
        Setting::On => "Dates::on",
        Setting::AllDates => "Dates::all",
        Setting::InventedAccounts => "SynthOptions::accounts",
        Setting::LedgerPost => "Ledger::post",
        Setting::LedgerShow => "Ledger::entries",
        Setting::LedgerVerify => "Ledger::verify",
    };
    if values.is_empty() {
        return name.to_owned();
    }
    format!("{name}({})", values.join(", "))
}
