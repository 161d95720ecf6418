//! Turns right rows into points and left rows into limits, such that a pair within every range has its point within its
//! limits. Where a row's value has no place on an axis, it gets an infinity, which rules nothing out.

use super::ranges::{Guard, LEFT, Measure, RIGHT, Range, Ranges};
use crate::exec::compute::CompiledFormula;
use crate::exec::functions::{EXTENT, extents};
use crate::exec::scope::Scope;
use crate::expression::{FLOAT_ERROR, Position, Scale};
use tributary_base::Result;
use tributary_rows::{Kind, Rows, TermId, UNBOUND, Var};
use tributary_syntax::Expr;

/// A float this small has no digits left.
const FLOAT_UNDERFLOW: f64 = 1e-37;

/// An expression over one side.
struct Operand {
    formula: CompiledFormula,
    vars: Vec<Var>,
}

impl Operand {
    fn new(expr: &Expr, scope: &Scope) -> Self {
        Self { formula: CompiledFormula::of_part(expr, scope), vars: expr.mentioned().iter().collect() }
    }

    /// `UNBOUND` for an error, which is not counted here, and for a row that a later join may give another value.
    async fn values(&mut self, rows: &mut Rows, scope: &Scope) -> Result<Vec<TermId>> {
        let mut values = self.formula.outcomes(rows, scope).await?.values;
        for (value, row) in values.iter_mut().zip(rows.iter()) {
            if self.vars.iter().any(|var| row[var.0] == UNBOUND) {
                *value = UNBOUND;
            }
        }
        Ok(values)
    }
}

/// The coordinates of one range.
struct Axis<'a> {
    step: usize,
    measure: &'a Measure,
    values: [Operand; 2],
    margin: Option<(usize, Operand)>,
    /// What most of the right side's values are on, and the largest relative error among them.
    scale: Option<Scale>,
    error: f64,
}

pub struct Axes<'a> {
    axes: Vec<Axis<'a>>,
    guards: Vec<(usize, &'a Guard, Operand)>,
    scope: &'a Scope,
}

impl<'a> Axes<'a> {
    pub fn new(ranges: &'a Ranges, scope: &'a Scope) -> Self {
        let of_side = |(side, expr): &(usize, Expr)| (*side, Operand::new(expr, scope));
        let axis = |(step, Range { measure, values, margin }): &'a (usize, Range)| Axis {
            step: *step,
            measure,
            values: values.each_ref().map(|expr| Operand::new(expr, scope)),
            margin: margin.as_ref().map(of_side),
            scale: None,
            error: 0.0,
        };
        Self {
            axes: ranges.all.iter().map(axis).collect(),
            guards: ranges
                .guards
                .iter()
                .map(|(step, guard)| (*step, guard, Operand::new(&guard.expr, scope)))
                .collect(),
            scope,
        }
    }

    /// The coordinates that each range has.
    pub fn groups(&self) -> Vec<std::ops::Range<usize>> {
        let mut end = 0;
        let group = |axis: &Axis<'_>| {
            end += axis.width();
            end - axis.width()..end
        };
        self.axes.iter().map(group).collect()
    }

    /// How many of the first groups are shared variables.
    pub fn keys(&self) -> usize {
        self.axes.iter().take_while(|axis| matches!(axis.measure, Measure::Same)).count()
    }

    fn width(&self) -> usize {
        self.axes.iter().map(Axis::width).sum()
    }

    /// At most, for a right row, while the tree is built.
    pub fn bytes_per_row(&self) -> usize {
        2 * self.width() * size_of::<f64>() + size_of::<Position>()
    }

    /// To be called before `limits`, with all the rows.
    pub async fn points(&mut self, right: &mut Rows) -> Result<Vec<f64>> {
        self.coordinates(RIGHT, right).await
    }

    pub async fn limits(&mut self, left: &mut Rows) -> Result<Vec<f64>> {
        self.coordinates(LEFT, left).await
    }

    async fn coordinates(&mut self, side: usize, rows: &mut Rows) -> Result<Vec<f64>> {
        let (width, groups) = (self.width(), self.groups());
        let mut all = vec![f64::NAN; rows.len() * width];
        // For each row, the first step that may fail on it.
        let mut fails_at = vec![usize::MAX; rows.len()];
        for (step, guard, operand) in self.guards.iter_mut().filter(|(_, guard, _)| guard.side == side) {
            let (values, terms) =
                (operand.values(rows, self.scope).await?, self.scope.session().terms.borrow());
            for (first, value) in fails_at.iter_mut().zip(values) {
                if value == UNBOUND
                    || (guard.is_equated && matches!(terms.kind(value), Kind::Typed | Kind::Triple))
                {
                    *first = (*first).min(*step);
                }
            }
        }
        for (axis, group) in self.axes.iter_mut().zip(groups) {
            let own = axis.coordinates(side, rows, self.scope).await?;
            for ((row, own), first) in all.chunks_mut(width).zip(own.chunks(group.len())).zip(&mut fails_at) {
                if own[0].is_nan() {
                    *first = (*first).min(axis.step);
                } else if *first >= axis.step {
                    row[group.clone()].copy_from_slice(own);
                }
            }
        }
        let anywhere = if side == LEFT { f64::INFINITY } else { f64::NEG_INFINITY };
        all.iter_mut().filter(|at| at.is_nan()).for_each(|at| *at = anywhere);
        Ok(all)
    }
}

