//! Takes the passwords out of everything that the engine tells its caller.
//!
//! Inside, an endpoint is known by its IRI as written. So no message needs to take care, as long as it leaves
//! through here. Rows, the outline of a query and the edits of a fix are the caller's own data, and stay whole.

use crate::analysis::Diagnostic;
use crate::credentials::without_passwords;
use crate::endpoint::{RequestRecord, Warning};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::plan::{Plan, PlanNode};
use crate::prepare::{self, Analysis};
use crate::syntax::ParsedQuery;
use std::borrow::Cow;

/// Parses a query.
pub fn parse(text: &str, options: &Options) -> Result<ParsedQuery> {
    prepare::parse(text, options).map_err(Redact::redacted)
}

/// Checks any text without sending a request. `has_data` says whether the query will be given local data.
/// It fails only if the options are invalid.
pub fn analyse(text: &str, options: &Options, has_data: bool) -> Result<Analysis> {
    prepare::analyse(text, options, has_data).map(Redact::redacted).map_err(Redact::redacted)
}

/// Lays a query out, and keeps its comments and its meaning. It fails if the text is not a query.
pub fn format(text: &str, options: &Options) -> Result<String> {
    crate::format::format(text, options).map_err(Redact::redacted)
}

pub trait Redact: Sized {
    fn redact(&mut self);

    fn redacted(mut self) -> Self {
        self.redact();
        self
    }
}

impl Redact for String {
    fn redact(&mut self) {
        if let Cow::Owned(clean) = without_passwords(self) {
            *self = clean;
        }
    }
}

impl<T: Redact> Redact for Option<T> {
    fn redact(&mut self) {
        self.iter_mut().for_each(T::redact);
    }
}

impl<T: Redact> Redact for Vec<T> {
    fn redact(&mut self) {
        self.iter_mut().for_each(T::redact);
    }
}

macro_rules! redact_fields {
    ($($name:ty: $($field:ident),+;)+) => {
        $(impl Redact for $name {
            fn redact(&mut self) {
                $(self.$field.redact();)+
            }
        })+
    };
}

redact_fields! {
    Error: message, endpoint;
    Warning: message, endpoint;
    RequestRecord: endpoint, query, error;
    Analysis: diagnostics, plan;
    crate::Diagnosis: diagnostics;
    Diagnostic: message, related, fixes, evidence;
    crate::Evidence: label, terms;
    crate::Related: message;
    crate::Fix: title;
    Plan: root, rewrites, sources, explicit_query, text;
    PlanNode: detail, endpoint, query, reason, children;
    crate::Rewrite: reason;
    crate::PatternSources: pattern, sources;
}
