//! A study worked through, as tables.

use indexmap::IndexMap;

use super::billing::ReadsBasis;
use super::evaluate::{At, Evaluator};
use super::file::{PLAN_SECTIONS, Study};
use crate::error::{Result, bail};
use crate::tables::{Cell, Sheet, row};
use crate::tariff::Tariff;
use crate::units::{Money, Ratio};
use crate::words::{grouped, title};

/// The highest level increase that is tried, in hundredths of a percent.
const MAX_INCREASE: u32 = 20_000;

pub(crate) struct Results {
    pub tariff: Tariff,
    pub test_year: i32,
    pub requirement: Ratio,
    pub increase_percent: Ratio,
    pub is_solved: bool,
    pub has_negative_rates: bool,
    pub warnings: Vec<String>,
    /// The intermediate tables by name, in the order of the method.
    pub sheets: IndexMap<String, Sheet>,
}

/// Builds the tables, and `figures.csv` beside them: every result as one row, for `reconcile`.
struct Builder<'a> {
    evaluator: &'a Evaluator<'a>,
    study: &'a Study,
    test: At,
    figures: Vec<Vec<Cell>>,
}

impl Results {
    pub fn of(study: &Study, reads: Option<&ReadsBasis>, solves: bool) -> Result<Self> {
        let evaluator = &Evaluator::new(
            study,
            reads,
            solves
                .then(|| smallest_increase(study, reads))
                .transpose()?,
        );
        let mut builder = Builder {
            evaluator,
            study,
            test: At::year(study.test_year),
            figures: Vec::new(),
        };
        let mut warnings = builder.warnings()?;
        let mut sheets = vec![
            builder.plan()?,
            builder.allocation()?,
            builder.units()?,
            builder.unit_costs()?,
            builder.classes()?,
        ];
        let tariff = evaluator.designed_tariff()?;
        let rates = builder.rates()?;
        let negative = rates
            .rows
            .iter()
            .filter(|row| row.iter().filter_map(Cell::number).any(Ratio::is_negative));
        let negative = crate::words::list(negative.map(|row| format!("{} for {}", row[0], row[1])));
        warnings.extend((!negative.is_empty()).then(|| {
            format!(
                "These rates are negative: {negative}. Is the increase too small for the costs?"
            )
        }));
        sheets.extend([rates, builder.rate_parts()?]);
        sheets.extend(builder.proof(&tariff, &mut warnings)?);
        warnings.extend(study.unused_values(evaluator)?);
        sheets.push(builder.workings());
        sheets.push(Sheet::new(
            "figures",
            ["table", "item", "fiscal_year", "amount"],
            builder.figures,
        ));
        Ok(Self {
            tariff,
            test_year: study.years[study.test_year],
            requirement: evaluator.overall("requirement", study.test_year)?,
            increase_percent: evaluator.overall("increase_percent", study.test_year)?,
            is_solved: solves,
            has_negative_rates: !negative.is_empty(),
            warnings,
            sheets: sheets
                .into_iter()
                .map(|sheet| (sheet.name.clone(), sheet))
                .collect(),
        })
    }
}

impl Study {
    /// A misspelt setting of the method would leave its default in force, so it is an error. Others get a warning.
    fn unused_values(&self, evaluator: &Evaluator) -> Result<Option<String>> {
        let (defaults, own) = self.values.as_slice().split_at(self.default_count);
        let unused: Vec<_> = own
            .iter()
            .filter(|(name, _)| evaluator.worked_out(name, self.test_year).is_none())
            .collect();
        for (name, input) in &unused {
            if let Some(likely) = defaults
                .keys()
                .find(|default| strsim::levenshtein(default, name) <= 2)
            {
                bail!(
                    "{}: nothing uses {name}; did you mean {likely}?",
                    input.place
                );
            }
        }
        Ok((!unused.is_empty()).then(|| {
            format!(
                "Nothing uses {}.",
                crate::words::list(unused.iter().map(|(name, _)| name))
            )
        }))
    }
}

fn years_missing_targets(evaluator: &Evaluator) -> Result<Vec<i32>> {
    let study = evaluator.study;
    let missed = |year| {
        Ok(evaluator
            .overall("targets_met", year)?
            .is_zero()
            .then_some(study.years[year]))
    };
    (study.test_year..study.years.len())
        .map(missed)
        .filter_map(Result::transpose)
        .collect()
}

