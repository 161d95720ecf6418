//! Plans with a cache: answers what the planner asks about it, until that has no more questions.

use super::scope::Scope;
use crate::endpoint::{Restriction, Session, Subquery};
use crate::source::is_known_document;
use futures::future::{Either, join_all, select};
use std::pin::pin;
use std::rc::Rc;
use tributary_base::Result;
use tributary_client::Priority;
use tributary_plan::planner::{self, Catalog, KeptPatterns, KeptView, Lookup, Program};
use tributary_store::{RunCache, View};
use tributary_syntax::Query;
use tributary_syntax::dialect::Dialects;

/// Each answer may keep two patterns apart, and so raise new questions. To stop sooner costs only requests.
const MOST_PLANS: usize = 8;
/// A pattern that takes longer to count is not small.
const COUNT_PATIENCE_MS: f64 = 2000.0;

pub async fn plan(
    query: &Query,
    catalog: &Catalog,
    dialects: &Dialects,
    session: &Rc<Session>,
    cache: &Rc<RunCache>,
) -> Result<Rc<Program>> {
    let (kept, mut plans) = (KeptPatterns::default(), 0);
    loop {
        // What a discarded plan has been granted need not be confirmed.
        dialects.take_granted();
        kept.lookups
            .borrow_mut()
            .iter_mut()
            .for_each(|lookup| (lookup.node, lookup.awaits_size) = (None, false));
        let plan = || planner::plan_with(query.clone(), catalog, &session.options, dialects, Some(&kept));
        let (program, mut lookups) = (Rc::new(session.with_parts(&plan).await?), kept.lookups.take());
        let has_read_all = lookups.iter().all(|lookup| lookup.views.is_some());
        let answers = lookups.iter_mut().map(|lookup| answer(lookup, has_read_all, &program, session, cache));
        let has_news = join_all(answers).await.contains(&true);
        plans += 1;
        if (has_read_all && !has_news) || plans == MOST_PLANS {
            return Ok(program);
        }
        kept.lookups.replace(lookups);
    }
}

/// Says whether the planner has been told something new. The cache is read first, since that may spare a count.
async fn answer(
    lookup: &mut Lookup,
    may_count: bool,
    program: &Rc<Program>,
    session: &Rc<Session>,
    cache: &Rc<RunCache>,
) -> bool {
    let awaits_size = may_count && lookup.awaits_size && lookup.is_small.is_none();
    let (Some(node), Ok(endpoint)) = (&lookup.node, session.endpoint(&lookup.endpoint)) else {
        lookup.views.get_or_insert_default();
        return false;
    };
    if lookup.views.is_some() && !awaits_size {
        return false;
    }
    let subquery = Subquery::new(session, program, Rc::clone(node), &endpoint);
    let kept = subquery.look_up(cache).await;
    if awaits_size {
        lookup.is_small = Some(kept.is_some() && !cache.is_read_only() && is_small(&subquery, cache).await);
        return lookup.is_small == Some(true);
    }
    let views = kept.iter().flat_map(|kept| {
        kept.entry.views.iter().map(View::header).map(|header| KeptView {
            conditions: header.conditions.clone(),
            keys: kept.key_vars(header),
            rows: header.rows,
        })
    });
    lookup.views = Some(views.collect());
    true
}

async fn is_small(subquery: &Subquery, cache: &Rc<RunCache>) -> bool {
    let Subquery { session, endpoint, .. } = subquery;
    let (most, Some(Some(kept))) = (session.parameters.most_rows_kept_ahead as u64, subquery.kept.get())
    else {
        return false;
    };
    // That it was small is not kept, since it may have grown.
    let question = format!("is large {} {}", kept.canonical.core, kept.canonical.conditions.join("\n"));
    if is_known_document(&endpoint.iri, &session.options)
        || endpoint.profile().is_document
        || subquery.select().pattern.calls_out()
        || endpoint.fact(&question, cache).await.is_some()
    {
        return false;
    }
    let text = subquery.count(Restriction::default(), Some(most + 1));
    let counted = pin!(subquery.shared_count(&text, Priority::Speculative));
    let is_small = match select(counted, session.transport.sleep(COUNT_PATIENCE_MS)).await {
        Either::Left((Ok(rows), _)) => rows <= most,
        Either::Left((Err(_), _)) => return false,
        Either::Right(_) => false,
    };
    if !is_small {
        session.keep_fact(endpoint, &question, true, cache).await;
    }
    is_small
}

/// Reads what the cache holds of the plan's patterns, which the cost of each choice depends on.
pub async fn look_up_patterns(scope: &Scope) {
    let mut patterns = Vec::new();
    scope.context.program.root.each(&mut |node| patterns.extend(scope.context.remotes.planned(node, scope)));
    join_all(patterns.iter().map(|pattern| pattern.look_up())).await;
}
