//! Where on a chart an amount or a category goes.
//!
//! Lengths are in the units of the SVG's view box, in which y runs downwards.

use std::ops::RangeInclusive;

use super::bars::{Bar, BarLayout, Chart};

pub(super) const WIDTH: f64 = 960.0;
pub(super) const HEIGHT: f64 = 300.0;
pub(super) const PLOT_LEFT: f64 = 64.0;
const PLOT_TOP: f64 = 12.0;
pub(super) const PLOT_BOTTOM: f64 = 270.0;

const MAX_BAR_WIDTH: f64 = 110.0;
/// How much of a category's width its bars fill.
const BAR_FILL: f64 = 0.76;
const MAX_AXIS_STEPS: f64 = 6.0;

/// The vertical scale, which takes in zero and every bar.
pub(super) struct ValueAxis {
    /// The amount between two grid lines.
    step: f64,
    /// The grid lines, in steps from zero.
    ticks: RangeInclusive<i32>,
}

impl ValueAxis {
    pub fn spanning(bars: &[Bar]) -> Self {
        let low = bars.iter().map(|bar| bar.low).fold(0.0, f64::min);
        let high = bars.iter().map(|bar| bar.high).fold(0.0, f64::max);
        let step = round_step(high - low);
        let first = (low / step).floor() as i32;
        let last = (high / step).ceil() as i32;
        Self {
            step,
            ticks: first..=last,
        }
    }

    pub fn tick_amounts(&self) -> impl Iterator<Item = f64> {
        self.ticks.clone().map(|tick| f64::from(tick) * self.step)
    }

    pub fn y(&self, amount: f64) -> f64 {
        let floor = f64::from(*self.ticks.start()) * self.step;
        let ceiling = f64::from(*self.ticks.end()) * self.step;
        PLOT_BOTTOM - (amount - floor) / (ceiling - floor) * (PLOT_BOTTOM - PLOT_TOP)
    }
}

/// The smallest of 1, 2 or 5 times a power of ten that covers `range` in few enough steps.
fn round_step(range: f64) -> f64 {
    let power = 10_f64.powf((range / MAX_AXIS_STEPS).log10().floor());
    for multiple in [1.0, 2.0, 5.0] {
        let step = multiple * power;
        if range / step <= MAX_AXIS_STEPS {
            return step;
        }
    }
    10.0 * power
}

/// The horizontal scale: a band for each category, with its bars in the middle.
pub(super) struct CategoryBands {
    pub width: f64,
    /// How many bars stand beside one another in a band.
    lanes: usize,
    pub bar_width: f64,
}

impl CategoryBands {
    pub fn of(chart: &Chart) -> Self {
        let width = (WIDTH - PLOT_LEFT) / chart.categories.len() as f64;
        let lanes = match chart.layout {
            BarLayout::SideBySide => chart.series.len(),
            BarLayout::Stacked => 1,
        };
        Self {
            width,
            lanes,
            bar_width: (width * BAR_FILL / lanes as f64).min(MAX_BAR_WIDTH),
        }
    }

    pub fn middle(&self, category: usize) -> f64 {
        PLOT_LEFT + self.width * (category as f64 + 0.5)
    }

    pub fn left_edge(&self, bar: &Bar) -> f64 {
        let lane = bar.series % self.lanes;
        let lanes_from_middle = lane as f64 - self.lanes as f64 / 2.0;
        self.middle(bar.category) + self.bar_width * lanes_from_middle
    }
}
