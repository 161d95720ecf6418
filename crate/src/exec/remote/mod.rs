//! SERVICE: the rows of a pattern at an endpoint.

mod blank_nodes;
mod keyed;
mod leaf;
mod readings;
mod sample;

pub use leaf::Leaf;
pub use readings::Subscription;

use super::{Batches, Output, Scope, compute, generate, open};
use crate::endpoint::{Endpoint, NumberWatch, Signal, Warning};
use crate::error::{Error, ErrorCode, Result};
use crate::plan::{Node, Program, Remote};
use crate::solutions::{Keys, Rows, TermId, UNBOUND};
use crate::syntax::{Origin, Target, Var};
use futures::TryStreamExt;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// Each is one more stream to poll through.
const MOST_RECHECKS: usize = 16;

/// What the remote patterns of one plan share.
pub struct Remotes {
    /// Rings when more is known about any pattern's size.
    pub changed: Rc<Signal>,
    pub numbers: Rc<NumberWatch>,
    leaves: RefCell<FxHashMap<(usize, String), Rc<Leaf>>>,
    readings: readings::Readings,
    /// The patterns that read each source.
    by_source: FxHashMap<usize, Vec<Rc<Node>>>,
    snapshots: blank_nodes::Snapshots,
}

impl Remotes {
    pub fn new(program: &Program) -> Self {
        let mut by_source: FxHashMap<usize, Vec<Rc<Node>>> = FxHashMap::default();
        program.root.each(&mut |node| {
            if let Some(Remote { origin: Origin::Source(source), fallback: None, .. }) = node.remote() {
                by_source.entry(*source).or_default().push(Rc::clone(node));
            }
        });
        Self {
            changed: Rc::default(),
            numbers: Rc::new(NumberWatch::new(program)),
            leaves: RefCell::default(),
            readings: Default::default(),
            by_source,
            snapshots: Default::default(),
        }
    }
}

/// The endpoint's IRI, if it is known in this scope.
pub fn endpoint_iri(remote: &Remote, scope: &Scope) -> Option<String> {
    match &remote.target {
        Target::Iri(iri) => Some(iri.as_str().to_owned()),
        Target::Var(name) => {
            let (id, terms) = (scope.endpoint_named_by(name.var), scope.session().terms.borrow());
            terms.is_iri(id).then(|| terms.text(id).to_owned())
        }
    }
}

pub async fn run(
    node: &Rc<Node>,
    remote: &Remote,
    scope: &Scope,
    keys: Option<Rc<Keys>>,
    out: &Output,
) -> Result<()> {
    let mut scope = scope.clone();
    let named = if let Target::Var(name) = remote.target {
        Some((name.var, scope.endpoint_named_by(name.var)))
    } else {
        None
    };
    scope.endpoints.extend(named);
    // Read in pieces, a SILENT service could fail after some of its rows had been used.
    let keys = keys.filter(|_| scope.sole || !remote.silent || !remote.inputs.is_empty());
    let Some(keys) = with_inputs(remote, keys, &scope) else { return Ok(()) };
    let batches = with_fallback(node, &scope, keys);
    let mut batches = remote
        .rechecked
        .iter()
        .take(MOST_RECHECKS)
        .fold(batches, |batches, formula| compute::filter(batches, formula, &scope));
    let finish = |mut rows: Rows| {
        named.iter().for_each(|(var, id)| rows.retain(|row| super::context::assign(&mut row[var.0], *id)));
        rows
    };
    let (mut withheld, held) = (Vec::new(), scope.session().budget.share());
    loop {
        match batches.try_next().await.map_err(|error| error.at(node.span)) {
            Ok(Some(rows)) if remote.silent => {
                held.add(rows.bytes())?;
                withheld.push(rows);
            }
            Ok(Some(rows)) => out.emit(finish(rows)).await,
            Ok(None) => break,
            Err(error) if remote.silent && error.is_endpoint_failure() => {
                let message = format!("SERVICE SILENT gave one empty solution, because {error}");
                scope
                    .session()
                    .warn(Warning { endpoint: error.endpoint, ..Warning::new("silent-failure", message) });
                withheld = vec![Rows::single(&scope.seed)];
                break;
            }
            Err(error) => return scope.session().forgive(error),
        }
    }
    drop(batches);
    for rows in withheld {
        out.emit(finish(rows)).await;
    }
    Ok(())
}

