//! Finds the conditions that hold a value of one side of a join within a range of a value of the other.

use crate::exec::scope::Scope;
use oxrdf::{Literal, Term};
use spargebra::algebra::Function;
use tributary_plan::planner::{Join, JoinKind, Op, Stage};
use tributary_rows::Var;
use tributary_syntax::{Arithmetic, Comparison, Expr, LibraryFunction, LibraryKind, Operator, VarSet};

pub const LEFT: usize = 0;
pub const RIGHT: usize = 1;
/// Each is evaluated for every row of both sides.
const MOST_RANGES: usize = 8;
/// Putting one BIND into the next may multiply its size.
const MOST_BINDS: usize = 4;
/// A left row that meets fewer right rows is compared with them all for less than the tree would cost it.
const FEWEST_PAIRS: f64 = 32.0;
/// Putting a right row in the tree costs about as much as comparing this many pairs.
const PAIRS_PER_POINT: f64 = 4.0;
/// A reply has to be held for the tree. Against fewer left rows it is better compared as it passes.
const FEWEST_ROWS_FOR_A_REPLY: usize = 64;
const METRE: &str = "http://www.opengis.net/def/uom/OGC/1.0/metre";

pub enum Measure {
    /// The two are one term.
    Same,
    /// The value of this side is at most the other's, plus the margin.
    Order { lower: usize, is_strict: bool },
    /// The geometries are at most the margin apart, in this unit. With no unit they meet.
    Distance(String),
}

pub struct Range {
    pub measure: Measure,
    /// For the left and the right.
    pub values: [Expr; 2],
    /// With the side that it is evaluated on.
    pub margin: Option<(usize, Expr)>,
}

/// An expression over one side that a step on the way evaluates. Where it fails, the step may count an error for each pair.
pub struct Guard {
    pub side: usize,
    pub expr: Expr,
    /// Whether it is an operand of `=` or `!=`, which may also fail on a typed literal.
    pub is_equated: bool,
}

/// Each with the number of its step. A pair may be passed over for a step's range only if no step before it would have
/// counted an error.
#[derive(Default)]
pub struct Ranges {
    pub all: Vec<(usize, Range)>,
    pub guards: Vec<(usize, Guard)>,
    /// For fewer, the tree is not worth building.
    pub fewest_left_rows: usize,
}

impl Ranges {
    /// `after` gives the runs of FILTERs and of BINDs that the joined rows go through, other than inner joins.
    pub fn of<'a>(
        join: &'a Join,
        left: &VarSet,
        after: &mut dyn Iterator<Item = &'a [Stage]>,
        scope: &Scope,
    ) -> Option<Self> {
        // Under a LIMIT, the first rows of a reply may be enough.
        let is_read_whole = join.right.local || scope.goal.is_none();
        let is_plain = is_read_whole && join.right.needs.is_empty() && scope.session().options.optimises();
        let open = |vars: &VarSet| vars.iter().filter(|var| !scope.is_seeded(*var)).collect::<VarSet>();
        let sides = is_plain.then(|| [open(left), open(&join.right.possible)])?;
        let shared = sides[LEFT].and(&sides[RIGHT]);
        let mut finder =
            Finder { sides, scope, definitions: Vec::new(), of_both: None, found: Self::default() };
        if join.kind == JoinKind::Inner {
            _ = after.enumerate().all(|(step, run)| finder.add_run(step, run));
        } else {
            join.conditions.iter().for_each(|condition| _ = finder.add_filter(0, &condition.expr));
        }
        let mut found = finder.found;
        found.all.truncate(MOST_RANGES);
        let last = found.all.last()?.0;
        found.guards.retain(|(step, _)| *step < last);
        found.fewest_left_rows = (PAIRS_PER_POINT / share_met(join, &shared, scope)?) as usize;
        if !join.right.local {
            found.fewest_left_rows = FEWEST_ROWS_FOR_A_REPLY;
        }
        let same =
            |var: Var| (0, Range { measure: Measure::Same, values: [var.into(), var.into()], margin: None });
        found.all.splice(0..0, shared.iter().map(same));
        Some(found)
    }
}

