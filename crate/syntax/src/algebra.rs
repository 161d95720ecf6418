//! The SPARQL algebra, with source ranges.
//!
//! Chains that the Recommendation nests to the left (the clauses of a group, UNION branches, `a + b + c`)
//! are lists here, so that the tree is only as deep as the text's brackets.

use super::environment::InternalService;
use super::source::Source;
pub use super::variables::Mention;
use super::variables::Variables;
use oxrdf::{NamedNode, Term};
use serde::{Deserialize, Serialize};
pub use spargebra::algebra::Function;
use std::rc::Rc;
use tributary_base::Span;
use tributary_rows::Var;

#[derive(Clone, Debug)]
pub struct Query {
    pub source: Rc<Source>,
    pub variables: Variables,
    pub form: QueryForm,
    /// For every form: the solutions that it is built from.
    pub select: Select,
    pub template: Vec<TriplePattern>,
    pub described: Vec<Slot>,
    pub dataset: Option<Dataset>,
    /// Where its FROM clauses are, or would go.
    pub dataset_clauses: Span,
    /// The BINDINGS keyword and its UNBOUNDs, if the 2010 draft's syntax was used.
    pub draft_bindings: Option<DraftBindings>,
}

#[derive(Clone, Debug)]
pub struct DraftBindings {
    pub keyword: Span,
    pub variables: Span,
    pub unbound: Vec<Span>,
}

/// The four kinds of query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub enum QueryForm {
    /// Gives solutions.
    Select,
    /// Gives a boolean.
    Ask,
    /// Gives the triples of a template.
    Construct,
    /// Gives the triples about some resources.
    Describe,
}

#[derive(Clone, Debug, Default)]
pub struct Dataset {
    pub default: Vec<NamedNode>,
    pub named: Vec<NamedNode>,
}

#[derive(Clone, Debug)]
pub enum Slot {
    Var(Mention),
    Term(Term),
    Triple(Box<[Slot; 3]>),
}

#[derive(Clone, Debug)]
pub enum Verb {
    Slot(Slot),
    Path(Path),
}

