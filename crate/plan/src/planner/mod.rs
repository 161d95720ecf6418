//! From the algebra to a plan.
//!
//! Three passes turn algebra into algebra: `placement` gives the patterns outside SERVICE to their sources,
//! `binders` puts whatever names an endpoint before the SERVICE that needs it, and `rewrite` moves work
//! earlier and out to the endpoints. `lower` then makes operators. The order and strategy of joins are left
//! open, since the run learns what no estimate knows.

mod binders;
mod catalog;
mod describe;
mod implied;
mod kept;
mod kept_filters;
mod looser;
mod lower;
mod needed_parts;
mod offer;
mod operators;
mod paths;
mod placement;
mod rewrite;
mod rewrite_record;
mod shapes;
mod state;

pub use catalog::{Catalog, PatternSources, Pushdown, SourceInfo, TripleFilter};
pub use describe::{Observations, Plan, PlanNode};
pub use implied::{connected, implied, membership, replace_known};
pub use kept::{KeptPatterns, KeptView, Lookup};
pub use operators::{
    AggregateCall, Among, BasicPattern, Closure, Description, ExistsTest, Fallback, FallbackCause, FirstRows,
    Formula, Graph, Grouping, HashKey, Hashed, Join, JoinKind, KeyLookup, LabelLookup, Labelling, Lateral,
    Node, Op, Program, Remote, Selection, Stage, TopRowsGuess, Vouchers,
};
pub use paths::is_open_closure;
pub use rewrite_record::Rewrite;
pub use shapes::{Holdings, TripleShape, triple_shapes};

use state::Planner;
use std::collections::BTreeSet;
use tributary_base::{Options, Result};
use tributary_syntax::dialect::{Dialects, spell_out_labels};
use tributary_syntax::{Pattern, PatternKind, Query, QueryForm, Select, VarSet};

pub fn plan(query: Query, catalog: &Catalog, options: &Options, dialects: &Dialects) -> Result<Program> {
    plan_with(query, catalog, options, dialects, None)
}

/// For a run that may have a cache.
pub fn plan_with(
    mut query: Query,
    catalog: &Catalog,
    options: &Options,
    dialects: &Dialects,
    kept: Option<&KeptPatterns>,
) -> Result<Program> {
    let select = query.select.clone();
    let mut planner = Planner { kept, ..Planner::new(&mut query, options, dialects) };
    let select = planner.prepare_root(select, catalog)?;
    let root = planner.lower_root(&select, catalog)?;
    let description = (planner.query.form == QueryForm::Describe).then(|| planner.lower_description(catalog));
    let spare = planner.fresh();
    let Planner { rewrites, placed, next_id, .. } = planner;
    let endpoints = catalog.with_called_endpoints(&query.whole());
    Ok(Program {
        query,
        select,
        root,
        description,
        rewrites,
        placed,
        endpoints,
        dialects: dialects.clone(),
        node_count: next_id,
        spare,
    })
}

/// The query after every pass that keeps it algebra, for the tests to evaluate.
pub fn rewritten(mut query: Query, options: &Options) -> Result<(Query, Vec<Rewrite>)> {
    let select = query.select.clone();
    let mut dialects = Dialects::default();
    query.whole().called_endpoints().into_iter().for_each(|endpoint| dialects.learn(endpoint, None));
    let mut planner = Planner::new(&mut query, options, &dialects);
    let select = planner.prepare_root(select, &Catalog::new(Vec::new()))?;
    let rewrites = planner.rewrites;
    Ok((Query { select, ..query }, rewrites))
}

impl<'a> Planner<'a> {
    fn new(query: &'a mut Query, options: &'a Options, dialects: &'a Dialects) -> Self {
        Self {
            query,
            options,
            dialects,
            kept: None,
            rewrites: Vec::new(),
            rewrites_applied: 0,
            placed: Vec::new(),
            placed_at: BTreeSet::new(),
            next_id: 0,
            next_source: options.sources.len(),
            in_fallback: false,
        }
    }

    fn prepare_root(&mut self, mut select: Select, catalog: &Catalog) -> Result<Select> {
        if self.query.form == QueryForm::Ask {
            select.limit = Some(select.limit.unwrap_or(1).min(1));
            select.order.clear();
        }
        let mut root = select.into_pattern();
        spell_out_labels(&mut root, &self.query.variables);
        let is_placed =
            self.with_kept(|planner| planner.place_where_clause(&mut root, catalog)) == Some(true);
        if !is_placed && !self.place_whole(&mut root, catalog) {
            self.place(&mut root, catalog, false);
        }
        self.with_kept(|planner| planner.kept.map(|kept| kept.note_local_variables(&root)));
        self.arrange(&mut root, false)?;
        Ok(match root.kind {
            PatternKind::Select(select) => *select,
            _ => Select::of(root, self.query.select.projected()),
        })
    }

    fn arrange(&mut self, pattern: &mut Pattern, in_graph: bool) -> Result<()> {
        binders::order(pattern, &VarSet::default(), &self.query.variables)?;
        self.rewrite(pattern, in_graph);
        Ok(())
    }
}
