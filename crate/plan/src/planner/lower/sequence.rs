use super::demand::{Demand, Top, Wanted, bound_before_each};
use super::equijoins::Equality;
use crate::analysis::Boundness;
use crate::planner::operators::{Among, ExistsTest, Formula, Join, JoinKind, Lateral, Stage};
use crate::planner::state::Planner;
use std::rc::Rc;
use tributary_base::{Result, Span};
use tributary_syntax::{Expr, Operator, Origin, Pattern, Service, Step, StepKind, VarSet};

impl Planner<'_> {
    /// `initial` holds the variables that the rows have before the first step.
    pub(super) fn lower_steps(
        &mut self,
        steps: &[Step],
        initial: &VarSet,
        demand: &Demand<'_>,
    ) -> Result<Vec<Stage>> {
        if let Wanted::Top(top) = &demand.wanted
            && self.options.optimises()
            && let Some(cut) = top.cut_before_details(steps, demand)
        {
            let reason = format!("what follows drops no row, so only the top {} need it", top.rows);
            self.record("top-rows-first", cut[1].span, true, &reason);
            return self.lower_steps(&cut, initial, &demand.wanting(Wanted::All));
        }
        let arbitrary = steps.iter().any(Step::has_arbitrary);
        if demand.distinct
            && !arbitrary
            && self.options.optimises()
            && let Some(fewer) = without_unread_optionals(steps, demand)
        {
            return self.lower_steps(&fewer, initial, demand);
        }
        let (mut seen, mut repeated) = (initial.clone(), VarSet::default());
        let (mut bound, mut rebound) = (initial.clone(), VarSet::default());
        for step in steps {
            let joined = if as_labelling(step).is_some() { VarSet::default() } else { step.in_scope() };
            for (once, twice, vars) in
                [(&mut seen, &mut repeated, step.mentioned()), (&mut bound, &mut rebound, joined)]
            {
                twice.add_all(&once.and(&vars));
                once.add_all(&vars);
            }
        }
        let equalities = self.equalities(steps, &demand.given);
        // Keys may go for what the equalities read.
        equalities
            .iter()
            .flat_map(|equality| &equality.sides)
            .for_each(|side| rebound.add_all(&side.mentioned()));
        let mut inner = Demand {
            needed: demand.needed.or(&repeated),
            joined_on: demand.joined_on.or(&rebound),
            distinct: demand.distinct && !arbitrary,
            is_evaluated: demand.is_evaluated || steps.iter().any(may_fail),
            wanted: Wanted::All,
            ..demand.clone()
        };
        let (filters, mut done) = self.offer_filters(steps, demand);
        let reduced = match demand.wanted.clone() {
            Wanted::All => None,
            Wanted::Top(top) => {
                top.operand(steps, &done, &demand.given).map(|(at, top)| (at, Wanted::Top(top)))
            }
            Wanted::Groups(groups) => {
                groups.operand(steps, &repeated).map(|(at, it)| (at, Wanted::Groups(it)))
            }
        };
        let mut before = Boundness::default();
        let mut stages = Vec::new();
        let mut left = initial.clone();
        for (index, step) in steps.iter().enumerate() {
            inner.certain_before.clone_from(&before.certain);
            before = before.then(step);
            let wanted =
                reduced.as_ref().filter(|(at, _)| *at == index).map_or(Wanted::All, |(_, it)| it.clone());
            match &step.kind {
                _ if done.contains(&index) => continue,
                StepKind::Join(pattern) => {
                    let runs_last =
                        index > 1 && matches!(wanted, Wanted::Top(Top { among: Among::Keys(_), .. }));
                    let (bound_before, filters) =
                        (inner.bound_before.or(&left), if index == 0 { &filters[..] } else { &[] });
                    let later =
                        steps[index..].iter().filter(|step| step.is_filter()).flat_map(Step::expressions);
                    let is_hashed = equalities.iter().any(|it| it.right == index || it.left == Some(index));
                    let wanted = if is_hashed { Wanted::All } else { wanted };
                    let demand = Demand { wanted, filters, bound_before, ..inner.clone() };
                    let (mut right, two_sided) =
                        self.lower_under(pattern, later.filter(|_| !is_hashed), demand)?;
                    for Equality { left, right: later, sides, columns } in &equalities {
                        if *later == index && left.is_none() {
                            stages
                                .push(Stage::HashKey(self.hash_key(&sides[0], *columns, step.span, &inner)?));
                        }
                        if let Some(side) =
                            [*left, Some(*later)].iter().position(|operand| *operand == Some(index))
                        {
                            right = self.hashed(right, pattern, &sides[side], *columns, &inner)?;
                        }
                    }
                    let (id, kind) = (self.next_id(), JoinKind::Inner);
                    let join =
                        Rc::new(Join { id, span: step.span, kind, right, conditions: Vec::new(), two_sided });
                    match stages.last_mut() {
                        Some(Stage::Joins(joins)) if !(runs_last && join.right.asks_for_top_rows()) => {
                            joins.push(join)
                        }
                        _ => stages.push(Stage::Joins(vec![join])),
                    }
                }
                StepKind::Optional(pattern, conditions) => {
                    if let Some((host, service)) = as_labelling(step) {
                        stages.push(Stage::Labels(Rc::new(self.lower_labels(host, service, &inner)?)));
                        left.add_all(&step.in_scope());
                        continue;
                    }
                    let negation = self.negation_of(steps, index, &left.or(&demand.given));
                    done.extend(negation);
                    let kind = if negation.is_some() { JoinKind::NotExists } else { JoinKind::Optional };
                    stages.extend(self.join(
                        kind,
                        pattern,
                        conditions,
                        step.span,
                        &left,
                        &inner.wanting(wanted),
                    )?);
                }
                StepKind::Minus(pattern) => {
                    stages.extend(self.join(JoinKind::Minus, pattern, &[], step.span, &left, &inner)?)
                }
                StepKind::Lateral(pattern) => {
                    stages.extend(self.lower_lateral(step, pattern, &left, &inner)?)
                }
                StepKind::Bind(expr, target) => {
                    stages.push(Stage::Bind(self.formula(expr, step.span, &left, &inner)?, target.var))
                }
                StepKind::Filter(expr) => stages.extend(self.lower_filter(expr, step.span, &left, &inner)?),
            }
            left.add_all(&step.in_scope());
        }
        Ok(stages)
    }

    fn lower_lateral(
        &mut self,
        step: &Step,
        pattern: &Pattern,
        left: &VarSet,
        demand: &Demand<'_>,
    ) -> Result<Vec<Stage>> {
        let (span, is_arbitrary) = (step.span, step.has_arbitrary());
        if self.options.optimises()
            && pattern.has_service()
            && !is_arbitrary
            && let Some(stages) = self.correlated(JoinKind::Inner, pattern, span, left, demand)?
        {
            self.record("lateral-as-join", span, true, "it can be evaluated for many rows' values at once");
            return Ok(stages);
        }
        let seeded = Demand { given: demand.given.or(left), sliced_per: VarSet::default(), ..demand.clone() };
        let (right, inputs) = (self.lower(pattern, &seeded)?, pattern.mentioned().and(left).iter().collect());
        Ok(vec![Stage::Lateral(Rc::new(Lateral { id: self.next_id(), span, right, inputs, is_arbitrary }))])
    }

    pub(super) fn join(
        &mut self,
        kind: JoinKind,
        right: &Pattern,
        conditions: &[Expr],
        span: Span,
        left: &VarSet,
        demand: &Demand<'_>,
    ) -> Result<Vec<Stage>> {
        let mut inner = Demand { bound_before: demand.bound_before.or(left), ..demand.clone() };
        if !kind.extends_rows() {
            inner = Demand { needed: left.clone(), joined_on: left.clone(), distinct: true, ..inner };
            inner.is_evaluated = false;
        }
        conditions.iter().for_each(|condition| inner.needed.add_all(&condition.mentioned()));
        let equality = self.conditional_equality(conditions, left, right, &demand.given);
        equality.iter().for_each(|equality| inner.joined_on.add_all(&equality.sides[1].mentioned()));
        if equality.is_some() || !kind.extends_rows() {
            inner.wanted = Wanted::All;
        }
        let (scope, demand) = (left.or(&right.in_scope()), &demand.wanting(Wanted::All));
        let formulas =
            conditions.iter().map(|expr| self.formula(expr, span, &scope, demand)).collect::<Result<_>>()?;
        let (mut node, two_sided) =
            self.lower_under(right, conditions.iter().filter(|_| equality.is_none()), inner)?;
        let mut stages = Vec::new();
        if let Some(Equality { sides, columns, .. }) = equality {
            stages.push(Stage::HashKey(self.hash_key(&sides[0], columns, span, demand)?));
            node = self.hashed(node, right, &sides[1], columns, demand)?;
        }
        let join = Join { id: self.next_id(), span, kind, right: node, conditions: formulas, two_sided };
        stages.push(Stage::Match(Rc::new(join)));
        Ok(stages)
    }

    /// The `FILTER(!BOUND(?x))` that keeps just the rows which the OPTIONAL at `index` does not match. One match is
    /// then enough to know, and none of its columns is needed.
    fn negation_of(&mut self, steps: &[Step], index: usize, left: &VarSet) -> Option<usize> {
        let own = Boundness::of(steps[index].pattern()?).certain.without(left);
        let is_negation = |step: &Step| {
            matches!(step.expressions(), [Expr::Apply(Operator::Not, tested)]
                if matches!(&tested[..], [Expr::Bound(mention)] if own.contains(mention.var)))
        };
        let mut filters =
            steps[index + 1..].iter().take_while(|step| step.is_filter() && self.options.optimises());
        let at = index + 1 + filters.position(is_negation)?;
        self.record(
            "optional-as-not-exists",
            steps[index].span,
            true,
            "only the rows that it does not match are kept",
        );
        Some(at)
    }

    /// Where it means the same, `FILTER [NOT] EXISTS` is a join, which sends its keys in batches.
    fn lower_filter(
        &mut self,
        expr: &Expr,
        span: Span,
        left: &VarSet,
        demand: &Demand<'_>,
    ) -> Result<Vec<Stage>> {
        let tested = match expr {
            Expr::Exists(pattern) => Some((JoinKind::Exists, pattern)),
            Expr::Apply(Operator::Not, operands) => match &operands[..] {
                [Expr::Exists(pattern)] => Some((JoinKind::NotExists, pattern)),
                _ => None,
            },
            _ => None,
        };
        let stages = tested.map(|(kind, pattern)| self.correlated(kind, pattern, span, left, demand));
        match stages.transpose()?.flatten() {
            Some(stages) => Ok(stages),
            None => Ok(vec![Stage::Filter(self.formula(expr, span, left, demand)?)]),
        }
    }

    pub(super) fn formula(
        &mut self,
        original: &Expr,
        span: Span,
        scope: &VarSet,
        demand: &Demand<'_>,
    ) -> Result<Rc<Formula>> {
        let (mut expr, mut exists) = (original.clone(), Vec::new());
        self.extract_exists(&mut expr, scope, demand, &mut exists)?;
        Ok(Rc::new(Formula { id: self.next_id(), span, expr, exists, original: original.clone() }))
    }

    fn extract_exists(
        &mut self,
        expr: &mut Expr,
        scope: &VarSet,
        demand: &Demand<'_>,
        found: &mut Vec<ExistsTest>,
    ) -> Result<()> {
        match expr {
            Expr::Apply(_, operands) => operands
                .iter_mut()
                .try_for_each(|operand| self.extract_exists(operand, scope, demand, found))?,
            Expr::Exists(pattern) => {
                let given = demand.given.or(scope);
                let inputs = pattern.mentioned().and(&given).iter().collect();
                let inner = Demand {
                    given,
                    distinct: true,
                    in_graph: demand.in_graph,
                    ..Demand::of(demand.catalog, [])
                };
                let is_batched = self.options.optimises()
                    && pattern.has_service()
                    && !pattern.any_expr(&Expr::is_arbitrary)
                    && !pattern.has_service_variable();
                let (given, certain_before) = (demand.given.clone(), demand.certain_before.clone());
                let outer = Demand { given, certain_before, ..inner.clone() };
                let stages = match is_batched {
                    true => self.correlated(JoinKind::Exists, pattern, pattern.span, scope, &outer)?,
                    false => None,
                };
                let stages = stages.unwrap_or_default();
                let pattern = match stages.iter().flat_map(Stage::joins).next() {
                    Some(join) => Rc::clone(&join.right),
                    None => self.lower(pattern, &inner)?,
                };
                let test = ExistsTest { pattern, result: self.fresh(), inputs, stages };
                *expr = test.result.into();
                found.push(test);
            }
            _ => {}
        }
        Ok(())
    }
}

