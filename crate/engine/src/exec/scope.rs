//! What an operator is given when it is opened.

use super::functions::Functions;
use super::type_errors::TypeErrors;
use crate::endpoint::Session;
use crate::expression::Evaluator;
use crate::solutions::{Batches, Keys};
use crate::source::{Documents, LocalPattern, Merge, ReadParams, RemotePatterns};
use futures::{SinkExt, StreamExt, TryStreamExt};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::Held;
use tributary_plan::planner::{BasicPattern, Node, Observations, Program, Stage};
use tributary_rows::{TermId, UNBOUND, Var};
use tributary_syntax::VarSet;
use tributary_syntax::dialect::Quirk;

/// Opens any operator. Operators are handed this, so that none has to import those that it may contain.
#[derive(Clone, Copy)]
pub struct Opener {
    pub node: fn(&Rc<Node>, &Scope, Option<Rc<Keys>>) -> Batches,
    /// Applies steps to rows that may bind these variables. It gives a stream, as `Scope::stream` does.
    pub stages: fn(Batches, VarSet, &[Stage], &Scope) -> Batches,
}

/// What the operators of one plan share.
pub struct Context {
    pub session: Rc<Session>,
    pub program: Rc<Program>,
    pub data: LocalData,
    pub observed: Rc<RefCell<Observations>>,
    pub evaluator: Evaluator,
    pub functions: Functions,
    pub remotes: RemotePatterns,
    pub edges: RefCell<FxHashMap<EdgesOf, Rc<Edges>>>,
    /// For each SERVICE operator and address that has proved to be a document, the plan that reads it.
    pub document_plans: RefCell<FxHashMap<(usize, String), Rc<Context>>>,
    pub opener: Opener,
}

/// What is matched here rather than at an endpoint.
#[derive(Clone)]
pub struct LocalData {
    /// What the plan's triples are matched against.
    pub merge: Rc<Merge>,
    /// The caller's own data.
    pub trusted: Rc<Merge>,
    pub documents: Rc<Documents>,
}

/// A path operator, the graph, the direction, and the values of SERVICE variables.
type EdgesOf = (usize, TermId, bool, Vec<TermId>);

/// The links from each node that a path has visited. They are kept for the whole run, or paths within paths would
/// take exponential time.
pub struct Edges {
    pub links: RefCell<FxHashMap<TermId, Vec<TermId>>>,
    pub held: Held,
}

#[derive(Clone)]
pub struct Scope {
    pub context: Rc<Context>,
    pub params: ReadParams,
    /// The values of SERVICE variables.
    pub endpoints: Vec<(Var, TermId)>,
    pub depth: usize,
    pub type_errors: Rc<TypeErrors>,
}

impl std::ops::Deref for Scope {
    type Target = ReadParams;

    fn deref(&self) -> &ReadParams {
        &self.params
    }
}

impl Context {
    pub fn new(
        session: &Rc<Session>,
        program: &Rc<Program>,
        data: LocalData,
        observed: &Rc<RefCell<Observations>>,
        opener: Opener,
    ) -> Self {
        let listener = Rc::clone(session);
        Self {
            evaluator: Evaluator::new(
                &session.terms,
                program.query.source.base.clone(),
                session.dialects.is_assumed(Quirk::WikibaseDates),
                Box::new(move |warning| listener.warn(warning)),
            ),
            functions: Functions::new(session, program),
            remotes: RemotePatterns::new(session, program, &data.documents, observed),
            session: Rc::clone(session),
            program: Rc::clone(program),
            observed: Rc::clone(observed),
            data,
            document_plans: RefCell::default(),
            edges: RefCell::default(),
            opener,
        }
    }

    pub fn explain(&self, id: usize, strategy: &'static str, reason: impl Into<String>) {
        self.observed.borrow_mut().explain(id, strategy, reason);
    }

