//! What the rest of the query asks of a pattern, and how that passes down through each operator.
//!
//! | Operator | Columns | Duplicates are ignored | The top rows | Groups |
//! |---|---|---|---|---|
//! | UNION | Pass | Passes | Pass to each branch | Pass to each branch |
//! | BIND | Gain its own | Unless it is arbitrary | Pass, by its expression | Keep its variables apart |
//! | OPTIONAL | Gain the shared ones | Passes | Pass to the left, if it binds no sort key | Pass to one side |
//! | Join | Gain the shared ones | Passes | Pass to the last operand, among the keys of the rest | Pass to one side |
//! | FILTER, MINUS | Gain their own | Always holds for what is tested | Can only be guessed | Keep their variables apart |
//! | SELECT | Are its own | Holds under DISTINCT | Pass, unless it groups or slices | The same |
//! | GRAPH | Gain its name | Passes | Stop | Stop |
//!
//! A pattern may always give more than is [`Wanted`], so the operator that asks still does all its work.

use crate::analysis::{Boundness, inputs_needed};
use crate::planner::catalog::{Catalog, TripleFilter};
use crate::planner::implied::is_pure;
use crate::planner::operators::Among;
use std::rc::Rc;
use tributary_rows::Var;
use tributary_syntax::{Aggregate, Expr, OrderKey, Pattern, Select, Step, StepKind, VarSet};

/// Each BIND that is put into a sort key may double it.
const LARGEST_SORT_KEY: usize = 64;

#[derive(Clone)]
pub struct Demand<'a> {
    pub catalog: &'a Catalog,
    /// The variables that are read outside it.
    pub needed: VarSet,
    /// Those that other patterns bind too.
    pub joined_on: VarSet,
    /// Those that patterns before it bind.
    pub bound_before: VarSet,
    /// For a step: those that every row binds that reaches it.
    pub certain_before: VarSet,
    /// Within EXISTS or LATERAL, those that the row may supply.
    pub given: VarSet,
    /// Within an EXISTS or LATERAL that is run as a join, those for each value of which a LIMIT counts anew.
    pub sliced_per: VarSet,
    /// Whether duplicates make no difference.
    pub distinct: bool,
    /// Whether an expression reads the rows, so that a warning may say how many it lost.
    pub is_evaluated: bool,
    pub wanted: Wanted,
    /// For a block of triples: the FILTERs that its sources have taken.
    pub filters: &'a [Rc<TripleFilter>],
    pub in_graph: bool,
}

/// Which rows are enough.
#[derive(Clone, Default)]
pub enum Wanted {
    #[default]
    All,
    Top(Top),
    Groups(Groups),
}

/// The first so many rows by an order, or with no order any so many.
#[derive(Clone)]
pub struct Top {
    pub rows: u64,
    pub order: Vec<OrderKey>,
    /// If rows count only once unless they differ in some variables: those variables.
    pub distinct_on: Option<VarSet>,
    pub among: Among,
}

/// Rows that agree in `keys` may come as one, which binds each aggregate's column to its value over them.
#[derive(Clone)]
pub struct Groups {
    pub keys: VarSet,
    pub parts: Vec<(Aggregate, Var)>,
    /// The column for how many rows it stands for.
    pub count: Var,
    /// The variables of the GROUP BY, unless several patterns may each have a share of one of its groups.
    pub whole_by: Option<VarSet>,
}

impl<'a> Demand<'a> {
    pub fn of(catalog: &'a Catalog, needed: impl IntoIterator<Item = Var>) -> Self {
        let none = VarSet::default();
        Self {
            catalog,
            needed: needed.into_iter().collect(),
            joined_on: none.clone(),
            bound_before: none.clone(),
            certain_before: none.clone(),
            sliced_per: none.clone(),
            given: none,
            distinct: false,
            is_evaluated: false,
            wanted: Wanted::All,
            filters: &[],
            in_graph: false,
        }
    }

    pub fn wanting(&self, wanted: Wanted) -> Self {
        Self { wanted, ..self.clone() }
    }

    /// An input that nothing in the query binds is left for its server to judge.
    pub fn inputs_of(&self, pattern: &Pattern) -> VarSet {
        inputs_needed(pattern).and(&self.joined_on.or(&self.given))
    }

    /// If any so many solutions are enough.
    pub fn limit(&self) -> Option<u64> {
        match &self.wanted {
            Wanted::Top(Top { rows, order, distinct_on: None, among: Among::All }) if order.is_empty() => {
                Some(*rows)
            }
            _ => None,
        }
    }

    /// Whether its requests are sent as they are planned, and not with a graph or a row's values put in.
    pub fn is_general(&self) -> bool {
        !self.in_graph && self.given.is_empty()
    }

    pub fn for_branches(&self) -> Self {
        match &self.wanted {
            Wanted::Groups(groups) => {
                self.wanting(Wanted::Groups(Groups { whole_by: None, ..groups.clone() }))
            }
            _ => self.clone(),
        }
    }

