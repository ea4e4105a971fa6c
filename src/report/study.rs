//! The report of a rate study, which reads from the rates back to the budget.

use indexmap::IndexMap;

use super::analyses::series;
use super::{Chart, Report, dollars};
use crate::study::{Results, Study};
use crate::tables::{Cell, Sheet, row};
use crate::words::title;

pub(crate) fn study(study: &Study, results: &Results) -> Report {
    let source = study
        .source
        .as_ref()
        .map(|source| format!(" Inputs: {}", source.trim()))
        .unwrap_or_default();
    let mut report = Report::new("Rate study", format!("{}.{source}", study.title));
    let sheet = |name: &str| results.sheets[name].clone();
    report.warnings.clone_from(&results.warnings);
    report.figure(
        format!("Requirement, fiscal year {}", results.test_year),
        dollars(&results.requirement),
    );
    report.figure(
        if results.is_solved {
            "Yearly increase, solved"
        } else {
            "First increase"
        },
        format!("{}%", results.increase_percent.decimals(0, 2)),
    );
    if let Some(gap) = results.sheets["revenue_proof"]
        .rows
        .first()
        .and_then(|row| row[4].number())
    {
        report.figure("Revenue less requirement", dollars(gap));
    }

    let (rates, parts) = (&results.sheets["rates"], &results.sheets["rate_parts"]);
    for own in rates.rows.chunk_by(|a, b| a[0] == b[0]) {
        let name = own[0][0].to_string();
        report.section(
            &title(&name),
            "",
            None,
            Sheet::new(
                &format!("rates_{name}"),
                &rates.columns[1..],
                own.iter().map(|row| row[1..].to_vec()),
            ),
        );
        let own_parts: Vec<&Vec<Cell>> = parts
            .rows
            .iter()
            .filter(|row| row[0] == own[0][0])
            .collect();
        let workings: IndexMap<String, String> = own_parts
            .iter()
            .map(|row| (row[2].to_string(), row[4].to_string()))
            .collect();
        let words: String = workings
            .iter()
            .filter(|(_, working)| !working.is_empty())
            .map(|(part, working)| format!("{} = {working}. ", title(part)))
            .collect();
        let rows = own_parts.chunk_by(|a, b| a[1] == b[1]).map(|parts| {
            row![parts[0][1].clone()]
                .into_iter()
                .chain(parts.iter().map(|part| part[3].clone()))
                .collect()
        });
        let trace = Sheet::new(
            &format!("parts_{name}"),
            ["for"]
                .into_iter()
                .chain(workings.keys().map(String::as_str)),
            rows,
        );
        report.section(
            &format!("{}: the parts of the first year's rates", title(&name)),
            &words,
            None,
            trace,
        );
    }
    report.section(
        "Revenue proof",
        "Each year's rates for a full year, priced by the engine that bills, against the requirement.",
        None,
        sheet("revenue_proof"),
    );
    let classes = sheet("cost_by_class");
    report.section(
        "Cost by class",
        "Each class bears each component in proportion to its units.",
        Chart::new("$", false, series(&classes, &[2, 1])),
        classes,
    );
    let words = "In a rate's parts, unit_ and a component's name is its unit cost here; cost_ is one row's share of its cost; total_ is all of it.";
    report.section("Unit costs", words, None, sheet("unit_costs"));
    report.section("Units of service", "", None, sheet("units_of_service"));
    report.section(
        "From functions to components",
        "The test year's costs, and then each move between components.",
        None,
        sheet("cost_allocation"),
    );
    let plan = sheet("financial_plan");
    let charted = plan
        .rows
        .iter()
        .filter(|row| ["Existing revenue", "Requirement"].contains(&row[0].to_string().as_str()));
    let by_year = charted.flat_map(|row| {
        plan.columns.iter().zip(row).filter_map(|(year, cell)| {
            Some((year.clone(), row[0].to_string(), cell.number()?.clone()))
        })
    });
    report.section(
        "Financial plan",
        "By fiscal year, each named for the year it ends in.",
        Chart::new("$", false, by_year),
        plan.clone(),
    );
    report.section(
        "Workings",
        "Every other name that the formulas above use.",
        None,
        sheet("workings"),
    );
    report
}
