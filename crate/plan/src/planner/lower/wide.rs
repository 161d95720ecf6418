//! With a cache, a wider request than the query needs may be the better one: its rows are kept already, or it is so
//! small that it may as well be fetched for the queries to come. What the narrower one would have done is done here.

use super::demand::{Demand, Wanted};
use crate::planner::catalog::Catalog;
use crate::planner::implied::is_pure;
use crate::planner::kept::{KeptView, Lookup};
use crate::planner::looser::{constants_in, implied_with};
use crate::planner::offer::Offer;
use crate::planner::operators::{Op, Remote};
use crate::planner::rewrite::append;
use crate::planner::state::Planner;
use tributary_base::Result;
use tributary_syntax::dialect::is_server_syntax;
use tributary_syntax::{
    CanonicalPattern, Expr, Origin, Pattern, PatternKind, Recheck, Service, Step, StepKind, VarSet,
};

const RULE: &str = "use-cache";

pub struct Widened {
    service: Service,
    is_kept: bool,
}

impl Planner<'_> {
    pub(super) fn wide_request(&mut self, service: &Service, demand: &Demand<'_>) -> Option<Result<Remote>> {
        let is_narrowed = !matches!(demand.wanted, Wanted::All)
            || (demand.distinct && !service.body.in_scope().is_subset(&demand.needed))
            || (self.query.select.limit.is_some() && self.query.select.order.is_empty());
        let Widened { service, is_kept } =
            demand.is_general().then(|| self.widened(service, &demand.joined_on, is_narrowed))??;
        let reason = match is_kept {
            true => "the cache has rows for it, so all that the endpoint could add is done here",
            false => "it is small, so it is fetched as it is, which also serves later queries",
        };
        self.record(RULE, service.body.span, true, reason);
        let remote = self.plain_request(&service, &Demand { distinct: false, ..demand.wanting(Wanted::All) });
        Some(remote.map(|remote| Remote { open: None, is_read_to_end: !is_kept, ..remote }))
    }

    /// `is_narrowed` says that the request would otherwise leave out rows that pass its FILTERs.
    pub(in crate::planner) fn widened(
        &mut self,
        service: &Service,
        joined_on: &VarSet,
        is_narrowed: bool,
    ) -> Option<Widened> {
        let (mut wide, taken_out) = self.without_conditions(service);
        let lookup = self.look_up(&wide)?;
        let keys = self.kept?.supplied().and(joined_on);
        let mut views: Vec<&KeptView> =
            lookup.views.iter().flatten().filter(|view| view.keys.is_subset(&keys)).collect();
        views.sort_by_key(|view| (!view.keys.is_empty(), view.rows));
        let tests = views.iter().find_map(|view| self.tests_of(view, &taken_out, &wide, &lookup.pattern));
        let (is_kept, span) = (tests.is_some(), service.body.span);
        if !is_kept {
            let is_worth_counting = (is_narrowed || !taken_out.is_empty()) && !self.in_fallback;
            self.kept.filter(|_| is_worth_counting)?.await_size(&lookup.node);
            lookup.is_small.filter(|is_small| *is_small)?;
        }
        for test in tests.unwrap_or_default() {
            append(&mut wide.body, Step::filter(test, span));
        }
        let trusted = Expr::Term(oxrdf::Literal::from(false).into());
        let recheck = |condition| Recheck { condition, trusted: trusted.clone(), span };
        wide.rechecks.extend(taken_out.into_iter().map(recheck));
        Some(Widened { service: wide, is_kept })
    }

    /// Whether a request should not take in a later step: another request, or with `None` a BIND.
    pub(in crate::planner) fn is_better_apart(&mut self, host: &Service, guest: Option<&Service>) -> bool {
        let mut is_kept = |service| {
            let wide = self.without_conditions(service).0;
            self.look_up(&wide).and_then(|lookup| lookup.views).is_some_and(|views| !views.is_empty())
        };
        !matches!(host.origin, Origin::Source(_)) || guest.is_none_or(|guest| is_kept(host) | is_kept(guest))
    }

    /// Gives the only source the WHERE clause as it was written, and not the rest, which is what edits mostly change.
    pub(in crate::planner) fn place_where_clause(&mut self, root: &mut Pattern, catalog: &Catalog) -> bool {
        let (extensions, is_accepted) = (&self.query.source.extensions, self.options.optimises());
        let is_accepted = is_accepted && extensions.loose_scopes.is_empty() && !root.calls_out();
        let PatternKind::Select(select) = &mut root.kind else { return false };
        let is_computed = select.pattern.has_computed_service();
        let is_standard =
            |expr: &Expr| !expr.has_exists() && !expr.any(|part| part.as_extension_call().is_some());
        if !is_accepted
            || !select.expressions().all(is_standard)
            || select.values.is_some()
            || (select.group.is_some() && (is_computed || select.clone().into_pattern().is_volatile()))
        {
            return false;
        }
        let (mut clause, binds) = if is_computed {
            (select.pattern.clone(), Vec::new())
        } else {
            without_last_binds(&select.pattern)
        };
        let is_narrowed = select.is_sliced() || select.distinct || select.group.is_some();
        let is_placed = self.place_whole(&mut clause, catalog)
            && clause
                .as_service()
                .is_some_and(|it| !is_narrowed || self.widened(it, &VarSet::default(), true).is_some());
        if is_placed {
            select.pattern =
                Pattern::group([clause.into_step()].into_iter().chain(binds).collect(), root.span);
            root.written = None;
        }
        is_placed
    }

    fn look_up(&mut self, service: &Service) -> Option<Lookup> {
        let endpoint =
            service.target.iri().filter(|_| service.internal.is_none() && self.options.optimises())?;
        let catalog = Catalog::new(Vec::new());
        let demand = Demand::of(&catalog, service.body.in_scope().iter());
        let remote = self.remote(service, &demand);
        let pattern = CanonicalPattern::new(&remote.select, self.query, &[], remote.at_home);
        let node = self.node(Op::Remote(Box::new(remote)), &service.body, &demand);
        let (endpoint, node) = (endpoint.to_owned(), Some(node));
        Some(self.kept?.ask(Lookup {
            endpoint,
            pattern,
            node,
            views: None,
            awaits_size: false,
            is_small: None,
        }))
    }

    /// The service without those of its FILTERs that give the same here, and those FILTERs.
    fn without_conditions(&self, service: &Service) -> (Service, Vec<Expr>) {
        let (mut core, mut sent) = service.body.split_filters();
        let (mut wide, mut taken_out) = (Service { pushed: Vec::new(), ..service.clone() }, Vec::new());
        // Such a pattern has to stay in its author's words.
        let is_rewordable =
            !core.any_triple(&is_server_syntax) && self.query.source.extensions.named_subqueries.is_empty();
        let text = |expr: &Expr| self.query.printer().expression(expr).fragment();
        for (test, original) in service.pushed.iter().filter(|(_, original)| is_pure(original)) {
            let (tests, before): (Vec<String>, _) =
                (test.conjuncts().into_iter().map(text).collect(), sent.len());
            sent.retain(|each| !tests.contains(&text(each)));
            taken_out.extend((sent.len() < before).then(|| original.clone()));
        }
        let offer = Offer::new(service, self.dialects);
        let is_exact = |written: &mut Expr| {
            is_rewordable
                && is_pure(written)
                && offer.condition(written).is_ok_and(|offered| offered.trusted.is_none())
        };
        taken_out.extend(sent.extract_if(.., is_exact));
        if !taken_out.is_empty() {
            sent.into_iter().for_each(|expr| append(&mut core, Step::filter(expr, service.body.span)));
            wide.body = core;
        }
        (wide, taken_out)
    }

    /// What to add to a wide request to make it the view's, if every row that passes the conditions is in that view.
    fn tests_of(
        &self,
        view: &KeptView,
        conditions: &[Expr],
        wide: &Service,
        pattern: &CanonicalPattern,
    ) -> Option<Vec<Expr>> {
        let (offer, text) =
            (Offer::new(wide, self.dialects), |test: &Expr| pattern.condition(test, self.query, &[]));
        let test_like = |kept: &String| {
            let constants = constants_in(kept);
            let looser = |own| constants.iter().flat_map(move |constant| implied_with(own, constant));
            conditions.iter().cloned().chain(conditions.iter().flat_map(looser)).find_map(|implied| {
                let offered = offer.condition(&implied).ok()?;
                let as_written = offered.trusted.is_none().then_some(&implied);
                offered
                    .test
                    .conjuncts()
                    .into_iter()
                    .chain(as_written)
                    .find(|test| text(test) == *kept)
                    .cloned()
            })
        };
        pattern.conditions.iter().all(|own| view.conditions.contains(own)).then_some(())?;
        view.conditions.iter().filter(|kept| !pattern.conditions.contains(kept)).map(test_like).collect()
    }
}

/// A group without the BINDs at its end, unless a FILTER reads them, and those BINDs.
fn without_last_binds(group: &Pattern) -> (Pattern, Vec<Step>) {
    let mut steps = group.clone().into_steps();
    let filters =
        steps.split_off(steps.iter().rposition(|step| !step.is_filter()).map_or(0, |last| last + 1));
    let is_read = |var| filters.iter().flat_map(Step::expressions).any(|expr| expr.mentioned().contains(var));
    let stays = |step: &Step| !matches!(&step.kind, StepKind::Bind(expr, target) if is_pure(expr) && !is_read(target.var));
    let binds = steps.split_off(steps.iter().rposition(stays).map_or(0, |last| last + 1));
    steps.extend(filters);
    (if binds.is_empty() { group.clone() } else { Pattern::group(steps, group.span) }, binds)
}
