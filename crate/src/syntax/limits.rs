//! How large a query may be. Below these limits nothing overflows the stack or takes exponential time.

pub const MAX_BYTES: usize = 4 << 20;
/// Brackets of any kind within one another.
pub const MAX_NESTING: usize = 128;
/// Members of groups other than triple patterns, UNION branches, and EXISTS.
pub const MAX_CLAUSES: usize = 1000;
/// Each link of a property path counts as one.
pub const MAX_TRIPLES: usize = 2000;
pub const MAX_VARIABLES: usize = 4000;
