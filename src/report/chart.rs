//! Bar charts as inline SVG. Floats here only place shapes; the figures are in the table under each chart.

use std::collections::BTreeMap;

use maud::{Markup, html};

use crate::units::Ratio;

/// Told apart by colour-blind readers, and in grey print.
const COLOURS: [&str; 8] = [
    "#1f6091", "#e69f00", "#56b4e9", "#009e73", "#cc79a7", "#d55e00", "#e3d54a", "#8d979f",
];
const WIDTH: f64 = 960.0;
const HEIGHT: f64 = 300.0;
const LEFT: f64 = 64.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 270.0;

pub(super) struct Chart {
    categories: Vec<String>,
    series: Vec<(String, Vec<f64>)>,
    /// Goes before the axis's numbers, such as `$`.
    prefix: &'static str,
    is_stacked: bool,
}

impl Chart {
    /// From values by category and series, both in order of first appearance.
    pub fn new(
        prefix: &'static str,
        is_stacked: bool,
        values: impl IntoIterator<Item = (String, String, Ratio)>,
    ) -> Option<Self> {
        let (mut categories, mut names, mut cells) = (
            indexmap::IndexSet::new(),
            indexmap::IndexSet::new(),
            BTreeMap::new(),
        );
        for (category, name, value) in values {
            *cells
                .entry((
                    names.insert_full(name).0,
                    categories.insert_full(category).0,
                ))
                .or_insert(0.0) += value.to_f64();
        }
        let values = |index| {
            (0..categories.len())
                .map(|category| cells.get(&(index, category)).copied().unwrap_or(0.0))
                .collect()
        };
        let mut series: Vec<(String, Vec<f64>)> = names
            .into_iter()
            .enumerate()
            .map(|(index, name)| (name, values(index)))
            .collect();
        if is_stacked && series.len() > COLOURS.len() {
            series.sort_by(|a, b| b.1.iter().sum::<f64>().total_cmp(&a.1.iter().sum()));
            let smallest = series.split_off(COLOURS.len() - 1);
            series.push((
                "All others".to_owned(),
                (0..categories.len())
                    .map(|at| smallest.iter().map(|(_, values)| values[at]).sum())
                    .collect(),
            ));
        }
        cells.values().any(|&value| value != 0.0).then(|| Self {
            categories: categories.into_iter().collect(),
            series,
            prefix,
            is_stacked,
        })
    }

    /// Each bar's series, category, and the values at its two ends.
    fn bars(&self) -> Vec<(usize, usize, f64, f64)> {
        let mut reached = vec![[0.0_f64; 2]; self.categories.len()];
        let mut bars = Vec::new();
        for (series, (_, values)) in self.series.iter().enumerate() {
            for (category, &value) in values
                .iter()
                .enumerate()
                .filter(|(_, value)| **value != 0.0)
            {
                let base = &mut reached[category][usize::from(value < 0.0)];
                bars.push((
                    series,
                    category,
                    base.min(*base + value),
                    base.max(*base + value),
                ));
                *base += if self.is_stacked { value } else { 0.0 };
            }
        }
        bars
    }

    pub fn draw(&self, name: &str) -> Markup {
        let bars = self.bars();
        let (low, high) = bars.iter().fold((0.0_f64, 0.0_f64), |(low, high), bar| {
            (low.min(bar.2), high.max(bar.3))
        });
        let step = tick_step(high - low);
        let ticks = (low / step).floor() as i32..=(high / step).ceil() as i32;
        let (floor, ceiling) = (
            f64::from(*ticks.start()) * step,
            f64::from(*ticks.end()) * step,
        );
        let y = |value: f64| BOTTOM - (value - floor) / (ceiling - floor) * (BOTTOM - TOP);

        let band = (WIDTH - LEFT) / self.categories.len() as f64;
        let lanes = if self.is_stacked {
            1
        } else {
            self.series.len()
        };
        let bar_width = (band * 0.76 / lanes as f64).min(110.0);
        let middle = |category: usize| LEFT + band * (category as f64 + 0.5);
        let x = |series: usize, category| {
            middle(category) + bar_width * ((series % lanes) as f64 - lanes as f64 / 2.0)
        };
        let longest = self
            .categories
            .iter()
            .map(|category| category.chars().count().min(20))
            .max()
            .unwrap_or(1);
        let label_every = ((longest as f64 * 6.6 + 8.0) / band).ceil().max(1.0) as usize;
        let place = |position: f64| format!("{position:.1}");
        html! {
            figure {
                svg viewBox={ "0 0 " (WIDTH) " " (HEIGHT) } role="img" aria-label=(name) {
                    @for value in ticks.map(|tick| f64::from(tick) * step) {
                        line x1=(LEFT) x2=(WIDTH) y1=(place(y(value))) y2=(place(y(value))) stroke=(if value == 0.0 { "#5b6770" } else { "#e4e8eb" }) {}
                        text x=(LEFT - 8.0) y=(place(y(value) + 4.0)) text-anchor="end" { (short(self.prefix, value)) }
                    }
                    @for (series, category, from, to) in bars {
                        rect x=(place(x(series, category))) y=(place(y(to))) width=(place(bar_width)) height=(place(y(from) - y(to))) fill=(COLOURS[series % COLOURS.len()]) {
                            title { (self.categories[category]) ", " (self.series[series].0) ": " (short(self.prefix, self.series[series].1[category])) }
                        }
                    }
                    @for (category, label) in self.categories.iter().enumerate().step_by(label_every) {
                        text x=(place(middle(category))) y=(BOTTOM + 20.0) text-anchor="middle" { (format!("{label:.20}")) }
                    }
                }
                @if self.series.len() > 1 {
                    figcaption {
                        @for ((name, _), colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
                            span { span style={ "color:" (colour) } { "■ " } (name) }
                        }
                    }
                }
            }
        }
    }
}

/// One, two or five times a power of ten, giving at most six steps.
fn tick_step(range: f64) -> f64 {
    let power = 10_f64.powf((range / 6.0).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|multiple| multiple * power)
        .find(|step| range / step <= 6.0)
        .unwrap_or(10.0 * power)
}

fn short(prefix: &str, value: f64) -> String {
    let (scale, suffix) = [(1e9, "B"), (1e6, "M"), (1e3, "k")]
        .into_iter()
        .find(|(scale, _)| value.abs() >= *scale)
        .unwrap_or((1.0, ""));
    format!(
        "{}{prefix}{}{suffix}",
        if value < 0.0 { "-" } else { "" },
        (value.abs() / scale * 100.0).round() / 100.0
    )
}
