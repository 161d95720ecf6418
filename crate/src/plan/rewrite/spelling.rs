//! Other spellings for the expressions that are moved to an endpoint that misreads filters, or may. The standard
//! gives each the same meaning, and Virtuoso gets only these right.

use crate::syntax::*;

const LONGEST_LIST_SPELT_OUT: usize = 32;

/// Virtuoso takes a blank subject for an IRI when isIRI is negated, and fails on NOT IN under DISTINCT.
pub fn respell(expr: &mut Expr, is_nested: bool) {
    let Expr::Apply(operator, operands) = expr else { return };
    operands.iter_mut().for_each(|operand| respell(operand, true));
    let conjuncts = match (operator, &operands[..]) {
        (Operator::Call(Function::IsIri), [var @ Expr::Var(_)]) if is_nested => {
            vec![
                Expr::call(Function::IsIri, var.clone()),
                Expr::call(Function::IsBlank, var.clone()).negated(),
            ]
        }
        (Operator::NotIn, [var @ Expr::Var(_), list @ ..])
            if (2..=LONGEST_LIST_SPELT_OUT).contains(&list.len()) =>
        {
            let differs = |other: &Expr| {
                Expr::Apply(Operator::Compare(Comparison::NotEqual), vec![var.clone(), other.clone()])
            };
            list.iter().map(differs).collect()
        }
        _ => return,
    };
    *expr = Expr::Apply(Operator::And, conjuncts);
}

/// Spells out that a condition fails where a variable that it needs is unbound. Virtuoso lets many negated tests
/// pass there, such as `?x != 1`. `certain` holds the variables that every row binds.
pub fn guard_unbound(condition: Expr, certain: &VarSet) -> Expr {
    if let Expr::Apply(connective @ (Operator::And | Operator::Or), operands) = condition {
        return Expr::Apply(
            connective,
            operands.into_iter().map(|each| guard_unbound(each, certain)).collect(),
        );
    }
    let doubtful = needed(&condition).without(certain);
    let mut guards: Vec<Expr> = doubtful.iter().map(|var| Expr::Bound(var.into())).collect();
    guards.extend(literal_guard(&condition));
    if guards.is_empty() {
        return condition;
    }
    guards.push(condition);
    Expr::Apply(Operator::And, guards)
}

/// Virtuoso gives an IRI the language "", which passes `LANG(?x) != "en"`.
fn literal_guard(condition: &Expr) -> Option<Expr> {
    let compared = match condition {
        Expr::Apply(Operator::Compare(Comparison::NotEqual), sides) => &sides[..],
        Expr::Apply(Operator::NotIn, operands) if operands.len() > 1 => &operands[..1],
        _ => return None,
    };
    compared.iter().find_map(|side| match side {
        Expr::Apply(Operator::Call(Function::Lang), of) => {
            Some(Expr::call(Function::IsLiteral, of[0].clone()))
        }
        _ => None,
    })
}

/// Variables without which the expression is certainly an error.
fn needed(expr: &Expr) -> VarSet {
    let (operator, operands) = match expr {
        Expr::Var(mention) => return [mention.var].into_iter().collect(),
        Expr::Apply(operator, operands) => (operator, operands),
        _ => return VarSet::default(),
    };
    let mut each = operands.iter().map(needed);
    let found = match operator {
        Operator::And | Operator::Or | Operator::Coalesce => each.reduce(|a, b| a.and(&b)),
        Operator::If | Operator::In | Operator::NotIn => each.next().filter(|_| operands.len() > 1),
        // An extension function may accept anything.
        Operator::Call(Function::Custom(_)) => None,
        _ => each.reduce(|a, b| a.or(&b)),
    };
    found.unwrap_or_default()
}
