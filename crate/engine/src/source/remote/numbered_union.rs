//! Asks for several patterns in one request: a UNION whose branches each bind their own number.

use crate::endpoint::Subquery;
use std::rc::Rc;
use tributary_plan::planner::{Node, Op, Program, Remote};
use tributary_rows::{Dictionary, Rows, TermId, Var};
use tributary_syntax::{Expr, Pattern, Select, Step, StepKind, VarSet};

pub struct NumberedUnion {
    program: Rc<Program>,
    members: Vec<Rc<Node>>,
    /// The number, and then each variable of any member.
    columns: Vec<Var>,
}

impl NumberedUnion {
    pub fn new(program: &Rc<Program>, members: Vec<Rc<Node>>) -> Self {
        let mut union =
            Self { program: Rc::clone(program), members: Vec::new(), columns: vec![program.spare] };
        for var in
            members.iter().filter_map(|node| node.remote()).flat_map(|remote| remote.select.projected())
        {
            if union.column_of(var).is_none() {
                union.columns.push(var);
            }
        }
        Self { members, ..union }
    }

    /// Variables of different subqueries may have one name, and then share a column.
    fn column_of(&self, var: Var) -> Option<usize> {
        let variables = &self.program.query.variables;
        self.columns.iter().position(|column| variables.name(*column) == variables.name(var))
    }

    pub fn has_columns(&self, vars: &[Var]) -> bool {
        vars.iter().all(|var| self.columns.contains(var))
    }

    /// The request, to the same endpoint as `like`. Every member must bind the `keyed` variables in all its rows.
    pub fn subquery(&self, like: &Subquery, keyed: &VarSet, limit: Option<u64>) -> Subquery {
        let (span, remotes) = (like.node.span, self.members.iter().filter_map(|node| node.remote()));
        let branch = |(number, remote): (usize, &Remote)| {
            // Servers do not look keys up inside a subquery.
            let body = if keyed.is_empty() {
                remote.select.clone().into_pattern()
            } else {
                remote.select.pattern.clone()
            };
            let number = StepKind::Bind(
                Expr::Term(oxrdf::Literal::from(number as u64).into()),
                self.program.spare.into(),
            );
            Pattern::group(vec![body.into_step(), Step { kind: number, span }], span)
        };
        let pattern = Pattern::union(remotes.clone().enumerate().map(branch).collect(), span);
        let (own, none) = (like.remote(), VarSet::default());
        let remote = Remote {
            select: Select { limit, ..Select::of(pattern, self.columns.iter().copied()) },
            target: own.target.clone(),
            origin: own.origin.clone(),
            open: None,
            compared_in_union: none.clone(),
            certain: keyed.clone(),
            keyable: keyed.clone(),
            keyed_seeds: none.clone(),
            inputs: none.clone(),
            spare: none.clone(),
            joined_on: remotes.fold(none.clone(), |all, remote| all.or(&remote.joined_on)),
            rechecked: Vec::new(),
            fallback: None,
            voucher: None,
            first_rows: None,
            ..*own
        };
        let node = Node {
            op: Op::Remote(Box::new(remote)),
            possible: none.clone(),
            certain: none.clone(),
            needs: none,
            ..*like.node
        };
        let numbers = Rc::clone(&like.numbers);
        Subquery { numbers, ..Subquery::new(&like.session, &like.program, Rc::new(node), &like.endpoint) }
    }

    /// One member's share of the reply's rows.
    pub fn rows_of(&self, member: &Subquery, all: &Rows, terms: &Dictionary) -> Rows {
        let number = self.members.iter().position(|node| node.id == member.node.id);
        let own: Vec<usize> = member.select().projected().filter_map(|var| self.column_of(var)).collect();
        let (mut rows, mut cells) = (Rows::new(own.len()), Vec::<TermId>::new());
        for row in all.iter().filter(|row| number.is_some() && terms.text(row[0]).parse().ok() == number) {
            cells.clear();
            cells.extend(own.iter().map(|column| row[*column]));
            rows.push(&cells);
        }
        rows
    }
}
