//! What is known of an operand's size.

/// From the surest to the least sure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// The rows are local, or have all come.
    InHand,
    Estimate,
    LowerBound,
}

/// A probe or a count that is in flight, and whose reply will improve the estimate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PendingRequest {
    pub age_ms: f64,
    /// The rows that it has brought so far, which a scan would not have to ask for again.
    pub rows: usize,
}

/// What the lead has brought so far.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub rows: usize,
    /// The distinct values of its join variables, counted until they are many.
    pub keys: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cardinality {
    pub rows: usize,
    pub basis: Basis,
    /// The size of a row in a reply, if some have been seen.
    pub row_bytes: Option<f64>,
    pub pending: Option<PendingRequest>,
}

impl Cardinality {
    pub const UNKNOWN: Self = Self::at_least(0);

    pub const fn at_least(rows: usize) -> Self {
        Self { rows, basis: Basis::LowerBound, row_bytes: None, pending: None }
    }

    pub const fn about(rows: usize) -> Self {
        Self { basis: Basis::Estimate, ..Self::at_least(rows) }
    }

    pub const fn in_hand(rows: usize) -> Self {
        Self { basis: Basis::InHand, ..Self::at_least(rows) }
    }

    pub fn is_known(&self) -> bool {
        self.basis != Basis::LowerBound
    }

    /// Whether the size is unknown, but a request in flight may settle it.
    pub fn is_awaited(&self) -> bool {
        !self.is_known() && self.pending.is_some()
    }

    /// Orders operands from the smallest up, with those of unknown size last and equal.
    pub fn rank(&self) -> usize {
        if self.is_known() { self.rows.min(usize::MAX - 1) } else { usize::MAX }
    }

    /// The size of the union of two operands.
    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        // Waiting cannot settle the sum if a branch of unknown size has no request in flight.
        let stays_unknown = [self, other].iter().any(|branch| !branch.is_known() && branch.pending.is_none());
        let requests = self.pending.into_iter().chain(other.pending).filter(|_| !stays_unknown);
        Self {
            rows: self.rows.saturating_add(other.rows),
            basis: self.basis.max(other.basis),
            row_bytes: self.row_bytes.into_iter().chain(other.row_bytes).reduce(f64::max),
            pending: requests
                .reduce(|a, b| PendingRequest { age_ms: a.age_ms.min(b.age_ms), rows: a.rows + b.rows }),
        }
    }
}

impl std::fmt::Display for Cardinality {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { rows, basis, .. } = *self;
        let plural = if rows == 1 { "" } else { "s" };
        match basis {
            Basis::InHand => write!(out, "{rows} row{plural}"),
            Basis::Estimate => write!(out, "about {rows} row{plural}"),
            Basis::LowerBound if rows == 0 => write!(out, "an unknown number of rows"),
            Basis::LowerBound => write!(out, "at least {rows} row{plural}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Cardinality, PendingRequest};

    #[test]
    fn a_union_is_as_sure_as_its_least_sure_branch() {
        let sum = |other| Cardinality::in_hand(1).plus(other).to_string();
        assert_eq!(
            [Cardinality::in_hand(0), Cardinality::about(4), Cardinality::UNKNOWN].map(sum),
            ["1 row", "about 5 rows", "at least 1 row"]
        );
    }

    #[test]
    fn a_union_is_awaited_only_if_each_unknown_branch_is() {
        let awaited =
            Cardinality { pending: Some(PendingRequest { age_ms: 10.0, rows: 3 }), ..Cardinality::UNKNOWN };
        assert!(awaited.plus(Cardinality::about(4)).is_awaited());
        assert!(!awaited.plus(Cardinality::UNKNOWN).is_awaited());
    }

    #[test]
    fn an_unknown_size_ranks_after_any_known_one() {
        assert!(Cardinality::about(usize::MAX).rank() < Cardinality::at_least(1).rank());
    }
}