/// How much of the right side a left row meets on the shared variables. `None` if it should be sent as keys.
fn share_met(join: &Join, shared: &VarSet, scope: &Scope) -> Option<f64> {
    match &join.right.op {
        _ if shared.is_empty() => Some(1.0),
        Op::Triples(triples) if scope.goal.is_none() && scope.context.data.merge.is_in_memory() => {
            let pattern = scope.local_pattern(triples);
            let met = pattern.rows_per_key(scope, shared);
            (met >= FEWEST_PAIRS).then(|| (met / pattern.rows_per_key(scope, &VarSet::default())).min(1.0))
        }
        _ => None,
    }
}

fn inlined(expr: &Expr, definitions: &[(Var, Expr)]) -> Expr {
    match expr {
        Expr::Var(mention) => {
            definitions.iter().find(|(var, _)| *var == mention.var).map_or(expr, |(_, value)| value).clone()
        }
        Expr::Apply(operator, operands) => Expr::Apply(
            operator.clone(),
            operands.iter().map(|operand| inlined(operand, definitions)).collect(),
        ),
        _ => expr.clone(),
    }
}

fn as_difference(expr: &Expr) -> Option<[&Expr; 2]> {
    match expr {
        Expr::Apply(Operator::Arithmetic(chain), operands) if *chain == [Arithmetic::Subtract] => {
            Some([&operands[0], &operands[1]])
        }
        _ => None,
    }
}

struct Finder<'a> {
    sides: [VarSet; 2],
    scope: &'a Scope,
    /// The BINDs so far, and the one of them that reads both sides.
    definitions: Vec<(Var, Expr)>,
    of_both: Option<Var>,
    found: Ranges,
}

