//! Sends keys before the joins that need them have their rows. A source gets one request for all its patterns that
//! share the keys.

use super::numbered_union::NumberedUnion;
use super::pattern::RemotePattern;
use super::result_buffers::Subscription;
use crate::endpoint::{KeyBatch, Only, Reader, Subquery};
use crate::solutions::Keys;
use std::rc::Rc;
use tributary_base::Strategy;
use tributary_rows::Rows;
use tributary_syntax::{Origin, PatternKind};

/// Each branch is more for a server to compile.
const MOST_PATTERNS: usize = 12;

type Member<'a> = (&'a RemotePattern, KeyBatch);

/// The first `imminent` patterns are about to be sent these keys anyway, so they go now only in a bundle.
pub fn send_keys_ahead(patterns: &[Rc<RemotePattern>], imminent: usize, keys: &Keys) {
    let mut groups: Vec<(Vec<Member<'_>>, bool)> = Vec::new();
    for (index, pattern) in patterns.iter().enumerate() {
        let Some(member) = pattern.batch_ahead(keys).map(|batch| (&**pattern, batch)) else { continue };
        match groups
            .iter_mut()
            .find(|(group, _)| group.len() < MOST_PATTERNS && can_share_a_request(&group[0], &member))
        {
            Some((group, _)) => group.push(member),
            None => groups.push((vec![member], index < imminent)),
        }
    }
    for (group, _) in groups.into_iter().filter(|(group, is_imminent)| group.len() > 1 || !is_imminent) {
        let bundle = Bundle::start(&group);
        for (pattern, batch) in group {
            let (bundle, subquery) = (bundle.clone(), Rc::clone(&pattern.subquery));
            let share = async move { bundle?.share_of(&subquery).await };
            let subscription =
                pattern.subscribe(&batch, |reader| reader.start_unless_given(Some(batch.clone()), share));
            pattern.sent_ahead.replace(Some((batch, subscription)));
        }
    }
}

/// A SERVICE's own body goes as its author wrote it, so only the triples that the planner placed are bundled.
fn can_share_a_request(first: &Member<'_>, other: &Member<'_>) -> bool {
    let is_plain = |(pattern, batch): &Member<'_>| {
        let (subquery, select) = (&pattern.subquery, pattern.subquery.select());
        matches!(pattern.remote().origin, Origin::Source(_))
            // Each pattern is kept by itself.
            && pattern.session().cache.get().is_none()
            && matches!(select.pattern.kind, PatternKind::Triples(_))
            && select.is_plain()
            && !select.distinct
            && batch.form(subquery, &subquery.endpoint, &pattern.session().terms.borrow()).0
                == Strategy::Values
    };
    first.0.remote().origin == other.0.remote().origin
        && first.1.keys.vars == other.1.keys.vars
        && is_plain(first)
        && is_plain(other)
}

struct Bundle {
    union: NumberedUnion,
    subscription: Subscription,
}

impl Bundle {
    fn start(group: &[Member<'_>]) -> Option<Rc<Self>> {
        let [(first, batch), _, ..] = group else { return None };
        let members = group.iter().map(|(pattern, _)| Rc::clone(&pattern.subquery.node)).collect();
        let union = Some(NumberedUnion::new(&first.subquery.program, members))
            .filter(|union| union.has_columns(&batch.keys.vars))?;
        let subquery = Rc::new(union.subquery(&first.subquery, &batch.keys.var_set(), None));
        let buffer = Reader::new(&subquery, Only::All, Rc::default()).start(Some(batch.clone()));
        Some(Rc::new(Self { union, subscription: Subscription(buffer) }))
    }

    /// A member's plain rows, and those with blank nodes. `None` if the request failed, and it must ask for itself.
    async fn share_of(&self, member: &Subquery) -> Option<(Rows, Vec<Rows>)> {
        let buffer = &self.subscription.0;
        buffer.finished().await.ok()?;
        let own = |rows: &Rows| self.union.rows_of(member, rows, &member.session.terms.borrow());
        let blank_rows = buffer.blank_rows.borrow().iter().map(own).filter(|rows| !rows.is_empty()).collect();
        Some((own(&buffer.rows.borrow()), blank_rows))
    }
}
