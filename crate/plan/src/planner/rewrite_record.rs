use serde::Serialize;
use tributary_base::Span;

/// A rule that was applied to a part of the query, or withheld from it.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "typescript", derive(ts_rs::TS))]
pub struct Rewrite {
    /// The rule's name, such as "filter-before-optional".
    pub rule: &'static str,
    /// False if it was withheld.
    pub applied: bool,
    /// Why, for people.
    pub reason: String,
    /// The part of the query.
    #[serde(flatten)]
    pub span: Span,
}

tributary_base::redact_fields!(Rewrite: reason);
