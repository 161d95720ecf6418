//! `*`, `+` and `?`. Links are followed a level at a time, so that a level costs one round of requests
//! however many sources the path crosses.

use super::scope::{Edges, Scope};
use crate::solutions::{Keys, Output, TermPattern};
use futures::TryStreamExt;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::rc::Rc;
use tributary_base::Result;
use tributary_plan::planner::{Closure, Node};
use tributary_rows::{Rows, TermId, UNBOUND, Var};
use tributary_syntax::{Repetition, Slot};

const FEW_STARTS: usize = 64;

type Links = FxHashMap<TermId, Vec<TermId>>;

struct Walk<'a> {
    closure: &'a Closure,
    scope: Scope,
    edges: Rc<Edges>,
    from: Var,
    to: Var,
}

pub async fn run(
    id: usize,
    closure: &Closure,
    scope: &Scope,
    keys: Option<&Keys>,
    out: &Output,
) -> Result<()> {
    let (session, slots) = (scope.session(), [&closure.triple.subject, &closure.triple.object]);
    let ends = slots.map(|slot| TermPattern::new(slot, &mut session.terms.borrow_mut()));
    let fixed = ends.each_ref().map(|end| end.resolve(&scope.seed, &mut session.terms.borrow_mut()));
    let keyed = |end: usize| {
        if let Slot::Var(mention) = slots[end] { Some((end, keys?.values_of(mention.var)?)) } else { None }
    };
    let anchor = fixed.iter().position(|id| *id != UNBOUND);
    // In a hierarchy, a few nodes have fewer ancestors than their class has descendants.
    let climbs =
        |(_, starts): &(_, Vec<_>)| closure.edge.local && fixed[0] == UNBOUND && starts.len() <= FEW_STARTS;
    let given = keyed(0).filter(climbs).or_else(|| anchor.map(|end| (end, vec![fixed[end]])));
    let given = given.or_else(|| keyed(0)).or_else(|| keyed(1));
    let start_end = given.as_ref().map_or(0, |(end, _)| *end);

    let new_edges = || Rc::new(Edges { links: RefCell::default(), held: session.budget.share() });
    let key = (id, scope.graph, start_end == 0, scope.endpoints.iter().map(|(_, id)| *id).collect());
    let edges = Rc::clone(scope.context.edges.borrow_mut().entry(key).or_insert_with(new_edges));
    let (from, to) = if start_end == 0 { (closure.from, closure.to) } else { (closure.to, closure.from) };
    let walk = Walk { closure, edges, from, to, scope: scope.repeated().unseeded() };
    let starts = match given {
        Some((_, starts)) if anchor.is_some() => walk.explore(starts).await?,
        Some((_, starts)) => walk.keep_nodes(walk.explore(starts).await?).await?,
        None => walk.load_all().await?,
    };

    let (mut found, mut seen) = (scope.rows(), FxHashSet::default());
    for (count, start) in starts.into_iter().enumerate() {
        let reached = walk.reachable(start, &mut seen);
        scope.context.observed.borrow_mut().tried[id] += reached.len() as u64;
        for end in reached {
            push_pair(&mut found, scope, [(&ends[start_end], start), (&ends[1 - start_end], end)]);
            if found.len() >= scope.batch_rows() {
                out.emit(found.take()).await;
            }
        }
        if count % 16 == 0 {
            session.yield_if_due().await?;
        }
    }
    out.emit(found).await;
    Ok(())
}

fn push_pair(rows: &mut Rows, scope: &Scope, pair: [(&TermPattern, TermId); 2]) {
    let (row, terms) = (rows.push(&scope.seed), scope.session().terms.borrow());
    if !pair.iter().all(|(place, id)| place.unify(*id, row, &terms)) {
        rows.pop();
    }
}

