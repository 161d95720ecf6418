//! The operators that `exec` runs.

use super::catalog::{PatternSources, TripleFilter};
use super::rewrite_record::Rewrite;
use crate::analysis::Anchor;
use std::rc::Rc;
use tributary_base::Span;
use tributary_rows::Var;
use tributary_syntax::dialect::Dialects;
use tributary_syntax::{
    AggregateFunction, Expr, Origin, PatternKind, Query, Repetition, Select, Service, Slot, Target,
    TriplePattern, Values, VarSet, Verb,
};

pub struct Program {
    pub query: Query,
    /// The algebra that the operators were made from.
    pub select: Select,
    pub root: Rc<Node>,
    pub description: Option<Description>,
    pub rewrites: Vec<Rewrite>,
    pub placed: Vec<PatternSources>,
    /// The sources that are endpoints, and then the endpoints of the SERVICE clauses.
    pub endpoints: Vec<String>,
    /// For what is offered to the endpoints as the query runs.
    pub dialects: Dialects,
    pub node_count: usize,
    /// A variable that no operator uses.
    pub spare: Var,
}

/// For DESCRIBE: every triple, to be looked up by subject.
pub struct Description {
    /// The local data, and each endpoint.
    pub sources: Vec<Rc<Node>>,
    pub vars: [Var; 3],
}

pub struct Node {
    pub id: usize,
    pub span: Span,
    pub op: Op,
    pub possible: VarSet,
    pub certain: VarSet,
    /// The SERVICE variables, and the inputs of internal services, that must be given from outside.
    pub needs: VarSet,
    pub anchor: Anchor,
    /// Whether it runs without any request.
    pub local: bool,
    /// Whether it must be opened only once, because a SILENT failure or an arbitrary choice within it has
    /// to be the same for every row that it is joined with.
    pub once: bool,
}

pub enum Op {
    Triples(BasicPattern),
    GraphNames(Var),
    Values(Values),
    Remote(Box<Remote>),
    Closure(Box<Closure>),
    Graph(Box<Graph>),
    Union(Vec<Rc<Node>>),
    Sequence(Vec<Stage>),
    Select(Box<Selection>),
    Hashed(Box<Hashed>),
}

/// Triple patterns that are joined here.
#[derive(Default)]
pub struct BasicPattern {
    pub triples: Vec<[Slot; 3]>,
    /// Those that a source has taken.
    pub filters: Vec<Rc<TripleFilter>>,
    /// Any this many solutions are enough.
    pub limit: Option<u64>,
    /// If one solution is enough for each combination of some variables: those variables.
    pub distinct_on: Option<VarSet>,
}

/// One side of an equality that a FILTER demands. Values that may be equal get the same term in `column`.
pub struct HashKey {
    pub formula: Rc<Formula>,
    pub column: Var,
    /// A second column, for floats, which leave the first unbound. Only where no keys are sent.
    pub rounded: Option<Var>,
}

impl HashKey {
    pub fn columns(&self) -> impl Iterator<Item = Var> + use<> {
        self.rounded.into_iter().chain([self.column])
    }
}

/// An operand with the column of a hash key.
pub struct Hashed {
    pub input: Rc<Node>,
    pub hash_key: Rc<HashKey>,
    pub lookup: Option<KeyLookup>,
    /// Whether the input's endpoint could test the hashed expression against the keys.
    pub is_filtered: bool,
}

/// How a value of a hashed expression gives a key for one of the input's variables.
#[derive(Clone, Copy)]
pub enum KeyLookup {
    /// The expression is the variable.
    Term(Var),
    /// It is STR of a variable that is never a literal.
    Iri(Var),
}

impl KeyLookup {
    pub fn var(self) -> Var {
        let (Self::Term(var) | Self::Iri(var)) = self;
        var
    }
}

#[derive(Clone)]
pub struct Remote {
    pub target: Target,
    /// False for an internal service that no endpoint offers.
    pub is_address: bool,
    pub silent: bool,
    /// What to ask, before any keys are added. Its projection gives the columns of the reply.
    pub select: Select,
    pub origin: Origin,
    /// Whether it reads the query's own dataset, so that FROM applies to it.
    pub at_home: bool,
    /// Variables that a pattern with a UNION compares with others. Virtuoso loses rows if they get literals as keys.
    pub compared_in_union: VarSet,
    /// Whether it is matched against the graph of an enclosing `Op::Graph`.
    pub in_graph: bool,
    /// The columns that every row of the reply binds.
    pub certain: VarSet,
    /// The columns that keys may be sent for.
    pub keyable: VarSet,
    /// Those whose literals, within EXISTS or LATERAL, go as keys. In a triple, a server may match one by value.
    pub keyed_seeds: VarSet,
    /// The columns that it must be given keys for, since a service within it reads them.
    pub inputs: VarSet,
    /// The columns that other parts of the query are joined on.
    pub joined_on: VarSet,
    /// The columns that nothing reads, which are fetched for the cache.
    pub spare: VarSet,
    /// Whether it is small, and is read to its end for the cache even if its first rows are enough.
    pub is_read_to_end: bool,
    /// Whether a pattern written before it could give it keys. An endpoint that computes its answers may need them.
    pub follows_a_binder: bool,
    /// Whether, its own LIMIT and OFFSET aside, asking again must give the same rows.
    pub repeatable: bool,
    /// FILTERs of which the endpoint gives a superset.
    pub rechecked: Vec<Rc<Formula>>,
    pub fallback: Option<Fallback>,
    /// The BIND that gives a guess its voucher, if the endpoint does not.
    pub voucher: Option<Stage>,
    /// What to ask instead when it has keys.
    pub first_rows: Option<Rc<FirstRows>>,
    /// Its service, if more conditions can be added to the request.
    pub open: Option<Service>,
}

