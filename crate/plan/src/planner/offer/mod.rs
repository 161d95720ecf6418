//! Offers work to an endpoint before it is added to a request.
//!
//! The endpoint does it exactly, or gives a superset that is checked again here, or is refused it. Its dialect's
//! [`Abilities`](tributary_syntax::dialect::Abilities) decide which.

mod condition;
mod operand;
mod paths;
mod regex;

pub use condition::Condition;

use super::paths::is_closure;
use crate::analysis::{Boundness, inputs_needed, resources};
use tributary_rows::Var;
use tributary_syntax::dialect::{Ability, Dialects, Form};
use tributary_syntax::{Expr, Origin, Pattern, PatternKind, Service, Step, StepKind, Target, VarSet};

pub type Answer<T> = Result<T, Refusal>;

#[derive(Clone, Copy, Debug)]
pub enum Refusal {
    Lacks(Ability),
    /// It gives a superset, where only the exact rows would do.
    Inexact,
    /// No server is sent this.
    NeverSent,
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Lacks(ability) => {
                write!(out, "the endpoint has not been shown to {} as the standard does", ability.describe())
            }
            Self::Inexact => {
                out.write_str("the endpoint's rows are a superset, and must first be checked here")
            }
            Self::NeverSent => out.write_str("servers differ over it, so it is always evaluated here"),
        }
    }
}

/// What one endpoint can do with the rows of a service.
pub struct Offer<'a> {
    service: &'a Service,
    dialects: &'a Dialects,
    certain: VarSet,
    /// The variables that are never literals, which all servers compare alike.
    resources: VarSet,
}

impl<'a> Offer<'a> {
    pub fn new(service: &'a Service, dialects: &'a Dialects) -> Self {
        let (certain, resources) = (Boundness::of(&service.body).certain, resources(&service.body));
        Self { service, dialects, certain, resources }
    }

    /// For rows that also match `other`.
    #[must_use]
    pub fn joined_with(&self, other: &Pattern) -> Self {
        let certain = self.certain.or(&Boundness::of(other).certain);
        Self { certain, resources: self.resources.or(&resources(other)), ..*self }
    }

    pub fn form(&self, ability: Ability) -> Answer<Form> {
        self.dialects.form(self.service.target.iri(), ability).ok_or(Refusal::Lacks(ability))
    }

    /// Whether the server gets `value` right: for a sum a test, and for an order the rank of its type or 0.
    pub fn trust(&self, ability: Ability, value: &Expr) -> Answer<Expr> {
        let always = if ability == Ability::Sum { "true" } else { "1" };
        Ok(Expr::from_template(self.form(ability)?.trust.unwrap_or(always), &[("a", value)]))
    }

    /// Grouping by these, or dropping their duplicates, with nothing left to do here.
    pub fn identity(&self, vars: &VarSet) -> Answer<()> {
        if vars.is_subset(&self.resources) { Ok(()) } else { self.form(Ability::TermIdentity).map(drop) }
    }

    pub fn join(&self, other: &Pattern) -> Answer<()> {
        self.identity(&self.service.body.in_scope().and(&other.in_scope()).without(&resources(other)))?;
        self.nest(&self.service.body).and_then(|()| self.nest(other))
    }

    /// Evaluating a pattern among others, or under a grouping, as it would by itself.
    pub fn nest(&self, pattern: &Pattern) -> Answer<()> {
        let mut needed = Vec::new();
        pattern.each(&mut |inner| match &inner.kind {
            PatternKind::Triples(triples) => {
                needed.extend(triples.iter().any(is_closure).then_some(Ability::OpenPaths))
            }
            PatternKind::Group(steps) => needed.extend(steps.iter().filter_map(ability_for)),
            PatternKind::Union(_) => needed.push(Ability::Unions),
            _ => {}
        });
        needed.into_iter().try_for_each(|ability| self.form(ability).map(drop))
    }

    /// Whether the expression means the same within the request as outside it, whatever the server.
    fn admits(&self, expr: &Expr) -> Answer<()> {
        let vars = expr.mentioned();
        let names_endpoint = matches!(self.service.target, Target::Var(name) if vars.contains(name.var));
        let is_split_by = |part: &Vec<Var>| {
            vars.iter().any(|var| part.contains(&var)) && !vars.iter().all(|var| part.contains(&var))
        };
        // The blank nodes of merged clauses are one node there, and several here.
        let mixes_clauses =
            matches!(&self.service.origin, Origin::Merged(parts) if parts.iter().any(is_split_by));
        if self.service.body.any_triple(&is_closure) {
            self.form(Ability::OpenPaths)?;
        }
        if names_endpoint || mixes_clauses || expr.has_arbitrary() { Err(Refusal::NeverSent) } else { Ok(()) }
    }

    /// A source's own function means what that source says, and so does the expression around it.
    fn calls_own_function(&self, expr: &Expr) -> bool {
        let mut functions = Vec::new();
        expr.each(&mut |part| functions.extend(part.as_extension_call().map(|(name, _)| name.as_str())));
        functions.retain(|name| !name.starts_with(tributary_syntax::XSD));
        matches!(self.service.origin, Origin::Source(_))
            && !functions.is_empty()
            && !expr.has_exists()
            && functions.iter().all(|name| self.dialects.may_send_function(self.service.target.iri(), name))
    }
}

pub fn ability_for(step: &Step) -> Option<Ability> {
    match &step.kind {
        StepKind::Optional(..) => Some(Ability::Optionals),
        StepKind::Minus(_) => Some(Ability::Negation),
        StepKind::Bind(..) => Some(Ability::Bind),
        _ => step.expressions().iter().any(Expr::has_exists).then_some(Ability::Negation),
    }
}

/// Whether a SELECT can be put around the service's body. A failure must stay the whole of a SILENT service's answer.
pub fn can_be_wrapped(service: &Service) -> bool {
    !service.silent && service.internal.is_none()
}

/// The service, if a SELECT can be put around its body.
pub fn selectable(pattern: &Pattern) -> Option<&Service> {
    pattern.as_service().filter(|service| {
        can_be_wrapped(service) && service.target.iri().is_some() && inputs_needed(&service.body).is_empty()
    })
}

/// Whether more can be added to the service's body. A computed service may run after anything that we add.
pub fn is_open(service: &Service) -> bool {
    can_be_wrapped(service) && !service.body.has_computed_service()
}
