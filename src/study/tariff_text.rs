//! The designed tariff: the study's own text for its schedules, and a table for each of its sets of rates.

use super::evaluate::{At, Evaluator};
use super::file::{RateTable, Study};
use crate::document::toml_string;
use crate::error::Result;
use crate::tariff::Tariff;
use crate::units::Ratio;
use crate::words::list;

impl RateTable {
    fn tariff_keys(&self) -> Vec<&str> {
        let by = self
            .by
            .iter()
            .map(|key| if key == "class" { "schedule" } else { key });
        self.drought
            .map(|_| "drought_stage")
            .into_iter()
            .chain(by)
            .collect()
    }

    /// Each row is its keys and then its rates, as TOML.
    fn to_toml(&self, name: &str, heading: &[String], rows: &[Vec<String>]) -> String {
        let keys = self.tariff_keys().len();
        let width = |column: usize| {
            rows.iter()
                .map(|row| row[column].len())
                .chain(column.checked_sub(keys).map(|year| heading[year].len()))
                .max()
                .unwrap_or(0)
        };
        let line = |cells: &[String], separator: &str| {
            let cell = |(column, cell): (usize, &String)| {
                if column < keys {
                    format!("{:1$}", format!("{cell}{separator}"), width(column) + 1)
                } else {
                    format!("{cell:>0$}{separator}", width(column))
                }
            };
            cells
                .iter()
                .enumerate()
                .map(cell)
                .collect::<Vec<_>>()
                .join(" ")
        };
        let heading = line(&[&vec![String::new(); keys], heading].concat(), " ");
        let rows: String = rows
            .iter()
            .map(|row| format!("  [{}],\n", line(row, ",").trim_end_matches(',')))
            .collect();
        format!(
            "\n[tables.{name}]\nby = [{}]\nrows = [\n  #{}\n{rows}]\n",
            self.tariff_keys()
                .into_iter()
                .map(toml_string)
                .collect::<Vec<_>>()
                .join(", "),
            heading.trim_end()
        )
    }
}

impl Study {
    fn tariff(&self, tables: &str) -> Result<Tariff> {
        let (template, first_line) = &self.template;
        let (name, title) = (toml_string(&self.name), toml_string(&self.title));
        let heading = format!(
            "format = 1\nname = {name}\ntitle = {title}\neffective = [{}]\n",
            list(&self.effective)
        );
        // Loaded first with the study's text on its own lines, so that a fault in it is reported where it stands.
        let padding = "\n".repeat(first_line.saturating_sub(heading.lines().count()));
        Tariff::parse(
            &self.file_name,
            &format!("{heading}{padding}{template}{tables}"),
        )?;
        Tariff::from_toml(&format!(
            "# Designed by curbstop study.\n{heading}{template}{tables}"
        ))
    }

    /// The tariff with every designed rate at zero: enough to sort use into its tiers.
    pub(super) fn unpriced_tariff(&self) -> Result<Tariff> {
        let years = vec![String::new(); self.effective.len()];
        let table = |(name, table): (&String, &RateTable)| {
            table.to_toml(
                name,
                &years,
                &[[
                    vec!["\"*\"".to_owned(); table.tariff_keys().len()],
                    vec!["0".to_owned(); years.len()],
                ]
                .concat()],
            )
        };
        self.tariff(&self.rates.iter().map(table).collect::<String>())
    }
}

impl Evaluator<'_> {
    pub fn designed_tariff(&self) -> Result<Tariff> {
        let (study, mut tables) = (self.study, String::new());
        let years = study.test_year..study.years.len();
        let heading: Vec<String> = study
            .effective
            .iter()
            .map(|day| day.month().to_string())
            .collect();
        let key = |key: &String| {
            if Ratio::parse(key).is_some_and(|number| number.to_string() == *key) {
                key.clone()
            } else {
                toml_string(if key.is_empty() { "*" } else { key })
            }
        };
        for (name, table) in &study.rates {
            let mut rows = Vec::new();
            for stage in 0..=table.drought.map_or(0, |_| study.stages) {
                for (keys, at) in self.rate_rows(table)? {
                    let rates = years.clone().map(|year| {
                        Ok(self.rate(name, At { year, stage, ..at })?[1].fixed(table.places))
                    });
                    let keys = table
                        .drought
                        .map(|_| stage.to_string())
                        .into_iter()
                        .chain(keys.iter().map(key));
                    rows.push(keys.map(Ok).chain(rates).collect::<Result<_>>()?);
                }
            }
            tables += &table.to_toml(name, &heading, &rows);
        }
        study.tariff(&tables)
    }
}