/// A request for only the first rows of a remote pattern. Its columns are the pattern's, and then the vouchers.
pub struct FirstRows {
    pub select: Select,
    pub vouchers: Vouchers,
    pub among: Among,
}

/// Which rows compete for the first places.
#[derive(Clone)]
pub enum Among {
    All,
    /// Those that fit the keys for these variables. Without such keys, all the rows are needed.
    Keys(VarSet),
    /// Those that agree in these variables.
    EachKey(VarSet),
}

/// How the reply to a request that is exact only over some data says whether it is.
#[derive(Clone)]
pub struct Vouchers {
    /// They hold a positive number, except in a row that the endpoint may have got wrong.
    pub columns: Vec<Var>,
    /// How many rows of a sorted reply must be vouched for. Otherwise all must be.
    pub enough: Option<u64>,
}

/// The same rows as a remote pattern's, from simpler requests.
#[derive(Clone)]
pub struct Fallback {
    pub node: Rc<Node>,
    pub cause: FallbackCause,
}

#[derive(Clone)]
pub enum FallbackCause {
    /// The endpoint may refuse to call the SERVICE inside the pattern.
    NestedService,
    /// It cannot follow the pattern's paths, so it is never asked to.
    OpenPath,
    /// Its reply may show that it is not exact.
    Guess(Vouchers),
}

/// `*`, `+` or `?` over the pairs (`from`, `to`) of `edge`.
pub struct Closure {
    pub triple: TriplePattern,
    pub repetition: Repetition,
    pub from: Var,
    pub to: Var,
    pub edge: Rc<Node>,
    /// Every subject and object, as `from`, where a path of no steps may start at a variable.
    pub nodes: Option<Rc<Node>>,
}

pub struct Graph {
    pub name: Slot,
    /// The names of the graphs, as `listed`.
    pub names: Rc<Node>,
    pub listed: Var,
    pub inner: Rc<Node>,
}

#[derive(Clone)]
pub enum Stage {
    /// Joins that may be run in any order.
    Joins(Vec<Rc<Join>>),
    Match(Rc<Join>),
    Lateral(Rc<Lateral>),
    Bind(Rc<Formula>, Var),
    Filter(Rc<Formula>),
    Labels(Rc<Labelling>),
    HashKey(Rc<HashKey>),
}

/// A pattern that is evaluated with the values of each row so far.
pub struct Lateral {
    pub id: usize,
    pub span: Span,
    pub right: Rc<Node>,
    /// The rows' variables that it mentions.
    pub inputs: Vec<Var>,
    /// Whether it calls RAND() or its like, so that rows with the same values cannot share one evaluation.
    pub is_arbitrary: bool,
}

/// A label service, applied to the rows so far.
pub struct Labelling {
    pub id: usize,
    pub span: Span,
    pub lookups: Vec<LabelLookup>,
}

pub struct LabelLookup {
    /// Given terms as `key`, it binds `columns`.
    pub node: Rc<Node>,
    pub key: Var,
    pub columns: Vec<Var>,
    /// What to label, each with the variable to fill from each column.
    pub subjects: Vec<(Slot, Vec<Var>)>,
}

impl Labelling {
    pub fn targets(&self) -> impl Iterator<Item = Var> + '_ {
        self.lookups
            .iter()
            .flat_map(|lookup| &lookup.subjects)
            .flat_map(|(_, targets)| targets.iter().copied())
    }
}

