//! Graphs in which most terms come only a few times, and queries that pass them through every kind of operator. A term
//! that is freed too early then gives its id to another, and the answer is wrong.

use super::generate::ENDPOINTS;
use super::naive::Graph;
use fastrand::Rng;
use oxrdf::{BlankNode, Literal, NamedNode, Term, Triple};

fn iri(name: String) -> NamedNode {
    NamedNode::new_unchecked(format!("http://example.org/{name}"))
}

/// `blank` is the start of its blank node labels, if it is to have any.
pub fn graph(rng: &mut Rng, blank: Option<&str>, has_triple_terms: bool) -> Graph {
    let node = |rng: &mut Rng| -> Term {
        match blank {
            Some(stem) if rng.u8(..12) == 0 => {
                BlankNode::new_unchecked(format!("{stem}{}", rng.u8(..3))).into()
            }
            _ => iri(format!("n{}", rng.u8(..30))).into(),
        }
    };
    let mut graph = Graph::new();
    for _ in 0..rng.usize(20..70) {
        let number = rng.u8(..12);
        let text = Literal::from(format!("text {number}"));
        let object = match rng.u8(..8) {
            0 => Literal::from(i64::from(number)).into(),
            1 => text.into(),
            2 => Literal::new_language_tagged_literal_unchecked("x", format!("x-{number}")).into(),
            3 if has_triple_terms => Triple::new(iri(format!("n{number}")), iri("p0".into()), text).into(),
            _ => node(rng),
        };
        let triple = [node(rng), iri(format!("p{}", rng.u8(..2))).into(), object];
        if !graph.contains(&triple) {
            graph.push(triple);
        }
    }
    graph
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn service(rng: &mut Rng, subject: &str, object: &str) -> String {
    let (silent, endpoint) = (if rng.u8(..12) == 0 { "SILENT " } else { "" }, pick(rng, &ENDPOINTS));
    format!("SERVICE {silent}<{endpoint}> {{ {subject} <http://example.org/p{}> {object} }}", rng.u8(..2))
}

/// It may bind ?a and ?b, and variables that end in its depth.
fn group(rng: &mut Rng, depth: u8) -> String {
    let mut text = match rng.u8(..if depth < 2 { 9 } else { 4 }) {
        0..4 => service(rng, "?a", "?b"),
        4 => format!("{{ {} }} UNION {{ {} }}", group(rng, depth + 1), group(rng, depth + 1)),
        5 => format!(
            "{{ SELECT DISTINCT {} {{ {} }} }}",
            pick(rng, &["?a", "?b", "?a ?b"]),
            group(rng, depth + 1)
        ),
        6 => {
            let aggregate = pick(rng, &["COUNT(*)", "COUNT(DISTINCT ?b)"]);
            format!("{{ SELECT ?a ({aggregate} AS ?n{depth}) {{ {} }} GROUP BY ?a }}", group(rng, depth + 1))
        }
        7 => {
            let (aggregate, inner) = (pick(rng, &["MIN", "MAX"]), group(rng, depth + 1));
            format!(
                "{{ SELECT ?b ({aggregate}(?a) AS ?m{depth}) {{ {inner} FILTER(isIRI(?a)) }} GROUP BY ?b }}"
            )
        }
        _ => {
            let (inner, limit) = (group(rng, depth + 1), rng.u8(1..6));
            format!("{{ SELECT ?a {{ {inner} FILTER(isIRI(?a)) }} ORDER BY DESC(STR(?a)) LIMIT {limit} }}")
        }
    };
    for step in 0..rng.u8(..3) {
        let (known, new) = (pick(rng, &["?a", "?a", "?b"]), format!("?v{depth}{step}"));
        let (other, tied) = (service(rng, known, &new), service(rng, &format!("{new}t"), &new));
        text += &match rng.u8(..11) {
            0 | 1 => format!(" {other}"),
            2 | 3 => format!(" OPTIONAL {{ {other} }}"),
            4 => format!(" MINUS {{ {other} }}"),
            5 => format!(" FILTER {}EXISTS {{ {other} }}", pick(rng, &["", "NOT "])),
            6 => format!(" BIND(EXISTS {{ {other} }} AS {new}e)"),
            7 => format!(" BIND(STR({known}) AS {new})"),
            8 => format!(" {tied} FILTER(STR({known}) = STR({new}t))"),
            9 => format!(" LATERAL {{ {other} }}"),
            _ => format!(" FILTER(!sameTerm({known}, <http://example.org/n{}>))", rng.u8(..30)),
        };
    }
    text
}

pub fn query(rng: &mut Rng) -> String {
    format!("SELECT {}* {{ {} }}", pick(rng, &["", "", "DISTINCT "]), group(rng, 0))
}
