use super::demand::{Demand, Wanted};
use crate::analysis::{Boundness, can_substitute, is_repeatable};
use crate::planner::binders;
use crate::planner::catalog::{Catalog, SourceInfo};
use crate::planner::offer::{Offer, is_open};
use crate::planner::operators::{Fallback, FallbackCause, Remote};
use crate::planner::paths::{is_empty_closure, is_open_closure};
use crate::planner::state::Planner;
use tributary_base::parts::Part;
use tributary_base::{Error, ErrorCode, Result};
use tributary_rows::Var;
use tributary_syntax::dialect::Ability;
use tributary_syntax::{
    Comparison, Expr, Operator, Origin, Pattern, PatternKind, Select, Service, Target, TriplePattern,
    VarKind, VarSet,
};

impl Planner<'_> {
    /// The request for all the service's rows, or for any so many.
    pub(super) fn plain_request(&mut self, service: &Service, demand: &Demand<'_>) -> Result<Remote> {
        if service.internal.is_some() && !service.silent {
            let why = service.why_it_needs_an_endpoint(self.query);
            return Err(Error::new(ErrorCode::ServiceNeedsEndpoint, why));
        }
        let mut inner = demand.clone();
        service.rechecks.iter().for_each(|recheck| inner.needed.add_all(&recheck.condition.mentioned()));
        if !service.is_exact() {
            inner.wanted = Wanted::All;
        }
        let mut remote = self.remote(service, &inner);
        let columns: VarSet = remote.select.projected().collect();
        for recheck in &service.rechecks {
            remote.rechecked.push(self.formula(&recheck.condition, recheck.span, &columns, demand)?);
        }
        let keyed = remote.keyable.and(&demand.joined_on);
        // Put into a path of no steps, a row's value matches itself at some servers and not at others.
        let is_given_an_end =
            |triple: &TriplePattern| is_empty_closure(triple) && triple.variables().meets(&demand.given);
        let answer = Offer::new(service, self.dialects).closures(&keyed);
        let is_refused = self.accepted("push-path", service.body.span, answer).is_none();
        // From a constant, the endpoint follows a path rightly if it is given no keys.
        let loses_rows = is_refused || service.body.any_triple(&is_given_an_end);
        let is_open_ended = service.body.any_triple(&is_open_closure);
        remote.fallback = if loses_rows && is_open_ended {
            self.in_pieces(service, &remote, FallbackCause::OpenPath)?
        } else if service.body.calls_out() {
            self.in_pieces(service, &remote, FallbackCause::NestedService)?
        } else {
            None
        };
        if loses_rows && !is_open_ended {
            remote.keyable = remote.inputs.clone();
        }
        Ok(remote)
    }

    pub(super) fn remote(&mut self, service: &Service, demand: &Demand<'_>) -> Remote {
        let optimises = self.options.optimises();
        let limit = demand.limit().filter(|_| optimises && !matches!(service.target, Target::Var(_)));
        // A cache knows a pattern in one wording only, whoever drops its duplicates.
        let keeps_wording = self.kept.is_some() && service.body.in_scope().is_subset(&demand.needed);
        let mut select = match &service.body.kind {
            _ if service.reads_merge && (!demand.distinct || keeps_wording) => {
                Select { limit, ..self.each_triple_once(service) }
            }
            // A trailing VALUES would have to follow the LIMIT of each page, so such a subquery stays one.
            PatternKind::Select(select) if select.values.is_none() => (**select).clone(),
            _ => {
                let is_named = |var: &Var| self.query.variables.kind(*var) != VarKind::Blank;
                Select::of(service.body.clone(), service.body.in_scope().iter().filter(is_named))
            }
        };
        let mut needed = demand.needed.or(&demand.given);
        if let Target::Var(name) = service.target {
            needed.insert(name.var);
        }
        let (all, mut spare) = (select.pattern.in_scope(), VarSet::default());
        // The label service must see the variables that it labels.
        if optimises && select.is_plain() && !select.distinct && !select.pattern.has_computed_service() {
            let drops_columns =
                select.projected().filter(|var| needed.contains(*var)).count() < all.iter().count();
            select.limit = limit;
            select.distinct = demand.distinct
                && drops_columns
                && select.limit.is_none()
                && self.dialects.form(service.target.iri(), Ability::Distinct).is_some();
            spare = select.projected().filter(|var| !needed.contains(*var)).collect();
            if self.kept.is_none() || select.distinct {
                let dropped = std::mem::take(&mut spare);
                select.projection.retain(|mention| !dropped.contains(mention.var));
            }
        }
        let columns: VarSet = select.projected().collect();
        let has_slice = select.is_sliced()
            || select.pattern.any(&|inner| matches!(&inner.kind, PatternKind::Select(s) if s.is_sliced()));
        let inputs = demand.inputs_of(&service.body);
        let keyable =
            if has_slice { VarSet::default() } else { columns.without(&computed_variables(&select.pattern)) };
        let is_source = matches!(service.origin, Origin::Source(_));
        let certain = Boundness::of(&service.body).certain.and(&columns);
        let is_like_a_join =
            |var: &Var| select.is_plain() && can_substitute(&select.pattern, &[*var].into_iter().collect());
        Remote {
            keyed_seeds: demand.given.and(&keyable).and(&certain).iter().filter(is_like_a_join).collect(),
            target: service.target.clone(),
            silent: service.silent,
            origin: service.origin.clone(),
            at_home: is_source && !self.in_fallback,
            in_graph: demand.in_graph && is_source,
            certain: certain.or(&inputs),
            // Among several sources, each has already said that it holds the pattern's triples.
            follows_a_binder: keyable.meets(&demand.bound_before)
                && !(is_source && demand.catalog.is_merge()),
            keyable: keyable.or(&inputs),
            inputs,
            is_address: service.internal.is_none(),
            compared_in_union: compared_in_union(&select.pattern),
            joined_on: demand.joined_on.and(&columns),
            repeatable: is_repeatable(&select.pattern) && !select.has_arbitrary(),
            spare,
            is_read_to_end: false,
            rechecked: Vec::new(),
            fallback: None,
            voucher: None,
            first_rows: None,
            open: (optimises && is_open(service) && select.is_plain() && service.target.iri().is_some())
                .then(|| service.clone()),
            select,
        }
    }

    /// The body in the pieces that the endpoint can take.
    fn in_pieces(
        &mut self,
        service: &Service,
        remote: &Remote,
        cause: FallbackCause,
    ) -> Result<Option<Fallback>> {
        let source = SourceInfo::at(service.target.clone(), self.next_source);
        self.next_source += 1;
        let was_in_fallback = std::mem::replace(&mut self.in_fallback, true);
        // Its rewrites are not listed, since it is seldom used.
        let rewrites = std::mem::take(&mut self.rewrites);
        let mut body = remote.select.clone().into_pattern();
        let given = remote.endpoint_variable().into_iter().collect();
        let refuses_open_paths = matches!(cause, FallbackCause::OpenPath);
        self.place(
            &mut body,
            &Catalog::new(vec![SourceInfo { refuses_open_paths, ..source.clone() }]),
            false,
        );
        let catalog = Catalog::new(vec![source]);
        let ordered = binders::order(&mut body, &given, &self.query.variables);
        self.rewrite(&mut body, false);
        let node = ordered.and_then(|()| self.lower(&body, &Demand::of(&catalog, remote.select.projected())));
        (self.rewrites, self.in_fallback) = (rewrites, was_in_fallback);
        match node {
            Err(error) if Part::wanted_by(&error).is_some() => Err(error),
            node => Ok(node.ok().map(|node| Fallback { node, cause })),
        }
    }
}

/// What internal services bind. Given a key for one of these, they would overwrite it or leave it unchecked.
fn computed_variables(pattern: &Pattern) -> VarSet {
    let mut computed = VarSet::default();
    pattern.each(&mut |inner| {
        if let Some(service) = inner.as_service().filter(|service| service.is_computed()) {
            computed.add_all(&service.body.in_scope().without(&service.inputs()));
        }
    });
    computed
}

fn compared_in_union(pattern: &Pattern) -> VarSet {
    let mut compared = VarSet::default();
    if pattern.any(&|inner| matches!(inner.kind, PatternKind::Union(_))) {
        pattern.each_expr(&mut |expr| {
            if let Expr::Apply(Operator::Compare(Comparison::Equal | Comparison::NotEqual), sides) = expr
                && let [Expr::Var(a), Expr::Var(b)] = &sides[..]
            {
                compared.extend([a.var, b.var]);
            }
        });
    }
    compared
}