impl Walk<'_> {
    /// Reads the links from the given nodes, or all links.
    async fn load(&self, nodes: Option<&[TermId]>) -> Result<Vec<TermId>> {
        let mut links: Links = nodes.unwrap_or_default().iter().map(|node| (*node, Vec::new())).collect();
        let mut batches = self.scope.open(
            &self.closure.edge,
            nodes.map(|nodes| Rc::new(Keys::of_one(self.from, nodes.iter().copied()))),
        );
        while let Some(rows) = batches.try_next().await? {
            for row in rows.iter() {
                if nodes.is_none() || links.contains_key(&row[self.from.0]) {
                    links.entry(row[self.from.0]).or_default().push(row[self.to.0]);
                }
            }
            self.edges.held.add(rows.len() * 32)?;
        }
        let sources = links.keys().copied().collect();
        self.edges.links.borrow_mut().extend(links);
        Ok(sources)
    }

    /// Loads all that can be reached from the starts, and gives them back.
    async fn explore(&self, starts: Vec<TermId>) -> Result<Vec<TermId>> {
        let (mut seen, mut level): (FxHashSet<TermId>, _) =
            (starts.iter().copied().collect(), starts.clone());
        while !level.is_empty() {
            let unknown: Vec<TermId> =
                level.iter().copied().filter(|node| !self.edges.links.borrow().contains_key(node)).collect();
            if !unknown.is_empty() {
                self.load(Some(&unknown)).await?;
                self.scope.session().yield_if_due().await?;
            }
            let links = self.edges.links.borrow();
            let next = level
                .iter()
                .filter(|_| self.closure.repetition != Repetition::ZeroOrOne)
                .flat_map(|node| &links[node]);
            level = next.copied().filter(|node| seen.insert(*node)).collect();
        }
        Ok(starts)
    }

    async fn load_all(&self) -> Result<Vec<TermId>> {
        let sources = self.load(None).await?;
        match &self.closure.nodes {
            Some(nodes) => Ok(self.list(nodes, None).await?.into_iter().collect()),
            None => Ok(sources),
        }
    }

    /// A variable matches a path of no steps only at a subject or object of the graph.
    async fn keep_nodes(&self, mut starts: Vec<TermId>) -> Result<Vec<TermId>> {
        let has_links =
            |node: &TermId| self.edges.links.borrow().get(node).is_some_and(|links| !links.is_empty());
        let doubtful =
            Keys::of_one(self.closure.from, starts.iter().copied().filter(|node| !has_links(node)));
        if let Some(nodes) = self.closure.nodes.as_ref().filter(|_| !doubtful.is_empty()) {
            let present = self.list(nodes, Some(doubtful)).await?;
            starts.retain(|node| has_links(node) || present.contains(node));
        }
        Ok(starts)
    }

    async fn list(&self, nodes: &Rc<Node>, keys: Option<Keys>) -> Result<FxHashSet<TermId>> {
        let (mut batches, mut found) = (self.scope.open(nodes, keys.map(Rc::new)), FxHashSet::default());
        while let Some(rows) = batches.try_next().await? {
            found.extend(rows.iter().map(|row| row[self.closure.from.0]));
        }
        Ok(found)
    }

    fn reachable(&self, start: TermId, seen: &mut FxHashSet<TermId>) -> Vec<TermId> {
        let (links, repetition) = (self.edges.links.borrow(), self.closure.repetition);
        // Clearing a table takes as long as it is large.
        if seen.capacity() > 1024 {
            *seen = FxHashSet::default()
        } else {
            seen.clear()
        }
        let mut found: Vec<TermId> = (repetition != Repetition::OneOrMore && seen.insert(start))
            .then_some(start)
            .into_iter()
            .collect();
        let (mut next, mut node) = (found.len(), Some(start));
        while let Some(current) = node {
            found.extend(
                links.get(&current).into_iter().flatten().copied().filter(|target| seen.insert(*target)),
            );
            node = found.get(next).copied().filter(|_| repetition != Repetition::ZeroOrOne);
            next += 1;
        }
        found
    }
}
