//! Offers FILTERs to the sources that give triples. Those that take subqueries were offered them by `rewrite`.

use super::Demand;
use crate::planner::catalog::{Pushdown, TripleFilter};
use crate::planner::paths::{plain_triples, slots_of};
use crate::planner::state::Planner;
use std::rc::Rc;
use tributary_syntax::{PatternKind, Slot, Step};

impl Planner<'_> {
    /// `filter_early` has put each FILTER directly after the triples that it concerns. Gives those that were taken,
    /// and the positions of the steps that need not be done again.
    pub(super) fn offer_filters(
        &mut self,
        steps: &[Step],
        demand: &Demand<'_>,
    ) -> (Vec<Rc<TripleFilter>>, Vec<usize>) {
        let (mut taken, mut done) = (Vec::new(), Vec::new());
        let offer = demand.catalog.sources().iter().find_map(|source| source.offer_filter.as_ref());
        let triples = steps.first().and_then(Step::joined).and_then(|first| {
            plain_triples(if let PatternKind::Graph(_, inner) = &first.kind { inner } else { first })
        });
        let Some(triples) = triples.filter(|_| self.options.optimises()) else { return (taken, done) };
        for (position, step) in steps.iter().enumerate().skip(1).take_while(|(_, step)| step.is_filter()) {
            let (condition, vars) = (&step.expressions()[0], step.mentioned());
            if condition.has_exists() || condition.has_arbitrary() {
                continue;
            }
            for (index, triple) in triples.iter().map(slots_of).enumerate() {
                let binds = |var| triple.iter().any(|slot| matches!(slot, Slot::Var(own) if own.var == var));
                if !vars.iter().all(binds) {
                    continue;
                }
                let filter = Rc::new(TripleFilter { index, triple, condition: condition.clone() });
                let Some(offer) = offer else {
                    // Data in memory is tested as it is matched, which spares the look-ups of the other triples.
                    taken.extend((triples.len() > 2).then_some(filter));
                    break;
                };
                let reason = match offer(&filter) {
                    Pushdown::No => continue,
                    Pushdown::Superset => "the source drops some triples, and the rest are checked here",
                    Pushdown::Exact => {
                        done.push(position);
                        "the source gives just the triples that pass"
                    }
                };
                self.record("push-filter", step.span, true, reason);
                taken.push(filter);
            }
        }
        (taken, done)
    }
}
