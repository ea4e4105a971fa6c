//! The `[rates]` sections, each of which says how to design one table of the tariff.

use std::ops::RangeInclusive;

use super::repeats::distinct_names;
use super::value::{Extent, StudyValue};
use crate::document::Node;
use crate::error::{Place, Result};
use crate::units::{Money, Rounding};

const ALLOWED_PLACES: RangeInclusive<u32> = 0..=8;

const KEYS: &[&str] = &[
    "over",
    "by",
    "where",
    "parts",
    "round",
    "places",
    "later",
    "pass_through",
    "drought",
    "source",
    "note",
];

const ROUNDINGS: &[(&str, Rounding)] = &[
    ("nearest", Rounding::HalfAwayFromZero),
    ("up", Rounding::Up),
    ("down", Rounding::Down),
];

const LATER_YEARS: &[(&str, LaterYears)] = &[
    ("recost", LaterYears::Recost),
    ("escalate", LaterYears::Escalate),
    ("escalate-rounded", LaterYears::EscalateRounded),
    ("hold", LaterYears::Hold),
];

const DROUGHT_METHODS: &[(&str, DroughtMethod)] = &[
    ("recost", DroughtMethod::Recost),
    ("percentage", DroughtMethod::Percentage),
];

/// The design of a set of rates, such as the service charges by meter size.
pub(crate) struct RateTable {
    pub place: Place,
    /// The table whose rows get a rate. Without one there is a single rate.
    pub over: Option<String>,
    /// Which of those rows get a rate.
    pub only_where: Option<StudyValue>,
    /// The keys that tell the rates apart.
    pub by: Vec<String>,
    pub parts: Vec<RatePart>,
    pub rounding: Rounding,
    pub places: u32,
    pub later: LaterYears,
    /// A charge that stays flat, and whose share of each increase these rates carry.
    pub pass_through: Option<StudyValue>,
    /// `None` for rates that stay as they are in a drought.
    pub drought: Option<DroughtMethod>,
}

/// One of the amounts that add up to a rate.
pub(crate) struct RatePart {
    pub name: String,
    pub amount: StudyValue,
}

/// What becomes of a rate in the years after the test year.
#[derive(Clone, Copy)]
pub(crate) enum LaterYears {
    /// It is worked out afresh from its parts.
    Recost,
    /// The year before's unrounded rate is raised by the increase.
    Escalate,
    /// The year before's rounded rate is raised by the increase.
    EscalateRounded,
    Hold,
}

/// What becomes of a rate in a drought stage.
#[derive(Clone, Copy)]
pub(crate) enum DroughtMethod {
    /// Its parts are worked out again under the stage.
    Recost,
    /// The rounded rate is raised by the stage's `drought_percent`.
    Percentage,
}

impl RateTable {
    pub(super) fn load(node: Node, extent: Extent) -> Result<Self> {
        node.only(&[KEYS])?;
        let part_entries = node.need("parts")?.entries()?;
        let over = node.maybe("over", Node::text)?;
        let by = distinct_names(node, "by", "key")?;
        let only_where = StudyValue::load_optional(node, "where", extent)?;
        let mut parts = Vec::new();
        for (name, amount) in part_entries {
            parts.push(RatePart {
                name: name.to_owned(),
                amount: StudyValue::load(amount, extent)?,
            });
        }
        let rounding = node.maybe("round", |round| round.one_of(ROUNDINGS))?;
        let places = node.maybe("places", |places| places.integer(ALLOWED_PLACES))?;
        let later = node.maybe("later", |later| later.one_of(LATER_YEARS))?;
        Ok(Self {
            place: node.place(),
            over,
            only_where,
            by,
            parts,
            rounding: rounding.unwrap_or(Rounding::HalfAwayFromZero),
            places: places.unwrap_or(Money::PLACES),
            later: later.unwrap_or(LaterYears::Escalate),
            pass_through: StudyValue::load_optional(node, "pass_through", extent)?,
            drought: node.maybe("drought", |method| method.one_of(DROUGHT_METHODS))?,
        })
    }
}
