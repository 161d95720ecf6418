//! The lists of abilities that several dialects share.

use super::abilities::{Abilities, Ability as A, Form};

/// What Virtuoso, Jena, Oxigraph and rdflib all do alike.
pub const BASELINE: Abilities = Abilities(&[EVERYWHERE]);
/// Oxigraph's, and those of any server that passes the self-test.
pub const STANDARD: Abilities =
    Abilities(&[&[A::TermIdentity.exact(), A::EmptyPaths.exact()], CONFORMING, EVERYWHERE]);
/// Jena's, to which "x"@en-GB and "x"@en-gb are two terms, and those of any server that is found to be like it.
pub const LIKE_JENA: Abilities = Abilities(&[CONFORMING, EVERYWHERE]);

/// For a server that has refused a request with our additions. A path is its author's own, and still goes.
pub const BARE: Abilities = Abilities(&[&[A::OpenPaths.exact()]]);

/// Engines differ over what a character is and how it changes case, but not within printable ASCII.
const IS_ASCII: &str = r#"!REGEX(STR(?a), "[^ -~]")"#;
/// False for what is no number to the server, such as 30 digits to Oxigraph, and for the NaN and -0 that Jena sorts.
const IS_NUMBER: &str = "COALESCE(?a = 0 || -ABS(?a) < -0e0, false)";
/// Java compares UTF-16 units, which puts U+E000 to U+FFFF after the emoji. Sorting terms of mixed types, or a time
/// without a zone among others, is not transitive at Jena, and ends Oxigraph's process.
const TYPE_IN_ORDER: &str = "COALESCE(IF(isNumeric(?a), IF(?a - ?a = 0, 3, 0), \
    IF(REGEX(STR(?a), '[\u{e000}-\u{fffd}]'), 0, IF(isIRI(?a), 2, IF(LANG(?a) != '' || DATATYPE(?a) = xsd:string, 5, \
    IF(DATATYPE(?a) IN (xsd:date, xsd:dateTime) && YEAR(?a) > 0 && (DATATYPE(?a) = xsd:dateTime || TZ(?a) = ''), 4, 0))))), 0)";

macro_rules! is_comparable {
    () => {
        "COALESCE(IF(isNumeric(?a), isNumeric(?b) && (?a = 0 || -ABS(?a) < -0e0), DATATYPE(?a) = DATATYPE(?b) \
         && DATATYPE(?a) IN (xsd:string, xsd:date, xsd:dateTime) && (?a <= ?b || ?a > ?b) && !REGEX(STR(?a), '[^ -~]')), false)"
    };
}

pub const EVERYWHERE: &[Form] = &[
    A::TestKind.exact(),
    // Virtuoso takes a blank subject for an IRI.
    A::TestIri.worded("?it && !isBlank(?a)"),
    A::EqualIri.exact(),
    A::DifferFromIri.exact(),
    A::HasLanguage.exact(),
    // Virtuoso gives an IRI the language "", and tagged text no datatype.
    A::TestLanguage.within("isLiteral(?a)"),
    A::TestDatatype.within("isLiteral(?a)").trusted_if("LANG(?a) = ''"),
    // Virtuoso and rdflib tell "x" from "x"^^xsd:string.
    A::EqualString.within("LANG(?a) = ''"),
    A::EqualTagged.exact(),
    A::EqualTerms.trusted_if("!isLiteral(?a)"),
    A::EqualText.exact(),
    // Within another expression, Virtuoso takes such a constant for bytes, which equal no text.
    A::EqualBeyondAscii.worded("?it || (STRSTARTS(?a, ?b) && STRSTARTS(?b, ?a))"),
    A::SearchText.exact(),
    A::Regex.trusted_if(IS_ASCII),
    // Virtuoso fails the whole request at the first value that is not text.
    A::ReadAsText
        .within("IF(isLiteral(?a), IF(LANG(?a) = '', DATATYPE(?a) = xsd:string, true), false)")
        .worded("STR(?a)"),
    // Virtuoso, Jena and rdflib give a blank node's label. Virtuoso spells numbers and booleans otherwise than in replies.
    A::StrOfResource.within("!isBlank(?a)"),
    A::Str.within("!isBlank(?a)").trusted_if("!isNumeric(?a)"),
    A::ChangeCase.trusted_if(IS_ASCII),
    // Jena runs the pattern for each side of a bare `||`, so a row that passes both comes twice.
    A::Alternatives.worded("IF(?it, true, false)"),
    A::Distinct.exact(),
];

