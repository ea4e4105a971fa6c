//! The use of each read, from whichever of its forms the row fills in.

use super::bad_uses::BadUses;
use super::binding::Binding;
use super::cells::Cells;
use super::mapping::Mapping;
use super::metered::{Conversion, MAX_DIGITS, Metered, UnitUse, most_digits};
use super::register::{RegisterFault, Registers};
use super::row_kind::RowKind;
use super::stated_units::StatedUnits;
use super::usage_column::UsageColumn;
use super::use_forms::UseForm;
use crate::error::Result;
use crate::rejection::Rejections;
use crate::tables::columns::{Coded, Parsed, ParsedColumn};
use crate::tariff::Tariff;
use crate::units::{Unit, Volume};

#[derive(Default)]
pub(super) struct DecodedUsage {
    /// It is empty where the rows are to be gathered.
    pub usage: UsageColumn,
    /// The rows whose register passed its last dial, in order.
    pub rollovers: Vec<usize>,
    /// These two are filled in only where the rows are to be gathered.
    pub metered: Vec<Metered>,
    pub multipliers: Option<Coded>,
}

/// How the uses of one file are read.
pub(super) struct UsageReader {
    pub forms: Vec<UseForm>,
    tariff: Tariff,
    kind: RowKind,
    /// Whether a default for `usage_unit` can only be meant for the columns that name their unit.
    default_is_for_named: bool,
    /// Whether each use is left in its own unit, and each register unread, for assembly.
    is_gathered: bool,
    /// Whether a negative use may cancel another row, or settle an estimate.
    may_be_negative: bool,
}

impl UsageReader {
    /// `has_units` is whether anything gives `usage_unit`.
    pub fn new(binding: &Binding, tariff: &Tariff, mapping: &Mapping, has_units: bool) -> Self {
        let kind = mapping.row_kind();
        let mut forms = UseForm::of_file(binding, tariff, kind, has_units);
        // A ledger's rows show their CCF to people, beside the use as it came.
        if mapping.is_for_kept_reads && binding.field("usage_unit").column.is_some() {
            forms.retain(|form| form.takes_usage_unit());
        }
        let has_other_use = forms.iter().any(|form| form.takes_usage_unit());
        let steps = mapping.steps;
        Self {
            forms,
            tariff: tariff.clone(),
            kind,
            default_is_for_named: !has_other_use && !mapping.is_for_kept_reads,
            is_gathered: steps.gathers,
            may_be_negative: kind == RowKind::Reads && (steps.combines || steps.settles),
        }
    }

    pub fn decode(&self, cells: &Cells, rejections: &mut Rejections) -> Result<DecodedUsage> {
        let mut decoded = DecodedUsage::default();
        if self.is_gathered {
            decoded.metered = vec![Metered::Nothing; cells.len()];
        } else {
            decoded.usage = UsageColumn::all_absent(cells.len(), self.tariff.unit);
        }
        let mut filler = UsageFiller {
            reader: self,
            cells,
            rejections,
            decoded,
        };
        for &form in &self.forms {
            if !(0..cells.len()).any(|row| filler.lacks_use(row)) {
                break;
            }
            match form {
                UseForm::Named { name, unit } => filler.fill_from_named(name, unit)?,
                UseForm::Register => filler.fill_from_registers(Registers::read_pairs(cells)?)?,
                UseForm::Reading => {
                    filler.fill_from_registers(Registers::read(cells, "reading")?)?
                }
                UseForm::Bare => filler.fill_from_bare()?,
            }
        }
        filler.decoded.rollovers.sort_unstable();
        Ok(filler.decoded)
    }
}

/// Fills in the rows that have no use yet, from one form after another.
struct UsageFiller<'a> {
    reader: &'a UsageReader,
    cells: &'a Cells<'a>,
    rejections: &'a mut Rejections,
    decoded: DecodedUsage,
}