#[derive(Clone, Debug)]
pub enum Path {
    Link(NamedNode),
    Inverse(Box<Path>),
    Sequence(Vec<Path>),
    Alternative(Vec<Path>),
    Repeat(Box<Path>, Repetition),
    Negated { forward: Vec<NamedNode>, inverse: Vec<NamedNode> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repetition {
    ZeroOrOne,
    ZeroOrMore,
    OneOrMore,
}

#[derive(Clone, Debug)]
pub struct TriplePattern {
    pub subject: Slot,
    pub verb: Verb,
    pub object: Slot,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
    /// The braces whose text spells this very pattern. Whatever changes the pattern must drop it.
    pub written: Option<Span>,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Triples(Vec<TriplePattern>),
    /// Each step applies to the solutions of those before it, starting from one empty solution.
    Group(Vec<Step>),
    Union(Vec<Pattern>),
    Graph(Slot, Box<Pattern>),
    Service(Box<Service>),
    Values(Values),
    Select(Box<Select>),
}

#[derive(Clone, Debug)]
pub struct Step {
    pub kind: StepKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StepKind {
    Join(Pattern),
    /// The conditions are the FILTERs at the top of the OPTIONAL, which also see the left side.
    Optional(Pattern, Vec<Expr>),
    Minus(Pattern),
    /// Evaluated for each solution so far, with that solution's values for its variables (SEP-0006).
    Lateral(Pattern),
    Bind(Expr, Mention),
    Filter(Expr),
}

#[derive(Clone, Debug)]
pub struct Service {
    pub target: Target,
    pub silent: bool,
    pub body: Pattern,
    pub origin: Origin,
    /// Set if its IRI is a name inside a server, and not an address.
    pub internal: Option<&'static InternalService>,
    /// FILTERs from outside, of which the body has only a superset.
    pub rechecks: Vec<Recheck>,
    /// Every FILTER from outside that the body has been given, after the test that stands for it there.
    pub pushed: Vec<(Expr, Expr)>,
    /// Whether it reads a part of a merge, in which a triple counts once however many graphs of the source hold it.
    pub reads_merge: bool,
}

#[derive(Clone, Debug)]
pub struct Recheck {
    pub condition: Expr,
    /// The endpoint's expression for the rows on which its test is exact.
    pub trusted: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Target {
    Iri(NamedNode),
    Var(Mention),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A SERVICE clause of the query. Its blank nodes are its own.
    Written,
    /// Several clauses sent as one. Each list holds the variables that a later clause added.
    Merged(Vec<Vec<Var>>),
    /// Patterns outside SERVICE. All with the same number read one graph, and share its blank nodes.
    Source(usize),
}

#[derive(Clone, Debug)]
pub struct Values {
    pub variables: Vec<Mention>,
    pub rows: Rc<[Vec<Option<Term>>]>,
}

#[derive(Clone, Debug)]
pub struct Select {
    pub pattern: Pattern,
    /// `Some` if solutions are grouped; empty for the one group that aggregates imply.
    pub group: Option<Vec<GroupKey>>,
    pub having: Vec<Expr>,
    /// A trailing VALUES that must follow grouping. Any other is joined into `pattern`.
    pub values: Option<Values>,
    pub bindings: Vec<(Expr, Mention)>,
    pub order: Vec<OrderKey>,
    pub projection: Vec<Mention>,
    pub distinct: bool,
    pub offset: u64,
    pub limit: Option<u64>,
}

#[derive(Clone, Debug)]
pub struct GroupKey {
    pub expr: Expr,
    pub alias: Option<Mention>,
}

#[derive(Clone, Debug)]
pub struct OrderKey {
    pub expr: Expr,
    pub descending: bool,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Term(Term),
    Var(Mention),
    Bound(Mention),
    Apply(Operator, Vec<Expr>),
    Exists(Box<Pattern>),
    Aggregate(Box<Aggregate>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Not,
    Compare(Comparison),
    /// The first operand is looked for among the rest.
    In,
    NotIn,
    /// One operation between each two operands, applied from the left.
    Arithmetic(Vec<Arithmetic>),
    Plus,
    Negate,
    If,
    Coalesce,
    SameTerm,
    Call(Function),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Debug)]
pub struct Aggregate {
    pub function: AggregateFunction,
    pub distinct: bool,
    /// `None` for `COUNT(*)`.
    pub argument: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AggregateFunction {
    Count,
    Sum,
    Min,
    Max,
    Avg,
    Sample,
    GroupConcat(Option<String>),
    Custom(NamedNode),
}

impl Pattern {
    pub fn new(kind: PatternKind, span: Span) -> Self {
        Self { kind, span, written: None }
    }

    /// A group, or its only member.
    pub fn group(mut steps: Vec<Step>, span: Span) -> Self {
        match steps.pop() {
            Some(Step { kind: StepKind::Join(only), .. }) if steps.is_empty() => only,
            last => {
                steps.extend(last);
                Self::new(PatternKind::Group(steps), span)
            }
        }
    }

    /// A union, or its only branch.
    pub fn union(branches: Vec<Self>, span: Span) -> Self {
        match <[Self; 1]>::try_from(branches) {
            Ok([only]) => only,
            Err(branches) => Self::new(PatternKind::Union(branches), span),
        }
    }

    /// Moves the pattern out, leaving the empty group.
    pub fn take(&mut self) -> Self {
        std::mem::replace(self, Self::group(Vec::new(), self.span))
    }

    pub fn into_step(self) -> Step {
        Step { span: self.span, kind: StepKind::Join(self) }
    }

    pub fn into_steps(self) -> Vec<Step> {
        match self.kind {
            PatternKind::Group(steps) => steps,
            _ => vec![self.into_step()],
        }
    }

    pub fn as_service(&self) -> Option<&Service> {
        match &self.kind {
            PatternKind::Service(service) => Some(service),
            _ => None,
        }
    }
}

impl Service {
    pub fn new(target: Target, body: Pattern, origin: Origin) -> Self {
        let (rechecks, pushed) = Default::default();
        Self { target, silent: false, body, origin, internal: None, rechecks, pushed, reads_merge: false }
    }

    /// Whether the endpoint's rows are its rows, with nothing left to check.
    pub fn is_exact(&self) -> bool {
        self.rechecks.is_empty()
    }

    /// The same rows in plain SPARQL, for another engine to run.
    pub fn with_checks(&self, span: Span) -> Pattern {
        let bare = Self { rechecks: Vec::new(), ..self.clone() }.into_pattern(span);
        let filters = self.rechecks.iter().map(|recheck| Step::filter(recheck.condition.clone(), span));
        Pattern::group([bare.into_step()].into_iter().chain(filters).collect(), span)
    }

    pub fn into_pattern(self, span: Span) -> Pattern {
        Pattern::new(PatternKind::Service(Box::new(self)), span)
    }
}

impl Step {
    pub fn filter(expr: Expr, span: Span) -> Self {
        Self { kind: StepKind::Filter(expr), span }
    }

    pub fn is_filter(&self) -> bool {
        matches!(self.kind, StepKind::Filter(_))
    }
}

impl Select {
    /// A bare projection.
    pub fn of(pattern: Pattern, vars: impl IntoIterator<Item = Var>) -> Self {
        Self {
            projection: vars.into_iter().map(Mention::from).collect(),
            pattern,
            group: None,
            having: Vec::new(),
            values: None,
            bindings: Vec::new(),
            order: Vec::new(),
            distinct: false,
            offset: 0,
            limit: None,
        }
    }

    pub fn is_sliced(&self) -> bool {
        self.offset > 0 || self.limit.is_some()
    }

    /// Whether it only projects, and perhaps drops duplicates.
    pub fn is_plain(&self) -> bool {
        !self.is_sliced()
            && self.group.is_none()
            && self.values.is_none()
            && self.expressions().next().is_none()
    }

    /// Whether it gives a computed column the name of a variable of its pattern, as only some servers allow.
    pub fn reuses_a_name(&self, variables: &Variables) -> bool {
        let mut scope = self.pattern.in_scope();
        scope.extend(self.group.iter().flatten().filter_map(GroupKey::var));
        let is_taken = |name: &str| scope.iter().any(|var| variables.name(var) == name);
        self.bindings.iter().any(|(_, target)| is_taken(variables.name(target.var)))
    }

    pub fn projected(&self) -> impl Iterator<Item = Var> + '_ {
        self.projection.iter().map(|mention| mention.var)
    }

    pub fn into_pattern(self) -> Pattern {
        let span = self.pattern.span;
        Pattern::new(PatternKind::Select(Box::new(self)), span)
    }
}

impl GroupKey {
    /// The variable under which the key is seen after grouping.
    pub fn var(&self) -> Option<Var> {
        match (&self.alias, &self.expr) {
            (Some(mention), _) | (None, Expr::Var(mention)) => Some(mention.var),
            _ => None,
        }
    }
}

impl Target {
    /// Unless a variable names it.
    pub fn iri(&self) -> Option<&str> {
        if let Self::Iri(iri) = self { Some(iri.as_str()) } else { None }
    }

    pub fn same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Iri(a), Self::Iri(b)) => a == b,
            (Self::Var(a), Self::Var(b)) => a.var == b.var,
            _ => false,
        }
    }
}

impl Arithmetic {
    /// Whether a chain is printed as `(a - b) - c`. Oxigraph 0.5 applies it from the right: `10 - 2 - 3` is 11 there.
    pub fn needs_brackets(chain: &[Self]) -> bool {
        chain.len() > 1 && chain.iter().any(|each| matches!(each, Self::Subtract | Self::Divide))
    }

    pub fn is_additive(self) -> bool {
        matches!(self, Self::Add | Self::Subtract)
    }
}

impl Expr {
    pub fn call(function: Function, argument: Self) -> Self {
        Self::Apply(Operator::Call(function), vec![argument])
    }

    pub fn negated(self) -> Self {
        Self::Apply(Operator::Not, vec![self])
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { self.negated() } else { self }
    }

    /// The operands of a chain of `&&`, or the expression itself.
    pub fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::Apply(Operator::And, operands) => operands.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }
}

impl From<Var> for Mention {
    fn from(var: Var) -> Self {
        Self { var, span: Span::default() }
    }
}

impl From<Var> for Slot {
    fn from(var: Var) -> Self {
        Self::Var(var.into())
    }
}

impl From<Var> for Expr {
    fn from(var: Var) -> Self {
        Self::Var(var.into())
    }
}
