//! Where duplicates do not matter, a search need not go on twice from rows that differ only in variables that it is done with.
//!
//! For `SELECT DISTINCT ?job { ?a :age 7 ; :city ?c . ?b :city ?c ; :job ?job }`, each city is gone through once.

use super::search::Search;
use tributary_rows::{RowSet, TermId, UNBOUND, Var};
use tributary_syntax::VarSet;

/// These bound its memory, to about 5 MB.
const MOST_COLUMNS: usize = 32;
const MOST_ROWS: usize = 1 << 15;
/// It is given up after so many new rows, less `CREDIT_PER_REPEAT` for each that it had seen.
const FIRST_CREDIT: usize = 1 << 12;
const CREDIT_PER_REPEAT: usize = 32;
/// In place of the value of a variable that the search is done with.
const SPENT: TermId = TermId::MAX;

pub struct Visited {
    columns: Vec<Var>,
    kept: VarSet,
    rows: RowSet,
    scratch: Vec<TermId>,
    credit: usize,
}

impl Visited {
    /// `kept` are the variables that tell solutions apart.
    pub fn new(search: &Search<'_>, kept: VarSet) -> Self {
        let columns: Vec<Var> = search.vars().iter().collect();
        let credit = if columns.len() <= MOST_COLUMNS { FIRST_CREDIT } else { 0 };
        Self { rows: RowSet::new(columns.len()), columns, kept, scratch: Vec::new(), credit }
    }

    /// For a row that has just matched a triple.
    pub fn is_repeat(&mut self, search: &Search<'_>, row: &[TermId]) -> bool {
        if self.credit == 0 || search.is_complete() {
            return false;
        }
        let kept = &self.kept;
        let is_spent = |var: Var| row[var.0] != UNBOUND && !kept.contains(var) && !search.will_read(var);
        if !search.last_vars().any(is_spent) {
            return false;
        }
        self.scratch.clear();
        self.scratch.extend(self.columns.iter().map(|var| if is_spent(*var) { SPENT } else { row[var.0] }));
        if self.rows.len() == MOST_ROWS {
            self.rows = RowSet::new(self.columns.len());
        }
        let is_new = self.rows.insert(&self.scratch).1;
        self.credit = if is_new { self.credit - 1 } else { self.credit.saturating_add(CREDIT_PER_REPEAT) };
        !is_new
    }
}
