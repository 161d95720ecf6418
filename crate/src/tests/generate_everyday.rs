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

    /// A pattern that comes after steps which it cannot pass, and that may be the most selective.
    pub fn late_join(&mut self) -> String {
        let first = self.link("?a", "?b");
        let first = match self.rng.u8(..8) {
            0 | 1 => format!("OPTIONAL {{ {first} }}"),
            2 => format!("OPTIONAL {{ {} }}", self.link("?a", ":nowhere")),
            3 | 4 => first,
            _ => format!("{first} OPTIONAL {{ {} }}", self.link("?a", "?d")),
        };
        let (between, end) = (self.afterthought(), self.pick(&["?d", "?d", ":n0", ":n1"]));
        let last = self.pick(&["_", "_", "_", "FILTER EXISTS { _ }", "FILTER NOT EXISTS { _ }"]);
        let last = last.replace('_', &self.link("?a", &end));
        format!("PREFIX : <http://example.org/> SELECT * {{ {first} {between} {last} }}")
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

    /// A test of one side, of a parameter, or between the two sides.
    fn relation(&mut self, depth: u8) -> String {
        let template = match self.rng.u8(..if depth == 0 { 4 } else { 8 }) {
            0 => self.pick(&[
                "L = K", "R = K", "R != K", "R > 1", "L < 3", "isIRI(R)", "BOUND(R)", "R = ?q", "R < ?q",
            ]),
            1..=3 => self.pick(&[
                "R > L",
                "L >= R",
                "R <= L + 1",
                "R != L",
                "R - L < 1",
                "STRSTARTS(STR(R), STR(L))",
            ]),
            4 => return format!("!({})", self.relation(depth - 1)),
            _ => {
                return format!(
                    "({} {} {})",
                    self.relation(depth - 1),
                    self.pick(&["&&", "||"]),
                    self.relation(depth - 1)
                );
            }
        };
        let [left, right, constant] =
            [&["?a", "?b", "?b"][..], &["?c", "?d", "?d"], &["1", "2", ":n0", ":n1"]]
                .map(|all| self.pick(all));
        let word = |word: &str| match word.trim_matches(['(', ')', ',']) {
            _ if word.contains("(R)") => word.replace("(R)", &format!("({right})")),
            _ if word.contains("(L)") => word.replace("(L)", &format!("({left})")),
            "L" => left.clone(),
            "R" => right.clone(),
            "K" => constant.clone(),
            _ => word.to_owned(),
        };
        template.split(' ').map(word).collect::<Vec<_>>().join(" ")
    }

    /// Two patterns under a condition that cannot go to either whole.
    pub fn related_join(&mut self) -> String {
        let start = self.pick(&["?c", "?c", "?c", "?a"]);
        let (left, right, test) = (self.link("?a", "?b"), self.link(&start, "?d"), self.relation(2));
        let right = if self.rng.u8(..5) == 0 {
            format!("{{ {right} }} UNION {{ {} }}", self.link("?c", "?f"))
        } else {
            right
        };
        let parameter = self.pick(&[
            "",
            "VALUES ?q { 2 }",
            "VALUES ?q { :n1 } VALUES ?q { :n1 }",
            "BIND(2 AS ?q)",
            "VALUES ?q { 1 3 }",
        ]);
        let body = match self.rng.u8(..9) {
            0 => format!("OPTIONAL {{ {right} VALUES () {{ () }} FILTER({test}) }}"),
            1 => format!("OPTIONAL {{ {right} VALUES () {{ () }} }} FILTER({test})"),
            2 => format!("OPTIONAL {{ {right} VALUES () {{ () }} FILTER({test}) }} FILTER(!BOUND(?d))"),
            3 => format!("FILTER {}EXISTS {{ {right} FILTER({test}) }}", self.pick(&["", "NOT "])),
            4 => format!("BIND(IF(EXISTS {{ {right} FILTER({test}) }}, 1, 2) AS ?known)"),
            _ => format!("{right} FILTER({test})"),
        };
        let (columns, after) = (self.pick(&["*", "*", "?a ?d", "DISTINCT ?b"]), self.afterthought());
        format!("PREFIX : <http://example.org/> SELECT {columns} {{ {parameter} {left} {body} {after} }}")
    }

    /// Rows with ?a, ?b and perhaps ?c, under any nesting of the operators that a demand passes through.
    fn layers(&mut self, depth: u8) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            // More rows than a guess at the top takes.
            let plenty = format!("SERVICE <{}> {{ ?a ?any ?b . [] (:p0|:p1) [] }}", ENDPOINTS[0]);
            return if self.rng.u8(..5) == 0 { plenty } else { self.link("?a", "?b") };
        };
        let (inner, other, fresh) = (self.layers(depth), self.link("?b", "?c"), self.fresh());
        match self.rng.u8(..12) {
            0 | 1 => format!("{{ {inner} }} UNION {{ {} }}", self.layers(depth)),
            2 | 3 => format!("{{ {inner} }} {other}"),
            4 => format!("{other} {{ {inner} }} {}", self.afterthought()),
            5 => format!("{{ {inner} }} OPTIONAL {{ {other} }}"),
            6 => format!("{other} OPTIONAL {{ {inner} VALUES () {{ () }} }}"),
            7 => format!("{{ SELECT {} ?a ?b {{ {inner} }} }}", self.pick(&["", "DISTINCT"])),
            8 => format!("{{ SELECT ({fresh} AS ?a) ?b {{ {} }} }}", self.link(&fresh, "?b")),
            9 => format!("{{ {inner} }} BIND({} AS {fresh})", self.pick(&["1", "?b", "COALESCE(?c, ?a)"])),
            10 => format!("VALUES ?b {{ :n0 :n1 :n2 1 }} {{ {inner} }}"),
            _ => format!("{{ {inner} }} {}", self.afterthought()),
        }
    }

    fn layered(&mut self) -> String {
        let depth = self.rng.u8(1..=3);
        self.layers(depth)
    }

    pub fn grouped_layers(&mut self) -> String {
        let aggregate = |generator: &mut Self| {
            let call = generator.pick(&["COUNT(*)", "COUNT(_)", "SUM(_)", "SUM(_ + 1)", "COUNT(DISTINCT _)"]);
            format!(
                "({} AS {})",
                call.replace('_', &generator.pick(&["?a", "?a", "?b", "?c"])),
                generator.fresh()
            )
        };
        let columns: Vec<_> = (0..self.rng.u8(1..=2)).map(|_| aggregate(self)).collect();
        let key = self.pick(&["?a", "?b", "?b", "?b ?c", ""]);
        let grouping = if key.is_empty() { String::new() } else { format!("GROUP BY {key}") };
        let (columns, pattern) = (columns.join(" "), self.layered());
        format!("PREFIX : <http://example.org/> SELECT {key} {columns} {{ {pattern} }} {grouping}")
    }

    /// Sorted by ?a, and to be given a LIMIT.
    pub fn ranked_layers(&mut self) -> String {
        let columns = self.pick(&["*", "*", "?a ?c", "DISTINCT ?a", "DISTINCT ?a ?b", "DISTINCT ?a ?b ?c"]);
        let (pattern, order) = (self.layered(), self.pick(&["?a", "DESC(?a)"]));
        format!("PREFIX : <http://example.org/> SELECT {columns} {{ {pattern} }} ORDER BY {order}")
    }

    /// The first rows for each ?b. The order is total, so there is one right answer.
    pub fn sliced_for_each(&mut self) -> String {
        let is_inside = self.rng.u8(..4) == 0;
        let services = std::mem::replace(&mut self.services, if is_inside { 0 } else { 9 });
        let depth = if is_inside { 0 } else { self.rng.u8(..5).saturating_sub(2) };
        let rows = if is_inside { self.link("?a", "?b") } else { self.layers(depth) };
        // A LATERAL may not give values to the variables of its left side.
        let rows = rows.replace("VALUES ?b", "VALUES ?a");
        self.services = services;
        let (distinct, order) = (self.pick(&["", "DISTINCT"]), self.pick(&["?a", "DESC(?a)"]));
        let slice = self.pick(&["LIMIT 1", "LIMIT 2", "LIMIT 1 OFFSET 1"]);
        let left = self.link("?e", "?b");
        let has_key = !left.contains("OPTIONAL") && !left.contains("SILENT");
        let select = match self.rng.u8(..6) {
            0 if has_key => format!("SELECT {distinct} ?b {{ {rows} }} {slice}"),
            1 => format!("SELECT ?b (COUNT(*) AS ?n) {{ {rows} }} GROUP BY ?b"),
            _ => format!("SELECT {distinct} ?a ?b {{ {rows} }} ORDER BY {order} ?b {slice}"),
        };
        let select = if is_inside {
            format!("SERVICE <{}> {{ {select} }}", ENDPOINTS[1])
        } else {
            format!("{{ {select} }}")
        };
        let step = self.pick(&[
            "LATERAL { _ }",
            "LATERAL { _ }",
            "LATERAL { OPTIONAL { _ } }",
            "LATERAL { _ FILTER(?a != ?e) }",
            "FILTER NOT EXISTS { _ }",
            "BIND(EXISTS { _ } AS ?known)",
        ]);
        format!("PREFIX : <http://example.org/> SELECT * {{ {left} {} }}", step.replace('_', &select))
    }
}
