//! The calls that the evaluator leaves to others: to the caller, to the geometry module, or to an endpoint.

mod geometry;
mod own;
mod remote;
mod requests;
mod survey;

pub use geometry::{EXTENT, extents};
pub use survey::survey;

use crate::endpoint::Session;
use crate::expression::{Caller, Returned, is_cast};
use futures::FutureExt;
use futures::future::LocalBoxFuture;
use own::OwnFunctions;
use remote::RemoteFunction;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::Result;
use tributary_base::parts::in_functions;
use tributary_plan::planner::Program;
use tributary_rows::{Rows, UNBOUND};
use tributary_syntax::{Expr, LibraryFunction};

pub struct Functions {
    session: Rc<Session>,
    program: Rc<Program>,
    own: OwnFunctions,
    /// By IRI and number of arguments.
    remote: RefCell<FxHashMap<(String, usize), Rc<RemoteFunction>>>,
}

impl Functions {
    pub fn new(session: &Rc<Session>, program: &Rc<Program>) -> Self {
        Self {
            session: Rc::clone(session),
            program: Rc::clone(program),
            own: OwnFunctions::default(),
            remote: RefCell::default(),
        }
    }

    /// With no endpoint to ask, it is plain before any row comes that an unknown function will stay so.
    pub fn warn_of_unknown(&self, expr: &Expr) {
        expr.each(&mut |part| {
            if let Some((function, arguments)) = part.as_extension_call()
                && self.program.endpoints.is_empty()
                && !is_cast(function)
                && !self.is_own(function.as_str())
                && LibraryFunction::called(function.as_str(), arguments.len()).is_none()
            {
                self.remote(function.as_str(), arguments.len()).warn_unknown(None);
            }
        });
    }

    /// Whether evaluating an expression once more gives the same value, and calls nobody.
    pub fn is_pure(&self, expr: &Expr) -> bool {
        let calls_out = |part: &Expr| {
            part.as_extension_call()
                .is_some_and(|(function, _)| !is_cast(function) || self.is_own(function.as_str()))
        };
        !expr.has_arbitrary() && !expr.has_exists() && !expr.any(calls_out)
    }

    pub fn is_own(&self, function: &str) -> bool {
        self.session.options.functions.iter().any(|own| own == function)
    }

    fn remote(&self, function: &str, arity: usize) -> Rc<RemoteFunction> {
        let new = || Rc::new(RemoteFunction::new(function, arity, &self.session, &self.program));
        Rc::clone(self.remote.borrow_mut().entry((function.to_owned(), arity)).or_insert_with(new))
    }

    async fn values_of(&self, function: &str, mut arguments: Rows) -> Result<Vec<Returned>> {
        if self.is_own(function) {
            let values = self.own.call(function, &arguments, &self.session).await?;
            return Ok(values.into_iter().map(Returned::Value).collect());
        }
        // These remember their arguments.
        self.session.terms.borrow_mut().keep_rows(&mut arguments);
        let here = match LibraryFunction::called(function, arguments.width()) {
            Some(built_in) => geometry::call(built_in, &arguments, &self.session).await?,
            None => vec![None; arguments.len()],
        };
        let (mut rest, mut values) = (arguments, here.iter());
        rest.retain(|_| values.next() == Some(&None));
        let mut elsewhere = self.remote(function, rest.width()).call(&rest).await?.into_iter();
        let result = |value: &Option<_>| match *value {
            Some(UNBOUND) => Some(Returned::TypeError),
            value => value.or_else(|| elsewhere.next()).map(Returned::Value),
        };
        Ok(here.iter().filter_map(result).collect())
    }
}

impl Caller for Functions {
    fn call<'a>(&'a self, function: &'a str, arguments: Rows) -> LocalBoxFuture<'a, Result<Vec<Returned>>> {
        Box::pin(async move {
            in_functions(self.session.load().await?, || self.values_of(function, arguments).boxed_local())
                .await
        })
    }

    fn yield_if_due(&self) -> LocalBoxFuture<'_, Result<()>> {
        Box::pin(self.session.yield_if_due())
    }
}
