//! Warns of joins that may have missed rows because a server gave a number back in another spelling.
//!
//! A join compares terms, so the `1.5e0` that one source holds does not meet the `1.5` that another makes of it.
//! While the query runs, the numbers that each endpoint gives are noted. At its end a number is in doubt if
//!
//! - it was joined on, and the run has met another term that could be its original; or
//! - it was sent on as a key, since the rows that have its original would then not have come at all.
//!
//! Only an endpoint with a number in doubt is asked to echo a double and an integer, which shows what it respells.

use super::respelt_values::respelt_value;
use super::self_test::{ECHOED_DOUBLE, self_test};
use super::session::Session;
use super::state::Endpoint;
use fixedbitset::FixedBitSet;
use futures::FutureExt;
use futures::future::join_all;
use oxrdf::Term;
use oxrdf::vocab::xsd;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::parts::in_paging;
use tributary_base::{Result, Warning};
use tributary_plan::planner::{Op, Program, Stage};
use tributary_rows::{Dictionary, Kind, TermId};
use tributary_syntax::dialect::Quirk;
use tributary_syntax::{Expr, VarSet};

/// Servers that round keep at least as many digits as C's `%g`.
const FEWEST_DIGITS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Datatype {
    Integer,
    Int,
    Decimal,
    Floating,
}

pub(super) fn datatype_of(id: TermId, terms: &Dictionary) -> Option<Datatype> {
    (terms.kind(id) == Kind::Typed).then(|| datatype_named(terms.text(terms.extra(id))))?
}

pub(super) fn datatype_named(iri: &str) -> Option<Datatype> {
    match iri.strip_prefix("http://www.w3.org/2001/XMLSchema#")? {
        "int" => Some(Datatype::Int),
        "decimal" => Some(Datatype::Decimal),
        "double" | "float" => Some(Datatype::Floating),
        "integer" | "long" | "short" | "nonNegativeInteger" | "positiveInteger" => Some(Datatype::Integer),
        _ => None,
    }
}

/// Whether a server may have made the term out of another.
pub(super) fn may_be_respelt(id: TermId, terms: &Dictionary) -> bool {
    datatype_of(id, terms).is_some_and(|datatype| datatype != Datatype::Integer)
}

fn significant_digits(text: &str) -> usize {
    let digits: String =
        text.chars().take_while(|c| !matches!(c, 'e' | 'E')).filter(char::is_ascii_digit).collect();
    digits.trim_matches('0').len()
}

/// What a server does to numbers.
#[derive(Clone, Copy)]
pub(super) struct Respelling {
    integers_as_int: bool,
    doubles_as_decimals: bool,
    /// How many digits of a double it keeps, if not all.
    digits: Option<usize>,
}

impl Respelling {
    const NONE: Self = Self { integers_as_int: false, doubles_as_decimals: false, digits: None };
    pub(super) const WORST: Self =
        Self { integers_as_int: true, doubles_as_decimals: true, digits: Some(FEWEST_DIGITS) };

    pub(super) fn gives(self, datatype: Datatype) -> bool {
        match datatype {
            Datatype::Integer => false,
            Datatype::Int => self.integers_as_int,
            Datatype::Decimal => self.doubles_as_decimals,
            Datatype::Floating => self.digits.is_some(),
        }
    }

    /// Equal for a number and those that it could be turned into.
    fn class_of(self, id: TermId, terms: &Dictionary) -> Option<(Datatype, u64)> {
        let (datatype, value) = (datatype_of(id, terms)?, terms.text(id).parse::<f64>().ok()?);
        let rounded = || match self.digits {
            Some(digits) => format!("{value:.*e}", digits.saturating_sub(1)).parse().unwrap_or(value),
            None => value,
        };
        Some(match datatype {
            Datatype::Integer | Datatype::Int => (Datatype::Int, value.to_bits()),
            Datatype::Decimal if !self.doubles_as_decimals => return None,
            Datatype::Decimal | Datatype::Floating => (Datatype::Floating, rounded().to_bits()),
        })
    }
}

/// The numbers that one endpoint gave, each with whether it was joined on.
pub(super) struct Given {
    pub(super) endpoint: Rc<Endpoint>,
    pub(super) numbers: FxHashMap<TermId, bool>,
    /// The terms of the columns that were joined on, and that had typed literals.
    pub(super) joined: FixedBitSet,
    /// Whether it gave numbers that were not noted, so that any key may be one of them.
    pub(super) has_other_numbers: bool,
}

#[derive(Default)]
pub struct NumberWatch {
    /// Variables that are compared as terms although only one pattern binds them.
    pub(super) compared: VarSet,
    pub(super) given: RefCell<FxHashMap<String, Given>>,
    /// The numbers that were sent as keys, by the endpoint that they went to.
    pub(super) sent: RefCell<FxHashMap<String, FxHashSet<TermId>>>,
}

