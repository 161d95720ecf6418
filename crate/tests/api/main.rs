//! The crate as a Rust program uses it. Every request goes to a server that the test starts on loopback.

#![cfg(test)]

mod algebra;
mod answers;
mod cache;
mod examples;
mod functions;
mod headers;
mod http;
mod pushdown;
mod quad_sources;
mod random_algebra;
mod server;

#[expect(dead_code)]
#[path = "../../src/tests/generate.rs"]
mod generate;
#[path = "../../src/tests/naive.rs"]
mod naive;
#[path = "../../src/tests/seeds.rs"]
mod seeds;

use futures::TryStreamExt;
use futures::executor::block_on;
use tributary::algebra::ToSparql;
use tributary::{Data, Dataset, Federator, HttpTransport, Options};

const EX: &str = "http://example.org/";

fn transport() -> HttpTransport {
    HttpTransport::new().with_proxy(None).unwrap()
}

fn options() -> Options {
    Options::new().with_prefix("", EX)
}

fn federator() -> Federator {
    Federator::new(transport()).with_options(options())
}

fn trig(text: &str) -> String {
    format!("PREFIX : <{EX}> {text}")
}

fn dataset(text: &str) -> Dataset {
    Dataset::load(&[Data::new(&trig(text), "trig")]).unwrap()
}

fn quads(text: &str) -> oxrdf::Dataset {
    oxrdfio::RdfParser::from_format(oxrdfio::RdfFormat::TriG)
        .for_slice(&trig(text))
        .map(Result::unwrap)
        .collect()
}

/// Each solution as a line, sorted.
fn lines(federator: &Federator, query: impl ToSparql) -> Result<Vec<String>, tributary::Error> {
    let mut lines: Vec<String> = block_on(federator.select(query)?.map_ok(|row| line(&row)).try_collect())?;
    lines.sort();
    Ok(lines)
}

fn line(solution: &tributary::QuerySolution) -> String {
    let mut cells: Vec<_> = solution.iter().map(|(name, term)| format!("{name}={term}")).collect();
    cells.sort();
    cells.join(" ").replace(EX, "").replace("http://www.w3.org/2001/XMLSchema#", "")
}