    /// For the pattern of a SELECT. `row_vars` are what `COUNT(DISTINCT *)` reads.
    pub fn for_input(&self, select: &Select, row_vars: &[Var]) -> Self {
        // Where duplicates make no difference, neither do the columns that only tell them apart.
        let counts_rows = select.distinct && (!self.distinct || select.is_sliced());
        let mut needed: VarSet = select
            .projected()
            .filter(|var| counts_rows || self.needed.contains(*var) || self.given.contains(*var))
            .collect();
        let mut read: VarSet = select.values.iter().flat_map(|it| &it.variables).map(|it| it.var).collect();
        select.expressions().for_each(|expr| read.add_all(&expr.mentioned()));
        needed.add_all(&read);
        let has = |test: &dyn Fn(&Expr) -> bool| select.expressions().any(|expr| expr.any(test));
        if has(&|expr| matches!(expr, Expr::Aggregate(call) if call.distinct && call.argument.is_none())) {
            needed.extend(row_vars.iter().copied());
        }
        let is_sensitive = |expr: &Expr| match expr {
            Expr::Aggregate(call) => !call.ignores_duplicates(),
            other => other.is_arbitrary(),
        };
        let distinct = !has(&is_sensitive)
            && (select.group.is_some() || select.distinct || (self.distinct && !select.is_sliced()));
        let wanted = match &self.wanted {
            _ if select.group.is_some() || !select.having.is_empty() || select.values.is_some() => None,
            _ if select.is_sliced() => self.slice_of(select).and_then(|top| top.within(select)),
            Wanted::Top(top) => top.clone().within(select),
            Wanted::Groups(groups) if !counts_rows && !select.has_arbitrary() && select.order.is_empty() => {
                Some(Wanted::Groups(Groups { keys: groups.keys.or(&read), ..groups.clone() }))
            }
            _ => None,
        };
        Self {
            needed,
            distinct,
            is_evaluated: self.is_evaluated || has(&|part| matches!(part, Expr::Apply(..))),
            wanted: wanted.unwrap_or_default(),
            certain_before: VarSet::default(),
            ..self.clone()
        }
    }

    /// The variables for each value of which the SELECT's slice is taken anew.
    pub fn keys_of_slice(&self, select: &Select) -> VarSet {
        select.projected().filter(|var| select.is_sliced() && self.sliced_per.contains(*var)).collect()
    }

    fn slice_of(&self, select: &Select) -> Option<Top> {
        let rows =
            select.limit?.checked_add(select.offset).filter(|rows| *rows < u64::from(u32::MAX >> 1))?;
        let keys = self.keys_of_slice(select);
        let among = if keys.is_empty() { Among::All } else { Among::EachKey(keys) };
        Some(Top { rows, order: Vec::new(), distinct_on: None, among })
    }
}

impl Top {
    pub fn sorted_by(&self) -> VarSet {
        self.order.iter().fold(VarSet::default(), |vars, key| vars.or(&key.expr.mentioned()))
    }

    fn within(mut self, select: &Select) -> Option<Wanted> {
        if self.order.is_empty() {
            self.order.clone_from(&select.order);
        }
        if select.distinct {
            self.distinct_on.get_or_insert_with(|| select.projected().collect());
        }
        let scope = select.pattern.in_scope();
        let is_fixed = self.order.iter().all(|key| !key.expr.has_arbitrary() && !key.expr.has_exists());
        let before = |top: Self, (expr, target): &(Expr, tributary_syntax::Mention)| {
            top.before_computing(expr, target.var).filter(|_| !scope.contains(target.var))
        };
        select.bindings.iter().rev().try_fold(self, before).filter(|_| is_fixed).map(Wanted::Top)
    }

    fn before_computing(mut self, expr: &Expr, target: Var) -> Option<Self> {
        for key in self.order.iter_mut().filter(|key| key.expr.mentioned().contains(target)) {
            let mut size = 0;
            key.expr.each_operand_mut(&mut |operand| {
                if matches!(operand, Expr::Var(mention) if mention.var == target) {
                    operand.clone_from(expr);
                }
            });
            key.expr.each(&mut |_| size += 1);
            // What is left of it is in a BOUND.
            if !is_pure(expr) || size > LARGEST_SORT_KEY || key.expr.mentioned().contains(target) {
                return None;
            }
        }
        Some(self)
    }

    /// Whether a step may change what the rows `before` it are sorted by.
    pub fn is_changed_by(&self, step: &Step, before: &Boundness) -> bool {
        step.in_scope().without(&before.certain).meets(&self.sorted_by())
    }

    /// Whether every row `before` a step gives a row of its own after it.
    pub fn survives(&self, step: &Step, before: &Boundness) -> bool {
        let own = step.in_scope();
        match step.kind {
            // Filling in a variable can make two rows alike.
            StepKind::Optional(..) => {
                self.distinct_on.is_none() || !own.without(&before.certain).meets(&before.possible)
            }
            StepKind::Bind(..) => !own.meets(&before.possible),
            _ => false,
        }
    }

    /// For the rows `before` a step.
    pub fn before(self, step: &Step, before: &Boundness) -> Option<Self> {
        match &step.kind {
            _ if !self.survives(step, before) => None,
            StepKind::Bind(expr, target) => self.before_computing(expr, target.var),
            _ => (!self.is_changed_by(step, before)).then_some(self),
        }
    }
}

/// What is bound before each step, starting from the variables that a row may be `given`.
pub fn bound_before_each(steps: &[Step], given: &VarSet) -> Vec<Boundness> {
    let mut bound = Boundness::default();
    let before = |step: &Step| {
        let mut before = bound.clone();
        bound = std::mem::take(&mut bound).then(step);
        before.possible.add_all(given);
        before
    };
    steps.iter().map(before).collect()
}
