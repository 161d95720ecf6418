//! The order of joins whose operands are all in memory, where the rows that each gives for a key can be sampled.

use super::estimate::PRESUMED_LOCAL_ROWS;
use super::graph::name_column;
use super::range_join::open_in_halves;
use super::scope::Scope;
use super::start::Start;
use crate::solutions::Keys;
use crate::source::LocalPattern;
use std::rc::Rc;
use tributary_plan::analysis::Anchor;
use tributary_plan::planner::{Join, Node, Op, Stage};
use tributary_rows::{NAMED_GRAPHS, UNBOUND, Var};
use tributary_syntax::{Slot, VarSet};

/// Each is sampled again after each choice.
const MOST_OPERANDS: usize = 16;
/// Among so few, the whole order is worked out for each start.
const MOST_LOOKED_AHEAD: usize = 6;
/// How many links a path is taken to follow.
const PRESUMED_DEPTH: i32 = 4;

fn can_be_sampled(joins: &[Rc<Join>], scope: &Scope) -> bool {
    (2..=MOST_OPERANDS).contains(&joins.len())
        && scope.session().options.optimises()
        && scope.context.data.merge.is_in_memory()
        && joins.iter().all(|join| join.right.local && join.right.needs.is_empty())
}

/// `None` if the group has to be started in another way.
pub fn start(joins: &[Rc<Join>], later: &[Stage], keys: Option<&Rc<Keys>>, scope: &Scope) -> Option<Start> {
    if later.iter().flat_map(Stage::joins).any(|join| !join.right.local) {
        return None;
    }
    let started = |index, rows| Start { index, rows, expected_rows: None, anchor: Anchor::Constant };
    if let ([only], None) = (joins, keys) {
        return Some(started(0, open_in_halves(only, later, scope)?));
    } else if !can_be_sampled(joins, scope) {
        return None;
    }
    let keyed = keys.map(|keys| keys.var_set()).unwrap_or_default();
    let (index, _) = cheapest(0..joins.len(), |index| {
        let operand = &joins[index].right;
        let takes_keys = operand.is_restricted_by(&keyed, false);
        let rows = rows_per_key(operand, &if takes_keys { keyed.clone() } else { VarSet::default() }, scope);
        // A few rows are a poor start if each of them meets very many.
        let looks_ahead = joins.len() <= MOST_LOOKED_AHEAD;
        let later = if looks_ahead { rest(joins, Some(index), &operand.possible, scope).1 } else { 0.0 };
        (!takes_keys, rows * (1.0 + later))
    })?;
    Some(started(index, scope.open(&joins[index].right, keys.cloned())))
}

pub fn order(joins: &[Rc<Join>], start: Option<usize>, bound: &VarSet, scope: &Scope) -> Option<Vec<usize>> {
    can_be_sampled(joins, scope).then(|| rest(joins, start, bound, scope).0)
}

/// Next is always an operand that shares a variable with what is bound, and multiplies the rows least. Gives the order,
/// and about how many rows it goes through for each that the start has.
fn rest(joins: &[Rc<Join>], start: Option<usize>, bound: &VarSet, scope: &Scope) -> (Vec<usize>, f64) {
    let (mut order, mut bound, mut rows, mut in_all) = (Vec::from_iter(start), bound.clone(), 1.0, 0.0);
    while let Some((next, factor)) =
        cheapest((0..joins.len()).filter(|index| !order.contains(index)), |index| {
            (!joins[index].right.possible.meets(&bound), rows_per_key(&joins[index].right, &bound, scope))
        })
    {
        bound.add_all(&joins[next].right.possible);
        order.push(next);
        rows *= factor.max(1.0);
        in_all += rows;
    }
    (order, in_all)
}

/// The first of those that cost least, with its rows.
fn cheapest(
    indexes: impl Iterator<Item = usize>,
    cost: impl Fn(usize) -> (bool, f64),
) -> Option<(usize, f64)> {
    let costs = indexes.map(|index| (cost(index), index));
    let ((_, rows), index) = costs.reduce(|best, next| if next.0 < best.0 { next } else { best })?;
    Some((index, rows))
}

/// About how many rows the node goes through for one key on the `bound` variables, or in all if it has none of them.
fn rows_per_key(node: &Node, bound: &VarSet, scope: &Scope) -> f64 {
    let is_keyed = node.possible.meets(bound);
    match &node.op {
        Op::Triples(triples) => scope.local_pattern(triples).rows_per_key(scope, bound),
        Op::Values(_) | Op::GraphNames(_) if is_keyed => 1.0,
        Op::Values(values) => values.rows.len() as f64,
        Op::GraphNames(_) => scope.context.data.merge.known_graph_count() as f64,
        Op::Hashed(hashed) if bound.contains(hashed.hash_key.column) => 1.0,
        Op::Hashed(hashed) => rows_per_key(&hashed.input, bound, scope),
        Op::Union(branches) => branches.iter().map(|branch| rows_per_key(branch, bound, scope)).sum(),
        Op::Select(selection) => {
            let input = rows_per_key(&selection.input, bound, scope);
            selection.limit.map_or(input, |limit| input.min(limit as f64))
        }
        Op::Sequence(stages) => {
            let Some(Stage::Joins(joins)) = stages.first() else { return 1.0 };
            let each = joins.iter().filter(|join| !is_keyed || join.right.possible.meets(bound));
            each.map(|join| rows_per_key(&join.right, bound, scope)).reduce(f64::min).unwrap_or(1.0)
        }
        Op::Closure(closure) => {
            let is_given = |end: &Slot| match end {
                Slot::Var(end) => bound.contains(end.var) || scope.is_seeded(end.var),
                _ => true,
            };
            let reach = |from: Var| {
                let links = rows_per_key(&closure.edge, &[from].into_iter().collect(), scope).max(1.0);
                (1..=PRESUMED_DEPTH).map(|depth| links.powi(depth)).sum::<f64>()
            };
            let links = || rows_per_key(&closure.edge, &VarSet::default(), scope);
            let in_all = || (links() * f64::from(PRESUMED_DEPTH)).max(PRESUMED_LOCAL_ROWS as f64);
            match [&closure.triple.subject, &closure.triple.object].map(is_given) {
                [true, true] => 1.0,
                [true, false] => reach(closure.from).min(in_all()),
                [false, true] => reach(closure.to).min(in_all()),
                [false, false] => in_all(),
            }
        }
        Op::Graph(graph) => {
            let fixed = match &graph.name {
                Slot::Term(name) => scope.session().terms.borrow_mut().constant(name),
                Slot::Var(name) => scope.seed[name.var.0],
                Slot::Triple(_) => UNBOUND,
            };
            match (name_column(graph, scope), &graph.inner.op) {
                (Some(name), Op::Triples(triples)) => {
                    LocalPattern::across_graphs(triples, name, &scope.context.data.merge, scope)
                        .rows_per_key(scope, bound)
                }
                _ => {
                    let active = if fixed == UNBOUND { NAMED_GRAPHS } else { fixed };
                    rows_per_key(&graph.inner, bound, &scope.with(|params| params.graph = active))
                }
            }
        }
        Op::Remote(_) => f64::INFINITY,
    }
}
