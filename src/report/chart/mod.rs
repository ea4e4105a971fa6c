//! Bar charts as inline SVG.
//!
//! `bars` gathers amounts into a [`Chart`] and stacks them, `axes` turns amounts and categories
//! into positions, and `svg` draws. Floats here only place shapes: the exact figures are in the
//! table under each chart.

mod axes;
mod bars;
mod svg;

pub(super) use bars::{BarLayout, Chart, ChartValue};
