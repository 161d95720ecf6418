//! Random queries of the shapes that the planner has a rule for, and near misses in which the rule would be wrong.

use super::generate::{ENDPOINTS, Generator};

impl Generator<'_> {
    /// A pattern on these two variables: at an endpoint, or with `services` at 0 outside SERVICE.
    fn link(&mut self, from: &str, to: &str) -> String {
        let verb = self.pick(&[":p0", ":p1", "(:p0|:p1)", "(:p0|:p1|:p2)", "(!:p9)"]);
        let triple = match self.rng.u8(..12) {
            0 => format!("{from} {verb} [] OPTIONAL {{ {from} :p2 {to} }}"),
            1 => format!("{from} {verb} {to} . {} :p1 []", self.fresh()),
            2..=4 => format!("{to} {verb} {from}"),
            5 | 6 => format!("{from} {} {to}", self.fresh()),
            _ => format!("{from} {verb} {to}"),
        };
        match self.rng.u8(..10) < self.services {
            true => format!(
                "SERVICE {}<{}> {{ {triple} }}",
                if self.rng.u8(..20) == 0 { "SILENT " } else { "" },
                self.pick(&ENDPOINTS)
            ),
            false => format!("{{ {triple} }}"),
        }
    }

    /// One more step on the rows so far, or none.
    fn afterthought(&mut self) -> String {
        let (from, to, fresh) =
            (self.pick(&["?a", "?b", "?c"]), self.pick(&["?d", "?d", "?f", "?a"]), self.fresh());
        match self.rng.u8(..12) {
            0 | 1 => format!("OPTIONAL {{ {} }}", self.link(&from, &to)),
            2 => self.link(&from, &to),
            3 => format!("MINUS {{ {} }}", self.link(&from, &to)),
            4 => format!("FILTER({from} != :n1)"),
            5 => format!("BIND(COALESCE({to}, {from}) AS {fresh})"),
            _ => String::new(),
        }
    }

    /// Two patterns with nothing in common but a FILTER.
    pub fn tied_join(&mut self) -> String {
        let (left, right) = (self.link("?a", "?b"), self.link("?c", "?d"));
        let mut side = |vars: &[&str]| {
            let var = self.pick(vars);
            self.pick(&["_", "_", "_", "STR(_)", "(_ + 1)", "COALESCE(_, 1)"]).replace('_', &var)
        };
        let (a, b) = (side(&["?a", "?b"]), side(&["?c", "?d"]));
        let test = self.pick(&["A = B", "B = A", "A = B && ?a != ?d", "sameTerm(A, B)", "A = B || ?a = :n0"]);
        let test = test
            .split(' ')
            .map(|word| if word.contains('A') { word.replace('A', &a) } else { word.replace('B', &b) })
            .collect::<Vec<_>>()
            .join(" ");
        let (between, after) =
            (if self.rng.u8(..4) == 0 { self.afterthought() } else { String::new() }, self.afterthought());
        let body = match self.rng.u8(..6) {
            0 => format!("OPTIONAL {{ {right} VALUES () {{ () }} FILTER({test}) }}"),
            1 => format!("FILTER {}EXISTS {{ {right} FILTER({test}) }}", self.pick(&["", "NOT "])),
            _ => format!("{right} FILTER({test})"),
        };
        format!("PREFIX : <http://example.org/> SELECT * {{ {left} {between} {body} {after} }}")
    }

    pub fn grouped_join(&mut self) -> String {
        let (left, right, after) = (self.link("?a", "?b"), self.link("?b", "?c"), self.afterthought());
        let right = if self.rng.u8(..4) == 0 { format!("OPTIONAL {{ {right} }}") } else { right };
        let choices = [
            "COUNT(*)",
            "COUNT(?c)",
            "COUNT(?b)",
            "COUNT(?a)",
            "SUM(?c)",
            "SUM(?a)",
            "COUNT(DISTINCT ?c)",
            "COUNT(DISTINCT ?a)",
        ];
        let (first, second) = (self.pick(&choices[..5]), self.pick(&choices));
        let columns = if self.rng.bool() {
            format!("({first} AS ?m)")
        } else {
            format!("({first} AS ?m) ({second} AS ?n)")
        };
        let key = self.pick(&["?a", "?a", "?b", "?a ?c", ""]);
        let grouping = if key.is_empty() { String::new() } else { format!("GROUP BY {key}") };
        format!(
            "PREFIX : <http://example.org/> SELECT {key} {columns} {{ {left} {right} {after} }} {grouping}"
        )
    }

    /// Sorted by ?a, and to be given a LIMIT.
    pub fn ranked_join(&mut self) -> String {
        let (first, second, after) = (self.link("?a", "?b"), self.link("?b", "?c"), self.afterthought());
        // More rows than a guess at the top takes.
        let plenty = format!("SERVICE <{}> {{ ?a ?any ?b . [] (:p0|:p1) [] }}", ENDPOINTS[0]);
        let first = if self.rng.u8(..3) == 0 { plenty } else { first };
        let second = if self.rng.bool() { format!("OPTIONAL {{ {second} }}") } else { second };
        let (columns, order) = (
            self.pick(&["*", "?a ?c", "DISTINCT ?a ?c", "DISTINCT ?a ?b ?c"]),
            self.pick(&["?a", "DESC(?a)"]),
        );
        format!(
            "PREFIX : <http://example.org/> SELECT {columns} {{ {first} {second} {after} }} ORDER BY {order}"
        )
    }
}
