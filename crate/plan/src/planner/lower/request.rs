//! Offers a service's endpoint the strongest request that follows from what is wanted of it.

use super::demand::{Demand, Groups, Top, Wanted};
use crate::analysis::is_repeatable;
use crate::planner::offer::{is_open, selectable};
use crate::planner::operators::{Among, Fallback, FallbackCause, FirstRows, Node, Op, Remote, Vouchers};
use crate::planner::rewrite::sorted_here;
use crate::planner::state::Planner;
use std::rc::Rc;
use tributary_base::Result;
use tributary_base::parts::{Loaded, in_rewrites};
use tributary_syntax::{Expr, Origin, Pattern, PatternKind, Service, VarSet};

impl Planner<'_> {
    pub(super) fn lower_service(
        &mut self,
        service: &Service,
        pattern: &Pattern,
        demand: &Demand<'_>,
    ) -> Result<Rc<Node>> {
        let takes_more =
            self.options.optimises() && demand.is_general() && selectable(pattern).is_some_and(is_open);
        let is_per_key =
            matches!(&service.body.kind, PatternKind::Select(it) if !demand.keys_of_slice(it).is_empty());
        if let Some(sliced_here) = (takes_more && is_per_key).then(|| sorted_here(pattern)).flatten() {
            let node = self.lower(&sliced_here, demand)?;
            if node.asks_for_top_rows() {
                return Ok(node);
            }
        }
        let wide = self.with_kept(|planner| planner.wide_request(pattern, demand)).transpose();
        if let Some(remote) = wide.map_err(|error| error.at(pattern.span))?.flatten() {
            return Ok(self.node(Op::Remote(Box::new(remote)), pattern, demand));
        }
        let plain = self.plain_request(service, demand).map_err(|error| error.at(pattern.span))?;
        let remote = match &demand.wanted {
            _ if !takes_more || plain.fallback.is_some() => plain,
            Wanted::Top(top) if demand.limit().is_none() => {
                in_rewrites(Loaded::check()?, || self.for_top(plain, service, pattern, top, demand))
            }
            Wanted::Groups(groups) => {
                in_rewrites(Loaded::check()?, || self.for_groups(plain, service, pattern, groups, demand))?
            }
            _ => plain,
        };
        Ok(self.node(Op::Remote(Box::new(remote)), pattern, demand))
    }

    fn for_top(
        &mut self,
        plain: Remote,
        service: &Service,
        pattern: &Pattern,
        top: &Top,
        demand: &Demand<'_>,
    ) -> Remote {
        const RULE: &str = "push-order";
        let answer = self.first_rows(&plain, service, top, demand);
        let Some((select, vouchers)) = self.accepted(RULE, pattern.span, answer) else { return plain };
        let among = match &top.among {
            Among::All => String::new(),
            Among::Keys(_) => " of the keys that it is sent".to_owned(),
            Among::EachKey(keys) => format!(" for each {}", self.query.variables.list(keys.iter())),
        };
        let reason =
            format!("the endpoint sends only its top rows{among}, and says whether it could sort them");
        self.record(RULE, pattern.span, true, &reason);
        if !matches!(top.among, Among::All) {
            let first_rows = Some(Rc::new(FirstRows { select, vouchers, among: top.among.clone() }));
            return Remote { first_rows, open: None, ..plain };
        }
        let none = VarSet::default();
        let sorted = Remote { select, keyable: none, follows_a_binder: false, open: None, ..plain.clone() };
        self.guessed(sorted, vouchers, plain, pattern, demand)
    }

    fn for_groups(
        &mut self,
        plain: Remote,
        service: &Service,
        pattern: &Pattern,
        groups: &Groups,
        demand: &Demand<'_>,
    ) -> Result<Remote> {
        const RULE: &str = "aggregate-before-join";
        // A merged reply's blank nodes go by column.
        let can_group = !matches!(service.origin, Origin::Merged(_)) && is_repeatable(&service.body);
        let answer = can_group.then(|| self.grouped(service, groups)).flatten();
        let Some((select, vouchers)) = answer.and_then(|answer| self.accepted(RULE, pattern.span, answer))
        else {
            return Ok(plain);
        };
        let keys = select.passes_keys();
        let each = match keys.is_empty() {
            true => "in all".to_owned(),
            false => format!("for each {}", self.query.variables.list(keys.iter())),
        };
        let reason = format!("the endpoint can send one row {each}, and those are added up here");
        self.record(RULE, pattern.span, true, &reason);
        let body = select.into_pattern();
        let grouped = Service { body, rechecks: Vec::new(), reads_merge: false, ..service.clone() };
        let mut remote = self.plain_request(&grouped, demand)?;
        if keys.is_empty() {
            let has_rows = Expr::from_template("COALESCE(?n, 1) > 0", &[("n", &groups.count.into())]);
            remote.rechecked.push(self.formula(&has_rows, pattern.span, &groups.columns(), demand)?);
        }
        Ok(if vouchers.columns.is_empty() {
            remote
        } else {
            self.guessed(remote, vouchers, plain, pattern, demand)
        })
    }

    /// `remote`, with `plain` to be read instead if its reply is not vouched for.
    pub(super) fn guessed(
        &mut self,
        remote: Remote,
        vouchers: Vouchers,
        plain: Remote,
        pattern: &Pattern,
        demand: &Demand<'_>,
    ) -> Remote {
        let node = self.node(Op::Remote(Box::new(plain)), pattern, demand);
        // Its blank nodes are used only if no other request could have them too.
        let origin = if let Origin::Source(_) = remote.origin { Origin::Written } else { remote.origin };
        Remote { fallback: Some(Fallback { node, cause: FallbackCause::Guess(vouchers) }), origin, ..remote }
    }
}
