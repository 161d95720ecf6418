use super::pattern::RemotePattern;
use super::read::seeds_as_keys;
use super::shared::Shared;
use crate::endpoint::{Endpoint, Session, Subquery};
use crate::source::relation::ReadParams;
use crate::source::web::Documents;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::Result;
use tributary_client::Signal;
use tributary_plan::planner::{Fallback, FallbackCause, Node, Observations, Program};
use tributary_rows::{TermId, UNBOUND};

/// The remote patterns of one plan. Each remembers what was learnt of it from one read to the next.
pub struct RemotePatterns {
    session: Rc<Session>,
    program: Rc<Program>,
    documents: Rc<Documents>,
    shared: Rc<Shared>,
    /// A pattern holds its node and its endpoint, so their addresses are not used again.
    known: RefCell<FxHashMap<(*const Node, *const Endpoint), Rc<RemotePattern>>>,
}

impl RemotePatterns {
    pub fn new(
        session: &Rc<Session>,
        program: &Rc<Program>,
        documents: &Rc<Documents>,
        observed: &Rc<RefCell<Observations>>,
    ) -> Self {
        let shared = Rc::new(Shared::new(program, observed));
        Self {
            session: Rc::clone(session),
            program: Rc::clone(program),
            documents: Rc::clone(documents),
            shared,
            known: RefCell::default(),
        }
    }

    /// What an abandoned plan has read is not asked for again.
    pub fn inherit(&self, earlier: &Self) {
        self.shared.buffers.inherit(&earlier.shared.buffers);
        self.shared.numbers.inherit(&earlier.shared.numbers);
    }

    /// Rings when more is known about any pattern's size.
    pub fn changed(&self) -> &Signal {
        &self.shared.changed
    }

    /// To be called when the query has had all its rows.
    pub async fn review_numbers(&self) -> Result<()> {
        self.shared.numbers.review(&self.session).await
    }

    /// Whether other patterns read the same source as one under `node`, and so may be joined on its blank nodes.
    pub fn shares_blank_nodes(&self, node: &Rc<Node>) -> bool {
        let mut is_shared = false;
        node.each(&mut |inner| {
            let is_among =
                |nodes: &Vec<Rc<Node>>| nodes.len() > 1 && nodes.iter().any(|other| other.id == inner.id);
            is_shared |= self.shared.by_source.values().any(is_among);
        });
        is_shared
    }

    pub fn at(&self, node: &Rc<Node>, endpoint: &Rc<Endpoint>, params: &ReadParams) -> Rc<RemotePattern> {
        let (remote, key) = (node.remote(), (Rc::as_ptr(node), Rc::as_ptr(endpoint)));
        let term = |id: TermId| self.session.terms.borrow().to_term(id);
        let graph =
            remote.filter(|remote| remote.in_graph && params.graph != UNBOUND).map(|_| term(params.graph));
        let mentioned = remote
            .filter(|_| params.has_seed())
            .map(|remote| remote.select.clone().into_pattern().mentioned())
            .unwrap_or_default();
        let as_keys = remote
            .map(|remote| seeds_as_keys(remote, params, &self.session.terms.borrow()))
            .unwrap_or_default();
        let substitutions: Vec<_> = mentioned
            .iter()
            .filter(|var| params.is_seeded(*var) && !as_keys.contains(var))
            .map(|var| (var, term(params.seed[var.0])))
            .collect();
        let is_general = graph.is_none() && substitutions.is_empty();
        if let Some(pattern) = self.known.borrow().get(&key).filter(|_| is_general) {
            return Rc::clone(pattern);
        }
        let general = Subquery::new(&self.session, &self.program, Rc::clone(node), endpoint);
        let subquery = Subquery { graph, substitutions, numbers: Rc::clone(&self.shared.numbers), ..general };
        let pattern = Rc::new(RemotePattern::new(subquery, &self.shared));
        if is_general {
            self.known.borrow_mut().insert(key, Rc::clone(&pattern));
        }
        pattern
    }

    /// The pattern of a node, if anything may be asked of it before it is opened.
    pub fn planned(&self, node: &Rc<Node>, params: &ReadParams) -> Option<Rc<RemotePattern>> {
        let remote = node
            .remote()
            .filter(|remote| !params.has_seed() && !remote.in_graph && remote.inputs.is_empty())
            .filter(|remote| {
                !matches!(remote.fallback, Some(Fallback { cause: FallbackCause::OpenPath, .. }))
            })?;
        let endpoint = self.session.endpoint(remote.endpoint().filter(|_| remote.is_address)?).ok()?;
        (!self.documents.includes(&endpoint)).then(|| self.at(node, &endpoint, params))
    }
}
