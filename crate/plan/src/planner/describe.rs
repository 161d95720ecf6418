//! The plan as people see it: a tree to draw, and text.

use super::catalog::PatternSources;
use super::operators::{Formula, HashKey, Join, JoinKind, Node, Op, Program, Remote, Stage};
use super::rewrite_record::Rewrite;
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::fmt::Write;
use std::rc::Rc;
use tributary_base::{Options, Span};
use tributary_syntax::{
    Expr, Operator, Pattern, PatternKind, Printer, Step, StepKind, VarKind, VarSet, Variables,
};

/// How a query is answered.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Plan {
    /// The operator that gives the answer.
    pub root: PlanNode,
    /// Each rule that was applied or withheld.
    pub rewrites: Vec<Rewrite>,
    /// Where each triple pattern outside SERVICE is answered.
    pub sources: Vec<PatternSources>,
    /// The query with explicit SERVICE clauses, when it has patterns outside SERVICE and that form is equivalent.
    pub explicit_query: Option<String>,
    /// The plan as indented text.
    pub text: String,
}

tributary_base::redact_fields!(Plan: root, rewrites, sources, explicit_query, text);

/// One operator of a plan.
#[derive(Clone, Debug, Default, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct PlanNode {
    /// The same in the plans of one run and in its request records.
    pub id: usize,
    /// "service", "local", "values", "join", "optional", "minus", "exists", "not-exists", "lateral", "union", "filter",
    /// "bind", "graph", "path", "labels" or "select".
    pub operator: &'static str,
    /// One short line: a pattern, an expression or the modifiers.
    pub detail: String,
    /// Whom a "service" node asks.
    pub endpoint: Option<String>,
    /// The query of a "service" node, before any keys are added.
    pub query: Option<String>,
    /// For joins: a strategy, or "index" for look-ups in local data. "auto" until the run has chosen.
    pub strategy: Option<&'static str>,
    /// Why it is run in that way.
    pub reason: Option<String>,
    /// Rows produced so far. Null before the run, and for a pattern that gave none but was not read whole.
    #[cfg_attr(feature = "typescript", ts(type = "number | null"))]
    pub rows: Option<u64>,
    /// The operators that it reads from.
    pub children: Vec<PlanNode>,
    /// The part of the query that it comes from.
    #[serde(flatten)]
    pub span: Span,
}

tributary_base::redact_fields!(PlanNode: detail, endpoint, query, reason, children);

/// What a run has seen and decided, by the id of the operator.
#[derive(Default)]
pub struct Observations {
    pub rows: Vec<u64>,
    /// How many keys it was given, and whether it was ever read to its end without any.
    pub keys: Vec<u64>,
    pub is_read_whole: Vec<bool>,
    /// How many triples in memory, or pairs of rows, it has tried.
    pub tried: Vec<u64>,
    pub choices: FxHashMap<usize, (&'static str, String)>,
    /// The order of a run of joins, under the id of the one written first.
    pub orders: FxHashMap<usize, Vec<usize>>,
    pub fallbacks: Vec<usize>,
    pub blank_nodes_span_requests: bool,
}

impl Observations {
    pub fn new(node_count: usize) -> Self {
        Self {
            rows: vec![0; node_count],
            keys: vec![0; node_count],
            tried: vec![0; node_count],
            is_read_whole: vec![false; node_count],
            ..Self::default()
        }
    }

    /// Records how an operator was run, and why.
    pub fn explain(&mut self, id: usize, strategy: &'static str, reason: impl Into<String>) {
        self.choices.insert(id, (strategy, reason.into()));
    }
}

const DETAIL_LENGTH: usize = 160;
const FEW_TRIPLES: u64 = 100;
/// Deeper chains are drawn as one node with many children, since JavaScript recurses over the tree.
const MAX_CHAIN: usize = 24;

impl Program {
    pub fn describe(&self, options: &Options, observed: &Observations) -> Plan {
        let root = Describer { program: self, options, observed }.node(&self.root);
        let mut text = String::new();
        write_tree(&root, 0, &mut text);
        for placed in &self.placed {
            let holders =
                if placed.sources.is_empty() { "no source".to_owned() } else { placed.sources.join(", ") };
            let _ = writeln!(text, "source of {}: {holders}", placed.pattern);
        }
        let line_ends: Vec<usize> = memchr::memchr_iter(b'\n', self.query.source.text.as_bytes()).collect();
        for Rewrite { rule, applied, reason, span } in &self.rewrites {
            let verdict = if *applied { "applied" } else { "withheld" };
            let line = 1 + line_ends.partition_point(|end| *end < span.bytes().start);
            let _ = writeln!(text, "{verdict} {rule} (line {line}): {reason}");
        }
        let explicit = self.has_explicit_form() && !observed.blank_nodes_span_requests;
        let explicit_query =
            explicit.then(|| self.query.printer().readable().query(&self.query, &self.select));
        Plan { root, rewrites: self.rewrites.clone(), sources: self.placed.clone(), explicit_query, text }
    }

