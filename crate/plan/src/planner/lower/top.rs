//! ORDER BY with LIMIT: which operand's top rows are enough, and the request for those.
//!
//! No server sorts every mix of terms as the standard does. So it sorts by the number of each term's type and then by
//! value, and puts the terms that it cannot be trusted with first. If enough other rows follow those, no row that it
//! kept back can be among the first. They are sorted again here.

use super::demand::{Demand, Top, bound_before_each};
use crate::analysis::{Anchor, Boundness, needed_by};
use crate::planner::offer::{Answer, Offer, Refusal};
use crate::planner::operators::{Among, Remote, Vouchers};
use crate::planner::state::Planner;
use tributary_syntax::dialect::Ability;
use tributary_syntax::{Expr, OrderKey, Pattern, Recheck, Select, Service, Step, StepKind, VarSet};

/// Virtuoso refuses to sort more than 10,000 rows for a slice.
const MOST_ROWS: u64 = 9000;
/// Above this, the rows saved by a cut are few beside those wanted.
const MOST_ROWS_CUT: u64 = 2000;
/// Room for a few terms of odd types. It also keeps the usual limits from looking like a cap.
const SPARE_ROWS: u64 = 7;

impl Top {
    /// The join whose top rows are enough for the group. The steps that are `done` drop no row.
    pub(super) fn operand(mut self, steps: &[Step], done: &[usize], given: &VarSet) -> Option<(usize, Self)> {
        let (before, mut last) = (bound_before_each(steps, given), steps.len().checked_sub(1)?);
        while steps[last].joined().is_none() {
            self = if done.contains(&last) { self } else { self.before(&steps[last], &before[last])? };
            last = last.checked_sub(1)?;
        }
        if last == 0 {
            return Some((0, self));
        }
        // The keys that the last join gets are those of rows that will be in the answer. Of two, either may be last.
        let is_pair = last == 1 && steps[0].joined().is_some();
        let (at, other) = match is_pair && !self.sorted_by().is_subset(&steps[1].in_scope()) {
            true => (0, Boundness::of_steps(&steps[1..2])),
            false => (last, before[last].clone()),
        };
        let (operand, sorted_by) = (steps[at].joined()?, self.sorted_by());
        let own = Boundness::of(operand);
        let keys = own.possible.and(&other.possible);
        let may_run_last = is_pair
            || steps[..at].iter().filter_map(Step::joined).any(|it| Anchor::of(it) <= Anchor::of(operand));
        let is_sound = sorted_by.is_subset(&own.possible) && keys.is_subset(&own.certain.and(&other.certain));
        (matches!(self.among, Among::All)
            && !sorted_by.is_empty()
            && !keys.is_empty()
            && is_sound
            && may_run_last)
            .then(|| (at, Self { among: Among::Keys(keys), ..self }))
    }

    /// The same steps, but with only the top `rows` going on from the first `count`.
    fn cut(&self, steps: &[Step], count: usize, rows: u64, demand: &Demand<'_>) -> Option<Vec<Step>> {
        let (first, later) = steps.split_at(count);
        let first = Pattern::group(first.to_vec(), first.first()?.span.cover(first.last()?.span));
        let read = later.iter().fold(demand.needed.clone(), |read, step| read.or(&step.mentioned()));
        let columns = first.in_scope().and(&read);
        let is_wanted =
            matches!(self.among, Among::All) && !self.sorted_by().is_empty() && self.rows <= MOST_ROWS_CUT;
        if !is_wanted || !demand.is_general() || columns.is_empty() || !self.counts(&columns, demand) {
            return None;
        }
        let (order, distinct) = (self.order.clone(), self.distinct_on.is_some());
        let top = Select { order, distinct, limit: Some(rows), ..Select::of(first, columns.iter()) };
        Some([top.into_pattern().into_step()].into_iter().chain(later.iter().cloned()).collect())
    }

    /// Rows that differ only in a column that is not shown would become one, and leave too few.
    fn counts(&self, columns: &VarSet, demand: &Demand<'_>) -> bool {
        self.distinct_on.as_ref().is_none_or(|shown| demand.distinct && columns.is_subset(shown))
    }

    /// The steps with a cut before the last ones, if those drop no row and ask an endpoint.
    pub(super) fn cut_before_details(&self, steps: &[Step], demand: &Demand<'_>) -> Option<Vec<Step>> {
        let before = bound_before_each(steps, &demand.given);
        let is_detail = |(step, before)| self.survives(step, before) && !self.is_changed_by(step, before);
        let count = steps.iter().zip(&before).rposition(|pair| !is_detail(pair))? + 1;
        let asks = steps[count..].iter().filter_map(Step::pattern).any(Pattern::has_service);
        asks.then(|| self.cut(steps, count, self.rows, demand))?
    }

    /// The steps with the join that binds the sort keys moved to the front, unless a constant narrows what is before it.
    pub(super) fn sorted_first(&self, steps: &[Step]) -> Option<Vec<Step>> {
        let mut joins =
            steps.iter().map_while(Step::joined).take_while(|it| Anchor::of(it) != Anchor::Constant);
        let at = joins.position(|operand| self.sorted_by().is_subset(&Boundness::of(operand).certain))?;
        let mut steps = (at > 0 && needed_by(&steps[at]).is_empty()).then(|| steps.to_vec())?;
        steps[..=at].rotate_right(1);
        Some(steps)
    }

