use super::Printer;
use crate::algebra::{
    Arithmetic, Comparison, Expr, Mention, Operator, OrderKey, Pattern, PatternKind, Select, Slot, Step,
    StepKind, Target, TriplePattern, Values,
};
use crate::quoted_triples::QuotedTriples;
use crate::variables::{VarKind, VarSet};
use oxrdf::Term;
use spargebra::algebra::Function;
use tributary_base::Span;
use tributary_rows::Var;

impl Printer<'_> {
    /// The pattern in braces.
    pub fn group(&mut self, pattern: &Pattern) -> &mut Self {
        self.block(|printer| {
            printer.members(pattern);
        })
    }

    /// What stands between the pattern's braces.
    pub fn members(&mut self, pattern: &Pattern) -> &mut Self {
        match (&pattern.kind, self.own_text(pattern)) {
            (_, Some(braces)) => self.as_written(braces),
            (PatternKind::Group(steps), _) => self.steps(steps),
            (PatternKind::Select(select), _) => {
                self.line().select_clause(select).text(" WHERE ").group(&select.pattern).modifiers(select);
            }
            _ => self.member(pattern, false),
        }
        self
    }

    /// The braces around the author's text for the pattern, if that can go as it is.
    fn own_text(&self, pattern: &Pattern) -> Option<Span> {
        pattern.written.filter(|braces| {
            self.substitutions.is_empty()
                && !self.readable
                && self.numbered.is_none()
                && !self.rewords_tags_in(pattern)
                && !self.has_lost_brackets(pattern)
                && !self.source.extensions.is_reworded(*braces)
        })
    }

    /// Whether its tokens may lack brackets that the author wrote and that an endpoint needs.
    fn has_lost_brackets(&self, pattern: &Pattern) -> bool {
        let needs_them = |expr: &Expr| matches!(expr, Expr::Apply(Operator::Arithmetic(operations), _) if Arithmetic::needs_brackets(operations));
        self.source.is_flattened && pattern.any_expr(&needs_them)
    }

    fn steps(&mut self, steps: &[Step]) {
        // A FILTER applies to its whole group, so the steps up to one that others follow get braces.
        let closes_after = |index: usize| {
            steps[index].is_filter() && steps.get(index + 1).is_some_and(|next| !next.is_filter())
        };
        for _ in (0..steps.len()).filter(|index| closes_after(*index)) {
            self.line().text("{").depth += 1;
        }
        let is_triples = |step: &Step| {
            step.joined().is_some_and(|pattern| matches!(pattern.kind, PatternKind::Triples(_)))
        };
        let mut after_triples = false;
        for (index, step) in steps.iter().enumerate() {
            // Of two blocks of triples, one needs braces. It is the one that had them, as a hint may follow it.
            let was_braced = step.joined().is_some_and(|pattern| pattern.written.is_some());
            let is_braced = after_triples || (was_braced && steps.get(index + 1).is_some_and(is_triples));
            self.step(step, is_braced);
            after_triples = is_triples(step) && !is_braced;
            if closes_after(index) {
                self.depth -= 1;
                self.line().text("}");
            }
        }
    }

    fn step(&mut self, step: &Step, braces_triples: bool) {
        match &step.kind {
            StepKind::Join(pattern) => self.member(pattern, braces_triples),
            StepKind::Minus(pattern) => _ = self.line().text("MINUS ").group(pattern),
            StepKind::Lateral(pattern) => _ = self.line().text("LATERAL ").group(pattern),
            StepKind::Filter(expr) => _ = self.line().text("FILTER").bracketed(expr),
            StepKind::Bind(expr, target) => {
                match self.substitution(target.var).map(|given| agrees_with(expr, *target, given)) {
                    Some(test) => self.line().text("FILTER").bracketed(&test),
                    None => self.line().text("BIND").named(expr, target.var),
                };
            }
            StepKind::Optional(pattern, conditions) => {
                self.line().text("OPTIONAL ").block(|printer| {
                    // In place, the pattern's own FILTERs would become conditions of the OPTIONAL.
                    match &pattern.kind {
                        PatternKind::Group(steps) if !steps.last().is_some_and(Step::is_filter) => {
                            _ = printer.members(pattern)
                        }
                        _ => printer.member(pattern, false),
                    }
                    for condition in conditions {
                        printer.line().text("FILTER").bracketed(condition);
                    }
                });
            }
        }
    }

    /// The pattern as one operand of a join.
    fn member(&mut self, pattern: &Pattern, braces_triples: bool) {
        match &pattern.kind {
            PatternKind::Triples(_) | PatternKind::Values(_)
                if !braces_triples && self.own_text(pattern).is_some() =>
            {
                _ = self.members(pattern)
            }
            PatternKind::Triples(triples) if !braces_triples => self.triples(triples),
            PatternKind::Triples(_) | PatternKind::Group(_) | PatternKind::Select(_) => {
                _ = self.line().group(pattern)
            }
            PatternKind::Union(branches) => {
                // Branches may be copies of one pattern.
                self.line()
                    .separated(branches, " UNION ", |printer, branch| _ = printer.next_copy().group(branch));
            }
            PatternKind::Graph(name, inner) => {
                _ = self.line().text("GRAPH ").iri_slot(name).text(" ").group(inner)
            }
            PatternKind::Values(values) => _ = self.line().values(values),
            PatternKind::Service(service) if !service.is_exact() => {
                self.member(&service.with_checks(pattern.span), true);
            }
            PatternKind::Service(service) => {
                self.line().text(if service.silent { "SERVICE SILENT " } else { "SERVICE " });
                self.target(&service.target).text(" ").group(&service.body);
            }
        }
    }

    pub fn target(&mut self, target: &Target) -> &mut Self {
        match target {
            Target::Iri(iri) => self.iri(iri),
            Target::Var(mention) => self.iri_slot(&Slot::Var(*mention)),
        }
    }

    pub(super) fn triples(&mut self, triples: &[TriplePattern]) {
        if self.is_rdf_star {
            self.quoted = QuotedTriples::of(triples, self.source, self.variables);
        }
        let triples: Vec<_> = triples.iter().filter(|triple| !self.quoted.is_defined_by(triple)).collect();
        if !self.triples_with_tags(&triples) {
            triples.iter().for_each(|triple| _ = self.line().triple(triple).text(" ."));
        }
    }

    fn values(&mut self, values: &Values) -> &mut Self {
        self.text("VALUES (")
            .separated(&values.variables, " ", |printer, mention| _ = printer.variable(mention.var));
        self.text(") {");
        // A substituted variable keeps only the rows that agree with it, and is then no longer a variable.
        let given: Vec<Option<&Term>> =
            values.variables.iter().map(|mention| self.substitution(mention.var)).collect();
        let agrees = |(value, given): (&Option<Term>, &Option<&Term>)| {
            value.as_ref().zip(*given).is_none_or(|(a, b)| a == b)
        };
        for row in values.rows.iter().filter(|row| row.iter().zip(&given).all(agrees)) {
            self.text(" (").separated(row.iter().zip(&given), " ", |printer, cell| match cell {
                (Some(term), None) => _ = printer.term(term.as_ref()),
                _ => _ = printer.text("UNDEF"),
            });
            self.text(")");
        }
        self.text(" }")
    }

    pub fn named(&mut self, expr: &Expr, var: Var) -> &mut Self {
        self.text("(").expression(expr).text(" AS ").variable(var).text(")")
    }

    pub fn select_clause(&mut self, select: &Select) -> &mut Self {
        self.text(if select.distinct { "SELECT DISTINCT " } else { "SELECT " });
        if select.projection.is_empty() {
            let all_blank =
                select.pattern.in_scope().iter().all(|var| self.variables.kind(var) == VarKind::Blank);
            return if all_blank && select.group.is_none() { self.text("*") } else { self.unit() };
        }
        let mut bindings = select.bindings.iter().peekable();
        let computed: VarSet = select.bindings.iter().map(|(_, target)| target.var).collect();
        self.separated(select.projected(), " ", |printer, var| {
            // They are nearly always in the order of the projection.
            let is_it = |(_, target): &&(Expr, Mention)| target.var == var;
            let elsewhere = || computed.contains(var).then(|| select.bindings.iter().find(is_it))?;
            match bindings.next_if(is_it).or_else(elsewhere) {
                Some((expr, _)) => printer.named(expr, var),
                None => printer.variable(var),
            };
        })
    }

    /// A column that says nothing, since SELECT needs at least one.
    pub fn unit(&mut self) -> &mut Self {
        self.units += 1;
        let stem = format!("unit{}", self.units);
        self.text("(1 AS ").reserved(&stem).text(")")
    }

    pub fn modifiers(&mut self, select: &Select) -> &mut Self {
        self.grouping(select)
            .order_by(&select.order)
            .slice(select.offset, select.limit)
            .trailing_values(select)
    }

    pub fn grouping(&mut self, select: &Select) -> &mut Self {
        self.group_by(select).having(select)
    }

    pub fn group_by(&mut self, select: &Select) -> &mut Self {
        for (index, key) in select.group.iter().flatten().enumerate() {
            self.text(if index == 0 { " GROUP BY " } else { " " });
            match key.alias {
                Some(alias) => _ = self.named(&key.expr, alias.var),
                None => self.key(&key.expr),
            }
        }
        self
    }

    pub fn having(&mut self, select: &Select) -> &mut Self {
        for (index, condition) in select.having.iter().enumerate() {
            self.text(if index == 0 { " HAVING " } else { " " }).bracketed(condition);
        }
        self
    }

    fn trailing_values(&mut self, select: &Select) -> &mut Self {
        if let Some(values) = &select.values {
            self.text(" ").values(values);
        }
        self
    }

    pub fn order_by(&mut self, keys: &[OrderKey]) -> &mut Self {
        for (index, key) in keys.iter().enumerate() {
            self.text(if index == 0 { " ORDER BY " } else { " " });
            if key.descending {
                self.text("DESC").bracketed(&key.expr);
            } else {
                self.key(&key.expr);
            }
        }
        self
    }

    fn key(&mut self, expr: &Expr) {
        match expr {
            Expr::Var(mention) => self.variable(mention.var),
            _ => self.bracketed(expr),
        };
    }

    pub fn slice(&mut self, offset: u64, limit: Option<u64>) -> &mut Self {
        if let Some(limit) = limit {
            self.text(&format!(" LIMIT {limit}"));
        }
        if offset > 0 {
            self.text(&format!(" OFFSET {offset}"));
        }
        self
    }
}

/// What a BIND asks of a variable that is `given` a value: that the expression has that value, or none.
///
/// It avoids sameTerm, with which Virtuoso finds no literals. `=` is the same for all but typed ones.
fn agrees_with(expr: &Expr, target: Mention, given: &Term) -> Expr {
    let sides = [Expr::Apply(Operator::Coalesce, vec![expr.clone(), Expr::Var(target)]), Expr::Var(target)];
    let equal = |sides: [Expr; 2]| Expr::Apply(Operator::Compare(Comparison::Equal), sides.into());
    match given {
        Term::Literal(literal)
            if literal.language().is_none() && literal.datatype() != oxrdf::vocab::xsd::STRING =>
        {
            // Printed twice at each level, nested patterns would grow without bound.
            if expr.has_exists() {
                return Expr::Apply(Operator::SameTerm, sides.into());
            }
            let equal_in = |part: Function| equal(sides.clone().map(|side| Expr::call(part.clone(), side)));
            Expr::Apply(Operator::And, [Function::Str, Function::Datatype].map(equal_in).into())
        }
        _ => equal(sides),
    }
}