pub const CONFORMING: &[Form] = &[
    A::CompareTags.exact(),
    A::TestDatatype.exact(),
    A::EqualString.exact(),
    A::EqualBeyondAscii.exact(),
    A::DifferFromText.trusted_if("!isLiteral(?a) || LANG(?a) != '' || DATATYPE(?a) = xsd:string"),
    A::EqualBoolean.trusted_if("isLiteral(?a) && DATATYPE(?a) = xsd:boolean"),
    A::EqualNumber.trusted_if(IS_NUMBER),
    A::CompareNumbers.trusted_if(IS_NUMBER),
    // Each server keeps another number of digits.
    A::CompareRounded.trusted_if("COALESCE(-ABS(?a - ?b) < -1e-6 * ABS(?b) - 1e-12, false)"),
    A::CompareTimes.trusted_if("COALESCE(DATATYPE(?a) = DATATYPE(?b) && (?a <= ?b || ?a > ?b), false)"),
    A::CompareText.trusted_if("COALESCE(DATATYPE(?a) = xsd:string && !REGEX(?a, '[^ -~]'), false)"),
    A::EqualTerms.trusted_if(concat!("!isLiteral(?a) || ", is_comparable!())),
    A::CompareTerms.trusted_if(is_comparable!()),
    A::ReadAsText.exact(),
    A::Str.within("!isBlank(?a)"),
    A::ChangeCase.exact(),
    A::TextFunctions.exact(),
    A::Arithmetic.exact(),
    A::Divide.exact(),
    // Jena casts a gYear, and takes the year of a duration.
    A::CastToNumber.trusted_if("COALESCE(isNumeric(?a) || DATATYPE(?a) = xsd:string, false)"),
    A::Year.trusted_if("COALESCE(DATATYPE(?a) IN (xsd:date, xsd:dateTime, xsd:gYear), false)"),
    A::MonthAndDay.trusted_if("COALESCE(DATATYPE(?a) IN (xsd:date, xsd:dateTime), false)"),
    A::Lists.exact(),
    A::Bind.exact(),
    A::Count.exact(),
    A::Integers.exact(),
    A::Sum.trusted_if("isNumeric(?a)"),
    A::Extremes.trusted_if(
        "COALESCE(IF(isNumeric(?a), IF(?a - ?a = 0, 3, 0), IF(REGEX(STR(?a), '[\u{e000}-\u{fffd}]'), 0, IF(isIRI(?a), 2, \
         IF(DATATYPE(?a) = xsd:string, 5, IF(DATATYPE(?a) = xsd:dateTime && YEAR(?a) > 0, IF(TZ(?a) = '', 6, 7), \
         IF(DATATYPE(?a) = xsd:date && YEAR(?a) > 0 && TZ(?a) = '', 4, 0)))))), 0)",
    ),
    A::Order.trusted_if(TYPE_IN_ORDER).worded(
        "IF(?b = 3, IF(DATATYPE(?a) = xsd:float, ?a * 1e0, ?a), IF(?b != 4, STR(?a), IF(TZ(?a) != '', ?a, \
         xsd:dateTime(CONCAT(STR(?a), IF(DATATYPE(?a) = xsd:date, 'T00:00:00Z', 'Z'))))))",
    ),
    A::KeyedSlices.exact(),
    A::Optionals.exact(),
    A::OuterConditions.exact(),
    A::Negation.exact(),
    A::Unions.exact(),
    A::Graphs.exact(),
    A::ListGraphs.exact(),
    A::Paths.exact(),
    A::OpenPaths.exact(),
    A::StringsInValues.exact(),
    A::DecimalKeys.exact(),
    A::TimeKeys.exact(),
    A::OtherKeys.exact(),
];

/// A conforming server's form, for a dialect that shares it.
pub const fn standard(ability: A) -> Form {
    let mut at = 0;
    while CONFORMING[at].ability as u8 != ability as u8 {
        at += 1;
    }
    CONFORMING[at]
}

#[cfg(test)]
mod tests {
    use crate::Expr;
    use crate::dialect::servers::ALL;
    use tributary_rows::Var;

    /// The lists of QLever and Blazegraph meet no server in the tests.
    #[test]
    fn every_template_parses() {
        let value = Expr::from(Var(0));
        let forms = ALL
            .iter()
            .filter_map(|dialect| dialect.abilities)
            .flat_map(|list| list.0.iter().copied().flatten());
        for template in forms.flat_map(|form| [form.domain, form.trust, form.wording]).flatten() {
            let filled = Expr::from_template(template, &[("a", &value), ("b", &value), ("it", &value)]);
            assert!(filled.mentioned().contains(Var(0)), "{template}");
        }
    }
}
