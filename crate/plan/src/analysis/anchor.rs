//! What a pattern's text suggests about its size, before anything is asked.

use super::listed_terms::listed_terms;
use oxrdf::Term;
use oxrdf::vocab::{rdf, xsd};
use tributary_syntax::dialect::hint;
use tributary_syntax::{
    Expr, Function, Operator, Path, Pattern, PatternKind, ServiceKind, Slot, Step, StepKind, TriplePattern,
    Verb,
};

/// What ties a pattern to a small part of its data, from the strongest to none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Anchor {
    /// A constant subject or object, VALUES or a FILTER that says the same, or a LIMIT.
    Constant,
    /// A class, a flag or another FILTER, which may still leave most of the data.
    Restriction,
    None,
}

impl Anchor {
    pub fn of(pattern: &Pattern) -> Self {
        match &pattern.kind {
            PatternKind::Triples(triples) => triples.iter().map(Self::of_triple).min().unwrap_or(Self::None),
            PatternKind::Values(_) => Self::Constant,
            PatternKind::Group(steps) => {
                let of_step = |step: &Step| match &step.kind {
                    StepKind::Join(operand) => Self::of(operand),
                    StepKind::Bind(expr, _) if expr.mentioned().is_empty() && is_looked_up(step, steps) => {
                        Self::Constant
                    }
                    StepKind::Filter(expr) if listed_terms(expr).is_some() => Self::Constant,
                    StepKind::Filter(expr) if !is_blank_guard(expr) => Self::Restriction,
                    _ => Self::None,
                };
                steps.iter().map(of_step).min().unwrap_or(Self::Constant)
            }
            PatternKind::Union(branches) => branches.iter().map(Self::of).max().unwrap_or(Self::Constant),
            PatternKind::Graph(_, inner) => Self::of(inner),
            PatternKind::Service(service) if service.is(ServiceKind::Labels) => Self::None,
            PatternKind::Service(service) if service.is(ServiceKind::Procedure) => Self::Constant,
            PatternKind::Service(service) => Self::of(&service.body),
            PatternKind::Select(select) if select.limit.is_some() => Self::Constant,
            PatternKind::Select(select) => Self::of(&select.pattern),
        }
    }

    fn of_triple(triple: &TriplePattern) -> Self {
        let names_class = match &triple.verb {
            Verb::Path(Path::Sequence(links)) => {
                matches!(&links[0], Path::Link(first) if *first == rdf::TYPE)
            }
            _ => triple.predicate() == Some(rdf::TYPE.as_str()),
        };
        match (&triple.subject, &triple.object) {
            _ if hint(triple).is_some() => Self::None,
            (Slot::Term(_), _) => Self::Constant,
            (_, Slot::Term(Term::Literal(flag))) if flag.datatype() == xsd::BOOLEAN => Self::Restriction,
            (_, Slot::Term(_)) if names_class => Self::Restriction,
            (_, Slot::Term(_)) => Self::Constant,
            _ => Self::None,
        }
    }
}

/// Whether a pattern of the group is joined on what the step binds.
fn is_looked_up(step: &Step, steps: &[Step]) -> bool {
    let bound = step.in_scope();
    steps.iter().filter_map(Step::joined).any(|operand| operand.in_scope().meets(&bound))
}

/// Merged SERVICE clauses have these, and they drop next to nothing.
fn is_blank_guard(condition: &Expr) -> bool {
    matches!(condition, Expr::Apply(Operator::Not, tested)
        if matches!(&tested[..], [Expr::Apply(Operator::Call(Function::IsBlank), _)]))
}
