//! What operators ask of a pattern at a source.

use crate::solutions::{BATCH_ROWS, Batches, Keys, Unmatched};
use std::rc::Rc;
use tributary_plan::cost::Cardinality;
use tributary_rows::{Rows, TermId, UNBOUND, Var};

/// The solutions of one pattern at one source.
pub trait Relation {
    /// What is known of their number, without asking.
    fn cardinality(&self) -> Cardinality;

    /// All of them or, given keys, at least those that fit one. It gives the whole answer or the reason why not.
    fn read(self: Rc<Self>, params: ReadParams, keys: Option<Rc<Keys>>) -> Batches;
}

/// The setting in which a pattern is read.
#[derive(Clone)]
pub struct ReadParams {
    /// The active graph; `UNBOUND` for the default one.
    pub graph: TermId,
    /// What every row starts from: nothing bound or, within EXISTS or LATERAL, one row's values.
    pub seed: Rc<[TermId]>,
    /// Whether the seed is an EXISTS's, which asks only whether there is a row.
    pub is_test: bool,
    /// Whether this is the only time that the pattern is opened, so that it sees all its keys.
    pub sole: bool,
    /// Whether no other keys are expected, so that these may use all of an endpoint's slots. Unlike `sole`, a guess.
    pub has_all_keys: bool,
    /// Under a LIMIT, how many rows will do.
    pub goal: Option<usize>,
    /// How many endpoints are sent the same keys.
    pub fan_out: usize,
    /// Whether the reader can take rows with a lease. It is set for one read, and never in a scope.
    pub takes_leases: bool,
    /// From the nearest join above that only tests its rows.
    pub unmatched: Option<Rc<Unmatched>>,
}

impl ReadParams {
    /// For rows with so many columns.
    pub fn new(width: usize) -> Self {
        Self {
            graph: UNBOUND,
            seed: vec![UNBOUND; width].into(),
            is_test: false,
            sole: true,
            has_all_keys: true,
            goal: None,
            fan_out: 1,
            takes_leases: false,
            unmatched: None,
        }
    }

    pub fn rows(&self) -> Rows {
        Rows::new(self.seed.len())
    }

    /// Very wide rows go in smaller batches.
    pub fn batch_rows(&self) -> usize {
        ((1 << 17) / self.seed.len()).clamp(16, BATCH_ROWS)
    }

    pub fn is_seeded(&self, var: Var) -> bool {
        self.seed[var.0] != UNBOUND
    }

    pub fn has_seed(&self) -> bool {
        self.seed.iter().any(|id| *id != UNBOUND)
    }
}
