//! Text to algebra, with source ranges, and algebra back to text.

mod algebra;
mod edit;
mod environment;
mod error;
mod extensions;
mod functions;
mod initial_bindings;
mod internal_service;
mod keywords;
mod language_tags;
mod lexer;
pub mod limits;
mod outline;
mod parser;
mod print;
mod scan;
mod source;
mod span;
mod variables;
mod walk;

pub use algebra::*;
pub use environment::{Environment, Standalone};
pub use error::{Cause, SyntaxError};
pub use extensions::{AUTO_LANGUAGE, Extensions, LooseScope, NamedSubquery, Pragma};
pub use functions::{LibraryFunction, LibraryKind, Parameter, WKT_LITERAL, XSD};
pub use internal_service::{InternalService, ServiceKind};
pub use keywords::{function_names, function_spelling, keyword_spelling};
pub use language_tags::{caseless_comparison, is_tagged};
pub use lexer::{TokenKind, tokenise};
pub use outline::{Algebra, ParsedQuery};
pub use parser::{parse, parse_term};
pub use print::{NOTHING, Printer, TagWording, TaggedEnd, is_printable};
pub use scan::{Clue, ServiceInfo, scan};
pub use source::Source;
pub use span::Span;
pub use variables::{Var, VarKind, VarSet, Variables};
