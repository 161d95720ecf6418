use super::catalog::PatternSources;
use super::kept::KeptPatterns;
use super::rewrite_record::Rewrite;
use std::collections::BTreeSet;
use tributary_base::Options;
use tributary_base::parts::{Loaded, in_cache};
use tributary_syntax::Query;
use tributary_syntax::dialect::Dialects;

/// What the passes share.
pub struct Planner<'a> {
    pub query: &'a mut Query,
    pub options: &'a Options,
    pub dialects: &'a Dialects,
    /// Set if the run has a cache.
    pub kept: Option<&'a KeptPatterns>,
    pub rewrites: Vec<Rewrite>,
    pub rewrites_applied: usize,
    pub placed: Vec<PatternSources>,
    /// Where the patterns of `placed` are in the text.
    pub placed_at: BTreeSet<(u32, u32)>,
    pub next_id: usize,
    /// The number of the next `Origin::Source`, after those of the `sources` option.
    pub next_source: usize,
    /// Whether this is the plan for a SERVICE whose endpoint cannot take its body whole.
    pub in_fallback: bool,
}

impl Planner<'_> {
    /// `None` without a cache.
    pub fn with_kept<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let loaded = self.kept.and(Loaded::check().ok())?;
        Some(in_cache(loaded, || work(self)))
    }
}
