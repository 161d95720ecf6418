//! What the cache holds of one remote pattern.

use crate::solutions::Keys;
use std::rc::Rc;
use tributary_rows::{Dictionary, TermId, Var};
use tributary_store::{Entry, Header, Key, View};
use tributary_syntax::{CanonicalPattern, VarSet};

pub struct KeptPattern {
    pub entry: Rc<Entry>,
    pub canonical: CanonicalPattern,
    /// Where a reply has each of the canonical columns.
    pub places: Vec<usize>,
    /// How many rows it has, if all are kept. An endpoint that computes its answers has none until it is given keys.
    pub whole_rows: Option<usize>,
    /// Whether its rows are kept key by key, and not only all together.
    pub is_keyed: bool,
}

impl KeptPattern {
    pub fn key_vars(&self, header: &Header) -> VarSet {
        header.key_columns.iter().filter_map(|at| self.canonical.columns.get(*at as usize).copied()).collect()
    }

    /// Those that have the rows of some keys.
    pub fn keyed_views(&self) -> impl Iterator<Item = &View> {
        self.entry.views.iter().filter(|view| {
            view.header().conditions == self.canonical.conditions && !view.header().key_columns.is_empty()
        })
    }

    /// The canonical columns of these variables, in order.
    pub fn key_columns(&self, vars: &[Var]) -> Vec<u32> {
        let columns = self.canonical.columns.iter().zip(0..);
        columns.filter(|(var, _)| self.is_keyed && vars.contains(var)).map(|(_, at)| at).collect()
    }

    /// `values` are those of `vars`.
    pub fn key(&self, columns: &[u32], vars: &[Var], values: &[TermId], terms: &Dictionary) -> Key {
        let place =
            |column: &u32| vars.iter().position(|var| *var == self.canonical.columns[*column as usize]);
        Key::new(columns.iter().filter_map(place).map(|at| values[at]), terms)
    }

    /// The variables, of the keys' own, by which most of their rows are kept, and the share of the keys that is left.
    pub fn coverage(&self, keys: &Keys, terms: &Dictionary) -> Option<(VarSet, f64)> {
        let missing = |view: &View| {
            let key = |values| self.key(&view.header().key_columns, &keys.vars, values, terms);
            keys.iter().filter(|values| view.segment_for(&key(values)).is_none()).count()
        };
        let usable =
            self.keyed_views().filter(|view| self.key_vars(view.header()).is_subset(&keys.var_set()));
        let (view, missing) = usable.map(|view| (view, missing(view))).min_by_key(|(_, missing)| *missing)?;
        Some((self.key_vars(view.header()), missing as f64 / keys.len().max(1) as f64))
    }
}
