//! `unbound-variable`: a variable is shown, tested or computed with where nothing binds it.
//!
//! ```sparql
//! SELECT ?contry { ?country :area ?area FILTER(?aera > 1000) }
//! ```
//!
//! The fix corrects a misspelt name, or moves a FILTER or BIND to where its variable has a value. Nothing is said
//! of a variable that is left unbound on purpose, as in `IF(?ok, ?value, ?nothing)`.

use super::MAX_FINDINGS;
use crate::analysis::*;
use crate::dialect::spell_out_labels;
use crate::syntax::*;

pub fn check(query: &Query) -> Vec<Diagnostic> {
    let mut whole = query.whole();
    spell_out_labels(&mut whole, &query.variables);
    let mut bound = VarSet::default();
    whole.each(&mut |pattern| match &pattern.kind {
        PatternKind::Select(select) => bound.add_all(&visible_in(select)),
        _ => bound.add_all(&pattern.in_scope()),
    });
    let has_labels = whole.any(&|pattern| pattern.as_label_service().is_some());
    let mut checker = Checker {
        query,
        bound,
        has_labels,
        groups: Vec::new(),
        reported: VarSet::default(),
        found: Vec::new(),
    };
    checker.visit(&whole, &VarSet::default());
    let visible =
        if let PatternKind::Select(select) = &whole.kind { visible_in(select) } else { return Vec::new() };
    let mut judge = |mention| checker.judge(mention, &visible, None);
    query.template.iter().for_each(|triple| triple.each_mention(&mut judge));
    query.described.iter().for_each(|slot| slot.each_mention(&mut judge));
    checker.found
}

/// What a SELECT's pattern and its own `AS` and VALUES bind.
fn visible_in(select: &Select) -> VarSet {
    let mut visible = select.pattern.in_scope();
    visible.extend(select.bindings.iter().map(|(_, target)| target.var));
    visible.extend(select.group.iter().flatten().filter_map(|key| Some(key.alias?.var)));
    visible.extend(select.values.iter().flat_map(|values| &values.variables).map(|mention| mention.var));
    visible
}

struct Checker<'a> {
    query: &'a Query,
    /// By any part of the query.
    bound: VarSet,
    has_labels: bool,
    /// The groups around, each with the step that we are in, as far out as a FILTER could move.
    groups: Vec<(&'a [Step], usize)>,
    reported: VarSet,
    found: Vec<Diagnostic>,
}

impl<'a> Checker<'a> {
    /// `given` holds the variables of the row that an enclosing EXISTS tests.
    fn visit(&mut self, pattern: &'a Pattern, given: &VarSet) {
        match &pattern.kind {
            PatternKind::Group(steps) => self.visit_steps(steps, given),
            PatternKind::Select(select) => {
                let visible = visible_in(select).or(given);
                select.projection.iter().for_each(|mention| self.judge(*mention, &visible, None));
                self.visit_apart(&select.pattern, given);
                select.expressions().for_each(|expr| self.visit_expression(expr, &visible, None));
            }
            PatternKind::Union(branches) => {
                branches.iter().for_each(|branch| self.visit_apart(branch, given))
            }
            _ => pattern.each_child(&mut |child| self.visit(child, given)),
        }
    }

    fn visit_apart(&mut self, pattern: &'a Pattern, given: &VarSet) {
        let outer = std::mem::take(&mut self.groups);
        self.visit(pattern, given);
        self.groups = outer;
    }

    fn visit_steps(&mut self, steps: &'a [Step], given: &VarSet) {
        let mut visible = given.clone();
        for (index, step) in steps.iter().enumerate() {
            self.groups.push((steps, index));
            match &step.kind {
                StepKind::Join(pattern) => self.visit(pattern, given),
                StepKind::Optional(pattern, _) | StepKind::Minus(pattern) => self.visit_apart(pattern, given),
                StepKind::Bind(expr, _) => self.visit_expression(expr, &visible, Some(step)),
                StepKind::Filter(_) => {}
            }
            visible.add_all(&step.in_scope());
            if !matches!(step.kind, StepKind::Bind(..)) {
                let movable = Some(step).filter(|step| step.is_filter());
                step.expressions().iter().for_each(|expr| self.visit_expression(expr, &visible, movable));
            }
            self.groups.pop();
        }
    }

