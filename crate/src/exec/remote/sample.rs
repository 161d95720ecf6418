//! What the rows of a probe are good for when they are only some of its pattern's.

use super::Leaf;
use crate::endpoint::KeyBatch;
use crate::solutions::{Keys, Rows, TermId};
use crate::syntax::{Var, VarSet};
use std::cell::Ref;
use std::rc::Rc;

impl Leaf {
    fn sample(&self) -> Option<Ref<'_, Rows>> {
        self.probe.get().map(|probe| probe.0.rows.borrow())
    }

    fn sampled_keys(&self, vars: &VarSet) -> Option<Keys> {
        let (rows, columns) = (self.sample()?, self.question.select().projected().collect::<Vec<Var>>());
        Keys::new(&columns, (0..rows.len()).map(|index| rows.row(index)), |var| vars.contains(var))
    }

    fn key_of(&self, row: &[TermId], keys: &Keys) -> Vec<TermId> {
        self.question.columns_of(&keys.vars).map(|column| row[column]).collect()
    }

    /// Of the probe's rows, the share with values for these variables that no earlier row has.
    pub fn distinct_share(&self, vars: &VarSet) -> f64 {
        let rows = self.sample().map_or(0, |rows| rows.len());
        self.sampled_keys(vars).filter(|_| rows > 0).map_or(1.0, |keys| keys.len() as f64 / rows as f64)
    }

    /// The rows in which two probes meet may fill a small LIMIT without another request. So this pattern
    /// starts with those rows, and `other` answers their keys from its probe before it asks for the rest.
    pub fn meet_probe_of(&self, other: &Rc<Self>) {
        if let Some(keys) = other.sampled_keys(&self.question.select().projected().collect()) {
            self.leading_keys.borrow_mut().push(keys);
            other.answers_from_probe.set(true);
        }
    }

    /// The probe's rows, first those that are known to have a match.
    pub(super) fn promising_first(&self, rows: &Rows) -> Rows {
        let leading = self.leading_keys.borrow();
        let (mut matched, mut others) = (Rows::new(rows.width()), Rows::new(rows.width()));
        for row in rows.iter() {
            let has_match = leading.iter().any(|keys| keys.values.find(&self.key_of(row, keys)).is_some());
            if has_match { &mut matched } else { &mut others }.push(row);
        }
        matched.append(&others);
        matched
    }

    /// The rows for these keys that the probe has already brought.
    pub(super) fn sampled_for(&self, batch: &KeyBatch) -> Option<Rows> {
        let mut rows = self.sample().filter(|_| self.answers_from_probe.get())?.clone();
        rows.retain(|row| batch.owns(&self.key_of(row, &batch.keys), None));
        Some(rows)
    }
}
