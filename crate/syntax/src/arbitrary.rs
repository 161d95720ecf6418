//! Where a value is arbitrary, as that of RAND() or SAMPLE is, and where duplicates do not matter.

use super::algebra::Pattern;
use super::functions::{LibraryFunction, XSD};
use crate::algebra::{Aggregate, AggregateFunction, Expr, Function, Operator, Select, Step, StepKind};

impl Step {
    /// RAND() and its like are drawn once for each row, so the number of rows before them must not change.
    pub fn has_arbitrary(&self) -> bool {
        let draws = |expr: &Expr| {
            expr.is_arbitrary()
                && matches!(expr, Expr::Apply(call, _) if *call != Operator::Call(Function::Now))
        };
        match &self.kind {
            StepKind::Lateral(pattern) => pattern.any_expr(&draws),
            _ => self.expressions().iter().any(Expr::has_arbitrary),
        }
    }
}

impl Pattern {
    /// Whether the same data may give other values at another time. A function that is not ours may be like RAND().
    pub fn is_volatile(&self) -> bool {
        self.any_expr(&|expr| match (expr, expr.as_extension_call()) {
            (_, Some((name, _))) => {
                !name.as_str().starts_with(XSD) && LibraryFunction::named(name.as_str()).is_none()
            }
            (Expr::Aggregate(call), _) => matches!(call.function, AggregateFunction::Custom(_)),
            _ => expr.is_arbitrary() && !matches!(expr, Expr::Apply(Operator::Call(Function::BNode), _)),
        })
    }
}

impl Select {
    /// In its own expressions, not those of its pattern.
    pub fn has_arbitrary(&self) -> bool {
        self.expressions().any(Expr::has_arbitrary)
    }
}

impl Aggregate {
    /// Whether its value is the same however often each row comes.
    pub fn ignores_duplicates(&self) -> bool {
        use AggregateFunction::{Max, Min, Sample};
        self.argument.is_some() && (self.distinct || matches!(self.function, Min | Max | Sample))
    }
}

impl Expr {
    pub fn has_arbitrary(&self) -> bool {
        self.any(Self::is_arbitrary)
    }

    /// Whether this very call may give another value for the same arguments.
    pub fn is_arbitrary(&self) -> bool {
        use Function::{BNode, Now, Rand, StrUuid, Uuid};
        match self {
            Self::Apply(Operator::Call(function), _) => {
                matches!(function, Rand | Now | Uuid | StrUuid | BNode)
            }
            Self::Aggregate(aggregate) => {
                matches!(aggregate.function, AggregateFunction::Sample | AggregateFunction::GroupConcat(_))
            }
            _ => false,
        }
    }
}
