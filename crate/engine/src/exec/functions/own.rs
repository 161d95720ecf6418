//! The caller's own functions. Each is called once for a row, and nothing is remembered of its values.

use crate::endpoint::Session;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use tributary_base::{Result, invalid};
use tributary_rows::{Dictionary, Kind, Packer, Rows, TermId, UNBOUND};

/// A function that returns promises has this many under way.
const CALLS_AT_ONCE: usize = 256;

#[derive(Default)]
pub struct OwnFunctions {
    packer: RefCell<Packer>,
    /// The blank nodes that were handed over, by label, so that one which is returned is the same node.
    blank_nodes: RefCell<FxHashMap<String, TermId>>,
}

impl OwnFunctions {
    pub async fn call(&self, function: &str, arguments: &Rows, session: &Session) -> Result<Vec<TermId>> {
        let columns: Vec<usize> = (0..arguments.width()).collect();
        let mut values = Vec::with_capacity(arguments.len());
        while values.len() < arguments.len() {
            let some = arguments.slice(values.len()..arguments.len().min(values.len() + CALLS_AT_ONCE));
            some.cells().iter().for_each(|id| self.note_blank_nodes(*id, &mut session.terms.borrow_mut()));
            let batch = self.packer.borrow_mut().pack(&some, 0, &columns, &session.terms.borrow());
            let returned = session.transport.call(function, &batch).await.map_err(invalid)?;
            if returned.len() != batch.rows {
                return Err(invalid(format!("<{function}> did not give one value for each call")));
            }
            let mut blank = |terms: &mut Dictionary, label: &str| {
                self.blank_nodes.borrow().get(label).copied().unwrap_or_else(|| terms.labelled_blank(label))
            };
            for term in returned {
                let intern = |terms: &mut Dictionary| terms.term_with(term?.as_ref(), &mut blank);
                let id = session.terms.borrow_mut().under(&arguments.lease, intern);
                values.push(id.unwrap_or(UNBOUND));
            }
            session.yield_if_due().await?;
        }
        Ok(values)
    }

    fn note_blank_nodes(&self, id: TermId, terms: &mut Dictionary) {
        if terms.kind(id) == Kind::Blank {
            terms.keep(&[id]);
            self.blank_nodes.borrow_mut().insert(terms.label(id).into_owned(), id);
        }
        terms.parts(id).into_iter().flatten().for_each(|part| self.note_blank_nodes(part, terms));
    }
}
