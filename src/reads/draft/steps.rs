//! The order in which a draft is made.

use std::sync::Arc;

use super::drafter::Drafter;
use super::entry::Draft;
use crate::error::Result;
use crate::reads::hints::Sample;
use crate::reads::mapping::Mapping;
use crate::tables::Table;
use crate::tariff::Tariff;

impl Draft {
    /// Adds what one table shows. Without `has_tariff`, `tariff` only stands in for one.
    pub fn add_table(
        &mut self,
        table: &Arc<Table>,
        tariff: &Tariff,
        has_tariff: bool,
        mapping: &Mapping,
    ) -> Result<()> {
        let mut drafter = Drafter {
            table,
            tariff,
            has_tariff,
            mapping: mapping.clone(),
            draft: self,
        };
        drafter.settle_rival_units();
        let steps = [
            Drafter::find_account,
            Drafter::find_meter,
            Drafter::find_schedule,
            Drafter::find_row_kind,
            Drafter::find_time,
            Drafter::find_use,
            Drafter::find_unit,
            Drafter::find_multiplier,
            Drafter::find_attributes,
            Drafter::list_others,
        ];
        for step in steps {
            // Each step sees the columns that those before it have left.
            let binding = drafter.binding()?;
            step(&mut drafter, &Sample::of(&binding));
        }
        drafter.read_values()?;
        drafter.try_first_rows();
        Ok(())
    }
}
