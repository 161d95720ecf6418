//! A join whose sides both have rows, but none that agree.

use super::conversion::{Conversion, best_by_keys, best_by_looks, matches};
use super::finding::{Finding, Suggestion};
use super::parts::{Part, in_scope};
use super::runner::Sample;
use super::sampling::Inquiry;
use crate::analysis::{DiagnosticCode, Edit};
use crate::error::Result;
use crate::syntax::*;
use oxrdf::Term;

/// Of the terms in the two triples that meet, as each takes requests.
const MOST_SUSPECTS: usize = 3;

/// One side of a join on one variable.
struct Side<'a> {
    /// The part that binds it there.
    part: &'a Part,
    keys: Vec<Term>,
    is_whole: bool,
}

/// The conversions of the side that is earlier in the text and of the later, with the number of keys that they match.
type Bridge = ([Option<Conversion>; 2], usize);

impl Inquiry<'_> {
    /// Explains why the part at `index` joins with no row of those before it.
    pub async fn explain_keys(&self, parts: &[Part], index: usize) -> Result<Finding> {
        let (before, part) = (&parts[..index], &parts[index]);
        // The rest of its SERVICE makes its sample more like the rows that were meant.
        let block = match part.place.service().is_some()
            && !before.iter().any(|other| other.shares_service_with(part))
        {
            true => parts[index..].chunk_by(Part::shares_service_with).next().unwrap_or_default(),
            false => &parts[index..=index],
        };
        let (left, right) = (self.sample(before).await?, self.sample(block).await.unwrap_or_default());
        let shared = part.step.in_scope().and(&in_scope(before));
        let mut joins: Vec<_> =
            shared.iter().filter_map(|var| self.sides(var, parts, index, [&left, &right])).collect();
        let is_apart = |[one, other]: &[Side<'_>; 2]| !one.keys.iter().any(|key| other.keys.contains(key));
        let together = joins.len() > 1 && !joins.iter().any(|(_, sides)| is_apart(sides));
        joins.retain(|(_, sides)| together || is_apart(sides) || shared.iter().count() == 1);
        let bridged = joins.iter().position(|(_, sides)| !self.bridges(sides).is_empty());
        let Some((var, sides)) = joins.get(bridged.unwrap_or(0)) else {
            let message = "this has rows, and so have the parts before it, but none that agree".to_owned();
            return Ok(Finding::new(DiagnosticCode::NothingInCommon, message, part.step.span));
        };

        let is_named = self.query.variables.kind(*var) == VarKind::Named;
        let names = match (together, is_named) {
            (true, _) => format!("{} together", self.query.variables.list(shared.iter())),
            (_, true) => format!("?{}", self.name(*var)),
            (_, false) => "this blank node".to_owned(),
        };
        let places = self.query.places_of(*var);
        let [earlier, later] = sides.each_ref().map(|Side { part, .. }| {
            let statement = part.place.clauses.last().unwrap_or(&part.step.span);
            let within = |span: &Span| places.iter().find(|place| span.contains(**place)).copied();
            within(&part.step.span).or(within(statement)).unwrap_or(part.step.span)
        });
        let message = format!("both sides of the join on {names} have rows, but none that agree");
        let mut finding = Finding::new(DiagnosticCode::NothingInCommon, message, later);
        finding.diagnostic.relate("the other side of the join", earlier);
        finding.otherwise = match sides.iter().any(|side| side.keys.iter().all(Term::is_blank_node))
            && !sides[0].part.shares_service_with(sides[1].part)
        {
            true => "one side has blank nodes, which never match across a SERVICE",
            false => "the data seems to have nothing in common",
        }
        .to_owned();
        for (Side { part, keys, .. }, span) in sides.iter().zip([earlier, later]) {
            let there =
                part.triple().map_or(String::new(), |_| format!(" {}", self.whereabouts(&part.place)));
            self.show(&mut finding, format!("{names}{there}, line {}", span.line(&self.source().text)), keys);
        }
        let bridges = if is_named && !together { self.bridges(sides) } else { Vec::new() };
        for bridge in &bridges {
            finding.suggestions.extend(self.binds(*var, sides, bridge, parts));
        }
        if bridges.iter().all(|(_, matched)| *matched == 0) {
            finding.suggestions.extend(self.other_meanings(&parts[..=index], sides).await);
        }
        Ok(finding)
    }

    /// The two sides, in the order of the text.
    fn sides<'p>(
        &self,
        var: Var,
        parts: &'p [Part],
        index: usize,
        samples: [&Sample; 2],
    ) -> Option<(Var, [Side<'p>; 2])> {
        let binders = parts[..index].iter().filter(|other| other.step.in_scope().contains(var));
        let binder = binders.min_by_key(|other| other.step.span.from)?;
        let side = |part, sample: &Sample| Side {
            part,
            keys: sample.values(self.name(var)),
            is_whole: sample.is_whole,
        };
        let mut sides = [side(binder, samples[0]), side(&parts[index], samples[1])];
        if sides[1].part.step.span.from < binder.step.span.from {
            sides.reverse();
        }
        Some((var, sides))
    }

    /// The most promising first. Converting the earlier side is preferred, since the later is then sent its keys.
    fn bridges(&self, [earlier, later]: &[Side<'_>; 2]) -> Vec<Bridge> {
        let (language, mut bridges) = (self.language(), Vec::<Bridge>::new());
        let mut add =
            |bridge: Bridge| bridges.insert(bridges.partition_point(|known| known.1 >= bridge.1), bridge);
        let best = |from: &Side<'_>, to: &Side<'_>| {
            let by_looks =
                || best_by_looks(&from.keys, &to.keys, language).filter(|_| !(from.is_whole && to.is_whole));
            best_by_keys(&from.keys, &to.keys, language).or_else(|| Some((by_looks()?, 0)))
        };
        best(earlier, later)
            .into_iter()
            .for_each(|(conversion, count)| add(([Some(conversion), None], count)));
        best(later, earlier)
            .into_iter()
            .for_each(|(conversion, count)| add(([None, Some(conversion)], count)));
        let lower = Conversion::to_lower_case();
        let lowered: Vec<Term> = later.keys.iter().filter_map(|key| lower.apply(key)).collect();
        let count = matches(&earlier.keys, &lower, &lowered);
        if count > 0 {
            add(([Some(lower.clone()), Some(lower)], count));
        }
        bridges
    }

    /// Gives the later side a variable of its own, and a BIND that ties it to the earlier's. If later clauses
    /// use the variable too, they may belong to either side.
    fn binds(
        &self,
        var: Var,
        sides: &[Side<'_>; 2],
        (conversions, matched): &Bridge,
        parts: &[Part],
    ) -> Vec<Suggestion> {
        let (source, name) = (self.source(), self.name(var));
        let [earlier, later] = sides.each_ref().map(|side| &side.part.place.clauses);
        let depth = earlier.iter().zip(later).take_while(|(one, other)| one == other).count();
        let Some(&clause) = later.get(depth) else { return Vec::new() };
        let followers =
            parts.iter().filter(|other| other.step.joined().is_some() && other.step.in_scope().contains(var));
        let followers =
            followers.filter_map(|other| other.place.clauses.strip_prefix(&later[..depth])?.first().copied());
        let widest = followers.filter(|other| other.from > clause.from).fold(clause, Span::cover);

        let [key, other] = ["Key", "Other"].map(|suffix| self.query.unused_name(&format!("{name}{suffix}")));
        let (own, joined) = match conversions {
            [Some(_), Some(_)] => (&*other, &*key),
            _ => (&*key, if conversions[0].is_some() { &*key } else { name }),
        };
        let [before, after] = [(0, name), (1, own)].map(|(index, from)| {
            let (conversion, side) = (conversions[index].as_ref()?, &sides[index]);
            let expression = conversion.expression(from, &self.query);
            // An error would leave the key unbound, and such a row joins with every row of the other side.
            Some(match side.is_whole && !side.keys.iter().any(|key| conversion.fails_on(key)) {
                true => format!("BIND({expression} AS ?{joined})"),
                false => format!("BIND(COALESCE({expression}, ?{from}) AS ?{joined})"),
            })
        });
        let cause = match conversions {
            [Some(conversion), None] => conversion.difference(&sides[0].keys),
            [None, Some(conversion)] => conversion.difference(&sides[1].keys),
            _ => "they differ in letter case".to_owned(),
        };
        let title = format!(
            "Convert the key with {}",
            [&before, &after].into_iter().flatten().cloned().collect::<Vec<_>>().join(" and ")
        );
        let suggestion = |span: Span| {
            let mut edits: Vec<Edit> = before.iter().map(|bind| source.insert_before(span, bind)).collect();
            match &after {
                Some(bind)
                    if source.keywords_in(span, "OPTIONAL").any(|keyword| keyword.from == span.from) =>
                {
                    edits.push(source.append(span, bind))
                }
                Some(bind) => edits.extend(source.wrap(span, "", bind)),
                None => {}
            }
            let places = self.query.places_of(var).into_iter().filter(|place| span.contains(*place));
            edits.extend(places.map(|place| Edit::new(place, format!("?{own}"))));
            let suggestion = Suggestion::new(title.clone(), cause.clone(), edits);
            Suggestion {
                code: Some(DiagnosticCode::JoinKeysDiffer),
                is_confirmed: *matched > 0,
                ..suggestion
            }
        };
        [clause, widest].into_iter().take(if widest == clause { 1 } else { 2 }).map(suggestion).collect()
    }

    /// One of the two triples may point the wrong way, or have a term that is in the data but is not the one meant.
    async fn other_meanings(&self, parts: &[Part], sides: &[Side<'_>; 2]) -> Vec<Suggestion> {
        let (mut suggestions, mut asked) = (Vec::new(), 0);
        for side in sides.iter().rev() {
            let index = parts.iter().position(|part| std::ptr::eq(part, side.part));
            let Some((index, triple)) = index.zip(side.part.triple()) else { continue };
            suggestions.extend(self.reversal(parts, index).await);
            let suspects = self.suspects(triple).into_iter().rev();
            for suspect in suspects.filter(|suspect| suspect.relaxed.variables().meets(&triple.variables())) {
                if !suggestions.is_empty() || asked == MOST_SUSPECTS {
                    break;
                }
                asked += 1;
                let mut relaxed = parts.to_vec();
                relaxed[index] = side.part.place.with_triple(suspect.relaxed);
                let found = self
                    .sample_of_first_keys(&relaxed)
                    .await
                    .unwrap_or_default()
                    .values(self.name(self.unknown));
                suggestions.extend(self.respellings(
                    &suspect.term,
                    &self.nearest(&suspect.term, &found),
                    side.part,
                ));
            }
        }
        let recoded =
            |suggestion| Suggestion { code: Some(DiagnosticCode::PatternMatchesNothing), ..suggestion };
        suggestions.into_iter().map(recoded).collect()
    }
}
