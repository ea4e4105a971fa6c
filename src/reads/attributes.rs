//! The schedule and attributes of each read: its own cell, else its account's, else `--default`.

use super::binding::{Binding, default_digits};
use super::{Accounts, Faults, Profile, Reads};
use crate::error::Result;
use crate::rejection::{Reason, Rejection};
use crate::tables::Batch;
use crate::tables::columns::{self, ABSENT, Coded, is_absent};
use crate::tariff::{Attribute, Tariff};

/// Every measured attribute is first read to this many places, so that a count of 2.5 is seen for what it is.
pub(super) const PLACES: u32 = 9;

/// A batch with all that its cells can come from.
pub(super) struct Cells<'a> {
    pub tariff: &'a Tariff,
    pub binding: &'a Binding,
    pub batch: &'a Batch,
    /// The accounts file, and each read's row in it.
    pub joined: Option<(&'a Accounts, Vec<Option<u32>>)>,
}

impl Cells<'_> {
    pub fn decode_attributes(&self, reads: &mut Reads, faults: &mut Faults) -> Result<()> {
        self.profiles(reads, faults)?;
        for (index, attribute) in self.tariff.attributes.iter().enumerate() {
            let is_used = |profile: &Profile| {
                self.tariff.schedules[profile.schedule]
                    .attributes
                    .contains(&index)
            };
            let uses: Vec<bool> = reads.profiles.iter().map(is_used).collect();
            let is_needed = attribute.is_measured && uses.contains(&true);
            let cells = if is_needed {
                self.measures(attribute, |row| uses[reads.kinds[row] as usize], faults)?
            } else {
                Vec::new()
            };
            reads.measures.push(cells);
        }
        Ok(())
    }

    fn coded(&self, name: &str) -> Result<Option<Coded>> {
        let of_account = self
            .joined
            .as_ref()
            .and_then(|(accounts, rows)| accounts.coded(name, rows));
        let coded = match (self.binding.coded(name, self.batch)?, of_account) {
            (Some(mut own), Some(of_account)) => {
                let (is_empty, offset): (Vec<bool>, _) = (
                    own.values.iter().map(|text| is_absent(text)).collect(),
                    own.values.len() as u32,
                );
                let codes = own.codes.iter_mut().zip(of_account.codes);
                codes
                    .filter(|(code, _)| is_empty[**code as usize])
                    .for_each(|(code, theirs)| *code = offset + theirs);
                own.values.extend(of_account.values);
                Some(own)
            }
            (own, of_account) => own.or(of_account),
        };
        let Some(default) = &self.binding.field(name).default else {
            return Ok(coded);
        };
        let mut coded = coded.unwrap_or_else(|| Coded {
            codes: vec![0; self.batch.len()],
            values: vec![String::new()],
        });
        coded
            .values
            .iter_mut()
            .filter(|value| is_absent(value))
            .for_each(|value| value.clone_from(default));
        Ok(Some(coded))
    }

    fn profiles(&self, reads: &mut Reads, faults: &mut Faults) -> Result<()> {
        let schedules = self
            .coded("schedule")?
            .expect("a file is opened only if it gives the schedule");
        let coded = |attribute: &Attribute| {
            if attribute.is_measured {
                Ok(None)
            } else {
                self.coded(&attribute.name)
            }
        };
        let attributes = self
            .tariff
            .attributes
            .iter()
            .map(coded)
            .collect::<Result<Vec<_>>>()?;
        let (kinds, firsts) = combinations(&schedules, attributes.iter().flatten());
        let found: Vec<_> = schedules
            .values
            .iter()
            .map(|_| std::cell::OnceCell::new())
            .collect();

        let profile = |row: usize| -> Result<Profile, Rejection> {
            let code = schedules.codes[row] as usize;
            let schedule = found[code].get_or_init(|| match schedules.values[code].as_str() {
                "" => Err(crate::error::error!("the schedule is missing")),
                name => self.tariff.find_schedule(name),
            });
            let schedule = schedule
                .clone()
                .map_err(|words| Reason::UnknownSchedule.because(words.message()))?;
            let mut values = vec![None; attributes.len()];
            for &index in &self.tariff.schedules[schedule].attributes {
                let text = attributes[index]
                    .as_ref()
                    .map(|coded| &coded.values[coded.codes[row] as usize]);
                let value = text
                    .filter(|text| !is_absent(text))
                    .map(|text| self.tariff.attributes[index].parse(text));
                values[index] = value
                    .transpose()
                    .map_err(|words| Reason::BadAttribute.because(words.message()))?;
            }
            Ok(Profile {
                schedule,
                attributes: values,
            })
        };
        let profiles: Vec<_> = firsts.into_iter().map(profile).collect();
        if profiles.iter().any(Result::is_err) {
            for (row, &kind) in kinds.iter().enumerate() {
                if let Err(rejection) = &profiles[kind as usize] {
                    faults.add(row, || rejection.clone());
                }
            }
        }
        let placeholder = |_| Profile {
            schedule: 0,
            attributes: vec![None; attributes.len()],
        };
        (reads.kinds, reads.profiles) = (
            kinds,
            profiles
                .into_iter()
                .map(|profile| profile.unwrap_or_else(placeholder))
                .collect(),
        );
        Ok(())
    }

    /// `None` if nothing gives the name a value.
    pub fn numbers(&self, name: &str, places: u32) -> Result<Option<Vec<i64>>> {
        let of_account = self
            .joined
            .as_ref()
            .and_then(|(accounts, rows)| accounts.numbers(name, rows));
        let cells = match (
            self.binding.own_numbers(name, places, self.batch)?,
            of_account,
        ) {
            (None, None) if self.binding.field(name).default.is_none() => return Ok(None),
            (Some(own), Some(theirs)) => Some(
                own.iter()
                    .zip(theirs)
                    .map(|(&own, theirs)| if own == ABSENT { theirs } else { own })
                    .collect(),
            ),
            (own, of_account) => own.or(of_account),
        };
        self.binding
            .with_default(name, cells, self.batch.len(), |text| {
                default_digits(text, places)
            })
            .map(Some)
    }

    fn measures(
        &self,
        attribute: &Attribute,
        is_used: impl Fn(usize) -> bool,
        faults: &mut Faults,
    ) -> Result<Vec<i64>> {
        let name = &attribute.name;
        let Some(mut cells) = self.numbers(name, PLACES)? else {
            return Ok(Vec::new());
        };
        const ONE: i64 = 10_i64.pow(PLACES);
        let (min, max) = attribute.bounds();
        let allowed =
            columns::digits(min, PLACES).unwrap_or(0)..=columns::digits(max, PLACES).unwrap_or(0);
        let is_count = attribute.places() == 0;
        for (row, cell) in cells
            .iter_mut()
            .enumerate()
            .filter(|(_, cell)| **cell != ABSENT)
        {
            if allowed.contains(cell) && (!is_count || *cell % ONE == 0) {
                *cell = if is_count { *cell / ONE } else { *cell };
                continue;
            }
            if is_used(row) {
                let text = || {
                    Some(self.binding.cell(name, self.batch, row)).filter(|text| !text.is_empty())
                };
                let text = || text().unwrap_or_else(|| "what the accounts file has".to_owned());
                faults.add(row, || {
                    Reason::BadAttribute.because(attribute.bad_number(&text()))
                });
            }
            *cell = ABSENT;
        }
        Ok(cells)
    }
}

/// Numbers the combinations of codes that occur. Returns each row's number, and the first row of each number.
fn combinations<'a>(
    first: &Coded,
    others: impl Iterator<Item = &'a Coded>,
) -> (Vec<u32>, Vec<usize>) {
    let mut keys: Vec<u64> = first.codes.iter().map(|&code| code.into()).collect();
    let mut range = first.values.len() as u64;
    for coded in others {
        if range > u32::MAX.into() {
            let (codes, firsts) = columns::encode(keys.into_iter());
            (keys, range) = (
                codes.into_iter().map(u64::from).collect(),
                firsts.len() as u64,
            );
        }
        let radix = coded.values.len() as u64;
        keys.iter_mut()
            .zip(&coded.codes)
            .for_each(|(key, &code)| *key = *key * radix + u64::from(code));
        range *= radix;
    }
    columns::encode(keys.into_iter())
}
