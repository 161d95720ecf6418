//! The operands of a condition: their types, and the guards that an endpoint needs around them.

use super::{Answer, Offer, Refusal};
use oxrdf::Term;
use oxrdf::vocab::xsd;
use oxsdatatypes::{Date, DateTime};
use spargebra::algebra::Function;
use tributary_syntax::dialect::Ability;
use tributary_syntax::{Aggregate, AggregateFunction, Arithmetic, Expr, Operator, is_printable};

/// Every server reads so many digits of a constant.
const LONGEST_NUMBER: usize = 16;

/// What is known of a value before any row is seen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    /// A variable's value, which may be anything.
    Term,
    Resource,
    String,
    /// Text that may have a language.
    Text,
    /// A count or a length, or a constant of that size.
    Integer,
    Number,
    /// A number whose last digits depend on the server.
    Rounded,
    Time,
    Boolean,
}

impl Type {
    pub fn is_numeric(self) -> bool {
        matches!(self, Self::Integer | Self::Number | Self::Rounded)
    }

    pub fn is_spelt_alike(self) -> bool {
        matches!(self, Self::Term | Self::Resource | Self::String | Self::Text | Self::Integer)
    }

    fn of(term: &Term) -> Option<Self> {
        let Term::Literal(literal) = term else { return term.is_named_node().then_some(Self::Resource) };
        let text = literal.value();
        let is_number = |allowed: &str| {
            // To Jena, -0 is less than 0.
            text.parse()
                .is_ok_and(|number: f64| number.is_finite() && !(number == 0.0 && text.starts_with('-')))
                && text.chars().all(|c| c.is_ascii_digit() || allowed.contains(c))
        };
        let has_plain_year = text.as_bytes().get(4) == Some(&b'-') && !text.starts_with(['-', '0']);
        Some(match literal.datatype() {
            _ if literal.language().is_some() && literal.direction().is_none() => Self::Text,
            xsd::STRING => Self::String,
            xsd::INTEGER if is_number("-") && text.len() <= LONGEST_NUMBER => Self::Integer,
            xsd::DECIMAL if is_number("-.") && text.len() <= LONGEST_NUMBER => Self::Number,
            xsd::DOUBLE | xsd::FLOAT if is_number("-+.eE") => Self::Number,
            xsd::DATE if has_plain_year && text.parse::<Date>().is_ok() => Self::Time,
            xsd::DATE_TIME if has_plain_year && text.parse::<DateTime>().is_ok() => Self::Time,
            xsd::BOOLEAN if matches!(text, "true" | "false") => Self::Boolean,
            _ => return None,
        })
    }
}

/// Tests that go before a condition, innermost operand first, so that each can rely on those before it.
#[derive(Default)]
pub struct Guards {
    /// Unless they hold, the condition is an error.
    pub domain: Vec<Expr>,
    /// Unless they hold, the endpoint may get the condition wrong.
    pub trust: Vec<Expr>,
}

impl Guards {
    pub fn is_empty(&self) -> bool {
        self.domain.is_empty() && self.trust.is_empty()
    }
}