impl Axis<'_> {
    fn width(&self) -> usize {
        match self.measure {
            Measure::Order { .. } => 1,
            Measure::Same => 2,
            Measure::Distance(_) => EXTENT,
        }
    }

    /// NaN where there is none.
    async fn coordinates(&mut self, side: usize, rows: &mut Rows, scope: &Scope) -> Result<Vec<f64>> {
        let (values, evaluator) = (self.values[side].values(rows, scope).await?, &scope.context.evaluator);
        let margins = match &mut self.margin {
            Some((own, margin)) if *own == side => Some(margin.values(rows, scope).await?),
            _ => None,
        };
        // How far a row reaches beyond a value on this scale, rounded up.
        let reach = |index: usize, scale: Scale| {
            let Some(margins) = &margins else { return 0.0 };
            let margin = evaluator.position(margins[index]);
            let margin = margin.filter(|margin| Some(margin.scale) == evaluator.scale_of_differences(scale));
            margin.map_or(f64::NAN, |margin| margin.at + margin.at.abs() * FLOAT_ERROR + FLOAT_UNDERFLOW)
        };
        // Limits grow upwards, and points downwards.
        let outwards = if side == LEFT { 1.0 } else { -1.0 };
        let (lower, is_strict) = match self.measure {
            Measure::Order { lower, is_strict } => (*lower, *is_strict),
            Measure::Same => {
                let numbers = values.iter().map(|id| if *id == UNBOUND { f64::NAN } else { f64::from(*id) });
                return Ok(numbers.flat_map(|at| [at, -at]).collect());
            }
            Measure::Distance(unit) => {
                let mut all = extents(&values, unit, scope.session()).await?;
                for (index, extent) in all.chunks_mut(EXTENT).enumerate() {
                    // A point is the box's lower corner and negated upper one. Limits are the reverse.
                    extent.rotate_left(if side == LEFT { EXTENT / 2 } else { 0 });
                    extent[EXTENT / 2..].iter_mut().for_each(|at| *at = -*at);
                    let reach = outwards * reach(index, Scale::Number);
                    extent.iter_mut().for_each(|at| *at += reach);
                }
                return Ok(all);
            }
        };
        let mut positions = Vec::with_capacity(values.len());
        for some in values.chunks(scope.batch_rows()) {
            positions.extend(some.iter().map(|value| evaluator.position(*value)));
            scope.session().yield_if_due().await?;
        }
        if side == RIGHT {
            self.scale = majority(positions.iter().flatten().map(|position| position.scale));
            self.error = positions.iter().flatten().map(|position| position.error).fold(0.0, f64::max);
        }
        let coordinate = |(index, position): (usize, &Option<Position>)| {
            let Some(Position { at, scale, error }) = position.filter(|own| Some(own.scale) == self.scale)
            else {
                return f64::NAN;
            };
            let slack = match error.max(self.error) {
                _ if side == RIGHT => 0.0,
                0.0 if is_strict => -0.5,
                error => at.abs() * error + FLOAT_UNDERFLOW,
            };
            (if lower == RIGHT { at } else { -at }) + outwards * reach(index, scale) + slack
        };
        Ok(positions.iter().enumerate().map(coordinate).collect())
    }
}

/// What more than half are, if anything is: Boyer and Moore's vote.
fn majority(scales: impl Iterator<Item = Scale>) -> Option<Scale> {
    let (mut leader, mut lead) = (None, 0usize);
    for scale in scales {
        if lead == 0 {
            leader = Some(scale);
        }
        lead = if leader == Some(scale) { lead + 1 } else { lead - 1 };
    }
    leader
}
