//! Which parts of the engine a plan calls, and so must be loaded before it runs.

use super::{Op, Program};
use crate::parts::Part;
use crate::syntax::{Expr, Function, Operator, QueryForm};
use std::collections::BTreeSet;

/// Adds those that it takes to evaluate an expression.
pub(super) fn note_calls(expr: &Expr, parts: &mut BTreeSet<Part>) {
    expr.each(&mut |inner| {
        if let Expr::Apply(Operator::Call(function), _) = inner {
            parts.extend(part_with(function));
        }
    });
}

/// `None` for the functions on terms, which are always loaded.
fn part_with(function: &Function) -> Option<Part> {
    use Function::*;
    match function {
        IsIri | IsBlank | IsTriple | IsLiteral | IsNumeric | HasLang | HasLangDir | LangDir | Str | Lang
        | Datatype | StrDt | Iri | BNode | Now | Triple | Subject | Predicate | Object => None,
        Regex | Replace => Some(Part::Regex),
        _ => Some(Part::Functions),
    }
}

impl Program {
    pub fn parts(&self) -> BTreeSet<Part> {
        let mut parts = self.parts_for_calls.clone();
        if matches!(self.query.form, QueryForm::Construct | QueryForm::Describe) {
            parts.insert(Part::Describe);
        }
        let described = self.description.iter().flat_map(|description| &description.sources);
        for root in described.chain([&self.root]) {
            root.each(&mut |node| match &node.op {
                Op::Triples(_) | Op::GraphNames(_) | Op::Graph(_) | Op::Closure(_) => {
                    _ = parts.insert(Part::Local)
                }
                Op::Select(selection) if selection.grouping.is_some() || !selection.order.is_empty() => {
                    parts.insert(Part::Sorting);
                }
                _ => {}
            });
        }
        parts
    }
}