impl NumberWatch {
    pub fn new(program: &Program) -> Self {
        let mut compared = VarSet::default();
        program.root.each(&mut |node| {
            let Op::Sequence(stages) = &node.op else { return };
            for stage in stages {
                match stage {
                    Stage::Match(join) if !join.kind.extends_rows() => compared.add_all(&join.right.possible),
                    Stage::Lateral(lateral) => compared.extend(lateral.inputs.iter().copied()),
                    Stage::Bind(formula, _) | Stage::Filter(formula) => {
                        compared.extend(formula.exists.iter().flat_map(|exists| exists.inputs.clone()));
                        if let Expr::Var(renamed) = formula.expr {
                            compared.insert(renamed.var);
                        }
                    }
                    _ => {}
                }
            }
        });
        Self { compared, ..Self::default() }
    }

    pub fn inherit(&self, earlier: &Self) {
        self.given.swap(&earlier.given);
        self.sent.swap(&earlier.sent);
    }

    /// To be called when the query has had all its rows.
    pub async fn review(&self, session: &Session) -> Result<()> {
        let is_joined = self.given.borrow().values().any(|given| !given.joined.is_clear());
        if is_joined || !self.sent.borrow().is_empty() {
            in_paging(session.load().await?, || self.warn_of_doubts(session).boxed_local()).await;
        }
        Ok(())
    }

    async fn warn_of_doubts(&self, session: &Session) {
        let given = self.given.take();
        join_all(given.values().map(async |given| {
            let in_doubt = |respelling| self.number_in_doubt(given, respelling, &session.terms.borrow());
            // Without the quirk, a known dialect may still round doubles.
            let feared = match given.endpoint.dialect() {
                Some(dialect) if !dialect.has(Quirk::RespellsNumbers) => {
                    Respelling { digits: Some(FEWEST_DIGITS), ..Respelling::NONE }
                }
                _ => Respelling::WORST,
            };
            let respelling = if in_doubt(feared).is_some() { Some(respelling_at(&given.endpoint, session).await) } else { None };
            if let Some(id) = respelling.and_then(in_doubt) {
                let number = session.terms.borrow().to_term(id);
                let what = format!(
                    "respells or rounds numbers, so a join on its {number} may have missed the same number elsewhere; {ADVICE}"
                );
                session.warn(Warning::about("number-respelt", &given.endpoint.iri, what).incomplete());
            } else if let Some((spelt, respelt)) = respelt_value(session, &given.endpoint, &given.joined).await {
                let what = format!("gives {spelt} back as {respelt}, which is another term, so a join on it may have missed rows; {ADVICE}");
                // Data seldom has an integer with a sign or zeros before it, but often has 1.50 or +00:00.
                let incomplete = !matches!(&respelt, Term::Literal(value) if value.datatype() == xsd::INTEGER);
                session.warn(Warning { incomplete, ..Warning::about("value-respelt", &given.endpoint.iri, what) });
            }
        }))
        .await;
    }

    fn number_in_doubt(&self, given: &Given, respelling: Respelling, terms: &Dictionary) -> Option<TermId> {
        let is_suspect =
            |id: &TermId| datatype_of(*id, terms).is_some_and(|datatype| respelling.gives(datatype));
        let suspects = given.numbers.keys().copied().filter(is_suspect);
        let sent = self.sent.borrow();
        let went_as_key = |id: &TermId| {
            // The server itself finds its numbers again by value, unless it has rounded them.
            let may_be_rounded = || {
                datatype_of(*id, terms) != Some(Datatype::Int)
                    && respelling.digits.is_some_and(|most| significant_digits(terms.text(*id)) + 1 >= most)
            };
            sent.iter()
                .any(|(iri, keys)| keys.contains(id) && (*iri != given.endpoint.iri || may_be_rounded()))
        };
        let unnoted = sent.values().flatten().copied().filter(|id| given.has_other_numbers && is_suspect(id));
        suspects.clone().chain(unnoted).find(went_as_key).or_else(|| {
            let class_of = |id| respelling.class_of(id, terms);
            let joined: FxHashMap<_, TermId> =
                suspects.filter(|id| given.numbers[id]).filter_map(|id| Some((class_of(id)?, id))).collect();
            (terms.ids().take_while(|_| !joined.is_empty()))
                .filter(|id| !given.numbers.contains_key(id))
                .find_map(|id| joined.get(&class_of(id)?).copied())
        })
    }
}

pub(super) const ADVICE: &str = "use two variables and compare them with FILTER";

async fn respelling_at(endpoint: &Endpoint, session: &Session) -> Respelling {
    self_test(session, endpoint, || true).await;
    match endpoint.profile().conformance.as_ref().and_then(|shown| shown.echoes.as_ref()) {
        Some([Term::Literal(integer), Term::Literal(double)]) => Respelling {
            integers_as_int: integer.datatype() == xsd::INT,
            doubles_as_decimals: double.datatype() == xsd::DECIMAL,
            digits: (double.value().parse() != Ok(ECHOED_DOUBLE)).then(|| significant_digits(double.value())),
        },
        _ if endpoint.has(Quirk::RespellsNumbers) || session.options.offline() => Respelling::WORST,
        _ => Respelling::NONE,
    }
}