#[derive(Clone)]
pub struct Join {
    pub id: usize,
    pub span: Span,
    pub kind: JoinKind,
    pub right: Rc<Node>,
    pub conditions: Vec<Rc<Formula>>,
    /// What its pairs must pass, here or later, that could go to the right side with the left side's values in it.
    pub two_sided: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JoinKind {
    Inner,
    Optional,
    Minus,
    Exists,
    NotExists,
}

/// An expression in which variables stand for each EXISTS and aggregate.
pub struct Formula {
    pub id: usize,
    pub span: Span,
    pub expr: Expr,
    pub exists: Vec<ExistsTest>,
    pub original: Expr,
}

pub struct ExistsTest {
    pub result: Var,
    pub pattern: Rc<Node>,
    /// The variables whose values the pattern depends on.
    pub inputs: Vec<Var>,
    /// The join that tests many rows at once, where that means the same and saves requests. `pattern` is its right side.
    pub stages: Vec<Stage>,
}

#[derive(Clone)]
pub struct Selection {
    pub input: Rc<Node>,
    /// Worth trying in place of `input`.
    pub guess: Option<TopRowsGuess>,
    pub grouping: Option<Grouping>,
    /// HAVING, a trailing VALUES and the computed columns.
    pub stages: Vec<Stage>,
    pub order: Vec<(Rc<Formula>, bool)>,
    pub projection: Vec<Var>,
    pub distinct: bool,
    pub offset: u64,
    pub limit: Option<u64>,
    /// The slice is taken anew for each combination of these columns.
    pub per: Vec<Var>,
    /// The columns on which a restriction can be passed to the input.
    pub keyable: VarSet,
    pub summary: String,
}

/// A SELECT's input with only the top `rows` of its first operand, which is the node `first`.
#[derive(Clone)]
pub struct TopRowsGuess {
    pub input: Rc<Node>,
    pub first: usize,
    pub rows: u64,
    /// Whether that operand was written after others. It should then get their keys, if one of them is small.
    pub needs_large_operands: bool,
}

#[derive(Clone)]
pub struct Grouping {
    pub keys: Vec<(Rc<Formula>, Option<Var>)>,
    pub aggregates: Vec<AggregateCall>,
    /// What `COUNT(DISTINCT *)` tells rows apart by.
    pub row_vars: Vec<Var>,
}

#[derive(Clone)]
pub struct AggregateCall {
    pub result: Var,
    pub function: AggregateFunction,
    pub distinct: bool,
    pub argument: Option<Rc<Formula>>,
}

impl JoinKind {
    pub fn keeps_unmatched_rows(self) -> bool {
        matches!(self, Self::Optional | Self::Minus | Self::NotExists)
    }

    /// Whether the right side's variables are added to the rows, and not only tested.
    pub fn extends_rows(self) -> bool {
        matches!(self, Self::Inner | Self::Optional)
    }
}

impl Stage {
    /// BINDs that follow one another are one operator, and so are FILTERs.
    pub fn runs_with(&self, next: &Self) -> bool {
        matches!((self, next), (Self::Bind(..), Self::Bind(..)) | (Self::Filter(_), Self::Filter(_)))
    }

    pub fn joins(&self) -> &[Rc<Join>] {
        match self {
            Self::Joins(joins) => joins,
            Self::Match(join) => std::slice::from_ref(join),
            Self::Lateral(_) | Self::Bind(..) | Self::Filter(_) | Self::Labels(_) | Self::HashKey(_) => &[],
        }
    }

    fn each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Rc<Node>)) {
        if let Self::Bind(formula, _) | Self::Filter(formula) = self {
            formula.each_child(visit);
        }
        if let Self::Lateral(lateral) = self {
            visit(&lateral.right);
        }
        if let Self::Labels(labelling) = self {
            labelling.lookups.iter().for_each(|lookup| visit(&lookup.node));
        }
        for join in self.joins() {
            visit(&join.right);
            join.conditions.iter().for_each(|condition| condition.each_child(visit));
        }
    }
}

impl Formula {
    fn each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Rc<Node>)) {
        for test in &self.exists {
            match &test.stages[..] {
                [] => visit(&test.pattern),
                stages => stages.iter().for_each(|stage| stage.each_child(visit)),
            }
        }
    }
}

impl Selection {
    pub fn formulas(&self) -> impl Iterator<Item = &Rc<Formula>> {
        let keys = self.grouping.iter().flat_map(|grouping| &grouping.keys).map(|(key, _)| key);
        let calls = self.grouping.iter().flat_map(|grouping| &grouping.aggregates);
        let arguments = calls.filter_map(|call| call.argument.as_ref());
        keys.chain(arguments).chain(self.order.iter().map(|(key, _)| key))
    }
}

impl Op {
    pub fn each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Rc<Node>)) {
        match self {
            Self::Triples(_) | Self::GraphNames(_) | Self::Values(_) => {}
            Self::Remote(remote) => remote.fallback.iter().for_each(|fallback| visit(&fallback.node)),
            Self::Closure(closure) => [&closure.edge].into_iter().chain(&closure.nodes).for_each(visit),
            Self::Graph(graph) => [&graph.names, &graph.inner].into_iter().for_each(visit),
            Self::Union(branches) => branches.iter().for_each(visit),
            Self::Hashed(hashed) => visit(&hashed.input),
            Self::Sequence(stages) => stages.iter().for_each(|stage| stage.each_child(visit)),
            Self::Select(selection) => {
                visit(&selection.input);
                selection.guess.iter().for_each(|guess| visit(&guess.input));
                selection.stages.iter().for_each(|stage| stage.each_child(visit));
                selection.formulas().for_each(|formula| formula.each_child(visit));
            }
        }
    }
}

