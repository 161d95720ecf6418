//! Rewrites that keep the bag of answers. Each file holds one rule and the condition that makes it sound.
//!
//! The three rules of Proposition 3 (Buil-Aranda, Arenas and Corcho) are stated for well-designed patterns.
//! Here each is tested where it is applied, against the variables that are certainly bound, so it also
//! serves the sound parts of other queries, and is withheld where SILENT or UNION leaves a variable unbound.

mod constants;
mod equalities;
mod filter_early;
mod join_early;
mod lateral_as_join;
mod merge_select;
mod merge_services;
mod required_optional;
mod steps;
mod subqueries;
mod unnest;

pub use filter_early::append;
pub use merge_select::sorted_here;

use super::offer::Answer;
use super::rewrite_record::Rewrite;
use super::state::Planner;
use crate::analysis::resources;
use steps::OuterScope;
use tributary_base::Span;
use tributary_syntax::{Expr, Pattern, PatternKind, Step, StepKind, VarSet};

/// The rules run until none applies. A round takes time in the square of a group's length, and this much in all
/// is enough for a round per step up to 150 steps. Stopping sooner would not change the answer.
const MOST_WORK: usize = 150 * 150 * 150;
/// The rules see only this many steps of a group. Its first steps are a pattern in their own right, so that is sound.
const MOST_STEPS: usize = 1000;
/// A rule meets a place again only while the same group, or one around it, is being rewritten.
const RECENT_REWRITES: usize = 1000;

/// How many pairs there are of an OPTIONAL and a later step. Each move past an OPTIONAL lowers it.
fn steps_after_optionals(steps: &[Step]) -> usize {
    let optionals =
        steps.iter().rev().enumerate().filter(|(_, step)| matches!(step.kind, StepKind::Optional(..)));
    optionals.map(|(later, _)| later).sum()
}

impl Planner<'_> {
    pub(super) fn rewrite(&mut self, pattern: &mut Pattern, in_graph: bool) {
        if self.options.optimises() {
            subqueries::inline(pattern, &self.query.variables);
            self.optimise(pattern, &OuterScope { given: VarSet::default(), in_graph, in_select: false });
        }
        merge_select::keep_order_local(pattern);
    }

    fn optimise(&mut self, pattern: &mut Pattern, around: &OuterScope) {
        let span = pattern.span;
        match &mut pattern.kind {
            PatternKind::Triples(_) | PatternKind::Values(_) | PatternKind::Service(_) => {}
            PatternKind::Group(steps) => {
                *pattern = Pattern::group(self.optimise_steps(std::mem::take(steps), around), span)
            }
            PatternKind::Graph(..) => {
                pattern.each_child_mut(&mut |inner| {
                    self.optimise(inner, &OuterScope { in_graph: true, ..around.clone() })
                });
                self.merge_graph(pattern);
            }
            PatternKind::Union(_) => {
                pattern.each_child_mut(&mut |branch| self.optimise(branch, around));
                self.merge_branches(pattern);
            }
            PatternKind::Select(select) => {
                self.optimise(&mut select.pattern, &OuterScope { in_select: true, ..around.clone() });
                constants::drop_unread(select, &around.given);
                let scope = select.pattern.in_scope();
                select.expressions_mut().for_each(|expr| self.optimise_exists(expr, &scope, around));
                pattern.written = None;
                // A literal that a row supplies would go into the pattern, where a server may match it by value.
                let is_given_literals = scope.without(&resources(&select.pattern)).meets(&around.given);
                if !around.in_graph && !is_given_literals {
                    self.merge_select(pattern, around.in_select);
                }
            }
        }
    }

    fn optimise_exists(&mut self, expr: &mut Expr, scope: &VarSet, around: &OuterScope) {
        expr.each_pattern_mut(&mut |inner| {
            self.optimise(inner, &OuterScope { given: around.given.or(scope), ..*around })
        });
    }

    fn optimise_steps(&mut self, mut steps: Vec<Step>, around: &OuterScope) -> Vec<Step> {
        let mut scope = VarSet::default();
        constants::inline(&mut steps);
        steps = self.join_required_optionals(steps, &around.given);
        for step in &mut steps {
            filter_early::move_conditions_inside(step, &scope.or(&around.given));
            self.lateral_as_join(step, &scope);
            if let StepKind::Lateral(pattern) = &mut step.kind {
                self.optimise(pattern, &OuterScope { given: around.given.or(&scope), ..*around });
            }
            scope.add_all(&step.in_scope());
            match &mut step.kind {
                StepKind::Lateral(_) => {}
                StepKind::Join(pattern) | StepKind::Minus(pattern) => self.optimise(pattern, around),
                StepKind::Optional(pattern, conditions) => {
                    self.optimise(pattern, around);
                    conditions.iter_mut().for_each(|expr| self.optimise_exists(expr, &scope, around));
                }
                StepKind::Bind(expr, _) | StepKind::Filter(expr) => {
                    self.optimise_exists(expr, &scope, around)
                }
            }
        }
        steps = self.unnest(steps);
        equalities::add_implied_lists(&mut steps);
        let later = steps.split_off(steps.len().min(MOST_STEPS));
        for _ in 0..(MOST_WORK / (steps.len() + 1).saturating_pow(2)).max(4) {
            let before = (self.rewrites_applied, steps_after_optionals(&steps));
            steps = self.join_early(steps);
            steps = self.substitute_equals(steps, around);
            steps = self.merge_services(steps, around, false);
            steps = self.filter_early(steps, around);
            if (self.rewrites_applied, steps_after_optionals(&steps)) == before {
                break;
            }
        }
        steps = self.merge_services(steps, around, true);
        steps.extend(later);
        steps
    }

    /// Keeps one record for each rule and place, preferring that it was applied.
    pub(super) fn record(&mut self, rule: &'static str, span: Span, applied: bool, reason: &str) {
        let rewrite = Rewrite { rule, applied, reason: reason.to_owned(), span };
        let mut recent = self.rewrites.iter_mut().rev().take(RECENT_REWRITES);
        match recent.find(|earlier| earlier.span == span && earlier.rule == rule) {
            Some(earlier) if !earlier.applied => *earlier = rewrite,
            Some(_) => return,
            None => self.rewrites.push(rewrite),
        }
        self.rewrites_applied += usize::from(applied);
    }

    /// What an endpoint has accepted. A refusal goes into the plan, as the reason why the rule was withheld.
    pub(super) fn accepted<T>(&mut self, rule: &'static str, span: Span, answer: Answer<T>) -> Option<T> {
        answer.inspect_err(|refusal| self.record(rule, span, false, &refusal.to_string())).ok()
    }

    fn withhold(&mut self, rule: &'static str, span: Span, blocking: &VarSet) {
        let names = self.query.variables.list(blocking.iter().take(5));
        let reason = format!(
            "the OPTIONAL also uses {names}, which is not certainly bound before it, so moving would change the answer"
        );
        self.record(rule, span, false, &reason);
    }
}
