//! Virtuoso. Every quirk was seen on 7.2.5, which `tests/interop/servers` runs.

use crate::dialect::abilities::{Abilities, Ability as A, Form};
use crate::dialect::definition::{Complaint, Dialect, QueryEcho, Quirk, ReplyHeaders};
use crate::dialect::forms::EVERYWHERE;

pub static DIALECT: Dialect = Dialect {
    name: "virtuoso",
    server_header: &["virtuoso"],
    vocabulary: &["bif:", "sql:"],
    // Seen in the default graph of a new database of 7.2.5.
    housekeeping: &["http://www.openlinksw.com/schemas/virtrdf#"],
    prefixes: &[("bif", "bif:"), ("sql", "sql:"), ("virtrdf", "http://www.openlinksw.com/schemas/virtrdf#")],
    functions: &["bif:", "sql:"],
    quirks: &[
        Quirk::Pragmas,
        Quirk::RejectsTrailingValues,
        Quirk::MisreadsComparedKeys,
        Quirk::EchoesLoneKey,
        Quirk::DraftResults,
    ],
    abilities: Some(Abilities(&[FORMS, EVERYWHERE])),
    // An error reads "Virtuoso <SQL state> Error <code>: <message>", and then repeats the query.
    error_signatures: &[
        "virtuoso 22023 error",
        "virtuoso 37000 error",
        "virtuoso 42000 error",
        "virtuoso s1t00 error",
    ],
    complaints: &[
        ("virtuoso 37000 error", Complaint::Refusal),
        ("virtuoso 22", Complaint::Refusal),
        ("virtuoso rdfxx error", Complaint::Refusal),
        ("sr353", Complaint::SortTooLarge),
        ("sorting key too long", Complaint::SortKeyTooLong),
        ("estimated execution time", Complaint::Timeout),
        ("s1t00", Complaint::Timeout),
        ("sp030: too many", Complaint::TooLarge),
        ("sq074", Complaint::TooLarge),
        ("sq199", Complaint::TooLarge),
    ],
    query_echo: Some(QueryEcho { after: "SPARQL query:", until: None }),
    // An "anytime" query gives what it has when time runs out: wiki.dbpedia.org/public-sparql-endpoint
    reply_headers: Some(ReplyHeaders {
        row_cap: "x-sparql-maxrows",
        interrupted: ("x-sql-state", "S1TAT"),
        message: "x-sql-message",
    }),
    ..Dialect::STANDARD
};

// To it, booleans and durations are numbers too, and INF is a string. Its replies round a double to six digits.
macro_rules! is_integer {
    () => {
        "isNumeric(?a) && DATATYPE(?a) IN (xsd:integer, xsd:int, xsd:long, xsd:nonNegativeInteger, xsd:positiveInteger)"
    };
}
macro_rules! is_fraction {
    () => {
        "isNumeric(?a) && DATATYPE(?a) IN (xsd:decimal, xsd:double, xsd:float)"
    };
}
macro_rules! is_far_from_other {
    () => {
        "ABS(1e0 * ?a - ?b) > 1e-4 * ABS(?b) + 1e-12"
    };
}
// It keeps a date that it cannot read as a string, and strings come after all dates.
macro_rules! is_common_date {
    () => {
        "REGEX(STR(?a), '^[1-9][0-9]{3}-') && ?a < '9999-12-31'^^xsd:date"
    };
}
macro_rules! number_in_order {
    () => {
        concat!(
            "IF(",
            is_integer!(),
            " || (isNumeric(?a) && DATATYPE(?a) = xsd:decimal), 3, IF(",
            is_fraction!(),
            ", IF(xsd:double(<bif:sprintf>('%g', ?a)) = ?a, 3, 0), 0))"
        )
    };
}
macro_rules! time_in_order {
    () => {
        concat!(
            "IF(DATATYPE(?a) IN (xsd:date, xsd:dateTime) && ",
            is_common_date!(),
            " && REGEX(STR(?a), '^.{10}(T.{8}Z?)?$'), 4, 0)"
        )
    };
}

const FORMS: &[Form] = &[
    A::CompareTags.exact(),
    A::EqualNumber.trusted_if(is_integer!()),
    A::CompareNumbers.trusted_if(concat!(
        "IF(",
        is_integer!(),
        ", true, IF(",
        is_fraction!(),
        " && isNumeric(?b), ",
        is_far_from_other!(),
        ", false))"
    )),
    A::CompareRounded.trusted_if(concat!(
        "IF(isNumeric(?a) && isNumeric(?b), ",
        is_far_from_other!(),
        ", false)"
    )),
    // Integers wrap at 2^63, and are divided as integers. A division by zero fails the request.
    A::Arithmetic.trusted_if(concat!("IF(", is_integer!(), ", ABS(?a) < 2000000000, false)")),
    A::Divide
        .trusted_if(concat!(
            "IF((",
            is_integer!(),
            ") || (",
            is_fraction!(),
            "), ABS(?a) > 1e-9 && ABS(?a) < 1e99, false)"
        ))
        .worded("(1e0 * ?a) / ?b"),
    A::CompareTimes.trusted_if(concat!(
        "IF(isLiteral(?a) && DATATYPE(?a) = DATATYPE(?b), ",
        is_common_date!(),
        " && IF(REGEX(STR(?a), '(Z|[-+]..:..)$'), 1, 0) = IF(REGEX(STR(?b), '(Z|[-+]..:..)$'), 1, 0), false)"
    )),
    // YEAR fails the request at the first value that is not a date.
    A::Year
        .trusted_if(concat!(
            "IF(isLiteral(?a) && DATATYPE(?a) IN (xsd:date, xsd:dateTime), ",
            is_common_date!(),
            ", false)"
        ))
        .worded("xsd:integer(SUBSTR(STR(?a), 1, 4))"),
    // No decimals: a reply rounds one to 15 places, and that spelling does not find it.
    A::TimeKeys.exact(),
    A::KeyedSlices.exact(),
    A::Count.exact(),
    A::Integers.exact(),
    A::Sum
        .trusted_if(concat!("(", is_integer!(), ") || (isNumeric(?a) && DATATYPE(?a) = xsd:decimal)"))
        .worded("IF(DATATYPE(?a) = xsd:decimal, ?a, xsd:integer(?a))"),
    A::Extremes.trusted_if(number_in_order!()),
    A::Order
        .trusted_if(concat!(
            "IF(isBlank(?a), 0, IF(isIRI(?a), 2, IF(isNumeric(?a), ",
            number_in_order!(),
            ", IF(LANG(?a) != '' || DATATYPE(?a) = xsd:string, 5, ",
            time_in_order!(),
            "))))"
        ))
        .worded("IF(?b = 3, ?a, IF(?b = 4, SUBSTR(CONCAT(STR(?a), 'T00:00:00'), 1, 19), STR(?a)))"),
];
