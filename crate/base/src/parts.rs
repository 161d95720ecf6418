//! The code that a web page downloads only when it needs it.
//!
//! `scripts/linker` moves whatever is reached only through `in_NAME` to a WebAssembly file of its own. Calling code that
//! is not there would trap, so each of these entries takes a proof that its part is [`Loaded`]. A build that has not been
//! split, such as a native one, has every part from the start.

use crate::error::{Error, ErrorCode, Result};
use std::hint::black_box;

/// Proof that a part is loaded. The number is its [`Part`], which the compiler infers from the entry.
///
/// ```
/// # use tributary_base::parts::{Loaded, in_regex};
/// assert_eq!(in_regex(Loaded::check().unwrap(), || 1), 1);
/// ```
///
/// An entry cannot be called without one,
///
/// ```compile_fail,E0061
/// # use tributary_base::parts::{Loaded, in_regex};
/// in_regex(|| 1);
/// ```
///
/// or with one that is made up,
///
/// ```compile_fail,E0423
/// # use tributary_base::parts::{Loaded, in_regex};
/// in_regex(Loaded(()), || 1);
/// ```
///
/// or with another part's.
///
/// ```compile_fail,E0308
/// # use tributary_base::parts::{Loaded, in_regex, in_xml};
/// let loaded = Loaded::check().unwrap();
/// in_xml(loaded, || 1);
/// in_regex(loaded, || 1);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Loaded<const INDEX: usize>(());

impl<const INDEX: usize> Loaded<INDEX> {
    /// The part that it is a proof for.
    pub const PART: Part = Part::ALL[INDEX];

    /// Fails if the part is not there yet. Code that can wait should ask its session to load the part instead.
    pub fn check() -> Result<Self> {
        if Self::PART.is_loaded() { Ok(Self(())) } else { Err(Self::PART.missing()) }
    }
}

impl Part {
    /// A fetched document is read, and then matched here.
    pub const FOR_DOCUMENTS: [Self; 2] = [Self::Documents, Self::Local];

    /// The part for want of which this error was given, if it was.
    pub fn wanted_by(error: &Error) -> Option<Self> {
        Self::ALL.iter().copied().find(|part| part.missing().message == error.message)
    }

    fn missing(self) -> Error {
        let message = format!("the engine's part \"{}\" was used before it was loaded", self.name());
        Error::new(ErrorCode::InternalError, message)
    }
}

// The linker knows the two texts that begin "tributary-": see its `marks.rs`.
macro_rules! parts {
    ($($(#[$doc:meta])* $part:ident $entry:ident $name:literal,)*) => {
        /// A part of the engine.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Part {
            $($(#[$doc])* $part,)*
        }

        impl Part {
            const ALL: &[Self] = &[$(Self::$part,)*];

            /// What its file is named after.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$part => $name,)*
                }
            }

            /// Whether its code can be called.
            pub fn is_loaded(self) -> bool {
                // Each text comes with its part's file. Until then its place in memory holds zeros.
                let marks = &[$(concat!("tributary-loaded:", $name),)*];
                !black_box(marks[self as usize]).starts_with('\0')
            }
        }

        $(
            $(#[$doc])*
            #[inline(never)]
            pub fn $entry<T>(_: Loaded<{ Part::$part as usize }>, work: impl FnOnce() -> T) -> T {
                black_box(concat!("tributary-entry:", $name));
                // Were the optimiser to see what this returns, it could move some of the part's code to the caller.
                black_box(work())
            }
        )*
    };
}

parts! {
    /// Keeping replies, and planning with them.
    Cache in_cache "cache",
    /// DESCRIBE and CONSTRUCT.
    Describe in_describe "describe",
    /// Finding out why an answer is empty.
    Diagnosis in_diagnosis "diagnosis",
    /// Digest authentication.
    Digest in_digest "digest",
    /// Reading files, documents and fragments.
    Documents in_documents "documents",
    /// Outlining, analysing, formatting and completing a query's text.
    Editing in_editing "editing",
    /// Casts, extension functions, and the functions on strings, numbers and dates.
    Functions in_functions "functions",
    /// Matching triples, paths and GRAPH here.
    Local in_local "local",
    /// Reading past an endpoint's row cap, and the other repairs and checks that few replies need.
    Paging in_paging "paging",
    /// Regular expressions.
    Regex in_regex "regex",
    /// What a plain join does not need: ties, implied conditions, an endpoint's top rows and groups, and labels.
    Rewrites in_rewrites "rewrites",
    /// Grouping and sorting here.
    Sorting in_sorting "sorting",
    /// Finding out which of several sources holds what.
    Sources in_sources "sources",
    /// Waiting out an outage.
    Waiting in_waiting "waiting",
    /// Writing results.
    Writers in_writers "writers",
    /// Reading a reply in XML.
    Xml in_xml "xml",
}
