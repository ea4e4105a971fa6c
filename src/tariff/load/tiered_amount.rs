//! The amount of a tiered charge as one formula, for other formulas to name.

use crate::tariff::formula::Operator::{Add, Max, Min, Multiply, Subtract};
use crate::tariff::formula::{Expr, Kind};
use crate::tariff::model::{Block, Bound, Scope};
use crate::units::Ratio;

/// Each tier's use times its price, added up without rounding. It is zero for a read that fails the
/// scope's condition.
pub(super) fn tiered_amount(tiers: &[Block], scope: &Scope) -> Expr {
    let mut amount = zero();
    let mut use_below = zero();
    for tier in tiers {
        let use_so_far = match &tier.bound {
            Some(bound) => Expr::binary(Min, usage(), end_of_tier(bound, use_below.clone())),
            None => usage(),
        };
        let use_in_tier = Expr::binary(Subtract, use_so_far.clone(), use_below);
        let price = match &tier.price {
            Some(price) => price.expr.clone(),
            None => zero(),
        };
        amount = Expr::binary(Add, amount, Expr::binary(Multiply, price, use_in_tier));
        use_below = use_so_far;
    }
    match &scope.when {
        Some(condition) => Expr::new(Kind::If(condition.expr.clone(), amount, zero())),
        None => amount,
    }
}

/// The use at which a tier ends, after proration. It is never less than the use in the tiers below.
fn end_of_tier(bound: &Bound, use_below: Expr) -> Expr {
    let mut size = bound.size.expr.clone();
    if !bound.size.reads_days {
        size = Expr::binary(Multiply, size, Expr::new(Kind::Proration));
    }
    if bound.is_width {
        Expr::binary(Add, use_below, Expr::binary(Max, size, zero()))
    } else {
        Expr::binary(Max, use_below, size)
    }
}

fn zero() -> Expr {
    Expr::number(Ratio::ZERO)
}

fn usage() -> Expr {
    Expr::new(Kind::Usage)
}