fn may_fail(step: &Step) -> bool {
    !matches!(step.kind, StepKind::Bind(Expr::Var(_), _))
        && step.expressions().iter().any(|expr| expr.any(|part| matches!(part, Expr::Var(_))))
}

/// Leaves out each OPTIONAL over local data that binds nothing that is read, and so could only repeat rows.
fn without_unread_optionals(steps: &[Step], demand: &Demand<'_>) -> Option<Vec<Step>> {
    let (mut read, mut kept) = (demand.needed.or(&demand.given), Vec::new());
    for (step, before) in steps.iter().zip(bound_before_each(steps, &demand.given)).rev() {
        let is_local_optional =
            matches!(&step.kind, StepKind::Optional(pattern, _) if !pattern.has_service());
        if !is_local_optional || step.in_scope().without(&before.certain).meets(&read) {
            read.add_all(&step.mentioned());
            kept.push(step);
        }
    }
    (kept.len() < steps.len()).then(|| kept.into_iter().rev().cloned().collect())
}

/// For a step that `placement` made of a label service: the SERVICE of its endpoint, and the service itself.
fn as_labelling(step: &Step) -> Option<(&Service, &Service)> {
    let StepKind::Optional(pattern, _) = &step.kind else { return None };
    let host =
        pattern.as_service().filter(|host| host.internal.is_none() && step.expressions().is_empty())?;
    // The endpoint of a nested SERVICE's fallback may be named by a variable.
    let service =
        if let Origin::Source(_) = host.origin { &host.body } else { pattern }.as_label_service()?;
    Some((host, service))
}
