//! Which operand a group of joins starts from, and which others are read without waiting for keys.

use super::Scope;
use super::remote::{Leaf, Subscription};
use super::size::{self, Grade, Size, each_leaf, size};
use crate::plan::{Join, JoinKind, Op, Stage};
use crate::solutions::Keys;
use std::rc::Rc;

/// A count is only needed to tell which side is the smaller, so it stops at a bound. The next bound is tried
/// if every side reaches this one, and then costs less than reading any of them.
const COUNT_BOUNDS: [usize; 3] = if cfg!(test) { [12, 30, 90] } else { [60_000, 480_000, 3_840_000] };
/// How long the choice of where to start waits for a slow probe or count.
const PATIENCE_MS: f64 = 2000.0;
/// A count that goes eight times as far as the last may take this many times as long, up to a limit.
const PATIENCE_GROWTH: f64 = 12.0;
const MOST_PATIENCE_MS: f64 = 20_000.0;

pub struct Operands<'a> {
    pub joins: &'a [Rc<Join>],
    /// The steps after them, whose operands cannot come first.
    pub later: &'a [Stage],
    pub scope: &'a Scope,
}

impl Operands<'_> {
    fn all(&self) -> impl Iterator<Item = &Rc<Join>> {
        self.joins.iter().chain(self.later.iter().flat_map(Stage::joins))
    }

    fn starters(&self) -> impl Iterator<Item = usize> {
        let scope = self.scope;
        let is_given = |var| scope.is_seeded(var) || scope.endpoints.iter().any(|(known, _)| *known == var);
        (0..self.joins.len()).filter(move |index| self.joins[*index].right.needs.iter().all(is_given))
    }

    fn size_of(&self, index: usize) -> Size {
        size(&self.joins[index].right, self.scope)
    }

    fn smallest(&self) -> (usize, Size) {
        let sizes = self.starters().map(|index| (index, self.size_of(index)));
        sizes.min_by_key(|(_, size)| size.rank()).unwrap_or((0, Size::UNKNOWN))
    }

    fn awaited(&self) -> usize {
        self.starters().filter(|index| self.size_of(*index).grade == Grade::Awaited).count()
    }

    fn probed_leaves(&self, join: &Join) -> Vec<Rc<Leaf>> {
        let mut leaves = Vec::new();
        each_leaf(&join.right, self.scope, &mut |leaf| {
            leaves.extend(leaf.was_probed().then(|| Rc::clone(leaf)))
        });
        leaves
    }

    fn seems_large(&self, join: &Join) -> bool {
        let leaves = self.probed_leaves(join);
        !leaves.is_empty() && leaves.iter().all(|leaf| leaf.seems_large())
    }

    /// The operand to start from, if that is clear without asking anyone.
    pub fn ready_driver(&self, keys: Option<&Keys>) -> Option<usize> {
        if !self.scope.session().options.optimises() {
            return Some(0);
        }
        let (joins, vars) = (self.joins, keys.map(Keys::var_set).unwrap_or_default());
        let keyed = self.starters().filter(|index| joins[*index].right.is_restricted_by(&vars, false));
        keyed.min_by_key(|index| !joins[*index].right.certain.meets(&vars)).or_else(|| {
            let (index, size) = self.smallest();
            (size.is_small() || self.starters().count() < 2 || joins.iter().all(|join| join.right.local))
                .then_some(index)
        })
    }

    /// Starts from the first operand that proves small or, if none does, from the one with the lowest count.
    pub async fn choose_driver(&self) -> usize {
        let scope = self.scope;
        self.all().for_each(|join| size::scout(&join.right, scope));
        let wants_few = scope.goal.is_some_and(|goal| goal < size::PROBE_ROWS);
        if !wants_few && self.starters().all(|index| self.seems_large(&self.joins[index])) {
            return self.choose_among_large().await;
        }
        size::wait(scope, PATIENCE_MS, || self.smallest().1.is_small() || self.awaited() == 0).await;
        let (guess, best) = self.smallest();
        let can_compare = best.is_known() || !self.probed_leaves(&self.joins[guess]).is_empty();
        if best.is_small() || !can_compare {
            guess
        } else if wants_few {
            self.meet_probes(&self.joins[guess]);
            guess
        } else {
            self.choose_among_large().await
        }
    }

    fn meet_probes(&self, first: &Rc<Join>) {
        let is_tied =
            |join: &&Rc<Join>| !Rc::ptr_eq(join, first) && join.right.possible.meets(&first.right.possible);
        for other in self.joins.iter().find(is_tied).into_iter().flat_map(|next| self.probed_leaves(next)) {
            self.probed_leaves(first).iter().for_each(|own| own.meet_probe_of(&other));
        }
    }

    /// While the counts are out, whatever seems likely to be read whole is read. The rest is then cancelled.
    async fn choose_among_large(&self) -> usize {
        let (scope, mut head_starts) = (self.scope, Vec::new());
        // Of two, one is needed and often both. Of more, most will take keys, and people write the best first.
        let likely = if self.starters().count() == 2 { 2 } else { 1 };
        let mut patience = PATIENCE_MS;
        for bound in COUNT_BOUNDS {
            let counted =
                self.all().take(if bound == COUNT_BOUNDS[0] { usize::MAX } else { self.joins.len() });
            counted.for_each(|join| each_leaf(&join.right, scope, &mut |leaf| leaf.count(bound, scope)));
            let leaves =
                self.starters().take(likely).flat_map(|index| self.probed_leaves(&self.joins[index]));
            head_starts.extend(leaves.map(|leaf| leaf.scan(scope)));
            let asked_at = scope.session().elapsed();
            self.await_counts(asked_at + patience, &mut head_starts).await;
            patience = (PATIENCE_GROWTH * (scope.session().elapsed() - asked_at))
                .clamp(PATIENCE_MS, MOST_PATIENCE_MS);
            if self.smallest().1.is_known() || self.awaited() > 0 {
                break;
            }
        }
        let (driver, best) = self.smallest();
        self.read_whole_from(driver, best).iter().for_each(|leaf| leaf.keep_reading(leaf.scan(scope)));
        driver
    }

    /// Each count that comes may show more that is worth a head start.
    async fn await_counts(&self, deadline: f64, head_starts: &mut Vec<Rc<Subscription>>) {
        let scope = self.scope;
        loop {
            let (awaited, patience) = (self.awaited(), deadline - scope.session().elapsed());
            let (driver, best) = self.smallest();
            if awaited == 0 || best.is_small() || patience < 1.0 {
                return;
            }
            if best.is_known() {
                head_starts.extend(self.read_whole_from(driver, best).iter().map(|leaf| leaf.scan(scope)));
            }
            size::wait(scope, patience, || self.awaited() != awaited).await;
        }
    }

    /// The driver's patterns, and those joined to it that cost less to read than to send its keys to. How many
    /// keys will reach the others is not known yet, so they are left to their joins.
    fn read_whole_from(&self, driver: usize, best: Size) -> Vec<Rc<Leaf>> {
        let first = &self.joins[driver];
        let own = self.probed_leaves(first);
        let mut leaves = if matches!(first.right.op, Op::Sequence(_)) { Vec::new() } else { own.clone() };
        for join in self.all().filter(|_| best.is_known()) {
            let shared = join.right.possible.and(&first.right.possible);
            let share = match &own[..] {
                [only] => only.distinct_share(&shared),
                _ => 1.0,
            };
            let keys = match shared.is_empty() {
                true if self.hangs_on_optional(join) => usize::MAX,
                true => 0,
                false => (best.rows as f64 * share) as usize,
            };
            leaves.extend(self.probed_leaves(join).into_iter().filter(|leaf| leaf.is_worth_reading(keys)));
        }
        leaves.retain(|leaf| leaf.size().grade != Grade::InHand);
        leaves
    }

    /// Whether only OPTIONALs bind its join variables. One row without them needs all of its rows.
    fn hangs_on_optional(&self, join: &Rc<Join>) -> bool {
        let wanted = &join.right.possible;
        let earlier = self.all().take_while(|other| !Rc::ptr_eq(other, join));
        let mut binders = earlier.filter(|other| other.right.possible.meets(wanted)).peekable();
        binders.peek().is_some()
            && binders.all(|other| other.kind == JoinKind::Optional)
            && !self.later.iter().any(|stage| matches!(stage, Stage::Bind(_, var) if wanted.contains(*var)))
    }
}
