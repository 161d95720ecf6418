//! A FILTER, in the words with which an endpoint loses none of its rows.
//!
//! Negation is moved in to the single tests, since a superset of a test is no superset of its opposite. Each test is
//! then sent as `IF(domain, IF(trust, test, true), false)`, with the guards that the endpoint's dialect asks for.

use super::operand::{Guards, Type};
use super::regex::is_portable;
use super::{Answer, Offer, Refusal};
use crate::planner::paths::is_closure;
use oxrdf::{Literal, Term};
use spargebra::algebra::Function;
use tributary_syntax::dialect::Ability;
use tributary_syntax::{Comparison, Expr, Operator, Origin, Pattern, caseless_comparison};

/// Servers compile only a few hundred terms of one FILTER.
const MOST_TESTS: usize = 64;

pub struct Condition {
    /// Every row that passes the FILTER passes this.
    pub test: Expr,
    /// `None` if no other row does. Otherwise the test is exact for the rows where this holds.
    pub trusted: Option<Expr>,
}

impl Condition {
    pub fn exact(self) -> Answer<Expr> {
        if self.trusted.is_none() { Ok(self.test) } else { Err(Refusal::Inexact) }
    }
}

fn connect(connective: Operator, operands: Vec<Expr>) -> Expr {
    <[Expr; 1]>::try_from(operands).map_or_else(|operands| Expr::Apply(connective, operands), |[only]| only)
}

fn compare(left: &Expr, comparison: Comparison, right: &Expr) -> Expr {
    Expr::Apply(Operator::Compare(comparison), vec![left.clone(), right.clone()])
}

/// `inner` where the guards hold. IF is used because a server may evaluate both sides of `&&`, and fail on one.
fn guarded(guards: &[Expr], inner: Expr, otherwise: bool) -> Expr {
    let otherwise = Expr::Term(Literal::from(otherwise).into());
    guards
        .iter()
        .rfold(inner, |inner, guard| Expr::Apply(Operator::If, vec![guard.clone(), inner, otherwise.clone()]))
}

fn string_in(expr: &Expr) -> Option<&str> {
    match expr {
        Expr::Term(Term::Literal(text)) if text.datatype() == oxrdf::vocab::xsd::STRING => Some(text.value()),
        _ => None,
    }
}

fn tagged_operand(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Apply(Operator::Call(Function::Lang), of) => of.first().filter(|of| matches!(of, Expr::Var(_))),
        _ => None,
    }
}

