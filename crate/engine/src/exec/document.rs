//! A SERVICE whose address is a document or a fragments server: its pattern is matched here, against that alone.
//!
//! Which addresses those are may be known only as the query runs, so the pattern gets a plan of its own then.

use super::scope::{Context, LocalData, Scope};
use crate::endpoint::Endpoint;
use crate::solutions::{Keys, Output};
use crate::source::{Merge, ReadParams};
use futures::TryStreamExt;
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::{Error, ErrorCode, Result};
use tributary_plan::planner::{self, Catalog, Observations, Remote};
use tributary_rows::UNBOUND;
use tributary_syntax::{Query, QueryForm};

pub async fn run(
    id: usize,
    remote: &Remote,
    endpoint: &Rc<Endpoint>,
    scope: &Scope,
    keys: Option<Rc<Keys>>,
    out: &Output,
) -> Result<()> {
    let context = plan_for(id, remote, endpoint, scope).await.map_err(blame_server)?;
    // The inner plan numbers the query's variables as this one does, and adds its own after them.
    let (width, mut seed) = (scope.seed.len(), scope.seed.to_vec());
    seed.resize(context.program.query.variables.count(), UNBOUND);
    let params = ReadParams { graph: UNBOUND, seed: seed.into(), ..scope.params.clone() };
    let root = Rc::clone(&context.program.root);
    let mut batches = Scope { context, params, ..scope.clone() }.open(&root, keys);
    while let Some(rows) = batches.try_next().await.map_err(blame_server)? {
        let mut narrowed = scope.rows();
        rows.iter().for_each(|row| _ = narrowed.push(&row[..width]));
        out.emit(narrowed).await;
    }
    Ok(())
}

/// A document that does not parse is the service's failure, which SILENT forgives.
fn blame_server(error: Error) -> Error {
    let is_bad_document = error.code == ErrorCode::InvalidData && error.endpoint.is_some();
    if is_bad_document { error.with_code(ErrorCode::InvalidReply) } else { error }
}

async fn plan_for(id: usize, remote: &Remote, endpoint: &Rc<Endpoint>, scope: &Scope) -> Result<Rc<Context>> {
    let (outer, session) = (&scope.context, scope.session());
    let members = outer.data.documents.open(endpoint).await?;
    let key = (id, endpoint.iri.clone());
    if let Some(context) = outer.document_plans.borrow().get(&key) {
        return Ok(Rc::clone(context));
    }
    let query = Query {
        source: Rc::clone(&outer.program.query.source),
        variables: outer.program.query.variables.clone(),
        form: QueryForm::Select,
        select: remote.select.clone(),
        template: Vec::new(),
        described: Vec::new(),
        dataset: None,
        dataset_clauses: Default::default(),
        draft_bindings: None,
    };
    let plan =
        || planner::plan(query.clone(), &Catalog::new(Vec::new()), &session.options, &session.dialects);
    let program = Rc::new(session.with_parts(&plan).await?);
    session.load_parts(program.parts()).await;
    let merge = Merge::new(members, None, session);
    merge.charge_for_indexes(&program.query)?;
    let what = if merge.is_paged() {
        "a fragments server, so its triples were asked for"
    } else {
        "a document, so it was read whole"
    };
    outer.explain(id, "", format!("the address is {what} and the pattern was matched here"));
    let observed = Rc::new(RefCell::new(Observations::new(program.node_count)));
    let data = LocalData { merge, ..outer.data.clone() };
    let context = Rc::new(Context::new(session, &program, data, &observed, outer.opener));
    outer.document_plans.borrow_mut().insert(key, Rc::clone(&context));
    Ok(context)
}
