//! The options and commands that a message can point to, and their names in the library.

/// An option or a command, whatever the interface calls it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    MonthFirst,
    DayFirst,
    DecimalPoint,
    DecimalComma,
    TimeZone,
    /// Rows that are each one meter's use in one period.
    ReadRows,
    /// Rows that are hours or days, which are to be added up into periods.
    IntervalRows,
    /// Rows that are single readings of a register, which are to be paired.
    ReadingRows,
    Cycles,
    TrueUp,
    Combine,
    History,
    /// A column or attribute of a single read.
    With,
    Out,
    Ledger,
    Years,
    /// Its value is a kind of suspect read.
    Exclude,
    Account,
    From,
    To,
    On,
    AllDates,
    Run,
    ReplaceOverlaps,
    RefreshAccounts,
    Final,
    LedgerRebill,
    InventedAccounts,
    /// Where the user can learn how to give a setting that is lacking.
    Help,
    LedgerPost,
    LedgerShow,
    LedgerVerify,
}

/// A setting that a message points to, with any values that it suggests for it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Suggestion {
    pub setting: Setting,
    pub values: Vec<String>,
}

/// Spells settings as one interface does.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Wording {
    /// Each on its own, with a space between those that are side by side.
    OneByOne(fn(Setting, &[String]) -> String),
    /// All that are side by side at once.
    Together(fn(&[&Suggestion]) -> String),
}

impl Default for Wording {
    fn default() -> Self {
        Self::OneByOne(library_wording)
    }
}

impl Wording {
    pub(super) fn spell(self, side_by_side: &[&Suggestion]) -> String {
        match self {
            Self::OneByOne(spell) => {
                let each = side_by_side.iter().map(|it| spell(it.setting, &it.values));
                Vec::from_iter(each).join(" ")
            }
            Self::Together(spell) => spell(side_by_side),
        }
    }
}

fn library_wording(setting: Setting, values: &[String]) -> String {
    let name = match setting {
        Setting::Tariff => "a `Pricing` with a tariff",
        Setting::Reads => "a `Source` of reads",
        Setting::Accounts => "Inputs::accounts",
        Setting::Postings => "Pricing::postings",
        Setting::Set => "Pricing::set",
        Setting::RatesOn => "Pricing::rates_on",
        Setting::Column => "Mapping::column",
        Setting::Default => "Mapping::fill",
        Setting::Map => "Mapping::map",
        Setting::Sheet => "Mapping::sheet",
        Setting::MonthFirst => "Mapping::date_order(MonthFirst)",
        Setting::DayFirst => "Mapping::date_order(DayFirst)",
        Setting::DecimalPoint => "Mapping::decimal_mark(Point)",
        Setting::DecimalComma => "Mapping::decimal_mark(Comma)",
        Setting::TimeZone => "Mapping::time_zone",
        Setting::IntervalRows => "Mapping::rows(Intervals)",
        Setting::ReadRows => "Mapping::rows(Reads)",
        Setting::Cycles => "Inputs::cycles",
        Setting::TrueUp => "Inputs::true_up",
        Setting::Combine => "Inputs::combine",
        Setting::History => "Inputs::history",
        Setting::ReadingRows => "Mapping::rows(Readings)",
        Setting::With => "Read::with",
        Setting::Out => "`out`",
        Setting::Ledger => "Ledger::at",
        Setting::Years => "ProjectOptions::years",
        Setting::Exclude => "exclude",
        Setting::Account => "Selection::account",
        Setting::From => "Selection::from",
        Setting::To => "Selection::to",
        Setting::On => "Selection::on",
        Setting::AllDates => "Selection::all_dates",
        Setting::Run => "Selection::run",
        Setting::ReplaceOverlaps => "PostOptions::replace_overlaps",
        Setting::RefreshAccounts => "AmendOptions::refresh_accounts",
        Setting::Final => "AmendOptions::is_final",
        Setting::LedgerRebill => "Ledger::rebill",
        Setting::InventedAccounts => "SynthOptions::accounts",
        Setting::Help => "the documentation",
        Setting::LedgerPost => "Ledger::post",
        Setting::LedgerShow => "Ledger::entries",
        Setting::LedgerVerify => "Ledger::verify",
    };
    if values.is_empty() {
        return name.to_owned();
    }
    format!("{name}({})", values.join(", "))
}
