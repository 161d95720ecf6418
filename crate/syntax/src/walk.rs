//! Traversals of the algebra.

use super::algebra::{
    Expr, GroupKey, Mention, Path, Pattern, PatternKind, Repetition, Select, Slot, Step, StepKind, Target,
    TriplePattern, Verb,
};
use super::variables::VarSet;
use tributary_rows::Var;

impl Slot {
    pub fn each_mention(&self, visit: &mut dyn FnMut(Mention)) {
        match self {
            Self::Var(mention) => visit(*mention),
            Self::Term(_) => {}
            Self::Triple(parts) => parts.iter().for_each(|part| part.each_mention(visit)),
        }
    }
}

impl Path {
    /// Whether it can match without following any link.
    pub fn may_be_empty(&self) -> bool {
        match self {
            Self::Link(_) | Self::Negated { .. } => false,
            Self::Inverse(inner) | Self::Repeat(inner, Repetition::OneOrMore) => inner.may_be_empty(),
            Self::Repeat(..) => true,
            Self::Sequence(parts) => parts.iter().all(Self::may_be_empty),
            Self::Alternative(parts) => parts.iter().any(Self::may_be_empty),
        }
    }
}

impl TriplePattern {
    pub fn each_mention(&self, visit: &mut dyn FnMut(Mention)) {
        self.subject.each_mention(visit);
        if let Verb::Slot(predicate) = &self.verb {
            predicate.each_mention(visit);
        }
        self.object.each_mention(visit);
    }

    pub fn variables(&self) -> VarSet {
        collect(|visit| self.each_mention(visit))
    }
}

impl Expr {
    /// Visits this expression and those within it, without entering EXISTS.
    pub fn each<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        match self {
            Self::Apply(_, operands) => operands.iter().for_each(|operand| operand.each(visit)),
            Self::Aggregate(aggregate) => aggregate.argument.iter().for_each(|argument| argument.each(visit)),
            _ => {}
        }
    }

    pub fn any(&self, test: impl Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.each(&mut |expr| found = found || test(expr));
        found
    }

    pub fn each_pattern<'a>(&'a self, visit: &mut dyn FnMut(&'a Pattern)) {
        self.each(&mut |expr| {
            if let Self::Exists(pattern) = expr {
                visit(pattern);
            }
        });
    }

    pub fn each_pattern_mut(&mut self, visit: &mut dyn FnMut(&mut Pattern)) {
        match self {
            Self::Exists(pattern) => visit(pattern),
            Self::Apply(_, operands) => operands.iter_mut().for_each(|expr| expr.each_pattern_mut(visit)),
            Self::Aggregate(call) => call.argument.iter_mut().for_each(|expr| expr.each_pattern_mut(visit)),
            _ => {}
        }
    }

    pub fn each_mention(&self, visit: &mut dyn FnMut(Mention)) {
        self.each(&mut |expr| match expr {
            Self::Var(mention) | Self::Bound(mention) => visit(*mention),
            Self::Exists(pattern) => pattern.each_mention(visit),
            _ => {}
        });
    }

    pub fn mentioned(&self) -> VarSet {
        collect(|visit| self.each_mention(visit))
    }

    pub fn has_exists(&self) -> bool {
        self.any(|expr| matches!(expr, Self::Exists(_)))
    }
}

impl Step {
    pub fn pattern(&self) -> Option<&Pattern> {
        match &self.kind {
            StepKind::Join(pattern)
            | StepKind::Optional(pattern, _)
            | StepKind::Minus(pattern)
            | StepKind::Lateral(pattern) => Some(pattern),
            StepKind::Bind(..) | StepKind::Filter(_) => None,
        }
    }

    pub fn joined(&self) -> Option<&Pattern> {
        match &self.kind {
            StepKind::Join(pattern) => Some(pattern),
            _ => None,
        }
    }

    pub fn expressions(&self) -> &[Expr] {
        match &self.kind {
            StepKind::Optional(_, conditions) => conditions,
            StepKind::Bind(expr, _) | StepKind::Filter(expr) => std::slice::from_ref(expr),
            StepKind::Join(_) | StepKind::Minus(_) | StepKind::Lateral(_) => &[],
        }
    }

