//! SPARQL text to algebra, with source ranges, and back; the formatter; and what each kind of server differs in.
//!
//! Only this crate reads SPARQL, and only `parser` holds its grammar: the formatter and completion read the [`Tree`]
//! that it records. Any text gives a tree, and within the `limits` a query or an error with its place. What the printer
//! writes parses back to the same algebra. Only `dialect` names a server.

mod algebra;
mod arbitrary;
mod chains;
mod decode;
pub mod dialect;
mod edit;
mod environment;
mod error;
mod extensions;
pub mod format;
mod functions;
mod grouped_numbers;
mod initial_bindings;
mod internal_service;
mod keywords;
mod language_tags;
mod lexer;
pub mod limits;
mod locate;
mod operation;
mod outline;
mod parser;
mod print;
mod quoted_triples;
mod scan;
mod source;
mod substitute;
mod template;
mod text_edits;
mod tree;
mod variables;
mod walk;

pub use algebra::{
    Aggregate, AggregateFunction, Arithmetic, Comparison, Dataset, DraftBindings, Expr, Function, GroupKey,
    Mention, Operator, OrderKey, Origin, Path, Pattern, PatternKind, Query, QueryForm, Recheck, Repetition,
    Select, Service, Slot, Step, StepKind, Target, TriplePattern, Values, Verb,
};
pub use environment::{Environment, InternalService, ServiceKind, Standalone};
pub use error::{Cause, SyntaxError};
pub use extensions::{AUTO_LANGUAGE, Extensions, LanguagePrefix, LooseScope, NamedSubquery, Pragma};
pub use functions::{LibraryFunction, LibraryKind, Parameter, WKT_LITERAL, XSD};
pub use grouped_numbers::ungrouped_number;
pub use keywords::{function_names, function_spelling, is_aggregate};
pub use language_tags::{caseless_comparison, is_tagged};
pub use lexer::{TokenKind, tokenise};
pub use operation::operation_of;
pub use outline::{Algebra, ParsedQuery};
pub use parser::{parse, parse_draft, parse_term};
pub use print::{CanonicalPattern, NOTHING, Printer, TagWording, TaggedEnd, is_printable};
pub use quoted_triples::QuotedTriples;
pub use scan::{Clue, ServiceInfo, scan};
pub use source::Source;
pub use substitute::{with_dataset, with_now};
pub use text_edits::{Edit, before_edits, edited, first_line, in_order};
pub use tree::{Node, NodeKind, Role, Tree};
pub use variables::{Var, VarKind, VarSet, Variables};