    /// Has the plan show the operator's fallback in its place.
    pub fn fall_back(&self, id: usize, reason: String) {
        self.observed.borrow_mut().fallbacks.push(id);
        self.explain(id, "", reason);
    }

    /// Counts an operator's rows for the plan.
    pub fn counted(&self, id: usize, batches: Batches) -> Batches {
        let observed = Rc::clone(&self.observed);
        batches.inspect_ok(move |rows| observed.borrow_mut().rows[id] += rows.len() as u64).boxed_local()
    }

    /// Moves a stream to a task of its own.
    pub fn detached(&self, mut batches: Batches) -> Batches {
        let (mut sender, receiver) = futures::channel::mpsc::channel(0);
        let (alive, dropped) = futures::channel::oneshot::channel::<()>();
        let pump = async move {
            while let Some(batch) = batches.next().await {
                if sender.send(batch).await.is_err() {
                    break;
                }
            }
        };
        self.session.spawn(async move { _ = futures::future::select(dropped, std::pin::pin!(pump)).await });
        receiver.inspect(move |_| _ = &alive).boxed_local()
    }
}

impl Scope {
    pub fn root(context: Rc<Context>, type_errors: &Rc<TypeErrors>) -> Self {
        Self {
            params: ReadParams::new(context.program.query.variables.count()),
            context,
            endpoints: Vec::new(),
            depth: 0,
            type_errors: Rc::clone(type_errors),
        }
    }

    pub fn session(&self) -> &Rc<Session> {
        &self.context.session
    }

    /// The node's rows, whose terms live as long as the run.
    pub fn open(&self, node: &Rc<Node>, keys: Option<Rc<Keys>>) -> Batches {
        self.kept(self.stream(node, keys))
    }

    /// The same rows, whose terms may be freed once their lease has ended. So a cell that is copied out of them must go
    /// with their lease, or else be kept.
    pub fn stream(&self, node: &Rc<Node>, keys: Option<Rc<Keys>>) -> Batches {
        (self.context.opener.node)(node, self, keys)
    }

    /// The rows of a stream, with terms that live as long as the run.
    pub fn kept(&self, batches: Batches) -> Batches {
        let terms = Rc::clone(&self.session().terms);
        let keep = move |mut rows| {
            terms.borrow_mut().keep_rows(&mut rows);
            rows
        };
        batches.map_ok(keep).boxed_local()
    }

    /// Has these terms live as long as the run.
    pub fn keep(&self, ids: &[TermId]) {
        self.session().terms.borrow_mut().keep(ids);
    }

    pub fn local_pattern(&self, pattern: &BasicPattern) -> LocalPattern {
        LocalPattern::new(pattern, &self.context.data.merge, self)
    }

    pub fn endpoint_named_by(&self, var: Var) -> TermId {
        self.endpoints.iter().rev().find(|(known, _)| *known == var).map_or(self.seed[var.0], |(_, id)| *id)
    }

    #[must_use]
    pub fn with(&self, change: impl FnOnce(&mut ReadParams)) -> Self {
        let mut scope = self.clone();
        change(&mut scope.params);
        scope
    }

    /// For an operator that is opened again and again, and read to its end.
    #[must_use]
    pub fn repeated(&self) -> Self {
        self.with(|params| (params.sole, params.has_all_keys, params.goal) = (false, false, None))
    }

    /// For a pattern that is evaluated with one row's `values` for `vars`.
    #[must_use]
    pub fn seeded(&self, vars: &[Var], values: &[TermId]) -> Self {
        let mut seed = self.seed.to_vec();
        vars.iter().zip(values).for_each(|(var, id)| seed[var.0] = *id);
        self.repeated().with(|params| params.seed = seed.into())
    }

    /// For a look-up whose rows are not merged with a tested row's.
    #[must_use]
    pub fn unseeded(&self) -> Self {
        self.with(|params| params.seed = vec![UNBOUND; self.seed.len()].into())
    }
}
