//! The conditions that a condition implies, among those that differ from it in a constant.

use oxrdf::vocab::xsd;
use oxrdf::{Literal, Term};
use std::cmp::Ordering;
use tributary_syntax::{Comparison, Expr, Function, Operator, TokenKind, parse_term, tokenise};

/// The numbers, dates and strings in the text of a condition.
pub fn constants_in(text: &str) -> Vec<Literal> {
    let tokens = tokenise(text);
    let literal = |at: usize| {
        let is_typed = tokens.get(at + 1).is_some_and(|next| &text[next.span.bytes()] == "^^");
        let span = tokens[at].span.cover(tokens.get(if is_typed { at + 2 } else { at })?.span);
        let is_one = tokens[at].kind.is_number() || tokens[at].kind == TokenKind::String;
        is_one.then(|| parse_term(&text[span.bytes()])?.try_into().ok())?
    };
    (0..tokens.len()).filter_map(literal).collect()
}

/// `None` unless it is the same for whatever they are compared with.
fn order(a: &Literal, b: &Literal) -> Option<Ordering> {
    let is_exact = |literal: &Literal| [xsd::INTEGER, xsd::DECIMAL].contains(&literal.datatype());
    let is_time = |literal: &Literal| {
        [xsd::DATE, xsd::DATE_TIME].contains(&literal.datatype()) && !literal.value().contains("T24")
    };
    // A year of four digits, and after the last field the same time zone.
    let shape = |literal: &Literal| {
        let (text, end) = (literal.value(), if literal.datatype() == xsd::DATE { 10 } else { 19 });
        (is_time(literal) && text.find('-') == Some(4)).then(|| text.get(end..).map(str::to_owned))?
    };
    match a.datatype() == b.datatype() {
        _ if a == b => Some(Ordering::Equal),
        true if shape(a).is_some() && shape(a) == shape(b) => Some(a.value().cmp(b.value())),
        is_alike if (is_exact(a) && is_exact(b)) || (is_alike && a.datatype() == xsd::DOUBLE) => {
            let [a, b] = [a, b].map(|literal| literal.value().parse::<f64>().ok());
            // Rounding keeps an order, but may hide a difference.
            a?.partial_cmp(&b?).filter(|order| order.is_ne())
        }
        _ => None,
    }
}

/// Conditions on `constant` that every row passes that passes `condition`.
pub fn implied_with(condition: &Expr, constant: &Literal) -> Vec<Expr> {
    use Comparison::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
    let Expr::Apply(operator, operands) = condition else { return Vec::new() };
    let (own, is_first) = match &operands[..] {
        [_, Expr::Term(Term::Literal(own))] => (own, false),
        [Expr::Term(Term::Literal(own)), _] => (own, true),
        _ => return Vec::new(),
    };
    let are_strings = !is_first && [own, constant].iter().all(|it| it.datatype() == xsd::STRING);
    let is_within = |function: &Function| match function {
        Function::StrStarts => own.value().starts_with(constant.value()),
        Function::StrEnds => own.value().ends_with(constant.value()),
        Function::Contains => own.value().contains(constant.value()),
        _ => false,
    };
    let operators = match operator {
        Operator::Call(function) if are_strings && is_within(function) => vec![operator.clone()],
        Operator::Compare(comparison) => {
            let order = if is_first { order(constant, own) } else { order(own, constant) };
            let implied: &[Comparison] = match (comparison, order) {
                (Greater, Some(Ordering::Greater | Ordering::Equal)) => &[Greater, GreaterOrEqual],
                (Less, Some(Ordering::Less | Ordering::Equal)) => &[Less, LessOrEqual],
                // As a float, the one constant may be the other.
                (GreaterOrEqual | Equal, Some(Ordering::Greater)) if is_apart(own, constant) => {
                    &[Greater, GreaterOrEqual]
                }
                (LessOrEqual | Equal, Some(Ordering::Less)) if is_apart(own, constant) => {
                    &[Less, LessOrEqual]
                }
                (GreaterOrEqual, Some(Ordering::Greater)) => &[GreaterOrEqual],
                (LessOrEqual, Some(Ordering::Less)) => &[LessOrEqual],
                _ => &[],
            };
            implied.iter().copied().map(Operator::Compare).collect()
        }
        _ => Vec::new(),
    };
    let mut operands = operands.clone();
    operands[usize::from(!is_first)] = Expr::Term(constant.clone().into());
    operators.into_iter().map(|operator| Expr::Apply(operator, operands.clone())).collect()
}

fn is_apart(a: &Literal, b: &Literal) -> bool {
    let [a, b] = [a, b].map(|literal| literal.value().parse::<f32>().ok());
    a.is_none() || a != b
}

#[cfg(test)]
mod tests {
    use super::{constants_in, implied_with};
    use tributary_syntax::{Standalone, StepKind, parse};

    fn implied(condition: &str, kept: &str) -> Vec<String> {
        let text = format!(
            "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ASK {{ FILTER({condition}) FILTER({kept}) }}"
        );
        let query = parse(&text, None, &Standalone).unwrap();
        let [own, kept] = &query.select.pattern.clone().into_steps()[..] else { panic!() };
        let (StepKind::Filter(own), StepKind::Filter(kept)) = (&own.kind, &kept.kind) else { panic!() };
        let print = |expr: &_| query.printer().expression(expr).fragment();
        constants_in(&print(kept)).iter().flat_map(|it| implied_with(own, it)).map(|it| print(&it)).collect()
    }

    #[test]
    fn a_condition_implies_only_those_that_let_more_rows_pass() {
        let day = |text: &str| format!("?d >= \"{text}\"^^xsd:date");
        for (narrow, wide) in [
            ("?y > 2000", "?y > 1990"),
            ("?y >= 2000", "?y > 1999.5"),
            ("?y = 5", "?y <= 7"),
            ("2000 < ?y", "1990 < ?y"),
            ("?y < -3", "?y < -2"),
            ("STRSTARTS(?l, \"Ada L\")", "STRSTARTS(?l, \"Ada\")"),
            ("CONTAINS(?l, \"windmill\")", "CONTAINS(?l, \"mill\")"),
            (&day("2001-02-03"), &day("1999-12-31")),
        ] {
            assert!(!implied(narrow, wide).is_empty(), "{narrow}");
            assert_eq!(implied(wide, narrow), [""; 0], "{wide}");
        }
        for (own, kept) in [
            ("?y != 5", "?y > 1"),
            ("?y > \"b\"", "?y > \"a\""),
            ("?y > 9007199254740993", "?y > 9007199254740992"),
            (&day("2001-02-03+14:00"), &day("2001-02-02-14:00")),
            (&day("12001-02-03"), &day("1101-02-03")),
        ] {
            assert_eq!(implied(own, kept), [""; 0], "{own}");
        }
        // The float 16777216 passes the one, and not `> 16777216`.
        assert_eq!(implied("?y >= 16777217", "?y > 16777216"), ["?y >= 16777216"]);
    }
}