    fn has_explicit_form(&self) -> bool {
        let mut has_sources = false;
        self.root.each(&mut |node| has_sources |= matches!(&node.op, Op::Remote(remote) if remote.at_home));
        // Its text would have SPARQL 1.2's reifiers, which a source may lack.
        has_sources && self.query.source.extensions.unnamed_reifiers.is_empty() && self.is_expressible()
    }

    /// SERVICE cannot say "this path across these endpoints", nor carry FROM, an enclosing GRAPH, or rows for an
    /// internal service.
    pub fn is_expressible(&self) -> bool {
        let mut expressible = self.query.dataset.is_none() && self.description.is_none();
        self.root.each(&mut |node| match &node.op {
            Op::Remote(remote) => expressible &= remote.inputs.is_empty(),
            Op::Closure(_) | Op::Graph(_) => expressible &= node.local,
            Op::Sequence(stages) => {
                expressible &= !stages.iter().any(|stage| matches!(stage, Stage::Labels(_)))
            }
            _ => {}
        });
        expressible
    }
}

struct Describer<'a> {
    program: &'a Program,
    options: &'a Options,
    observed: &'a Observations,
}

impl<'a> Describer<'a> {
    fn printer(&self) -> Printer<'a> {
        self.program.query.printer().readable()
    }

    fn entry(
        &self,
        id: usize,
        operator: &'static str,
        detail: &str,
        span: Span,
        children: Vec<PlanNode>,
    ) -> PlanNode {
        let words: Vec<&str> = detail.split_whitespace().take(DETAIL_LENGTH).collect();
        let mut detail = words.join(" ");
        if let Some((cut, _)) = detail.char_indices().nth(DETAIL_LENGTH) {
            detail.replace_range(cut.., "…");
        }
        let rows = self.observed.rows.get(id).copied();
        PlanNode { id, operator, detail, rows, children, span, ..PlanNode::default() }
    }

    /// "0 rows" is shown only for a pattern that has none, and not for one that merely met no key.
    fn node(&self, node: &Node) -> PlanNode {
        let (mut entry, observed) = (self.operator(node), self.observed);
        if entry.id == node.id && entry.rows == Some(0) && !observed.is_read_whole[node.id] {
            entry.rows = None;
            entry.reason = match observed.keys[node.id] {
                0 => entry.reason,
                1 => Some("no row has the key that it was given".to_owned()),
                keys => Some(format!("no row has any of the {keys} keys that it was given")),
            };
        }
        entry
    }

    fn operator(&self, node: &Node) -> PlanNode {
        let mut printer = self.printer();
        let (operator, children) = match &node.op {
            Op::Remote(remote) => return self.remote(node, remote),
            Op::Sequence(stages) if !stages.is_empty() => return self.stages(None, stages, node),
            Op::Hashed(hashed) => {
                return self.hash_key(&hashed.hash_key, node.id, vec![self.node(&hashed.input)]);
            }
            Op::Sequence(_) => ("values", Vec::new()),
            Op::Union(branches) => ("union", branches.iter().map(|branch| self.node(branch)).collect()),
            Op::Triples(pattern) => {
                printer.separated(&pattern.triples, " . ", |printer, slots| {
                    _ = printer.separated(slots, " ", |printer, slot| _ = printer.slot(slot))
                });
                pattern
                    .filters
                    .iter()
                    .for_each(|filter| _ = printer.text(" if ").expression(&filter.condition));
                ("local", Vec::new())
            }
            Op::GraphNames(_) => {
                printer.text("named graphs");
                ("local", Vec::new())
            }
            Op::Values(values) => {
                let vars =
                    self.program.query.variables.list(values.variables.iter().map(|mention| mention.var));
                printer.text(&format!("{vars} ({} given)", values.rows.len()));
                ("values", Vec::new())
            }
            Op::Closure(closure) => {
                printer.triple(&closure.triple);
                ("path", vec![self.node(&closure.edge)])
            }
            Op::Graph(graph) => {
                printer.slot(&graph.name);
                ("graph", vec![self.node(&graph.inner)])
            }
            Op::Select(selection) => {
                printer.text(&selection.summary);
                if !selection.per.is_empty() {
                    printer
                        .text(" for each ")
                        .text(&self.program.query.variables.list(selection.per.iter().copied()));
                }
                let guess = selection.guess.as_ref().filter(|_| !self.observed.fallbacks.contains(&node.id));
                let mut children = vec![self.node(guess.map_or(&selection.input, |guess| &guess.input))];
                let joins = selection.stages.iter().flat_map(Stage::joins).map(|join| self.node(&join.right));
                let computed = selection.stages.iter().filter_map(|stage| match stage {
                    Stage::Bind(formula, _) | Stage::Filter(formula) => Some(formula),
                    _ => None,
                });
                children.extend(joins.chain(self.tested(computed.chain(selection.formulas()))));
                ("select", children)
            }
        };
        let reason = self.observed.choices.get(&node.id).map(|(_, reason)| reason.clone());
        let reason = reason.or_else(|| Some(format!("{} triples were tried", self.hidden_work(node.id)?)));
        PlanNode { reason, ..self.entry(node.id, operator, &printer.fragment(), node.span, children) }
    }

    /// How many triples or pairs an operator has tried, unless its rows show that.
    fn hidden_work(&self, id: usize) -> Option<u64> {
        self.observed.tried.get(id).copied().filter(|tried| *tried > self.observed.rows[id].max(FEW_TRIPLES))
    }

    fn hash_key(&self, hash_key: &HashKey, id: usize, children: Vec<PlanNode>) -> PlanNode {
        let detail =
            self.printer().text("hash ").named(&hash_key.formula.original, hash_key.column).fragment();
        let reason = self.observed.choices.get(&id).map(|(_, reason)| reason.clone());
        PlanNode { reason, ..self.entry(id, "bind", &detail, hash_key.formula.span, children) }
    }

    fn remote(&self, node: &Node, remote: &Remote) -> PlanNode {
        let fallback = remote.fallback.iter().filter(|_| self.observed.fallbacks.contains(&node.id));
        let mut printer = self.printer();
        printer
            .text(if remote.silent { "SILENT " } else { "" })
            .members(&without_guards(&remote.select.pattern, &self.program.query.variables));
        let select = &remote.select;
        let target = || self.printer().target(&remote.target).fragment();
        let query = self
            .printer()
            .select_clause(select)
            .text(" WHERE ")
            .group(&select.pattern)
            .modifiers(select)
            .finish();
        let children = fallback.map(|fallback| self.node(&fallback.node)).collect();
        PlanNode {
            endpoint: Some(remote.endpoint().map_or_else(target, str::to_owned)),
            query: Some(query),
            reason: self.observed.choices.get(&node.id).map(|(_, reason)| reason.clone()),
            ..self.entry(node.id, "service", &printer.fragment(), node.span, children)
        }
    }

    fn tested<'f>(&self, formulas: impl IntoIterator<Item = &'f Rc<Formula>>) -> Vec<PlanNode> {
        formulas
            .into_iter()
            .flat_map(|formula| &formula.exists)
            .map(|test| self.node(&test.pattern))
            .collect()
    }

    fn stages(&self, mut left: Option<PlanNode>, stages: &[Stage], whole: &Node) -> PlanNode {
        let flat = stages.iter().map(|stage| stage.joins().len().max(1)).sum::<usize>() > MAX_CHAIN;
        let (mut scope, mut siblings) = (VarSet::default(), Vec::new());
        let mut add = |mut entry: PlanNode| match flat {
            true => siblings.push(entry),
            false => {
                entry.children.splice(0..0, left.take());
                left = Some(entry);
            }
        };
        for (position, stage) in stages.iter().enumerate() {
            if let Stage::Bind(formula, _) | Stage::Filter(formula) = stage {
                let mut printer = self.printer();
                let operator = if let Stage::Bind(_, var) = stage {
                    printer.named(&formula.original, *var);
                    scope.insert(*var);
                    "bind"
                } else {
                    printer.expression(&formula.original);
                    "filter"
                };
                let tested = self.tested([formula]);
                add(self.entry(formula.id, operator, &printer.fragment(), formula.span, tested));
            }
            if let Stage::Lateral(lateral) = stage {
                let inputs = self.program.query.variables.list(lateral.inputs.iter().copied());
                let each = match &*inputs {
                    _ if lateral.is_arbitrary => "for each row".to_owned(),
                    "" => "no shared variable".to_owned(),
                    inputs => format!("for each {inputs}"),
                };
                add(self.entry(lateral.id, "lateral", &each, lateral.span, vec![self.node(&lateral.right)]));
                scope.add_all(&lateral.right.possible);
            }
            if let Stage::Labels(labelling) = stage {
                let lookups = labelling.lookups.iter().map(|lookup| self.node(&lookup.node)).collect();
                let targets = self.program.query.variables.list(labelling.targets());
                add(self.entry(labelling.id, "labels", &format!("fill {targets}"), labelling.span, lookups));
            }
            if let Stage::HashKey(hash_key) = stage {
                add(self.hash_key(hash_key, hash_key.formula.id, Vec::new()));
                scope.insert(hash_key.column);
            }
            let joins = stage.joins();
            let order = joins.first().and_then(|first| self.observed.orders.get(&first.id)).cloned();
            for (rank, index) in order.unwrap_or_else(|| (0..joins.len()).collect()).into_iter().enumerate() {
                let join = &joins[index];
                add(if position + rank == 0 && join.kind == JoinKind::Inner {
                    self.node(&join.right)
                } else {
                    self.join(join, &scope)
                });
                scope.add_all(&join.right.possible);
            }
        }
        left.unwrap_or_else(|| self.entry(whole.id, "join", "these steps, in order", whole.span, siblings))
    }

    fn join(&self, join: &Join, left: &VarSet) -> PlanNode {
        let shared = self.program.query.variables.list(left.and(&join.right.possible).iter());
        let mut printer = self.printer();
        printer.text(if shared.is_empty() { "no shared variable" } else { "on " }).text(&shared);
        join.conditions.iter().for_each(|condition| _ = printer.text(" if ").expression(&condition.original));
        let forced = self.options.strategy_for(join.right.remote().and_then(Remote::endpoint));
        let (strategy, reason) = match self.observed.choices.get(&join.id) {
            Some((strategy, reason)) => (*strategy, reason.as_str()),
            None if join.right.local => ("index", "answered here, without a request"),
            None if forced == Default::default() => {
                ("auto", "chosen as the query runs, from the sizes that it sees")
            }
            None => (forced.name(), "set in the options"),
        };
        let operator = ["join", "optional", "minus", "exists", "not-exists"][join.kind as usize];
        let children = [self.node(&join.right)].into_iter().chain(self.tested(&join.conditions)).collect();
        PlanNode {
            strategy: Some(strategy),
            reason: Some(match self.hidden_work(join.id).filter(|_| !reason.contains("tried")) {
                Some(pairs) => format!("{reason}; {pairs} pairs were tried"),
                None => reason.to_owned(),
            }),
            ..self.entry(join.id, operator, &printer.fragment(), join.span, children)
        }
    }
}

