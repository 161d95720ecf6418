//! SERVICE: the rows of a pattern at an endpoint.

use super::estimate::endpoint_iri;
use super::scope::Scope;
use super::{compute, document, guess};
use crate::endpoint::Endpoint;
use crate::solutions::{Batches, Keys, Output, assign, from_rewrites, generate};
use crate::source::{ReadParams, Relation};
use futures::{FutureExt, TryStreamExt};
use std::rc::Rc;
use tributary_base::parts::{Loaded, Part, in_documents, in_sources};
use tributary_base::{Error, ErrorCode, Result, Warning};
use tributary_plan::planner::{Fallback, FallbackCause, Node, Remote};
use tributary_rows::{Rows, TermId, UNBOUND, Var};
use tributary_syntax::Target;

pub async fn run(
    node: &Rc<Node>,
    remote: &Remote,
    scope: &Scope,
    keys: Option<Rc<Keys>>,
    out: &Output,
) -> Result<()> {
    let mut scope = scope.clone();
    let named = remote.endpoint_variable().map(|var| (var, scope.endpoint_named_by(var)));
    scope.endpoints.extend(named);
    scope.params.goal.take_if(|_| remote.is_read_to_end);
    // Read in pieces, a SILENT service could fail after some of its rows had been used.
    let keys = keys.filter(|_| scope.sole || !remote.silent || !remote.inputs.is_empty());
    let Some(keys) = with_inputs(remote, keys, &scope) else { return Ok(()) };
    let mut batches = from_endpoint_or_document(node, &scope, keys.clone());
    if let Some(Fallback { cause: FallbackCause::Guess(_), .. }) = remote.fallback {
        batches = from_rewrites(|| guess::checked(scope.kept(batches), node, &scope, keys));
    }
    let mut batches = compute::filter(batches, remote.rechecked.iter(), &scope);
    let finish = |mut rows: Rows| {
        named.iter().for_each(|(var, id)| rows.retain(|row| assign(&mut row[var.0], *id)));
        rows
    };
    let (mut withheld, held) = (Vec::new(), scope.session().budget.share());
    loop {
        match batches.try_next().await.map_err(|error| error.at(node.span)) {
            Ok(Some(rows)) if remote.silent || remote.is_read_to_end => {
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

/// An address is taken for an endpoint, until it answers with RDF.
fn from_endpoint_or_document(node: &Rc<Node>, scope: &Scope, keys: Option<Rc<Keys>>) -> Batches {
    let (node, scope) = (Rc::clone(node), scope.clone());
    generate(async move |out| {
        let Some(remote) = node.remote() else { return Ok(()) };
        let (endpoint, documents) = (endpoint_of(remote, &scope).await?, &scope.context.data.documents);
        // A source that proves to be a document joins the merge, and the query is planned again.
        if remote.at_home || !documents.includes(&endpoint) {
            let mut batches = with_fallback(&node, &endpoint, &scope, keys.clone());
            match batches.try_next().await {
                Err(_) if !remote.at_home && Box::pin(documents.proves_document(&endpoint)).await => {}
                first => {
                    out.emit(first?.unwrap_or_default()).await;
                    return out.forward(batches).await;
                }
            }
        }
        scope.session().load_parts(Part::FOR_DOCUMENTS).await;
        in_documents(Loaded::check()?, || {
            document::run(node.id, remote, &endpoint, &scope, keys, out).boxed_local()
        })
        .await
    })
}

/// A nested SERVICE goes to the outer endpoint. If that refuses, the inner one is called from here.
fn with_fallback(node: &Rc<Node>, endpoint: &Rc<Endpoint>, scope: &Scope, keys: Option<Rc<Keys>>) -> Batches {
    let (node, endpoint, scope) = (Rc::clone(node), Rc::clone(endpoint), scope.clone());
    generate(async move |out| {
        let Some(remote) = node.remote() else { return Ok(()) };
        let pattern = scope.context.remotes.at(&node, &endpoint, &scope);
        let params = ReadParams { takes_leases: !remote.silent, ..scope.params.clone() };
        let Some(Fallback { node: fallback, cause }) =
            remote.fallback.as_ref().filter(|_| remote.may_be_split())
        else {
            return out.forward(pattern.read(params, keys)).await;
        };
        let is_nested = matches!(cause, FallbackCause::NestedService);
        // The inner endpoint's password is not for the outer one.
        let is_secret = tributary_base::credentials::has_password(&pattern.text());
        if is_nested && !is_secret && !endpoint.found.refuses_service.get() {
            let mut batches = pattern.read(params, keys.clone());
            match batches.try_next().await {
                Err(error) if error.code == ErrorCode::EndpointError => {
                    let what = format!(
                        "would not run the SERVICE inside its pattern, so that was run from here; it said: {error}"
                    );
                    scope.session().warn(Warning::about("nested-service", &endpoint.iri, what));
                    endpoint.found.refuses_service.set(true);
                }
                first => {
                    out.emit(first?.unwrap_or_default()).await;
                    return out.forward(batches).await;
                }
            }
        }
        let reason = match (is_nested, is_secret) {
            (false, _) => "the endpoint cannot follow this path, so it was followed here",
            (_, true) => "the nested SERVICE has a password, so its parts were joined here",
            _ => "the endpoint refused the nested SERVICE, so its parts were joined here",
        };
        scope.context.fall_back(node.id, reason.to_owned());
        out.forward(scope.stream(fallback, keys)).await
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
                || in_sources(session.load().await?, || {
                    scope.context.data.trusted.mentions(id).boxed_local()
                })
                .await?;
            session.admit(&iri, vouched).await
        }
        (Target::Var(name), None) => {
            let value = match scope.endpoint_named_by(name.var) {
                UNBOUND => "unbound".to_owned(),
                id => session.terms.borrow().to_term(id).to_string(),
            };
            let name = query.variables.name(name.var);
            let message = format!(
                "SERVICE ?{name} has no endpoint, since ?{name} is {value} in some row; keep only IRIs with FILTER(isIRI(?{name})) before it, or add SILENT"
            );
            Err(Error::new(ErrorCode::InvalidEndpoint, message))
        }
    }
}
