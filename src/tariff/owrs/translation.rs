//! What an OWRS file comes to, in the terms of our format but not yet as text.

use indexmap::IndexMap;

use super::metadata::OwrsMetadata;
use crate::error::Result;
use crate::tariff::formula::Syntax;

/// The key by which a table of limits or prices tells the tiers apart.
pub(super) const TIER_COLUMN: &str = "tier";

/// The rates of one utility from one date.
pub(super) struct TranslatedFile {
    pub metadata: OwrsMetadata,
    /// A class that cannot be billed has the reason in place of a translation.
    pub classes: IndexMap<String, Result<TranslatedClass>>,
}

/// One customer class. Only the fields that its `bill` reaches are in it.
#[derive(Clone, Default)]
pub(super) struct TranslatedClass {
    pub charges: Vec<TranslatedCharge>,
    pub formulas: IndexMap<String, Syntax>,
    pub tables: IndexMap<String, TranslatedTable>,
    /// The columns of the read that its formulas do arithmetic on.
    pub number_columns: Vec<String>,
}

#[derive(Clone)]
pub(super) enum TranslatedCharge {
    PerPeriod {
        line: String,
        price: Syntax,
    },
    PerUnitOfUse {
        line: String,
        price: Syntax,
    },
    Tiered {
        name: String,
        tiers: Vec<TranslatedTier>,
    },
}

impl TranslatedCharge {
    pub fn is_tiered(&self) -> bool {
        matches!(self, Self::Tiered { .. })
    }
}

#[derive(Clone)]
pub(super) struct TranslatedTier {
    /// The use at which it ends. The last tier has no end.
    pub limit: Option<Syntax>,
    pub price: Syntax,
}

#[derive(Clone)]
pub(super) struct TranslatedTable {
    pub by: Vec<String>,
    pub rows: Vec<TranslatedRow>,
}

#[derive(Clone)]
pub(super) struct TranslatedRow {
    pub keys: Vec<String>,
    /// `None` where there is no rate.
    pub value: Option<Syntax>,
}
