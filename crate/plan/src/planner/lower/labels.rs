use super::Demand;
use crate::planner::operators::{LabelLookup, Labelling, Op, Remote};
use crate::planner::placement::labels::{resolutions, with_resolutions};
use crate::planner::state::Planner;
use tributary_base::parts::{Loaded, in_rewrites};
use tributary_base::{Error, ErrorCode, Result};
use tributary_rows::Var;
use tributary_syntax::{Origin, Service, Slot, TriplePattern, VarSet};

/// A term to be labelled, and for each predicate the variable to fill.
type Subject<'a> = (&'a Slot, Vec<(&'a TriplePattern, Var)>);

impl Planner<'_> {
    /// `host` is the SERVICE of the endpoint that offers the label service, which is its body.
    pub(super) fn lower_labels(
        &mut self,
        host: &Service,
        service: &Service,
        demand: &Demand<'_>,
    ) -> Result<Labelling> {
        in_rewrites(Loaded::check()?, || self.labelling(host, service, demand))
    }

    fn labelling(&mut self, host: &Service, service: &Service, demand: &Demand<'_>) -> Result<Labelling> {
        let mut subjects: Vec<Subject<'_>> = Vec::new();
        for triple in resolutions(service) {
            let (Some(_), Slot::Var(target)) = (triple.predicate(), &triple.object) else {
                let message = "the label service takes triples of the form ?item rdfs:label ?itemLabel";
                return Err(Error::new(ErrorCode::Unsupported, message).at(triple.span));
            };
            let is_same = |slot: &Slot| matches!((slot, &triple.subject), (Slot::Var(a), Slot::Var(b)) if a.var == b.var);
            match subjects.iter_mut().find(|(slot, _)| is_same(slot)) {
                Some((_, wanted)) => wanted.push((triple, target.var)),
                None => subjects.push((&triple.subject, vec![(triple, target.var)])),
            }
        }
        // Subjects that want the same predicates share their requests, so each term is looked up once.
        let mut lookups = Vec::new();
        while let Some((_, first)) = subjects.first().cloned() {
            let wants_the_same = |(_, wanted): &mut Subject<'_>| {
                wanted
                    .iter()
                    .map(|(triple, _)| triple.predicate())
                    .eq(first.iter().map(|(triple, _)| triple.predicate()))
            };
            let alike: Vec<_> = subjects.extract_if(.., wants_the_same).collect();
            lookups.push(self.lookup(host, service, &alike, demand));
        }
        Ok(Labelling { id: self.next_id(), span: host.body.span, lookups })
    }

    fn lookup(
        &mut self,
        host: &Service,
        service: &Service,
        alike: &[Subject<'_>],
        demand: &Demand<'_>,
    ) -> LabelLookup {
        let ((subject, wanted), span) = (&alike[0], host.body.span);
        let key = if let Slot::Var(mention) = subject {
            self.query.variables.namesake(mention.var)
        } else {
            self.fresh()
        };
        let columns: Vec<Var> =
            wanted.iter().map(|(_, target)| self.query.variables.namesake(*target)).collect();
        let triples: Vec<_> = (wanted.iter().zip(&columns))
            .map(|((triple, _), column)| TriplePattern {
                subject: key.into(),
                object: (*column).into(),
                ..(*triple).clone()
            })
            .collect();
        let body = with_resolutions(service, &triples.iter().collect::<Vec<_>>(), span);
        // Its blank nodes are never joined on.
        let request = Service { body, origin: Origin::Written, ..host.clone() };
        let given: VarSet = [key].into_iter().collect();
        let remote = Remote {
            certain: given.clone(),
            keyable: given.clone(),
            inputs: given,
            ..self.remote(&request, &Demand::of(demand.catalog, columns.iter().copied().chain([key])))
        };
        let node = self.node(Op::Remote(Box::new(remote)), &request.body, demand);
        let targets = |(subject, wanted): &Subject<'_>| {
            ((*subject).clone(), wanted.iter().map(|(_, target)| *target).collect())
        };
        LabelLookup { node, key, columns, subjects: alike.iter().map(targets).collect() }
    }
}