impl Offer<'_> {
    /// The endpoint's expression for a value, which cannot be checked here and so must be exact.
    pub fn value(&self, expr: &Expr) -> Answer<Expr> {
        self.admits(expr)?;
        if self.calls_own_function(expr) {
            return Ok(expr.clone());
        }
        if let Expr::Apply(Operator::Compare(_) | Operator::And | Operator::Or | Operator::Not, _) = expr {
            return Err(Refusal::NeverSent);
        }
        let mut guards = Guards::default();
        let (value, kind) = self.operand(expr, &mut guards)?;
        if kind == Type::Integer {
            self.form(Ability::Integers)?;
        }
        if guards.is_empty() && kind.is_spelt_alike() { Ok(value) } else { Err(Refusal::Inexact) }
    }

    /// The endpoint's expression for a number that is only sorted by or added up, so that its spelling does not matter.
    /// The caller must distrust a row in which it is no number, since each server has its own limits.
    pub fn measure(&self, expr: &Expr) -> Answer<Expr> {
        self.admits(expr)?;
        let mut guards = Guards::default();
        let (value, kind) = self.operand(expr, &mut guards)?;
        if guards.is_empty() && kind == Type::Number { Ok(value) } else { Err(Refusal::Inexact) }
    }

    fn count(&self, call: &Aggregate) -> Answer<()> {
        self.form(Ability::Count)?;
        match (&call.function, &call.argument) {
            (AggregateFunction::Count, None) if !call.distinct => Ok(()),
            (AggregateFunction::Count, Some(counted @ Expr::Var(_))) if call.distinct => {
                self.identity(&counted.mentioned())
            }
            (AggregateFunction::Count, Some(Expr::Var(_))) => Ok(()),
            _ => Err(Refusal::Inexact),
        }
    }

    /// Adds the guards that an ability needs for its operands, and gives its wording of `plain`.
    pub(super) fn apply(
        &self,
        ability: Ability,
        plain: Expr,
        operands: &[&Expr],
        guards: &mut Guards,
    ) -> Answer<Expr> {
        let form = self.form(ability)?;
        let fill = |template, at: usize| {
            let other = operands[(at + 1) % operands.len()];
            Expr::from_template(template, &[("a", operands[at]), ("b", other), ("it", &plain)])
        };
        for at in (0..operands.len()).filter(|at| !matches!(operands[*at], Expr::Term(_))) {
            guards.domain.extend(form.domain.map(|template| fill(template, at)));
            guards.trust.extend(form.trust.map(|template| fill(template, at)));
        }
        Ok(form.wording.map(|template| fill(template, 0)).unwrap_or(plain))
    }

    pub(super) fn text(&self, expr: &Expr, guards: &mut Guards) -> Answer<(Expr, Type)> {
        match self.operand(expr, guards)? {
            (term, Type::Term) => {
                Ok((self.apply(Ability::ReadAsText, term.clone(), &[&term], guards)?, Type::Text))
            }
            text @ (_, Type::String | Type::Text) => Ok(text),
            _ => Err(Refusal::NeverSent),
        }
    }

    fn number(&self, expr: &Expr, guards: &mut Guards) -> Answer<(Expr, Type)> {
        let is_number = |(_, kind): &(Expr, Type)| kind.is_numeric() || *kind == Type::Term;
        Some(self.operand(expr, guards)?).filter(is_number).ok_or(Refusal::NeverSent)
    }

    pub(super) fn operand(&self, expr: &Expr, guards: &mut Guards) -> Answer<(Expr, Type)> {
        let kind = match expr {
            Expr::Term(term) => {
                Type::of(term).filter(|_| is_printable(term.as_ref())).ok_or(Refusal::NeverSent)?
            }
            Expr::Var(mention) if self.resources.contains(mention.var) => Type::Resource,
            Expr::Var(_) => Type::Term,
            Expr::Aggregate(call) => self.count(call).map(|()| Type::Integer)?,
            Expr::Apply(Operator::Call(function), arguments) => {
                return self.call(function, arguments, guards);
            }
            Expr::Apply(Operator::Arithmetic(operations), operands) => {
                let first = self.number(&operands[0], guards)?;
                return operations.iter().zip(&operands[1..]).try_fold(first, |left, (operation, right)| {
                    let right = self.number(right, guards)?;
                    self.calculation(left, *operation, right, guards)
                });
            }
            _ => return Err(Refusal::NeverSent),
        };
        Ok((expr.clone(), kind))
    }

    fn calculation(
        &self,
        (left, left_type): (Expr, Type),
        operation: Arithmetic,
        (right, right_type): (Expr, Type),
        guards: &mut Guards,
    ) -> Answer<(Expr, Type)> {
        let is_rounded = [left_type, right_type].contains(&Type::Rounded);
        let is_zero =
            matches!(&right, Expr::Term(Term::Literal(number)) if number.value().parse() == Ok(0.0));
        let (ability, kind) = match operation {
            Arithmetic::Divide if is_zero => return Err(Refusal::NeverSent),
            Arithmetic::Divide => (Ability::Divide, Type::Rounded),
            // A difference can be made of nothing but the digits that were rounded.
            _ if is_rounded && operation.is_additive() => return Err(Refusal::NeverSent),
            _ => (Ability::Arithmetic, if is_rounded { Type::Rounded } else { Type::Number }),
        };
        let plain = Expr::Apply(Operator::Arithmetic(vec![operation]), vec![left.clone(), right.clone()]);
        let value = self.apply(ability, plain, &[&left, &right], guards)?;
        // Guards repeat their operands, so a long chain would grow without bound.
        let mut size = 0;
        value.each(&mut |_| size += 1);
        if size > 64 { Err(Refusal::NeverSent) } else { Ok((value, kind)) }
    }

    fn call(&self, function: &Function, arguments: &[Expr], guards: &mut Guards) -> Answer<(Expr, Type)> {
        use Function::{
            Abs, Concat, Custom, Datatype, Day, EncodeForUri, LCase, Month, Str, StrAfter, StrBefore, StrLen,
            SubStr, UCase, Year,
        };
        let (first, rest) = arguments.split_first().ok_or(Refusal::NeverSent)?;
        let (first, first_type) = match function {
            LCase | UCase | StrLen | Concat | StrBefore | StrAfter | SubStr | EncodeForUri => {
                self.text(first, guards)?
            }
            Abs => self.number(first, guards)?,
            _ => self.operand(first, guards)?,
        };
        let (mut operands, mut types) = (vec![first], vec![first_type]);
        for argument in rest {
            let (operand, kind) = if *function == SubStr {
                self.operand(argument, guards)
            } else {
                self.text(argument, guards)
            }?;
            operands.push(operand);
            types.push(kind);
        }
        let is_position = |operand: &Expr| matches!(operand, Expr::Term(Term::Literal(number)) if number.value().parse::<u16>().is_ok_and(|n| n > 0));
        let (ability, kind) = match (function, first_type) {
            (Str, Type::Resource) => (Ability::StrOfResource, Type::String),
            (Str, Type::Term | Type::String | Type::Text) => (Ability::Str, Type::String),
            (Datatype, Type::Term) => (Ability::TestDatatype, Type::Resource),
            (LCase | UCase, _) => (Ability::ChangeCase, first_type),
            (StrLen, _) => (Ability::ChangeCase, Type::Integer),
            (Concat, _) if types.contains(&Type::String) => (Ability::TextFunctions, Type::String),
            (EncodeForUri, _) => (Ability::TextFunctions, Type::String),
            (StrBefore | StrAfter, _) if types[1] == Type::String => (Ability::TextFunctions, first_type),
            (SubStr, _)
                if operands[1..].iter().all(is_position)
                    && types[1..].iter().all(|t| *t == Type::Integer) =>
            {
                (Ability::TextFunctions, first_type)
            }
            (Abs, Type::Rounded) => (Ability::Arithmetic, Type::Rounded),
            (Abs, _) => (Ability::Arithmetic, Type::Number),
            (Year, Type::Term) => (Ability::Year, Type::Number),
            (Month | Day, Type::Term) => (Ability::MonthAndDay, Type::Number),
            (Custom(name), Type::Term | Type::String | Type::Text)
                if rest.is_empty() && [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE].contains(&name.as_ref()) =>
            {
                (Ability::CastToNumber, Type::Rounded)
            }
            _ => return Err(Refusal::NeverSent),
        };
        let plain = Expr::Apply(Operator::Call(function.clone()), operands.clone());
        Ok((self.apply(ability, plain, &[&operands[0]], guards)?, kind))
    }
}