/// Keys that hold all the pattern's inputs. `None` if one has no value, and so there is nothing to ask.
fn with_inputs(remote: &Remote, keys: Option<Rc<Keys>>, scope: &Scope) -> Option<Option<Rc<Keys>>> {
    let inputs: Vec<Var> = remote.inputs.iter().filter(|var| !scope.is_seeded(*var)).collect();
    if inputs.iter().all(|input| keys.as_ref().is_some_and(|keys| keys.vars.contains(input))) {
        return Some(keys);
    }
    let given: Vec<TermId> = inputs.iter().map(|input| scope.endpoint_named_by(*input)).collect();
    if let Some(missing) = given.iter().position(|id| *id == UNBOUND) {
        warn_of_missing_input(inputs[missing], scope);
        return None;
    }
    Some(Keys::new(&inputs, [&given[..]].into_iter(), |_| true).map(Rc::new))
}

pub fn warn_of_missing_input(input: Var, scope: &Scope) {
    let name = scope.context.program.query.variables.name(input);
    let message =
        format!("?{name} is unbound in some rows, so the service that reads it was not asked about those");
    scope.session().warn(Warning::new("service-input-unbound", message));
}

/// A nested SERVICE goes to the outer endpoint. If that refuses, the inner one is called from here.
fn with_fallback(node: &Rc<Node>, scope: &Scope, keys: Option<Rc<Keys>>) -> Batches {
    let (node, scope) = (Rc::clone(node), scope.clone());
    generate(async move |out| {
        let Some(remote) = node.remote() else { return Ok(()) };
        let endpoint = endpoint_of(remote, &scope).await?;
        let leaf = Leaf::at(&node, &endpoint, &scope);
        let Some(fallback) = &remote.fallback else { return leaf.read(&scope, keys.as_deref(), out).await };
        // The inner endpoint's password is not for the outer one.
        let is_secret = crate::credentials::has_password(&leaf.question.rows(Default::default(), None));
        if !is_secret && !endpoint.refuses_service().get() {
            let (inner, own_keys) = (scope.clone(), keys.clone());
            let mut batches = generate(async move |out| leaf.read(&inner, own_keys.as_deref(), out).await);
            match batches.try_next().await {
                Err(error) if error.code == ErrorCode::EndpointError => {
                    let what = format!(
                        "would not run the SERVICE inside its pattern, so that was run from here; it said: {error}"
                    );
                    scope.session().warn(Warning::about("nested-service", &endpoint.iri, what));
                    endpoint.refuses_service().set(true);
                }
                first => {
                    out.emit(first?.unwrap_or_default()).await;
                    return out.forward(batches).await;
                }
            }
        }
        scope.context.observed.borrow_mut().fallbacks.push(node.id);
        scope.context.explain(
            node.id,
            "",
            if is_secret {
                "the nested SERVICE has a password, so its parts were joined here"
            } else {
                "the endpoint refused the nested SERVICE, so its parts were joined here"
            },
        );
        out.forward(open(fallback, &scope, keys)).await
    })
}

async fn endpoint_of(remote: &Remote, scope: &Scope) -> Result<Rc<Endpoint>> {
    let (session, query) = (scope.session(), &scope.context.program.query);
    match (&remote.target, endpoint_iri(remote, scope)) {
        (Target::Iri(_), Some(iri)) if !remote.is_address => Err(Error::at_endpoint(
            ErrorCode::InvalidEndpoint,
            &iri,
            "is a service inside a server, not an endpoint",
        )),
        (Target::Iri(iri), _) => session.endpoint(iri.as_str()),
        (Target::Var(name), Some(iri)) => {
            let id = scope.endpoint_named_by(name.var);
            let vouched = query.source.spells_iri(&iri)
                || scope.context.store.matching(scope.graph, [UNBOUND, UNBOUND, id]).len() > 0;
            session.admit(&iri, vouched).await
        }
        (Target::Var(name), None) => {
            let id = scope.endpoint_named_by(name.var);
            let value = if id == UNBOUND {
                "unbound".to_owned()
            } else {
                session.terms.borrow().to_term(id).to_string()
            };
            let name = query.variables.name(name.var);
            let message = format!(
                "SERVICE ?{name} has no endpoint, since ?{name} is {value} in some row; keep only IRIs with FILTER(isIRI(?{name})) before it, or add SILENT"
            );
            Err(Error::new(ErrorCode::InvalidEndpoint, message))
        }
    }
}