/// The pattern as its author would know it. The request's own text has the guards.
fn without_guards(pattern: &Pattern, variables: &Variables) -> Pattern {
    fn unguard(expr: &mut Expr) {
        let Expr::Apply(operator, operands) = expr else { return };
        operands.iter_mut().for_each(unguard);
        if let (Operator::If, [guard, inner, Expr::Term(_)]) = (operator, &operands[..]) {
            *expr = if matches!(inner, Expr::Term(_)) { guard.clone() } else { inner.clone() };
        }
    }
    let PatternKind::Group(steps) = &pattern.kind else { return pattern.clone() };
    if pattern.written.is_some() {
        return pattern.clone();
    }
    let shown = |step: &Step| {
        let kind = match step.kind.clone() {
            StepKind::Bind(_, column) if variables.kind(column.var) == VarKind::Internal => return None,
            StepKind::Join(inner) => StepKind::Join(without_guards(&inner, variables)),
            StepKind::Filter(mut test) => {
                unguard(&mut test);
                StepKind::Filter(test)
            }
            other => other,
        };
        Some(Step { kind, span: step.span })
    };
    Pattern::group(steps.iter().filter_map(shown).collect(), pattern.span)
}

fn write_tree(node: &PlanNode, depth: usize, text: &mut String) {
    let _ = write!(text, "{}{}", "  ".repeat(depth), node.operator);
    for part in node.endpoint.iter().chain([&node.detail]).filter(|part| !part.is_empty()) {
        let _ = write!(text, " {part}");
    }
    if let Some(rows) = node.rows {
        let _ = write!(text, " → {rows} row{}", if rows == 1 { "" } else { "s" });
    }
    let _ = match (node.strategy, &node.reason) {
        (Some(strategy), Some(reason)) => writeln!(text, " [{strategy}: {reason}]"),
        (None, Some(reason)) => writeln!(text, " [{reason}]"),
        _ => writeln!(text),
    };
    node.children.iter().for_each(|child| write_tree(child, depth + 1, text));
}
