//! Which of a request's FILTERs can be evaluated here instead, and which kept rows then hold all that pass them.

use super::implied::is_pure;
use super::kept::KeptView;
use super::looser::{constants_in, implied_with};
use super::offer::Offer;
use super::rewrite::append;
use super::state::Planner;
use tributary_syntax::dialect::is_server_syntax;
use tributary_syntax::{CanonicalPattern, Expr, Service, Step};

pub struct TakenOut {
    pub condition: Expr,
    /// Whether its author wrote it for the endpoint.
    pub is_written: bool,
    /// If so, and the endpoint may judge some values in a way of its own: the test that a row has none of those.
    pub trusted: Option<Expr>,
}

impl Planner<'_> {
    pub(super) fn without_filters(&self, service: &Service) -> (Service, Vec<TakenOut>) {
        let (mut core, mut sent) = service.body.split_filters();
        let (mut wide, mut taken_out) = (Service { pushed: Vec::new(), ..service.clone() }, Vec::new());
        let text = |expr: &Expr| self.query.printer().expression(expr).fragment();
        for (test, original) in service.pushed.iter().filter(|(_, original)| is_pure(original)) {
            let (tests, before): (Vec<String>, _) =
                (test.conjuncts().into_iter().map(text).collect(), sent.len());
            sent.retain(|each| !tests.contains(&text(each)));
            taken_out.extend((sent.len() < before).then(|| TakenOut {
                condition: original.clone(),
                is_written: false,
                trusted: None,
            }));
        }
        // Such a pattern has to stay in its author's words.
        let is_rewordable =
            !core.any_triple(&is_server_syntax) && self.query.source.extensions.named_subqueries.is_empty();
        let offer = Offer::new(service, self.dialects);
        for condition in sent {
            match (is_rewordable && is_pure(&condition)).then(|| offer.condition(&condition)) {
                Some(Ok(offered)) => {
                    taken_out.push(TakenOut { condition, is_written: true, trusted: offered.trusted })
                }
                _ => append(&mut core, Step::filter(condition, service.body.span)),
            }
        }
        if !taken_out.is_empty() {
            wide.body = core;
        }
        (wide, taken_out)
    }

    /// What to add to a wide request to make it the view's, if every row that passes the conditions is in that view.
    pub(super) fn tests_of(
        &self,
        view: &KeptView,
        conditions: &[TakenOut],
        wide: &Service,
        pattern: &CanonicalPattern,
    ) -> Option<Vec<Expr>> {
        let offer = Offer::new(wide, self.dialects);
        let test_for = |kept: &String, own: &TakenOut| {
            let looser =
                constants_in(kept).into_iter().flat_map(|constant| implied_with(&own.condition, &constant));
            [own.condition.clone()].into_iter().chain(looser).find_map(|implied| {
                let offered = offer.condition(&implied).ok()?;
                // Without its guards, a test holds all the rows that the endpoint would pass, but not all that we would.
                let unguarded = own.is_written.then_some(&implied);
                let mut tests = offered.test.conjuncts().into_iter().chain(unguarded);
                tests.find(|test| pattern.condition(test, self.query, &[]) == *kept).cloned()
            })
        };
        pattern.conditions.iter().all(|own| view.conditions.contains(own)).then_some(())?;
        let added = view.conditions.iter().filter(|kept| !pattern.conditions.contains(kept));
        added.map(|kept| conditions.iter().find_map(|own| test_for(kept, own))).collect()
    }
}
