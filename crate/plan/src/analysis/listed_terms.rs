//! Conditions that say no more than a VALUES does.

use oxrdf::Term;
use oxrdf::vocab::xsd;
use tributary_syntax::{Comparison, Expr, Mention, Operator};

/// The variable and the terms, if the condition holds just where the variable is one of them. A term may come twice.
pub fn listed_terms(condition: &Expr) -> Option<(Mention, Vec<&Term>)> {
    let Expr::Apply(operator, operands) = condition else { return None };
    let (var, listed) = match (operator, &operands[..]) {
        (Operator::Or, _) => {
            let lists: Vec<_> = operands.iter().map(listed_terms).collect::<Option<_>>()?;
            let var = lists.first()?.0;
            let is_one_list = lists.iter().all(|(other, _)| other.var == var.var);
            return is_one_list.then(|| (var, lists.into_iter().flat_map(|(_, terms)| terms).collect()));
        }
        (
            Operator::In | Operator::Compare(Comparison::Equal) | Operator::SameTerm,
            [Expr::Var(var), rest @ ..],
        ) => (var, rest),
        (Operator::Compare(Comparison::Equal) | Operator::SameTerm, [_, Expr::Var(var)]) => {
            (var, &operands[..1])
        }
        _ => return None,
    };
    let terms = listed.iter().map(|expr| match expr {
        Expr::Term(term) if *operator == Operator::SameTerm || equals_only_itself(term) => Some(term),
        _ => None,
    });
    Some((*var, terms.collect::<Option<_>>()?))
}

/// Unlike `1`, which equals `1.0`.
fn equals_only_itself(term: &Term) -> bool {
    match term {
        Term::Literal(literal) => literal.datatype() == xsd::STRING || literal.language().is_some(),
        other => other.is_named_node(),
    }
}