    /// Visits the step's own pattern and those of its EXISTS.
    pub fn each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Pattern)) {
        self.pattern().into_iter().for_each(&mut *visit);
        self.expressions().iter().for_each(|expr| expr.each_pattern(visit));
    }

    pub fn each_child_mut(&mut self, visit: &mut dyn FnMut(&mut Pattern)) {
        match &mut self.kind {
            StepKind::Join(pattern) | StepKind::Minus(pattern) | StepKind::Lateral(pattern) => visit(pattern),
            StepKind::Optional(pattern, conditions) => {
                visit(pattern);
                conditions.iter_mut().for_each(|expr| expr.each_pattern_mut(visit));
            }
            StepKind::Bind(expr, _) | StepKind::Filter(expr) => expr.each_pattern_mut(visit),
        }
    }

    pub fn each_mention(&self, visit: &mut dyn FnMut(Mention)) {
        self.pattern().into_iter().for_each(|pattern| pattern.each_mention(visit));
        self.expressions().iter().for_each(|expr| expr.each_mention(visit));
        if let StepKind::Bind(_, target) = &self.kind {
            visit(*target);
        }
    }

    pub fn mentioned(&self) -> VarSet {
        collect(|visit| self.each_mention(visit))
    }

    /// The variables that this step may add to a solution.
    pub fn in_scope(&self) -> VarSet {
        match &self.kind {
            StepKind::Join(pattern) | StepKind::Optional(pattern, _) | StepKind::Lateral(pattern) => {
                pattern.in_scope()
            }
            StepKind::Bind(_, target) => [target.var].into_iter().collect(),
            StepKind::Minus(_) | StepKind::Filter(_) => VarSet::default(),
        }
    }
}

impl Select {
    /// The projected variables that may be restricted in the pattern instead of in the result.
    pub fn passes_keys(&self) -> VarSet {
        if self.is_sliced() { VarSet::default() } else { self.input_columns() }
    }

    /// The columns that come from its pattern as they are.
    pub fn input_columns(&self) -> VarSet {
        let is_plain_key = |var: &Var| {
            let is_it = |key: &GroupKey| key.alias.is_none() && key.var() == Some(*var);
            self.group.as_ref().is_none_or(|keys| keys.iter().any(is_it))
        };
        let is_computed = |var: &Var| self.bindings.iter().any(|(_, target)| target.var == *var);
        self.projected().filter(|var| is_plain_key(var) && !is_computed(var)).collect()
    }

    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let keys = self.group.iter().flatten().map(|key| &key.expr);
        let bindings = self.bindings.iter().map(|(expr, _)| expr);
        keys.chain(&self.having).chain(bindings).chain(self.order.iter().map(|key| &key.expr))
    }

    pub fn expressions_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let keys = self.group.iter_mut().flatten().map(|key| &mut key.expr);
        let bindings = self.bindings.iter_mut().map(|(expr, _)| expr);
        keys.chain(&mut self.having).chain(bindings).chain(self.order.iter_mut().map(|key| &mut key.expr))
    }

    pub fn each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Pattern)) {
        visit(&self.pattern);
        self.expressions().for_each(|expr| expr.each_pattern(visit));
    }

    pub fn each_child_mut(&mut self, visit: &mut dyn FnMut(&mut Pattern)) {
        visit(&mut self.pattern);
        self.expressions_mut().for_each(|expr| expr.each_pattern_mut(visit));
    }
}

