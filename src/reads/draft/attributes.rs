//! Finds the columns of a tariff's attributes, and tells of those that are left over.

use super::drafter::Drafter;
use super::entry::Section;
use crate::reads::doubts::is_nearly;
use crate::reads::hints::Sample;
use crate::tariff::model::AttributeKind;
use crate::words::{list, quote};

const SIZE_WORDS: [&str; 2] = ["size", "sz"];
const PLAIN_SIZE_WORDS: [&str; 7] = ["size", "sz", "meter", "mtr", "in", "inch", "inches"];
/// A column with such a word in its header often decides what is billed, or at which price.
const PRICING_WORDS: [&str; 20] = [
    "inside",
    "outside",
    "out",
    "limits",
    "jurisdiction",
    "zone",
    "est",
    "estimate",
    "estimated",
    "type",
    "role",
    "deduct",
    "service",
    "dwelling",
    "dwellings",
    "units",
    "size",
    "sz",
    "status",
    "senior",
];

impl Drafter<'_> {
    /// Only a meter's size is taken on the strength of its header: `Inside City` is nearly
    /// `outside_city`, and means the opposite.
    pub(super) fn find_attributes(&mut self, sample: &Sample) {
        let attributes = self.tariff.attributes.iter();
        for attribute in attributes.filter(|it| sample.bound(&it.name).is_none()) {
            let name = &attribute.name;
            let mut candidates = self.untouched(sample);
            if attribute.kind == AttributeKind::MeterSize {
                candidates
                    .retain(|it| it.has_any_word(&SIZE_WORDS) && it.says_only(&PLAIN_SIZE_WORDS));
                if !candidates.is_empty() || (self.has_tariff && attribute.default.is_none()) {
                    self.take_only(name, &candidates, sample);
                }
                continue;
            }
            candidates.retain(|it| is_nearly(&it.header, name));
            if !candidates.is_empty() {
                self.offer_columns(
                    name,
                    &candidates,
                    "Prices may depend on it. Take this column if it means the same.",
                );
            }
        }
    }

    pub(super) fn list_others(&mut self, sample: &Sample) {
        let others = self.untouched(sample).into_iter();
        let (doubtful, unread): (Vec<_>, Vec<_>) =
            others.partition(|it| it.has_any_word(&PRICING_WORDS) && !it.says(&["addr", "date"]));
        for column in doubtful {
            let name = format!("the column {}", quote(&column.header));
            let comment = "It is not read. If a bill depends on it, take an attribute, estimated or meter_role from it.";
            self.draft
                .leave_open(Section::Columns, &name, comment, Vec::new());
        }

        let read = sample
            .columns
            .iter()
            .filter(|it| !it.is_free && !self.mapping.takes(&it.header));
        let read = Vec::from_iter(read);
        self.list(
            "Read under their own names",
            read.iter().map(|it| quote(&it.header)),
        );
        self.list("Not read", unread.iter().map(|it| quote(&it.header)));
        let absent = self
            .tariff
            .attributes
            .iter()
            .filter(|it| sample.bound(&it.name).is_none());
        let assumed =
            absent.filter_map(|it| Some(format!("{} {}", it.name, it.default.as_ref()?.key())));
        self.list(
            "With no column, every read has the tariff's default",
            assumed,
        );
    }

    fn list(&mut self, heading: &str, items: impl Iterator<Item = String>) {
        let items = Vec::from_iter(items);
        if !items.is_empty() {
            self.draft
                .remark(Section::Columns, format!("{heading}: {}.", list(items)));
        }
    }
}
