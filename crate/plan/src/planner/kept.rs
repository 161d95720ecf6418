//! What the planner has asked about a cache, and been told. It cannot wait, so it plans again until it knows all it asks.

use super::operators::Node;
use std::cell::RefCell;
use std::rc::Rc;
use tributary_syntax::{CanonicalPattern, Pattern, PatternKind, StepKind, VarSet};

/// A generated query may have thousands of patterns. The rest are planned as if nothing were kept.
const MOST_LOOKUPS: usize = 512;

#[derive(Default)]
pub struct KeptPatterns {
    pub lookups: RefCell<Vec<Lookup>>,
    local_variables: RefCell<VarSet>,
}

/// A pattern at an endpoint.
#[derive(Clone)]
pub struct Lookup {
    pub endpoint: String,
    pub pattern: CanonicalPattern,
    /// Its widest request, if the latest plan has asked about it.
    pub node: Option<Rc<Node>>,
    /// `None` until the cache has been read.
    pub views: Option<Vec<KeptView>>,
    /// Whether the latest plan sends a narrower request, which it would not if the pattern were small.
    pub awaits_size: bool,
    /// `None` until it has been counted.
    pub is_small: Option<bool>,
}

/// The cache has the rows that pass some conditions: all of them, or those of some keys.
#[derive(Clone)]
pub struct KeptView {
    pub conditions: Vec<String>,
    pub keys: VarSet,
    pub rows: u64,
}

impl KeptPatterns {
    /// Gives what is known, and notes the question.
    pub(super) fn ask(&self, question: Lookup) -> Lookup {
        let mut lookups = self.lookups.borrow_mut();
        let is_same = |known: &&mut Lookup| {
            let (a, b) = (&known.pattern, &question.pattern);
            (&known.endpoint, &a.core, &a.conditions, &a.columns)
                == (&question.endpoint, &b.core, &b.conditions, &b.columns)
        };
        if let Some(known) = lookups.iter_mut().find(is_same) {
            known.node = question.node;
            return known.clone();
        }
        if lookups.len() < MOST_LOOKUPS {
            lookups.push(question.clone());
        }
        question
    }

    pub(super) fn await_size(&self, node: &Option<Rc<Node>>) {
        let is_it =
            |known: &&mut Lookup| known.node.as_ref().map(Rc::as_ptr) == node.as_ref().map(Rc::as_ptr);
        self.lookups.borrow_mut().iter_mut().filter(is_it).for_each(|known| known.awaits_size = true);
    }

    pub(super) fn note_local_variables(&self, placed: &Pattern) {
        let mut local = self.local_variables.borrow_mut();
        placed.each_outside_service(&mut |pattern| match &pattern.kind {
            PatternKind::Triples(_) | PatternKind::Values(_) => local.add_all(&pattern.in_scope()),
            PatternKind::Group(steps) => {
                let binds = steps.iter().filter(|step| matches!(step.kind, StepKind::Bind(..)));
                binds.for_each(|step| local.add_all(&step.in_scope()));
            }
            _ => {}
        });
    }

    /// The variables that can be given values without a request.
    pub(super) fn supplied(&self) -> VarSet {
        let (mut supplied, lookups) = (self.local_variables.borrow().clone(), self.lookups.borrow());
        let is_next = |lookup: &&Lookup, supplied: &VarSet| {
            lookup.pattern.columns.iter().any(|var| !supplied.contains(*var))
                && lookup.views.iter().flatten().any(|view| view.keys.is_subset(supplied))
        };
        while let Some(next) = lookups.iter().find(|lookup| is_next(lookup, &supplied)) {
            supplied.extend(next.pattern.columns.iter().copied());
        }
        supplied
    }
}
