//! Data that is parsed and indexed once, for many queries.

use std::cell::OnceCell;
use std::rc::Rc;
use tributary_base::credentials::Redact;
use tributary_base::{Budget, Error, Resident, Result, Warning};
use tributary_documents::Data;
use tributary_rows::{Dictionary, Store};

/// Quads in memory that any number of queries can read. It never changes, and a clone shares it.
#[derive(Clone)]
pub struct Dataset(pub(super) Rc<Parts>);

pub(super) struct Parts {
    pub terms: Dictionary,
    pub store: Store,
    warnings: Vec<Warning>,
    _resident: Resident,
    fingerprint: OnceCell<Option<u64>>,
    /// For the indexes across the named graphs, and across all graphs, once a query needs them.
    pub across: [OnceCell<Resident>; 2],
}

impl Dataset {
    /// The merge of some documents.
    pub fn load(documents: &[Data<'_>]) -> Result<Self> {
        let (mut terms, mut store, mut warnings) = (Dictionary::default(), Store::default(), Vec::new());
        let held = Budget::new(None).share();
        for data in documents {
            let contents = tributary_documents::read(data, &mut terms, &held).map_err(Error::redacted)?;
            store.add(contents.quads, contents.graph);
            warnings.extend(contents.warnings);
        }
        store.index();
        Ok(Self::new(terms, store, warnings))
    }

    pub(crate) fn new(terms: Dictionary, store: Store, warnings: Vec<Warning>) -> Self {
        Self(Rc::new(Parts {
            _resident: Resident::new(terms.bytes() + store.bytes()),
            across: Default::default(),
            fingerprint: OnceCell::new(),
            terms,
            store,
            warnings,
        }))
    }

    /// How many distinct quads it holds.
    pub fn size(&self) -> usize {
        self.0.store.size()
    }

    /// What was said while it was read. Each query over it says so again.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    pub(crate) fn bytes(&self) -> usize {
        self.0.terms.bytes() + self.0.store.bytes()
    }

    pub(crate) fn fingerprint(&self) -> Option<u64> {
        *self.0.fingerprint.get_or_init(|| self.0.store.fingerprint(&self.0.terms))
    }

    pub(crate) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}
