use super::closure::Edges;
use super::expression::Evaluator;
use super::remote::Remotes;
use crate::endpoint::Session;
use crate::plan::{Observations, Program};
use crate::solutions::{BATCH_ROWS, Rows, Store, TermId, UNBOUND};
use crate::syntax::Var;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// What the operators of one plan share.
pub struct Context {
    pub session: Rc<Session>,
    pub program: Rc<Program>,
    pub store: Store,
    pub observed: Rc<RefCell<Observations>>,
    pub evaluator: Evaluator,
    pub remotes: Remotes,
    /// By path operator, graph and direction.
    pub edges: RefCell<FxHashMap<(usize, TermId, bool), Rc<Edges>>>,
}

/// The setting in which an operator is opened.
#[derive(Clone)]
pub struct Scope {
    pub context: Rc<Context>,
    /// The active graph; `UNBOUND` for the default one.
    pub graph: TermId,
    /// What every row starts from: nothing bound or, within EXISTS, the tested row's values.
    pub seed: Rc<[TermId]>,
    /// The values of SERVICE variables.
    pub endpoints: Vec<(Var, TermId)>,
    /// Whether this is the only time that the operator is opened, so that it sees all its keys.
    pub sole: bool,
    /// Under a LIMIT, how many rows will do.
    pub goal: Option<usize>,
    pub depth: usize,
}

impl Context {
    pub fn new(
        session: &Rc<Session>,
        program: &Rc<Program>,
        store: Store,
        observed: &Rc<RefCell<Observations>>,
    ) -> Self {
        Self {
            evaluator: Evaluator::new(session, program),
            remotes: Remotes::new(program),
            session: Rc::clone(session),
            program: Rc::clone(program),
            observed: Rc::clone(observed),
            store,
            edges: RefCell::default(),
        }
    }

    /// Records how an operator was run, and why.
    pub fn explain(&self, id: usize, strategy: &'static str, reason: impl Into<String>) {
        self.observed.borrow_mut().choices.insert(id, (strategy, reason.into()));
    }
}

impl Scope {
    pub fn root(context: Rc<Context>) -> Self {
        let seed = vec![UNBOUND; context.program.query.variables.count()].into();
        Self { context, graph: UNBOUND, seed, endpoints: Vec::new(), sole: true, goal: None, depth: 0 }
    }

    pub fn session(&self) -> &Rc<Session> {
        &self.context.session
    }

    pub fn rows(&self) -> Rows {
        Rows::new(self.seed.len())
    }

    /// Very wide rows go in smaller batches.
    pub fn batch_rows(&self) -> usize {
        ((1 << 17) / self.seed.len()).clamp(16, BATCH_ROWS)
    }

    pub fn is_seeded(&self, var: Var) -> bool {
        self.seed[var.0] != UNBOUND
    }

    pub fn has_seed(&self) -> bool {
        self.seed.iter().any(|id| *id != UNBOUND)
    }

    pub fn endpoint_named_by(&self, var: Var) -> TermId {
        self.endpoints.iter().rev().find(|(known, _)| *known == var).map_or(self.seed[var.0], |(_, id)| *id)
    }

    /// For an operator that is opened again and again, and read to its end.
    #[must_use]
    pub fn repeated(&self) -> Self {
        Self { sole: false, goal: None, ..self.clone() }
    }
}

/// Binds a cell, unless it already holds another term.
pub fn assign(cell: &mut TermId, id: TermId) -> bool {
    if *cell == UNBOUND {
        *cell = id;
    }
    *cell == id || id == UNBOUND
}
