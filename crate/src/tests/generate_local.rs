//! Random queries for data in memory: cycles, tests for a match, and named graphs.

use super::generate::Generator;

impl Generator<'_> {
    fn edge(&mut self) -> String {
        let mut end =
            || self.pick(&["?a", "?a", "?a", "?b", "?b", "?b", "?c", "?c", "?d", "?d", "?g", ":n1"]);
        let (from, to) = (end(), end());
        let verb = self.pick(&[":p0", ":p0", ":p0", ":p1", ":p1", ":p2", "?f", "(:p0|:p1)"]);
        let repetition = if verb == ":p2" { self.pick(&["", "+", "*"]) } else { String::new() };
        format!("{from} {verb}{repetition} {to} .")
    }

    fn block(&mut self) -> String {
        (0..self.rng.u8(1..4)).map(|_| self.edge()).collect()
    }

    fn graph_name(&mut self) -> String {
        self.pick(&["?g", "?g", "?g", "?h", "?h", "?a", ":n1"])
    }

    fn local_operand(&mut self, depth: u8) -> String {
        match self.rng.u8(..if depth == 0 { 7 } else { 13 }) {
            0..=2 => self.block(),
            3 => format!("{{ {} }}", self.edge()),
            4 | 5 => format!("GRAPH {} {{ {} }}", self.graph_name(), self.edge()),
            6 => format!("GRAPH {} {{ {} }}", self.graph_name(), self.block()),
            7..=9 => format!("GRAPH {} {{ {} }}", self.graph_name(), self.local_group(depth - 1)),
            10 => format!("{{ {} }} UNION {{ {} }}", self.local_group(0), self.local_group(0)),
            11 => format!("{{ SELECT DISTINCT ?a ?b {{ {} }} }}", self.local_group(0)),
            _ => format!("VALUES {} {{ :n0 :n1 :n9 UNDEF }}", self.pick(&["?a", "?g"])),
        }
    }

    fn local_group(&mut self, depth: u8) -> String {
        let mut group = self.local_operand(depth);
        for _ in 0..self.rng.u8(..=depth + 1) {
            let inner = self.local_operand(depth.saturating_sub(1));
            let test = self.pick(&[
                "",
                "",
                "",
                "FILTER(?a != ?d)",
                "FILTER(?b = ?c)",
                "FILTER(!sameTerm(?b, ?d))",
                "FILTER(?a = ?b && sameTerm(?d, ?a))",
                "FILTER(?b IN (:n0, :n1, :n0) || :n2 = ?b)",
                "FILTER(?a = :n1)",
                "FILTER((?a = :n1 && ?b != :n0) || (?c = ?b && ?a IN (:n0, :n2)))",
            ]);
            group += &match self.rng.u8(..12) {
                0 => format!(" OPTIONAL {{ {} {inner} {test} }}", self.edge()),
                1 => format!(" MINUS {{ {inner} {test} }}"),
                2 | 3 => format!(" FILTER {}EXISTS {{ {inner} {test} }}", self.pick(&["", "NOT "])),
                4 => format!(" FILTER(?a = :n0 || EXISTS {{ {inner} {test} }})"),
                5 => format!(" {test}"),
                _ => format!(" {inner}"),
            };
        }
        group
    }

    /// `dataset` is its FROM clauses.
    pub fn local_query(&mut self, dataset: &str) -> String {
        let columns =
            self.pick(&["*", "*", "*", "DISTINCT ?a", "DISTINCT ?b ?g", "(COUNT(DISTINCT ?c) AS ?n)", "?a"]);
        format!("PREFIX : <http://example.org/> SELECT {columns} {dataset} {{ {} }}", self.local_group(1))
    }
}
