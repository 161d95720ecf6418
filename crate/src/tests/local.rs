//! Over random datasets in memory, the engine gives the naive evaluator's bag.

use super::generate::{self, Generator};
use super::naive::{self, Graph, Solution, World, canonical};
use super::network::Network;
use super::seeds::seeds;
use fastrand::Rng;
use oxrdf::{NamedNode, Term};
use std::rc::Rc;
use tributary_base::{ErrorCode, Limits, Options};
use tributary_documents::Data;
use tributary_engine::{Execution, Report};

pub const PREFIXES: &str = "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
    PREFIX geo: <http://www.opengis.net/ont/geosparql#> PREFIX geof: <http://www.opengis.net/def/function/geosparql/>
    PREFIX uom: <http://www.opengis.net/def/uom/OGC/1.0/>";

pub fn run(query: &str, trig: &str, options: Options) -> (Vec<Solution>, Report) {
    let network = Network::new(World::default(), Default::default(), Rng::with_seed(0));
    let execution = Execution::new(&format!("{PREFIXES} {query}"), options, Rc::clone(&network) as _)
        .unwrap_or_else(|error| panic!("{error}\n{query}"));
    let text = format!("{PREFIXES} {trig}");
    execution.load(&Data { bytes: text.as_bytes(), format: "trig", ..Data::default() }).unwrap();
    (network.run(&execution).unwrap_or_else(|error| panic!("{error}\n{query}")), execution.report())
}

fn turtle(graph: &Graph) -> String {
    graph.iter().map(|[s, p, o]| format!("{s} {p} {o} .\n")).collect()
}

#[test]
fn cycles_tests_and_named_graphs_give_the_naive_answer() {
    let mut with_rows = 0;
    for seed in seeds(2500) {
        let rng = &mut Rng::with_seed(seed);
        // Dense, so that a key has more matches than are looked at first.
        let mut default: Graph = (0..3).flat_map(|_| generate::graph(rng, None)).collect();
        default.sort_by_key(|triple| triple.each_ref().map(Term::to_string));
        default.dedup();
        let name = |number| Term::from(NamedNode::new_unchecked(format!("http://example.org/n{number}")));
        let mut named: Vec<_> =
            (0..rng.u8(..6)).map(|number| (name(number), generate::graph(rng, None))).collect();
        let blocks: String =
            named.iter().map(|(name, graph)| format!("{name} {{ {} }}", turtle(graph))).collect();
        let (trig, mut dataset) = (turtle(&default) + &blocks, String::new());
        if named.len() > 1 && rng.u8(..4) == 0 {
            (dataset, default) = ("FROM :n0".to_owned(), named[0].1.clone());
            named.retain(|(own, _)| *own == name(1) || rng.bool());
            dataset.extend(named.iter().map(|(name, _)| format!(" FROM NAMED {name}")));
        }
        let query = Generator::new(rng, 0).local_query(&dataset);
        let Some(expected) =
            World::default().answer_in(&naive::pattern_of(&query).unwrap(), &default, &named)
        else {
            continue;
        };
        let (rows, report) = run(&query, &trig, Options::default());
        let plan = report.plan.unwrap().text;
        assert_eq!(canonical(&rows, 0), canonical(&expected, 0), "seed {seed}\n{query}\n{plan}");
        with_rows += usize::from(!rows.is_empty());
    }
    assert!(with_rows >= seeds(2500).count() / 3, "only {with_rows} answers have rows");
}

#[test]
fn the_index_of_the_named_graphs_is_charged_to_the_budget() {
    // Few terms, so that nearly all the memory is that of the quads: 64 bytes each, and 48 more for the index.
    let quad = |n| format!(":g{} {{ :s{} :p :o{} }}\n", n % 50, n / 50 % 40, n / 2000);
    let text = format!("{PREFIXES} {}", (0..20_000).map(quad).collect::<String>());
    let outcome = |pattern: &str, bytes_each: usize| {
        let network = Network::new(World::default(), Default::default(), Rng::with_seed(0));
        let options = Options::new().with_limits(Limits::default().with_memory_bytes(20_000 * bytes_each));
        let query = format!("{PREFIXES} SELECT * {{ {pattern} }}");
        let execution = Execution::new(&query, options, Rc::clone(&network) as _).unwrap();
        execution.load(&Data { bytes: text.as_bytes(), format: "trig", ..Data::default() }).unwrap();
        network.run(&execution).map(|rows| rows.len()).map_err(|error| error.code)
    };
    assert_eq!(outcome(":s1 :p :o1", 100), Ok(0));
    assert_eq!(outcome("GRAPH ?g { :s1 :p :o1 }", 100), Err(ErrorCode::LimitExceeded));
    assert_eq!(outcome("GRAPH ?g { :s1 :p :o1 }", 150), Ok(50));
}