impl Offer<'_> {
    pub fn condition(&self, expr: &Expr) -> Answer<Condition> {
        self.admits(expr)?;
        if self.calls_own_function(expr) {
            return Ok(Condition { test: expr.clone(), trusted: None });
        }
        self.connectives(expr, false, &mut 0)
    }

    fn connectives(&self, expr: &Expr, is_negated: bool, tests: &mut usize) -> Answer<Condition> {
        let (is_any, operands) = match expr {
            Expr::Apply(Operator::Not, operand) => return self.connectives(&operand[0], !is_negated, tests),
            Expr::Apply(Operator::NotIn, operands) => {
                return self.connectives(&Expr::Apply(Operator::In, operands.clone()), !is_negated, tests);
            }
            Expr::Apply(Operator::Or, operands) => (!is_negated, operands.clone()),
            Expr::Apply(Operator::And, operands) => (is_negated, operands.clone()),
            Expr::Apply(Operator::In, operands)
                if operands.len() > 2 && (is_negated || !self.is_one_list(operands)) =>
            {
                let equal = |member| compare(&operands[0], Comparison::Equal, member);
                (!is_negated, operands[1..].iter().map(equal).collect())
            }
            _ if *tests >= MOST_TESTS => return Err(Refusal::NeverSent),
            _ => {
                *tests += 1;
                return self.guarded_test(expr, is_negated);
            }
        };
        let each = operands.iter().map(|operand| self.connectives(operand, is_negated, tests));
        let (each, trusted): (Vec<_>, Vec<_>) =
            each.collect::<Answer<Vec<_>>>()?.into_iter().map(|each| (each.test, each.trusted)).unzip();
        let trusted: Vec<Expr> = trusted.into_iter().flatten().collect();
        Ok(Condition {
            test: if is_any { self.alternatives(each)? } else { connect(Operator::And, each) },
            trusted: (!trusted.is_empty()).then(|| connect(Operator::And, trusted)),
        })
    }

    fn alternatives(&self, tests: Vec<Expr>) -> Answer<Expr> {
        let plain = connect(Operator::Or, tests);
        self.apply(Ability::Alternatives, plain.clone(), &[&plain], &mut Guards::default())
    }

    /// Whether the members of an IN are constants of one type, so that one guard serves them all.
    fn is_one_list(&self, operands: &[Expr]) -> bool {
        let type_of = |member: &Expr| {
            let (_, kind) = self.operand(member, &mut Guards::default()).ok()?;
            matches!(member, Expr::Term(_)).then_some(if kind.is_numeric() { Type::Number } else { kind })
        };
        let first =
            type_of(&operands[1]).filter(|kind| matches!(kind, Type::Resource | Type::String | Type::Number));
        first.is_some() && operands[2..].iter().all(|member| type_of(member) == first)
    }

    fn guarded_test(&self, expr: &Expr, is_negated: bool) -> Answer<Condition> {
        let mut guards = Guards::default();
        let test = self.test(expr, is_negated, &mut guards)?;
        // Virtuoso lets an unbound variable pass many tests.
        if !matches!(expr, Expr::Bound(_) | Expr::Exists(_)) {
            let has_aggregate = expr.any(|part| matches!(part, Expr::Aggregate(_)));
            let doubtful = expr.mentioned().without(&self.certain);
            guards
                .domain
                .splice(0..0, doubtful.iter().filter(|_| !has_aggregate).map(|var| Expr::Bound(var.into())));
        }
        let Guards { domain, trust } = &guards;
        let trusted = trust
            .split_last()
            .map(|(last, first)| guarded(domain, guarded(first, last.clone(), false), true));
        Ok(Condition { test: guarded(domain, guarded(trust, test, true), false), trusted })
    }

    fn test(&self, expr: &Expr, is_negated: bool, guards: &mut Guards) -> Answer<Expr> {
        use Function::{Contains, IsBlank, IsIri, IsLiteral, LangMatches, Regex, StrEnds, StrStarts};
        let (operator, operands) = match expr {
            Expr::Bound(_) => {
                return self.form(Ability::TestKind).map(|_| expr.clone().negated_if(is_negated));
            }
            Expr::Exists(pattern) => return Ok(self.exists(pattern)?.negated_if(is_negated)),
            Expr::Apply(operator, operands) => (operator, &operands[..]),
            _ => return Err(Refusal::NeverSent),
        };
        let (ability, subject) = match (operator, operands) {
            (Operator::Compare(Comparison::NotEqual), [left, right]) => {
                return self.test(&compare(left, Comparison::Equal, right), !is_negated, guards);
            }
            (Operator::Compare(Comparison::Equal), [constant @ Expr::Term(_), other])
            | (Operator::Compare(Comparison::Equal) | Operator::In, [other, constant @ Expr::Term(_)]) => {
                return self.membership(other, std::slice::from_ref(constant), is_negated, guards);
            }
            (
                Operator::SameTerm,
                [iri @ Expr::Term(Term::NamedNode(_)), other] | [other, iri @ Expr::Term(Term::NamedNode(_))],
            ) => {
                return self.membership(other, std::slice::from_ref(iri), is_negated, guards);
            }
            (Operator::In, [needle, list @ ..]) if list.len() > 1 => {
                return self.membership(needle, list, false, guards);
            }
            (Operator::Compare(comparison), [left, right]) => {
                return Ok(self.comparison(left, *comparison, right, guards)?.negated_if(is_negated));
            }
            (Operator::Call(IsIri), [var @ Expr::Var(_)]) => (Ability::TestIri, var.clone()),
            (Operator::Call(IsBlank | IsLiteral), [var @ Expr::Var(_)]) => (Ability::TestKind, var.clone()),
            (Operator::Call(LangMatches), [tag, range])
                if string_in(range).is_some_and(|range| !range.is_empty()) =>
            {
                let tagged = tagged_operand(tag).ok_or(Refusal::NeverSent)?;
                let ability = if is_negated { Ability::TestLanguage } else { Ability::HasLanguage };
                return self.apply(ability, expr.clone().negated_if(is_negated), &[tagged], guards);
            }
            // To Virtuoso, no text contains the empty string.
            (Operator::Call(Contains | StrStarts | StrEnds), [text, sought])
                if string_in(sought).is_some_and(|sought| !sought.is_empty()) =>
            {
                (Ability::SearchText, self.text(text, guards)?.0)
            }
            (Operator::Call(Regex), [text, pattern, flags @ ..])
                if string_in(pattern)
                    .zip(flags.first().map_or(Some(""), string_in))
                    .is_some_and(is_portable) =>
            {
                (Ability::Regex, self.text(text, guards)?.0)
            }
            _ => return Err(Refusal::NeverSent),
        };
        let plain =
            Expr::Apply(operator.clone(), [&subject].into_iter().chain(&operands[1..]).cloned().collect());
        Ok(self.apply(ability, plain, &[&subject], guards)?.negated_if(is_negated))
    }

    /// Only a source's own patterns can be matched within its request.
    fn exists(&self, pattern: &Pattern) -> Answer<Expr> {
        let is_own = matches!(self.service.origin, Origin::Source(_));
        let inner = pattern.as_service().filter(|inner| is_own && inner.origin == self.service.origin);
        // Blazegraph misreads a path within EXISTS (its pull request 152).
        let inner = inner.filter(|inner| !inner.body.any_triple(&is_closure)).ok_or(Refusal::NeverSent)?;
        self.form(Ability::Negation)?;
        self.join(&inner.body)?;
        if inner.is_exact() { Ok(Expr::Exists(Box::new(inner.body.clone()))) } else { Err(Refusal::Inexact) }
    }

    /// Whether `needle` equals one of some constants of one type. If negated, there is only one.
    fn membership(
        &self,
        needle: &Expr,
        list: &[Expr],
        is_negated: bool,
        guards: &mut Guards,
    ) -> Answer<Expr> {
        let (_, listed) = self.operand(&list[0], guards)?;
        // Jena gives a row once for each member that it equals.
        let mut members: Vec<&Term> = Vec::new();
        for member in list {
            members.extend(if let Expr::Term(term) = member {
                Some(term).filter(|term| !members.contains(term))
            } else {
                None
            });
        }
        let members: Vec<Expr> = members.into_iter().cloned().map(Expr::Term).collect();
        let equal = |needle: &Expr, member: &Expr| match string_in(member) {
            Some(text) if !text.is_ascii() => Ok(self.equal_strings(needle, member)?.negated_if(is_negated)),
            _ => {
                Ok(compare(needle, if is_negated { Comparison::NotEqual } else { Comparison::Equal }, member))
            }
        };
        let among = |needle: &Expr| match &members[..] {
            [only] => equal(needle, only),
            _ if listed != Type::String || self.form(Ability::Lists).is_ok() => {
                Ok(Expr::Apply(Operator::In, [needle].into_iter().chain(&members).cloned().collect()))
            }
            _ => {
                self.alternatives(members.iter().map(|member| equal(needle, member)).collect::<Answer<_>>()?)
            }
        };
        if let Some(tagged) = tagged_operand(needle).filter(|_| listed == Type::String) {
            let needs_tag = !is_negated && !list.iter().any(|member| string_in(member) == Some(""));
            let ability = if needs_tag { Ability::HasLanguage } else { Ability::TestLanguage };
            let plain = Expr::Apply(Operator::In, [needle].into_iter().chain(list).cloned().collect());
            let plain = if list.len() == 1 { among(needle)? } else { plain };
            let folded =
                self.form(Ability::CompareTags).err().and_then(|_| caseless_comparison(&plain, true));
            return self.apply(ability, folded.unwrap_or(plain), &[tagged], guards);
        }
        let (operand, kind) = self.operand(needle, guards)?;
        let ability = match (kind, listed) {
            (Type::Term | Type::Resource, Type::Resource) if is_negated => Ability::DifferFromIri,
            (Type::Term | Type::Resource, Type::Resource) => Ability::EqualIri,
            (Type::String, Type::String) => Ability::EqualText,
            (Type::Text, Type::String) => Ability::TextFunctions,
            (Type::Term, Type::String | Type::Text) if is_negated => Ability::DifferFromText,
            (Type::Term, Type::String) => {
                let (text, _) = self.text(needle, guards)?;
                return self.apply(Ability::EqualString, among(&text)?, &[needle], guards);
            }
            (Type::Term, Type::Text) => Ability::EqualTagged,
            (Type::Term, Type::Boolean) => Ability::EqualBoolean,
            (Type::Term | Type::Integer | Type::Number, _) if listed.is_numeric() && list.len() > 1 => {
                Ability::EqualNumber
            }
            _ if list.len() == 1 => {
                let test =
                    self.compared((operand, kind), Comparison::Equal, (list[0].clone(), listed), guards)?;
                return Ok(test.negated_if(is_negated));
            }
            _ => return Err(Refusal::NeverSent),
        };
        self.apply(ability, among(&operand)?, &[&operand], guards)
    }

    fn equal_strings(&self, left: &Expr, right: &Expr) -> Answer<Expr> {
        let plain = compare(left, Comparison::Equal, right);
        self.apply(Ability::EqualBeyondAscii, plain, &[left, right], &mut Guards::default())
    }

    fn comparison(
        &self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        guards: &mut Guards,
    ) -> Answer<Expr> {
        let (left, right) = (self.operand(left, guards)?, self.operand(right, guards)?);
        self.compared(left, comparison, right, guards)
    }

    fn compared(
        &self,
        (left, left_type): (Expr, Type),
        comparison: Comparison,
        (right, right_type): (Expr, Type),
        guards: &mut Guards,
    ) -> Answer<Expr> {
        let (plain, types) = (compare(&left, comparison, &right), [left_type, right_type]);
        let is_equality = comparison == Comparison::Equal;
        let all = |test: &dyn Fn(Type) -> bool| types.iter().all(|kind| *kind == Type::Term || test(*kind));
        let ability = match types {
            [Type::Integer, Type::Integer] => return Ok(plain),
            [Type::Term, Type::Term] if is_equality => Ability::EqualTerms,
            [Type::Term, Type::Term] => Ability::CompareTerms,
            _ if is_equality && all(&|kind| kind == Type::Resource) => Ability::DifferFromIri,
            [Type::String, Type::String] if is_equality => return self.equal_strings(&left, &right),
            _ if all(&|kind| kind == Type::String) => Ability::CompareText,
            _ if all(&|kind| kind == Type::Time) => Ability::CompareTimes,
            _ if all(&Type::is_numeric) && types.contains(&Type::Rounded) => Ability::CompareRounded,
            _ if all(&Type::is_numeric) => Ability::CompareNumbers,
            _ => return Err(Refusal::NeverSent),
        };
        self.apply(ability, plain, &[&left, &right], guards)
    }
}