/// The smallest increase, to 0.01% and the same in each year from the test year on, that meets the targets in all of them.
fn smallest_increase(study: &Study, reads: Option<&ReadsBasis>) -> Result<Ratio> {
    let suffices = |increase: u32| {
        Ok::<_, crate::Error>(
            years_missing_targets(&Evaluator::new(
                study,
                reads,
                Some(Ratio::scaled(increase, 2)),
            ))?
            .is_empty(),
        )
    };
    if !suffices(MAX_INCREASE)? {
        bail!(
            "{}: no yearly increase up to {}% meets the reserve and coverage targets",
            study.file_name,
            MAX_INCREASE / 100
        );
    }
    let (mut low, mut high) = (0, MAX_INCREASE);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if suffices(middle)? {
            (low, middle)
        } else {
            (middle + 1, high)
        };
    }
    Ok(Ratio::scaled(high, 2))
}

fn dollars(amount: &Ratio) -> Cell {
    Cell::Number(amount.clone(), 0)
}

impl Builder<'_> {
    fn figure(&mut self, table: &str, item: &str, year: usize, amount: &Ratio) {
        self.figures.push(row![
            table,
            item,
            self.study.years[year].to_string(),
            Cell::up_to(amount, 6)
        ]);
    }

    fn is_own(&self, name: &str) -> bool {
        self.study.own_names.iter().any(|own| own == name)
    }

    fn warnings(&self) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        if let Some(reads) = self.evaluator.reads {
            warnings.clone_from(&reads.base.warnings);
            let sum = |table, column: &str| {
                self.evaluator.call(
                    table,
                    &[("sum".to_owned(), column.to_owned())],
                    self.test,
                    &self.study.file_name,
                )
            };
            let (counted, listed) = (sum("read_counts", "ccf")?, sum("units", "use")?);
            warnings.extend((counted != listed).then(|| {
                format!(
                    "The reads have {} CCF, but the units table has {}. It takes their counts only if it lists every class and tier and has no use column of its own.",
                    grouped(counted),
                    grouped(listed)
                )
            }));
        }
        if self.is_own("starting_reserve") {
            let missed = years_missing_targets(self.evaluator)?;
            warnings.extend((!missed.is_empty()).then(|| {
                format!(
                    "The reserve or coverage target is missed in {}.",
                    crate::words::list(missed)
                )
            }));
        }
        Ok(warnings)
    }

    fn plan(&mut self) -> Result<Sheet> {
        let study = self.study;
        let mut names: Vec<&str> = Vec::new();
        for (lines, (section, sum)) in study
            .plan
            .iter()
            .zip(PLAN_SECTIONS)
            .filter(|(lines, _)| !lines.is_empty())
        {
            names.extend(lines.iter().map(String::as_str).chain([sum]));
            names.extend(if section == "revenue" {
                &["increase_percent", "increase_revenue", "rate_revenue"][..]
            } else {
                &[]
            });
        }
        names.extend(["cash_flow", "mid_year_adjustment", "requirement"]);
        names.extend(
            ["opening_reserve", "closing_reserve"]
                .into_iter()
                .filter(|_| self.is_own("starting_reserve")),
        );
        names.extend(self.is_own("reserve_target").then_some("reserve_target"));
        names.extend((!study.plan[3].is_empty()).then_some("coverage"));
        names.extend(self.is_own("coverage_target").then_some("coverage_target"));
        let mut rows = Vec::new();
        for (name, place) in names
            .into_iter()
            .map(|name| (name, &study.file_name))
            .chain(
                study
                    .shown
                    .iter()
                    .map(|(name, place)| (name.as_str(), place)),
            )
        {
            let amounts = (0..study.years.len())
                .map(|year| self.evaluator.name(name, At::year(year), place))
                .collect::<Result<Vec<_>>>()?;
            amounts
                .iter()
                .enumerate()
                .for_each(|(year, amount)| self.figure("plan", name, year, amount));
            let is_small = amounts.iter().all(|amount| amount.abs() < Ratio::from(200))
                && amounts.iter().any(|amount| !amount.is_zero());
            rows.push(
                row![title(name)]
                    .into_iter()
                    .chain(
                        amounts
                            .into_iter()
                            .map(|amount| Cell::Number(amount, if is_small { 2 } else { 0 })),
                    )
                    .collect(),
            );
        }
        Ok(Sheet::new(
            "financial_plan",
            ["item".to_owned()]
                .into_iter()
                .chain(study.years.iter().map(i32::to_string)),
            rows,
        ))
    }

    fn by_component(&self, name: &str, before: &[&str], rows: Vec<Vec<Cell>>) -> Sheet {
        Sheet::new(
            name,
            before
                .iter()
                .copied()
                .chain(self.study.components.keys().map(String::as_str)),
            rows,
        )
    }

    fn allocation(&mut self) -> Result<Sheet> {
        let line = |step: &str, item: &str, spread: &[Ratio]| {
            row![step, item, dollars(&spread.iter().sum())]
                .into_iter()
                .chain(spread.iter().map(dollars))
                .collect::<Vec<_>>()
        };
        let mut rows = Vec::new();
        for pool in &self.study.pools {
            let step = if pool.counts {
                title(&pool.name)
            } else {
                format!("{} (basis only)", title(&pool.name))
            };
            rows.extend(
                pool.functions
                    .iter()
                    .zip(self.evaluator.functions(pool, self.test)?)
                    .map(|((name, ..), spread)| line(&step, name, &spread)),
            );
        }
        let mut totals = self.evaluator.totals(0, self.test)?;
        for (done, step) in (1..).zip(&self.study.moves) {
            let before = std::mem::replace(&mut totals, self.evaluator.totals(done, self.test)?);
            rows.push(line(
                "Move",
                &step.name,
                &totals
                    .iter()
                    .zip(&*before)
                    .map(|(after, before)| after - before)
                    .collect::<Vec<_>>(),
            ));
        }
        rows.push(line("Total", "", &totals));
        Ok(self.by_component("cost_allocation", &["costs", "function", "amount"], rows))
    }

    fn unit_rows(&self) -> Result<Vec<At>> {
        self.evaluator
            .rows(Some("units"), None, self.test, &self.study.file_name)
    }

    fn units(&self) -> Result<Sheet> {
        let row = |(index, at): (usize, At)| {
            let units = (0..self.study.components.len())
                .map(|component| Ok(Cell::Number(self.evaluator.units(component, at)?, 1)));
            [Ok(self.study.tables["units"].label(index).into())]
                .into_iter()
                .chain(units)
                .collect()
        };
        Ok(self.by_component(
            "units_of_service",
            &["row"],
            self.unit_rows()?
                .into_iter()
                .enumerate()
                .map(row)
                .collect::<Result<_>>()?,
        ))
    }

    fn unit_costs(&mut self) -> Result<Sheet> {
        let mut rows = Vec::new();
        for (index, (name, component)) in self.study.components.iter().enumerate() {
            let figures = self.evaluator.unit_cost(index, self.test)?;
            self.figure("component", name, self.test.year, &figures[0]);
            self.figure("unit_cost", name, self.test.year, &figures[2]);
            rows.push(row![
                name,
                Cell::money(&figures[0]),
                Cell::Number(figures[3].clone(), 1),
                Cell::Number(figures[2].clone(), 6),
                component.units.working()
            ]);
        }
        Ok(Sheet::new(
            "unit_costs",
            ["component", "cost", "units", "unit_cost", "a_row's_units"],
            rows,
        ))
    }

    /// Classes are rounded as running totals, so that they add up to the requirement to the cent.
    fn classes(&mut self) -> Result<Sheet> {
        let (study, evaluator) = (self.study, self.evaluator);
        let has_own_revenue = self.is_own("existing_class_revenue")
            || study.tables["units"]
                .columns
                .iter()
                .any(|column| column == "existing_class_revenue");
        let mut classes = IndexMap::<&str, (Vec<Ratio>, Ratio)>::new();
        for at in self.unit_rows()? {
            let Some(class) = evaluator.key("class", at) else {
                bail!("{}: the units table needs the key class", study.file_name)
            };
            let (costs, revenue) = classes
                .entry(class)
                .or_insert_with(|| (vec![Ratio::ZERO; study.components.len()], Ratio::ZERO));
            costs
                .iter_mut()
                .enumerate()
                .try_for_each(|(component, cost)| {
                    evaluator
                        .row_cost(component, at)
                        .map(|share| *cost += share)
                })?;
            *revenue += if has_own_revenue {
                evaluator.name("existing_class_revenue", at, &study.file_name)?
            } else {
                Ratio::ZERO
            };
        }
        let is_billed = study.existing.as_ref().is_some_and(|existing| {
            classes
                .keys()
                .all(|class| existing.tariff.find_schedule(class).is_ok())
        });
        let line = |class: &str, cost: &Ratio, existing: Option<&Ratio>, costs: &[Ratio]| {
            let change = existing.map(|existing| Cell::percent(&(cost - existing), existing));
            row![class, Cell::money(cost), existing.map(Cell::money), change]
                .into_iter()
                .chain(costs.iter().map(dollars))
                .collect::<Vec<_>>()
        };
        let (mut rows, mut exact, mut rounded, mut all_existing) =
            (Vec::new(), Ratio::ZERO, Ratio::ZERO, None::<Ratio>);
        for (class, (costs, revenue)) in classes {
            exact += costs.iter().sum::<Ratio>();
            let cost = exact.nearest(Money::PLACES)
                - std::mem::replace(&mut rounded, exact.nearest(Money::PLACES));
            let existing = if has_own_revenue {
                Some(revenue)
            } else {
                is_billed
                    .then(|| evaluator.billed(Some(class), None, self.test, &study.file_name))
                    .transpose()?
            };
            existing
                .iter()
                .for_each(|existing| *all_existing.get_or_insert_default() += existing);
            self.figure("class", class, self.test.year, &cost);
            rows.push(line(class, &cost, existing.as_ref(), &costs));
        }
        rows.push(line(
            "Total",
            &rounded,
            all_existing.as_ref(),
            &evaluator.totals(study.moves.len(), self.test)?,
        ));
        Ok(self.by_component(
            "cost_by_class",
            &[
                "class",
                "cost_of_service",
                "existing_revenue",
                "change_percent",
            ],
            rows,
        ))
    }

    fn rates(&mut self) -> Result<Sheet> {
        let (study, mut rows) = (self.study, Vec::new());
        for (name, table) in &study.rates {
            for stage in 0..=table.drought.map_or(0, |_| study.stages) {
                for (keys, at) in self.evaluator.rate_rows(table)? {
                    let item = item(keys, stage);
                    let mut cells = row![name, &item];
                    for year in study.test_year..study.years.len() {
                        let rate = self.evaluator.rate(name, At { year, stage, ..at })?[1].clone();
                        self.figure(name, &item, year, &rate);
                        cells.push(Cell::Number(rate, table.places));
                    }
                    rows.push(cells);
                }
            }
        }
        let dates = study.effective.iter().map(ToString::to_string);
        Ok(Sheet::new(
            "rates",
            ["rates", "for"].map(str::to_owned).into_iter().chain(dates),
            rows,
        ))
    }

    fn rate_parts(&self) -> Result<Sheet> {
        let mut rows = Vec::new();
        for (name, table) in &self.study.rates {
            for (keys, at) in self.evaluator.rate_rows(table)? {
                let item = item(keys, 0);
                for (part, input) in &table.parts {
                    rows.push(row![
                        name,
                        &item,
                        part,
                        Cell::Number(self.evaluator.value(input, at)?, 6),
                        input.working()
                    ]);
                }
                rows.push(row![
                    name,
                    &item,
                    "rate",
                    Cell::Number(self.evaluator.rate(name, at)?[1].clone(), table.places),
                    Cell::Empty
                ]);
            }
        }
        Ok(Sheet::new(
            "rate_parts",
            ["rates", "for", "part", "amount", "working"],
            rows,
        ))
    }

    fn proof(&mut self, designed: &Tariff, warnings: &mut Vec<String>) -> Result<[Sheet; 2]> {
        let (study, mut rows, mut by_schedule) = (self.study, Vec::new(), Vec::new());
        for year in study.test_year..study.years.len() {
            let Some(schedules) = self.evaluator.prove(designed, year)? else {
                warnings.push(
                    "There is no revenue proof: the study has neither reads nor counts under [proof].".to_owned(),
                );
                break;
            };
            let other = study
                .proof
                .other_revenue
                .as_ref()
                .map_or(Ok(Ratio::ZERO), |other| {
                    self.evaluator.value(other, At::year(year))
                })?;
            let (billed, required) = (
                schedules.iter().sum::<Ratio>(),
                self.evaluator.overall("requirement", year)?,
            );
            let (gap, name) = (&billed + &other - &required, study.years[year].to_string());
            self.figure("proof", "revenue", year, &(&billed + &other));
            rows.push(row![
                &name,
                Cell::money(&billed),
                Cell::money(&other),
                Cell::money(&required),
                Cell::money(&gap),
                Cell::percent(&gap, &required)
            ]);
            let charged = designed
                .schedule_names()
                .zip(&schedules)
                .filter(|(_, amount)| !amount.is_zero());
            by_schedule.extend(
                charged.map(|(schedule, amount)| row![&name, schedule, Cell::money(amount)]),
            );
        }
        Ok([
            Sheet::new(
                "revenue_proof",
                [
                    "fiscal_year",
                    "rates_times_units",
                    "other_revenue",
                    "requirement",
                    "difference",
                    "difference_percent",
                ],
                rows,
            ),
            Sheet::new(
                "revenue_by_schedule",
                ["fiscal_year", "schedule", "amount"],
                by_schedule,
            ),
        ])
    }

    /// Each named value that was used, with its formula, and its test-year figure if it is not one for each row.
    fn workings(&self) -> Sheet {
        let row = |(name, input): (&String, &super::input::Input)| {
            let value = self.evaluator.worked_out(name, self.test.year)?;
            Some(row![
                name,
                value.map(|value| Cell::up_to(&value, 6)),
                input.working()
            ])
        };
        Sheet::new(
            "workings",
            ["name", "test_year", "formula"],
            self.study.values.iter().filter_map(row),
        )
    }
}

fn item(keys: Vec<String>, stage: usize) -> String {
    let words: Vec<String> = keys
        .into_iter()
        .filter(|key| !key.is_empty())
        .chain((stage > 0).then(|| format!("stage {stage}")))
        .collect();
    if words.is_empty() {
        "each".to_owned()
    } else {
        words.join(" / ")
    }
}
