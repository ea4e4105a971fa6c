//! The `[seasons]` of a tariff, which must cover each day of the year once.

use crate::document::Node;
use crate::error::Result;
use crate::tariff::model::{DayOfYear, Seasons, plain_key};

pub(super) fn load_seasons(section: Node) -> Result<Seasons> {
    let mut names: Vec<String> = Vec::new();
    let mut claimed_by: Vec<Option<usize>> = vec![None; DayOfYear::COUNT];
    for (season, (name, node)) in section.entries()?.into_iter().enumerate() {
        node.only(&[&["from", "to"]])?;
        let first = day_of_year(node.need("from")?)?;
        let last = day_of_year(node.need("to")?)?;
        for day in first.through(last) {
            if let Some(other) = claimed_by[day.index()] {
                let other = &names[other];
                return Err(node.fault(format!("{day} is in both {other} and {name}")));
            }
            claimed_by[day.index()] = Some(season);
        }
        names.push(plain_key(name));
    }

    // A season that ends on 02-28 is meant to end with February.
    let leap_day = DayOfYear::LEAP_DAY;
    if claimed_by[leap_day.index()].is_none() {
        claimed_by[leap_day.index()] = claimed_by[leap_day.previous().index()];
    }

    let mut by_day = Vec::new();
    for day in DayOfYear::all() {
        let Some(season) = claimed_by[day.index()] else {
            return Err(section.fault(format!("{day} is in no season")));
        };
        by_day.push(season);
    }
    Ok(Seasons::new(names, by_day))
}

fn day_of_year(node: Node) -> Result<DayOfYear> {
    let day = DayOfYear::parse(&node.text()?);
    day.ok_or_else(|| node.fault("write a month and day, such as \"06-01\""))
}
