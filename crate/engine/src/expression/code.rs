//! An expression, compiled for evaluation: its constants are interned, and its variables are columns.

use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::parts::Part;
use tributary_rows::{Lease, TermId};
use tributary_syntax::{LibraryFunction, Operator};

pub struct Compiled {
    pub(super) root: Code,
    /// Those that must be loaded before it is evaluated.
    pub parts: Vec<Part>,
    /// What BNODE has made, by the row's place in its batch and the label.
    pub blank_nodes: Rc<RefCell<FxHashMap<(usize, String), TermId>>>,
}

pub(super) enum Code {
    Constant(TermId),
    Var(usize),
    Bound(usize),
    Apply(Operator, Vec<Code>),
    Library(LibraryFunction, Vec<Code>),
    Staged(Box<Staged>),
}

/// An operation that has to wait for a call, its own or an operand's. See `staged.rs`.
pub(super) struct Staged {
    pub operands: Vec<Code>,
    pub last: LastStage,
}

pub(super) enum LastStage {
    Call(String),
    /// The operator, applied to a table with a column for each operand.
    Apply(Code),
}

/// The row that an expression is evaluated for, with its position in its batch.
#[derive(Clone, Copy)]
pub(super) struct Solution<'a> {
    pub(super) row: &'a [TermId],
    pub(super) index: usize,
    pub(super) compiled: &'a Compiled,
    /// The row's, under which what is computed from it is interned.
    pub(super) lease: &'a Lease,
}