    /// The steps with a cut as soon as the order is settled, though later ones drop rows; and how many rows it keeps. If
    /// enough of those are left in the end, no other row can rank higher.
    pub(super) fn guess(&self, steps: &[Step], demand: &Demand<'_>) -> Option<(Vec<Step>, u64)> {
        let before = bound_before_each(steps, &demand.given);
        let count =
            steps.iter().zip(&before).rposition(|(step, before)| self.is_changed_by(step, before))? + 1;
        let anchor = steps[..count].iter().filter_map(Step::joined).map(Anchor::of).min()?;
        // Sorting all of a pattern is wasted if another operand narrows it, or is here already.
        let is_better_start = |operand: &Pattern| Anchor::of(operand) < anchor || !operand.has_service();
        let is_needed =
            !steps.iter().zip(&before).skip(count).all(|(step, before)| self.survives(step, before))
                && self.cut_before_details(steps, demand).is_none();
        if !is_needed
            || self.distinct_on.is_some()
            || steps[count..].iter().filter_map(Step::joined).any(is_better_start)
        {
            return None;
        }
        // Enough if one row in four is left.
        let rows = 4 * self.rows + 14;
        Some((self.cut(steps, count, rows, demand)?, rows))
    }
}

impl Planner<'_> {
    /// The request for the top rows of `remote`.
    pub(super) fn first_rows(
        &mut self,
        remote: &Remote,
        service: &Service,
        top: &Top,
        demand: &Demand<'_>,
    ) -> Answer<(Select, Vouchers)> {
        let (offer, span) = (Offer::new(service, self.dialects), service.body.span);
        let columns: VarSet = remote.select.projected().collect();
        if let Among::Keys(keys) | Among::EachKey(keys) = &top.among {
            offer.form(Ability::KeyedSlices)?;
            // Servers do not look keys up inside a subquery.
            if !remote.select.is_plain() || !keys.is_subset(&remote.keyable.and(&remote.certain)) {
                return Err(Refusal::NeverSent);
            }
        }
        if top.rows > MOST_ROWS || columns.is_empty() || !top.counts(&columns, demand) {
            return Err(Refusal::NeverSent);
        }
        offer.nest(&service.body)?;
        let plain = match remote.select.is_plain() {
            true => remote.select.clone(),
            false => Select::of(remote.select.clone().into_pattern(), remote.select.projected()),
        };
        let distinct = plain.distinct || top.distinct_on.is_some();
        let (mut steps, mut order, mut vouchers) = (vec![plain.pattern.into_step()], Vec::new(), Vec::new());
        let mut bind = |expr: Expr| {
            let column = self.fresh();
            steps.push(Step { kind: StepKind::Bind(expr, column.into()), span });
            column
        };
        // Any other key is the same for all the rows that compete.
        let varying = if let Among::EachKey(keys) = &top.among { columns.without(keys) } else { columns };
        for OrderKey { expr, descending } in
            top.order.iter().filter(|key| key.expr.mentioned().meets(&varying))
        {
            let form = offer.form(Ability::Order)?;
            let exact = offer.value(expr);
            let is_measure = exact.is_err();
            let var = match exact.or_else(|_| offer.measure(expr))? {
                Expr::Var(mention) => mention.var,
                computed => bind(computed),
            };
            let value = Expr::from(var);
            let mut rank = offer.trust(Ability::Order, &value)?;
            let values = [("a", &value), ("bound", &Expr::Bound(var.into())), ("rank", &rank)];
            if is_measure {
                rank = Expr::from_template("IF(COALESCE(isNumeric(?a), false), ?rank, 0)", &values);
            } else if !remote.certain.contains(var) {
                rank = Expr::from_template("IF(?bound, ?rank, 1)", &values);
            }
            let rank = bind(rank);
            vouchers.push(rank);
            let values = [("a", &value), ("b", &rank.into())];
            let key = Expr::from_template(form.wording.unwrap_or("?a"), &values);
            let keys = [
                Expr::from_template(if *descending { "IF(?b = 0, 9, ?b)" } else { "?b" }, &values),
                Expr::from_template("IF(?b < 2, 0, ?key)", &[values[1], ("key", &key)]),
                Expr::from_template("IF(?b = 5, LCASE(LANG(?a)), '')", &values),
            ];
            order.extend(keys.map(|expr| OrderKey { expr, descending: *descending }));
        }
        let trust = |recheck: &Recheck| bind(Expr::from_template("IF(?a, 1, 0)", &[("a", &recheck.trusted)]));
        vouchers.extend(service.rechecks.iter().map(trust));
        if distinct {
            offer.form(Ability::Distinct)?;
        }
        // Spare rows for each key would be most of the reply.
        let enough = (!matches!(top.among, Among::EachKey(_))).then_some(top.rows);
        let limit = Some(enough.map_or(top.rows, |rows| rows + SPARE_ROWS));
        let projection = remote.select.projected().chain(vouchers.iter().copied());
        let select = Select { order, distinct, limit, ..Select::of(Pattern::group(steps, span), projection) };
        Ok((select, Vouchers { columns: vouchers, enough }))
    }
}