impl UsageFiller<'_> {
    fn numbers(&self, name: &str, unit: Unit) -> Result<ParsedColumn> {
        let places = UnitUse::places_of_row(self.reader.kind, unit);
        self.cells.numbers_or_absent(name, places)
    }

    fn fill_from_named(&mut self, name: &str, unit: Unit) -> Result<()> {
        let given = self.numbers(name, unit)?;
        if let Some(stated) = self.units_stated_for_named()? {
            let header = self.cells.binding.header(name);
            for (row, cell) in given.iter().enumerate() {
                let differs = stated.get(row) != Some(unit) && !stated.is_absent(row);
                if differs && cell != Parsed::Absent && self.lacks_use(row) {
                    self.rejections
                        .reject(row, || stated.contradiction(row, name, unit, header));
                }
            }
        }
        self.fill(name, unit, &given);
        Ok(())
    }

    /// The accounts file has no say here, as its unit is that of a meter's register.
    fn units_stated_for_named(&self) -> Result<Option<StatedUnits>> {
        let own_cells = Cells::own(self.cells.binding, self.cells.batch);
        if self.reader.default_is_for_named {
            return StatedUnits::of_reads(&own_cells);
        }
        let in_file = own_cells
            .binding
            .coded_in_file("usage_unit", own_cells.batch)?;
        Ok(in_file.map(StatedUnits::new))
    }

    fn fill_from_bare(&mut self) -> Result<()> {
        let Some(stated) = StatedUnits::of_reads(self.cells)? else {
            let unit = self.reader.tariff.unit;
            self.fill("usage", unit, &self.numbers("usage", unit)?);
            return Ok(());
        };
        for unit in stated.distinct() {
            let mut given = self.numbers("usage", unit)?;
            for row in (0..given.len()).filter(|&row| stated.get(row) != Some(unit)) {
                given.set(row, Parsed::Absent);
            }
            self.fill("usage", unit, &given);
        }
        if stated.rows_without_unit().is_empty() {
            return Ok(());
        }
        let given = self.cells.numbers_or_absent("usage", Volume::PLACES)?;
        for (row, cell) in given.iter().enumerate() {
            if stated.get(row).is_none() && cell != Parsed::Absent && self.lacks_use(row) {
                self.rejections.reject(row, || stated.no_unit(row));
            }
        }
        Ok(())
    }

    fn fill_from_registers(&mut self, registers: Registers) -> Result<()> {
        let rows = self.cells.len();
        let stated = StatedUnits::of_reads(self.cells)?;
        let stated = stated.unwrap_or_else(|| StatedUnits::new(Coded::repeating("ccf", rows)));
        if self.reader.is_gathered {
            self.keep_readings(&registers, &stated);
        } else {
            for unit in stated.distinct() {
                self.fill_from_advances(&registers, &stated, unit);
            }
        }
        for row in stated.rows_without_unit() {
            if self.awaits(&registers, row) {
                self.rejections.reject(row, || stated.no_unit(row));
            }
        }
        self.decoded.multipliers = self.reader.is_gathered.then_some(registers.multipliers);
        Ok(())
    }

    #[inline]
    fn awaits(&self, registers: &Registers, row: usize) -> bool {
        self.lacks_use(row) && registers.has_readings(row)
    }

    /// Keeps each reading as it is, for assembly.
    fn keep_readings(&mut self, registers: &Registers, stated: &StatedUnits) {
        for (row, metered) in self.decoded.metered.iter_mut().enumerate() {
            if let (Metered::Nothing, Some(unit)) = (&metered, stated.get(row))
                && registers.has_readings(row)
            {
                match registers.reading(row, unit) {
                    Ok(reading) => *metered = Metered::Register(reading),
                    Err(fault) => self
                        .rejections
                        .reject(row, || fault.rejection(self.cells, row)),
                }
            }
        }
    }

    /// Fills in the rows whose registers count in `unit`.
    fn fill_from_advances(&mut self, registers: &Registers, stated: &StatedUnits, unit: Unit) {
        let mut uses = ParsedColumn::all_absent(self.cells.len());
        for row in 0..self.cells.len() {
            if stated.get(row) != Some(unit) || !self.awaits(registers, row) {
                continue;
            }
            match self.use_of_register(registers, row, unit) {
                Ok(used) => uses.set(row, used),
                Err(fault) => self
                    .rejections
                    .reject(row, || fault.rejection(self.cells, row)),
            }
        }
        let tariff = &self.reader.tariff;
        let unit_of_uses = tariff.whole_units.map_or(unit, |_| tariff.unit);
        self.fill(registers.name, unit_of_uses, &uses);
    }

    #[inline]
    fn use_of_register(
        &mut self,
        registers: &Registers,
        row: usize,
        unit: Unit,
    ) -> Result<Parsed, RegisterFault> {
        let reading = registers.reading(row, unit)?;
        let advance = reading.previous.and_then(|it| reading.advance_from(it));
        let advance = advance.ok_or_else(|| RegisterFault::fall(reading))?;
        if advance.rolled_over {
            self.decoded.rollovers.push(row);
        }
        let used = advance.to_use(registers.multiplier(row)?, unit, &self.reader.tariff);
        Ok(Parsed::filled(used.map(|used| used.digits)))
    }

    /// `given` is in `unit`, to the reader's places for that unit.
    fn fill(&mut self, name: &str, unit: Unit, given: &ParsedColumn) {
        if self.reader.is_gathered {
            return self.fill_unconverted(name, unit, given);
        }
        let to_tariff_unit = Conversion::between(unit, self.reader.tariff.unit);
        let to_ccf = Conversion::between(unit, Unit::Ccf);
        let most_digits = most_digits(unit);
        let mut bad_uses = BadUses::new(self.cells, name);
        let usage = &mut self.decoded.usage;
        for (row, cell) in given.iter().enumerate() {
            if cell == Parsed::Absent || usage.units.get(row).is_some() {
                continue;
            }
            if let Parsed::Value(digits) = cell
                && (0..=most_digits).contains(&digits)
                && let units @ ..=MAX_DIGITS = to_tariff_unit.apply(digits)
            {
                usage.units.set(row, units);
                if let Some(ccf) = &mut usage.converted_ccf {
                    ccf.set(row, to_ccf.apply(digits));
                }
            } else {
                self.rejections
                    .reject(row, || bad_uses.rejection(row, cell));
            }
        }
    }

    fn fill_unconverted(&mut self, name: &str, unit: Unit, given: &ParsedColumn) {
        let mut bad_uses = BadUses::new(self.cells, name);
        for (row, cell) in given.iter().enumerate() {
            if cell == Parsed::Absent || !self.lacks_use(row) {
                continue;
            }
            match cell {
                Parsed::Value(digits) if digits >= 0 || self.reader.may_be_negative => {
                    self.decoded.metered[row] = Metered::Use(UnitUse { digits, unit });
                }
                _ => self
                    .rejections
                    .reject(row, || bad_uses.rejection(row, cell)),
            }
        }
    }

    #[inline]
    fn lacks_use(&self, row: usize) -> bool {
        if self.reader.is_gathered {
            return matches!(self.decoded.metered[row], Metered::Nothing);
        }
        self.decoded.usage.units.get(row).is_none()
    }
}