    fn visit_expression(&mut self, expr: &'a Expr, visible: &VarSet, step: Option<&'a Step>) {
        match expr {
            Expr::Var(mention) | Expr::Bound(mention) => self.judge(*mention, visible, step),
            Expr::Exists(pattern) => self.visit_apart(pattern, visible),
            Expr::Aggregate(call) => {
                call.argument.iter().for_each(|argument| self.visit_expression(argument, visible, step))
            }
            Expr::Apply(operator, operands) => {
                for (index, operand) in operands.iter().enumerate() {
                    let may_be_no_value = *operator == Operator::If && index > 0;
                    if !(may_be_no_value && self.stands_for_no_value(operand, visible)) {
                        self.visit_expression(operand, visible, step);
                    }
                }
            }
            Expr::Term(_) => {}
        }
    }

    fn stands_for_no_value(&self, expr: &Expr, visible: &VarSet) -> bool {
        matches!(expr, Expr::Var(Mention { var, .. })
            if !self.bound.contains(*var) && self.meant(*var, visible).is_none())
    }

    fn meant(&self, var: Var, visible: &VarSet) -> Option<&'a str> {
        let variables = &self.query.variables;
        nearest(variables.name(var), &mut visible.iter().map(|other| variables.name(other)))
    }

    fn judge(&mut self, Mention { var, span }: Mention, visible: &VarSet, step: Option<&Step>) {
        if visible.contains(var)
            || span == Span::default()
            || self.reported.contains(var)
            || self.found.len() >= MAX_FINDINGS
        {
            return;
        }
        self.reported.insert(var);
        let variables = &self.query.variables;
        let name = variables.name(var);
        let namesake = self.bound.iter().find(|other| variables.name(*other) == name);
        let is_label = self.has_labels && (name.ends_with("Label") || name.ends_with("Description"));
        let (why, fix) = match (namesake, self.meant(var, visible)) {
            _ if self.bound.contains(var) => {
                let why = match step.map(|step| &step.kind) {
                    Some(StepKind::Bind(..)) => "a BIND sees only what comes before it in its own group",
                    Some(_) => "a FILTER sees only what its own group binds",
                    None => "it is bound only in another part of the query",
                };
                (why.to_owned(), step.and_then(|step| self.move_to_binder(step, name)))
            }
            (Some(_), _) => {
                ("it is on the other side of a subquery that does not project it".to_owned(), None)
            }
            (None, Some(meant)) => (
                format!("nothing binds it; did you mean ?{meant}?"),
                Some(fixes::rename(self.query, var, meant)),
            ),
            _ if is_label => {
                let why = "the label service fills it only if SELECT lists it, and it names a variable of the pattern";
                (why.to_owned(), None)
            }
            _ => ("nothing binds it".to_owned(), None),
        };
        let message = format!("?{name} never has a value here: {why}");
        let mut diagnostic =
            Diagnostic::new(DiagnosticCode::UnboundVariable, Severity::Warning, message, span);
        diagnostic.fixes.extend(fix);
        self.found.push(diagnostic);
    }

    /// Moves the step to the first place, in its group or one around it, where all its variables are bound.
    fn move_to_binder(&self, step: &Step, name: &str) -> Option<Fix> {
        let needed = step.mentioned().without(&step.in_scope());
        let binder = self.groups.iter().rev().find_map(|(steps, index)| {
            let mut visible = VarSet::default();
            steps.iter().enumerate().find_map(|(at, other)| {
                visible.add_all(&other.in_scope());
                (at >= *index && needed.is_subset(&visible)).then_some(&steps[*index..=at])
            })
        })?;
        // A BIND may not set a variable that the steps it passes have already.
        let is_free = binder[1..].iter().all(|other| !other.in_scope().meets(&step.in_scope()));
        let last =
            binder.last().filter(|last| is_free && (step.is_filter() || !last.span.contains(step.span)))?;
        let edits = self.query.source.move_after(step.span, last.span);
        Some(Fix::changing(&format!("Move it to where ?{name} is bound"), edits))
    }
}