impl Node {
    pub fn each<'a>(self: &'a Rc<Self>, visit: &mut dyn FnMut(&'a Rc<Self>)) {
        visit(self);
        self.op.each_child(&mut |child| child.each(visit));
    }

    pub fn any(self: &Rc<Self>, test: &dyn Fn(&Self) -> bool) -> bool {
        let mut is_found = false;
        self.each(&mut |node| is_found |= test(node));
        is_found
    }

    /// Whether an endpoint within it is asked for only its first rows.
    pub fn asks_for_top_rows(self: &Rc<Self>) -> bool {
        let is_guess = |remote: &Remote| remote.fallback.is_some() && remote.select.is_sliced();
        self.any(&|node| node.remote().is_some_and(|remote| remote.first_rows.is_some() || is_guess(remote)))
    }

    /// One that stands in its place.
    #[must_use]
    pub fn with_op(&self, op: Op) -> Self {
        Self {
            op,
            possible: self.possible.clone(),
            certain: self.certain.clone(),
            needs: self.needs.clone(),
            ..*self
        }
    }

    /// Whether keys on these variables would spare it work: in `every` branch of its unions, or in some.
    pub fn is_restricted_by(&self, vars: &VarSet, every: bool) -> bool {
        let is_one = |slot: &Slot| matches!(slot, Slot::Var(mention) if vars.contains(mention.var));
        match &self.op {
            Op::Triples(_) | Op::GraphNames(_) => self.possible.meets(vars),
            Op::Values(_) => false,
            Op::Hashed(hashed) => {
                let looks_up = |lookup: KeyLookup| {
                    hashed.input.is_restricted_by(&[lookup.var()].into_iter().collect(), every)
                };
                let takes_hash_keys = hashed.is_filtered || hashed.lookup.is_some_and(looks_up);
                hashed.input.is_restricted_by(vars, every)
                    || (takes_hash_keys && vars.contains(hashed.hash_key.column))
            }
            Op::Remote(remote) => remote.keyable.meets(vars),
            Op::Closure(closure) => is_one(&closure.triple.subject) || is_one(&closure.triple.object),
            Op::Graph(graph) => is_one(&graph.name) || graph.inner.is_restricted_by(vars, every),
            Op::Union(branches) if every => {
                branches.iter().all(|branch| branch.is_restricted_by(vars, every))
            }
            Op::Union(branches) => branches.iter().any(|branch| branch.is_restricted_by(vars, every)),
            Op::Sequence(stages) => {
                matches!(stages.first(), Some(Stage::Joins(joins)) if joins.iter().any(|join| join.right.is_restricted_by(vars, every)))
            }
            Op::Select(selection) => selection.input.is_restricted_by(&vars.and(&selection.keyable), every),
        }
    }

    /// The inputs that it can take as keys, many at a time. Others must be given one value at a time.
    pub fn keyed_inputs(&self) -> VarSet {
        match &self.op {
            Op::Remote(remote) => remote.inputs.clone(),
            Op::Sequence(stages) => match stages.split_first() {
                Some((Stage::Joins(joins), rest))
                    if joins.len() == 1
                        && rest.iter().flat_map(Stage::joins).all(|join| join.right.needs.is_empty()) =>
                {
                    joins[0].right.keyed_inputs()
                }
                _ => VarSet::default(),
            },
            _ => VarSet::default(),
        }
    }

    pub fn remote(&self) -> Option<&Remote> {
        match &self.op {
            Op::Remote(remote) => Some(remote),
            _ => None,
        }
    }
}

impl Remote {
    /// Servers read and count such a pattern from an index.
    pub fn is_one_triple(&self) -> bool {
        matches!(&self.select.pattern.kind, PatternKind::Triples(all) if matches!(&all[..], [only] if matches!(only.verb, Verb::Slot(_))))
    }

    /// Whether its own request may never be sent, or may be refused.
    pub fn may_be_split(&self) -> bool {
        self.fallback.as_ref().is_some_and(|fallback| !matches!(fallback.cause, FallbackCause::Guess(_)))
    }

    pub fn endpoint_variable(&self) -> Option<Var> {
        if let Target::Var(name) = self.target { Some(name.var) } else { None }
    }

    /// The endpoint, unless a variable names it.
    pub fn endpoint(&self) -> Option<&str> {
        self.target.iri()
    }
}