impl Pattern {
    /// Visits the patterns directly inside this one: those of EXISTS and a SERVICE's body too.
    pub fn each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        match &self.kind {
            PatternKind::Triples(_) | PatternKind::Values(_) => {}
            PatternKind::Group(steps) => steps.iter().for_each(|step| step.each_child(visit)),
            PatternKind::Union(branches) => branches.iter().for_each(visit),
            PatternKind::Graph(_, inner) => visit(inner),
            PatternKind::Service(service) => visit(&service.body),
            PatternKind::Select(select) => select.each_child(visit),
        }
    }

    /// Visits the children for changing. A SERVICE's body is left alone: it goes as it was written.
    pub fn each_child_mut(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        self.written = None;
        match &mut self.kind {
            PatternKind::Triples(_) | PatternKind::Values(_) | PatternKind::Service(_) => {}
            PatternKind::Group(steps) => steps.iter_mut().for_each(|step| step.each_child_mut(visit)),
            PatternKind::Union(branches) => branches.iter_mut().for_each(visit),
            PatternKind::Graph(_, inner) => visit(inner),
            PatternKind::Select(select) => select.each_child_mut(visit),
        }
    }

    /// Visits this pattern and every one within it.
    pub fn each<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        self.each_child(&mut |child| child.each(visit));
    }

    pub fn any(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        let mut found = test(self);
        self.each_child(&mut |child| found = found || child.any(test));
        found
    }

    pub fn any_triple(&self, test: &dyn Fn(&TriplePattern) -> bool) -> bool {
        self.any(&|inner| matches!(&inner.kind, PatternKind::Triples(triples) if triples.iter().any(test)))
    }

    /// The triples that every solution matches in the active graph.
    pub fn required_triples(&self) -> Vec<&TriplePattern> {
        match &self.kind {
            PatternKind::Triples(triples) => triples.iter().collect(),
            PatternKind::Group(steps) => {
                steps.iter().filter_map(Step::joined).flat_map(Self::required_triples).collect()
            }
            PatternKind::Select(select) if select.is_plain() => select.pattern.required_triples(),
            _ => Vec::new(),
        }
    }

    pub fn has_service(&self) -> bool {
        self.any(&|inner| inner.as_service().is_some())
    }

    pub fn has_service_variable(&self) -> bool {
        self.any(&|inner| inner.as_service().is_some_and(|service| matches!(service.target, Target::Var(_))))
    }

    pub fn has_lateral(&self) -> bool {
        let is_lateral = |step: &Step| matches!(step.kind, StepKind::Lateral(_));
        self.any(&|inner| matches!(&inner.kind, PatternKind::Group(steps) if steps.iter().any(is_lateral)))
    }

    pub fn each_expr(&self, visit: &mut dyn FnMut(&Expr)) {
        self.each(&mut |pattern| match &pattern.kind {
            PatternKind::Group(steps) => {
                steps.iter().flat_map(Step::expressions).for_each(|expr| expr.each(&mut |part| visit(part)))
            }
            PatternKind::Select(select) => {
                select.expressions().for_each(|expr| expr.each(&mut |part| visit(part)))
            }
            _ => {}
        });
    }

    /// Whether any expression within passes the test.
    pub fn any_expr(&self, test: &dyn Fn(&Expr) -> bool) -> bool {
        let mut found = false;
        self.each_expr(&mut |expr| found = found || test(expr));
        found
    }

    pub fn each_mention(&self, visit: &mut dyn FnMut(Mention)) {
        match &self.kind {
            PatternKind::Triples(triples) => triples.iter().for_each(|triple| triple.each_mention(visit)),
            PatternKind::Group(steps) => steps.iter().for_each(|step| step.each_mention(visit)),
            PatternKind::Union(branches) => branches.iter().for_each(|branch| branch.each_mention(visit)),
            PatternKind::Graph(name, inner) => {
                name.each_mention(visit);
                inner.each_mention(visit);
            }
            PatternKind::Service(service) => {
                if let Target::Var(mention) = service.target {
                    visit(mention);
                }
                service.body.each_mention(visit);
            }
            PatternKind::Values(values) => values.variables.iter().copied().for_each(visit),
            PatternKind::Select(select) => {
                select.pattern.each_mention(visit);
                select.expressions().for_each(|expr| expr.each_mention(visit));
                select.group.iter().flatten().filter_map(|key| key.alias).for_each(&mut *visit);
                select.values.iter().flat_map(|values| &values.variables).copied().for_each(&mut *visit);
                select.projection.iter().copied().for_each(visit);
            }
        }
    }

    pub fn mentioned(&self) -> VarSet {
        collect(|visit| self.each_mention(visit))
    }

    /// The variables that a solution may bind (section 18.2.1 of the Recommendation), blank nodes too.
    pub fn in_scope(&self) -> VarSet {
        let mut vars = VarSet::default();
        match &self.kind {
            PatternKind::Triples(_) | PatternKind::Values(_) => return self.mentioned(),
            PatternKind::Group(steps) => steps.iter().for_each(|step| vars.add_all(&step.in_scope())),
            PatternKind::Union(branches) => {
                branches.iter().for_each(|branch| vars.add_all(&branch.in_scope()))
            }
            PatternKind::Graph(name, inner) => {
                vars = inner.in_scope();
                name.each_mention(&mut |mention| vars.insert(mention.var));
            }
            PatternKind::Service(service) => {
                vars = service.body.in_scope();
                if let Target::Var(mention) = service.target {
                    vars.insert(mention.var);
                }
            }
            PatternKind::Select(select) => vars.extend(select.projected()),
        }
        vars
    }
}

fn collect(each_mention: impl FnOnce(&mut dyn FnMut(Mention))) -> VarSet {
    let mut vars = VarSet::default();
    each_mention(&mut |mention| vars.insert(mention.var));
    vars
}