impl Finder<'_> {
    /// Whether it is known which pairs the run may fail on, so that the ranges of later runs can be used.
    fn add_run(&mut self, step: usize, run: &[Stage]) -> bool {
        let mut is_known = true;
        for stage in run {
            is_known &= match stage {
                Stage::Filter(formula) => self.add_filter(step, &formula.expr),
                Stage::Bind(formula, var) => self.add_bind(step, &formula.expr, *var),
                _ => false,
            };
        }
        is_known
    }

    fn add_bind(&mut self, step: usize, expr: &Expr, var: Var) -> bool {
        if self.definitions.len() == MOST_BINDS {
            return false;
        }
        let expr = inlined(expr, &self.definitions);
        let is_known = self.add_guard(step, &expr, false) || self.of_both.replace(var).is_none();
        self.definitions.push((var, expr));
        is_known
    }

    fn add_filter(&mut self, step: usize, condition: &Expr) -> bool {
        // A BIND that reads both sides is known not to fail only for the pairs that its own range rules out.
        let (of_both, mut is_known) = (self.of_both, self.of_both.is_none());
        for conjunct in condition.conjuncts() {
            if of_both.is_some_and(|var| !conjunct.mentioned().contains(var)) {
                continue;
            }
            let conjunct = inlined(conjunct, &self.definitions);
            match (self.ranges(&conjunct), &conjunct) {
                (Some(ranges), _) => self.found.all.extend(ranges.into_iter().map(|range| (step, range))),
                (
                    None,
                    Expr::Apply(Operator::Compare(Comparison::Equal | Comparison::NotEqual), operands),
                ) => {
                    is_known &= operands.iter().all(|operand| self.add_guard(step, operand, true));
                }
                _ => is_known &= self.add_guard(step, &Expr::Apply(Operator::And, vec![conjunct]), false),
            }
        }
        is_known
    }

    /// False unless it reads one side.
    fn add_guard(&mut self, step: usize, expr: &Expr, is_equated: bool) -> bool {
        let Some(side) = self.side_of(expr) else { return false };
        self.found.guards.push((step, Guard { side, expr: expr.clone(), is_equated }));
        true
    }

    /// The side that has all that it reads, if evaluating it once more does no harm. A constant goes with the left.
    fn side_of(&self, expr: &Expr) -> Option<usize> {
        let vars: VarSet = expr.mentioned().iter().filter(|var| !self.scope.is_seeded(*var)).collect();
        let side = self.sides.iter().position(|side| vars.is_subset(side));
        side.filter(|_| self.scope.context.functions.is_pure(expr))
    }

    /// Between two values of opposite sides. `measure` is given the side of the first.
    fn range(
        &self,
        [a, b]: [&Expr; 2],
        margin: Option<Expr>,
        measure: &dyn Fn(usize) -> Measure,
    ) -> Option<Range> {
        let side = self.side_of(a)?;
        let is_constant = |expr: &Expr| expr.mentioned().iter().all(|var| self.scope.is_seeded(var));
        if self.side_of(b)? == side || is_constant(a) || is_constant(b) {
            return None;
        }
        let margin = match margin {
            Some(margin) => Some((self.side_of(&margin)?, margin)),
            None => None,
        };
        let values = if side == LEFT { [a.clone(), b.clone()] } else { [b.clone(), a.clone()] };
        Some(Range { measure: measure(side), values, margin })
    }

    /// The local name and the arguments of a call of GeoSPARQL.
    fn as_geometry_call<'e>(&self, expr: &'e Expr) -> Option<(&'static str, &'e [Expr])> {
        let (iri, arguments) =
            expr.as_extension_call().filter(|(iri, _)| !self.scope.context.functions.is_own(iri.as_str()))?;
        let function = LibraryFunction::called(iri.as_str(), arguments.len())?;
        (function.library.kind == LibraryKind::GeoSparql).then_some((function.name, arguments))
    }

    /// Those that the condition is false outside of.
    fn ranges(&self, condition: &Expr) -> Option<Vec<Range>> {
        if let Some((name, [a, b])) = self.as_geometry_call(condition) {
            let range = self.range([a, b], None, &|_| Measure::Distance(String::new()))?;
            return (name.starts_with("sf") && name != "sfDisjoint").then(|| vec![range]);
        }
        let Expr::Apply(Operator::Compare(comparison), operands) = condition else { return None };
        let (low, high) = match comparison {
            Comparison::Less | Comparison::LessOrEqual => (&operands[0], &operands[1]),
            Comparison::Greater | Comparison::GreaterOrEqual => (&operands[1], &operands[0]),
            Comparison::Equal | Comparison::NotEqual => return None,
        };
        let ordered = |pair, margin: Option<Expr>| {
            let is_strict = margin.is_none() && matches!(comparison, Comparison::Less | Comparison::Greater);
            self.range(pair, margin, &|lower| Measure::Order { lower, is_strict })
        };
        if let Expr::Apply(Operator::Call(Function::Abs), inner) = low
            && let Some([a, b]) = as_difference(&inner[0])
        {
            // ABS takes only numbers, and so does this sum.
            let zero = Expr::Term(Literal::from(0).into());
            let margin = Expr::Apply(Operator::Arithmetic(vec![Arithmetic::Add]), vec![high.clone(), zero]);
            if let Some(both) = ordered([a, b], Some(margin.clone())).zip(ordered([b, a], Some(margin))) {
                return Some(vec![both.0, both.1]);
            }
        }
        let near = || {
            let (pair, unit) = match self.as_geometry_call(low)? {
                ("metricDistance", [a, b]) => ([a, b], METRE),
                ("distance", [a, b, Expr::Term(Term::NamedNode(unit))]) => ([a, b], unit.as_str()),
                _ => return None,
            };
            self.range(pair, Some(high.clone()), &|_| Measure::Distance(unit.to_owned()))
        };
        let range = ordered([low, high], None)
            .or_else(|| ordered(as_difference(low)?, Some(high.clone())))
            .or_else(|| {
                let [a, b] = as_difference(high)?;
                ordered([b, a], Some(Expr::Apply(Operator::Negate, vec![low.clone()])))
            })
            .or_else(near)?;
        Some(vec![range])
    }
}
