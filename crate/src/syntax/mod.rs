//! Text to algebra, with source ranges, and algebra back to text.

mod algebra;
mod error;
mod initial_bindings;
mod keywords;
mod lexer;
pub mod limits;
mod outline;
mod parser;
mod print;
mod source;
mod span;
mod variables;
mod vendor;
mod walk;

pub use algebra::*;
pub use error::{Cause, SyntaxError};
pub use outline::{Algebra, ParsedQuery, ServiceInfo, find_services};
pub use parser::{parse, parse_term};
pub use print::{NOTHING, Printer, is_printable};
pub use source::Source;
pub use span::Span;
pub use variables::{Var, VarKind, VarSet, Variables};
pub use vendor::{is_vendor_iri, label_variables};
