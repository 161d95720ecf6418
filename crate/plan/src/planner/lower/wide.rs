//! With a cache, a wider request than the query needs may be the better one: its rows are kept already, or it is so
//! small that it may as well be fetched for the queries to come. What the narrower one would have done is done here.

use super::demand::{Demand, Wanted};
use crate::planner::catalog::Catalog;
use crate::planner::implied::connected;
use crate::planner::kept::{KeptView, Lookup};
use crate::planner::kept_filters::TakenOut;
use crate::planner::operators::{Op, Remote, Stage, Vouchers};
use crate::planner::rewrite::append;
use crate::planner::state::Planner;
use tributary_base::Result;
use tributary_base::parts::{Loaded, in_rewrites};
use tributary_syntax::{CanonicalPattern, Expr, Operator, Origin, Pattern, Recheck, Service, Step, VarSet};

const RULE: &str = "use-cache";

pub struct Widened {
    service: Service,
    taken_out: Vec<TakenOut>,
    is_kept: bool,
}

impl Planner<'_> {
    pub(super) fn wide_request(&mut self, pattern: &Pattern, demand: &Demand<'_>) -> Result<Option<Remote>> {
        let Some(narrow) = pattern.as_service().filter(|_| demand.is_general()) else { return Ok(None) };
        let is_narrowed = !matches!(demand.wanted, Wanted::All)
            || (demand.distinct && !narrow.body.in_scope().is_subset(&demand.needed))
            || (self.query.select.limit.is_some() && self.query.select.order.is_empty());
        let Some(Widened { mut service, taken_out, is_kept }) =
            self.widened(narrow, &demand.joined_on, is_narrowed)
        else {
            return Ok(None);
        };
        let (voucher, span) = (self.fresh(), pattern.span);
        let trust = connected(Operator::And, taken_out.iter().filter_map(|it| it.trusted.clone()).collect());
        for TakenOut { mut condition, trusted, .. } in taken_out {
            // Rows without the voucher have come from the fallback, and the endpoint has judged them.
            if trusted.is_some() {
                condition = Expr::Apply(Operator::Or, vec![Expr::Bound(voucher.into()).negated(), condition]);
            }
            service.rechecks.push(Recheck {
                condition,
                trusted: Expr::Term(oxrdf::Literal::from(false).into()),
                span,
            });
        }
        let demand = Demand { distinct: false, ..demand.wanting(Wanted::All) };
        let mut wide =
            Remote { open: None, is_read_to_end: !is_kept, ..self.plain_request(&service, &demand)? };
        if let Some(trust) = trust {
            let plain = self.plain_request(narrow, &demand)?;
            if plain.fallback.is_some() {
                return Ok(None);
            }
            let vouches = Expr::from_template("IF(COALESCE(?a, false), 1, 0)", &[("a", &trust)]);
            let formula = self.formula(&vouches, span, &wide.select.projected().collect(), &demand)?;
            wide.voucher = Some(Stage::Bind(formula, voucher));
            let vouchers = Vouchers { columns: vec![voucher], enough: None };
            wide = in_rewrites(Loaded::check()?, || self.guessed(wide, vouchers, plain, pattern, &demand));
        }
        let reason = match is_kept {
            true => "the cache has rows for it, so all that the endpoint could add is done here",
            false => "it is small, so it is fetched as it is, which also serves later queries",
        };
        self.record(RULE, span, true, reason);
        Ok(Some(wide))
    }

    /// `is_narrowed` says that the request would otherwise leave out rows that pass its FILTERs.
    pub(in crate::planner) fn widened(
        &mut self,
        service: &Service,
        joined_on: &VarSet,
        is_narrowed: bool,
    ) -> Option<Widened> {
        let (mut wide, mut taken_out) = self.without_filters(service);
        let lookup = self.look_up(&wide)?;
        let keys = self.kept?.supplied().and(joined_on);
        let mut views: Vec<&KeptView> =
            lookup.views.iter().flatten().filter(|view| view.keys.is_subset(&keys)).collect();
        views.sort_by_key(|view| (!view.keys.is_empty(), view.rows));
        let tests = views.iter().find_map(|view| self.tests_of(view, &taken_out, &wide, &lookup.pattern));
        let is_kept = tests.is_some();
        if !is_kept {
            let is_worth_counting = (is_narrowed || !taken_out.is_empty()) && !self.in_fallback;
            self.kept.filter(|_| is_worth_counting)?.await_size(&lookup.node);
            lookup.is_small.filter(|is_small| *is_small)?;
        }
        for test in tests.unwrap_or_default() {
            let text = |expr: &Expr| lookup.pattern.condition(expr, self.query, &[]);
            taken_out.retain(|it| it.trusted.is_none() || text(&it.condition) != text(&test));
            append(&mut wide.body, Step::filter(test, service.body.span));
        }
        Some(Widened { service: wide, taken_out, is_kept })
    }

    /// Whether a request should not take in a later step: another request, or with `None` a BIND.
    pub(in crate::planner) fn is_better_apart(&mut self, host: &Service, guest: Option<&Service>) -> bool {
        let mut is_kept = |service| {
            let wide = self.without_filters(service).0;
            self.look_up(&wide).and_then(|lookup| lookup.views).is_some_and(|views| !views.is_empty())
        };
        !matches!(host.origin, Origin::Source(_)) || guest.is_none_or(|guest| is_kept(host) | is_kept(guest))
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
}
