//! The operations that a formula does on two numbers.

use std::cmp::Ordering;

use crate::units::Ratio;

/// Arithmetic on two numbers, or a comparison of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Min,
    Max,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
}

impl Operator {
    /// The exact result, in which a comparison is 1 or 0. It is `None` for a division by zero.
    pub fn apply(self, left: Ratio, right: Ratio) -> Option<Ratio> {
        match self {
            Self::Add => Some(left + right),
            Self::Subtract => Some(left - right),
            Self::Multiply => Some(left * right),
            Self::Divide => left.over(&right),
            Self::Min => Some(left.min(right)),
            Self::Max => Some(left.max(right)),
            comparison => Some(comparison.holds(left.cmp(&right)).into()),
        }
    }

    /// Whether this comparison is true of two values that are in this order.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
            Self::Equal => order.is_eq(),
            _ => order.is_ne(),
        }
    }

    pub fn is_comparison(self) -> bool {
        !matches!(
            self,
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Min | Self::Max
        )
    }

    /// How a formula writes it: a sign, or the name of a function.
    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Min => "min",
            Self::Max => "max",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
            Self::Equal => "==",
            Self::Unequal => "!=",
        }
    }
}
