//! Over random federations, the engine gives the naive evaluator's bag or says that it could not.

use super::generate::{self, ENDPOINTS, Generator};
use super::generate_streams;
use super::naive::{self, Graph, Solution, World, canonical};
use super::network::{Behaviour, Network};
use super::seeds::seeds;
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use tributary_base::{EndpointOptions, Options, Strategy, Verify};
use tributary_client::{Memory, RequestOutcome, RequestRecord};
use tributary_documents::Data;
use tributary_engine::{Attachments, Execution};
use tributary_plan::cost::Parameters;

struct Case {
    seed: u64,
    query: String,
    /// One query in so many gets a LIMIT.
    limit_odds: u8,
    world: World,
    /// What the patterns outside SERVICE are matched against.
    whole: Graph,
    local: Option<Graph>,
    behaviours: BTreeMap<String, Behaviour>,
    options: Options,
    /// Queries that share its memory, and are left at any point while it runs.
    neighbours: Vec<String>,
    /// If it is tiny, terms are freed as soon as may be, and memory counts as tight.
    stream_bytes: usize,
}

#[derive(Default)]
struct Coverage {
    right: usize,
    right_with_rows: usize,
    admitted: usize,
    too_large: usize,
    /// The plans of the right answers.
    plans: String,
}

const STRATEGIES: [Strategy; 7] = [
    Strategy::Auto,
    Strategy::Values,
    Strategy::Filter,
    Strategy::Union,
    Strategy::Nested,
    Strategy::Symhash,
    Strategy::Symhashp,
];

fn behaviour(rng: &mut Rng) -> Behaviour {
    let mut one_in = |n: u8| rng.u8(..n) == 0;
    let (capped, limited, slow, flaky) = (one_in(3), one_in(12), one_in(25), one_in(4));
    Behaviour {
        declares_cap: one_in(3),
        no_values: one_in(10),
        no_service: one_in(2),
        no_count: one_in(30),
        ignores_order: one_in(30),
        xml: one_in(6),
        cap: capped.then(|| [2, 3, 5, 8, 50][rng.usize(..5)]),
        max_query_bytes: limited.then(|| rng.usize(500..1500)),
        slow_above: slow.then(|| rng.usize(4..30)),
        mishaps: if flaky { rng.u8(1..25) } else { 0 },
    }
}

impl Case {
    fn new(seed: u64, rng: &mut Rng, world: World, faulty: bool) -> Self {
        let strategy = |rng: &mut Rng| {
            if rng.bool() { Strategy::Auto } else { STRATEGIES[rng.usize(..STRATEGIES.len())] }
        };
        let mut options =
            Options { strategy: Some(strategy(rng)), optimise: Some(rng.u8(..5) > 0), ..Options::default() };
        let mut behaviours = BTreeMap::new();
        for iri in world.endpoints.keys() {
            let behaviour = if faulty {
                behaviour(rng)
            } else {
                Behaviour { no_service: rng.bool(), ..Behaviour::default() }
            };
            let mut settings = EndpointOptions {
                batch_size: rng.bool().then(|| rng.usize(1..5)),
                strategy: (rng.u8(..8) == 0).then(|| strategy(rng)),
                ..Default::default()
            };
            // A cap that is neither round nor declared has to be configured, or every reply checked.
            match behaviour.cap.filter(|cap| *cap < 50 && !behaviour.declares_cap) {
                Some(_) if rng.bool() => options.verify = Some(Verify::Always),
                hidden => settings.max_rows = hidden,
            }
            options.endpoints.insert(iri.clone(), settings);
            behaviours.insert(iri.clone(), behaviour);
        }
        Self {
            seed,
            query: String::new(),
            limit_odds: 8,
            world,
            whole: Graph::new(),
            local: None,
            behaviours,
            options,
            neighbours: Vec::new(),
            stream_bytes: if seed.is_multiple_of(5) { 60 } else { Parameters::SHIPPED.stream_bytes },
        }
    }

    fn check(self, mut rng: Rng, coverage: &mut Coverage) {
        let Some(expected) = self
            .world
            .answer(&naive::pattern_of(&self.query).unwrap(), &self.whole)
            .filter(|rows| rows.len() < 400)
        else {
            return coverage.too_large += 1;
        };
        // A LIMIT smaller than a probe has plans of its own.
        let most = if rng.bool() { 4 } else { 11 };
        let limit = (rng.u8(..self.limit_odds) == 0).then(|| rng.usize(1..=most));
        let query = limit.map_or(self.query.clone(), |limit| format!("{} LIMIT {limit}", self.query));
        let mut turns = rng.clone();
        let network = Network::new(self.world.clone(), self.behaviours.clone(), rng);
        let mut shared = Attachments::default();
        shared.memory = Some(Memory::default());
        let start = |query: &str| {
            // Graphs this small fill a probe only under the tiny numbers.
            let parameters = if self.seed.is_multiple_of(3) { Parameters::SHIPPED } else { Parameters::TINY };
            let parameters = Parameters { stream_bytes: self.stream_bytes, ..parameters };
            let execution =
                Execution::with_parameters(query, self.options.clone(), parameters, Rc::clone(&network) as _)
                    .unwrap_or_else(|error| panic!("seed {}: {error}\n{query}", self.seed));
            execution.attach(&shared).unwrap();
            execution
        };
        let (execution, neighbours) =
            (start(&query), Vec::from_iter(self.neighbours.iter().map(|query| start(query))));
        if let Some(local) = &self.local {
            let text: String = local.iter().map(|[s, p, o]| format!("{s} {p} {o} .\n")).collect();
            execution.load(&Data { bytes: text.as_bytes(), format: "nt", ..Data::default() }).unwrap();
        }
        let run = || {
            let mut rows = Vec::new();
            for neighbour in &neighbours {
                network.read(neighbour, 3000.0 * turns.f64().powi(4), &mut Vec::new()).ok();
                if turns.u8(..4) == 0 {
                    neighbour.abort();
                }
                network.read(&execution, 100.0 * turns.f64().powi(4), &mut rows)?;
            }
            network.read(&execution, f64::INFINITY, &mut rows).map(|()| rows)
        };
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run));
        let outcome = outcome.unwrap_or_else(|_| panic!("seed {} panicked\n{query}", self.seed));
        let report = execution.report();
        let describe = || {
            let requests: String = report
                .requests
                .iter()
                .map(|r| {
                    format!("  {} {:?} {:?} {} rows: {}\n", r.endpoint, r.purpose, r.status, r.rows, r.query)
                })
                .collect();
            let plan = report.plan.as_ref().map_or("", |plan| &plan.text);
            format!(
                "seed {}\n{query}\n{:?} {:?}\n{plan}{requests}{:#?}",
                self.seed, self.options.strategy, self.options.sources, report.warnings
            )
        };
        let is_faulty = !self.world.down.is_empty() || self.behaviours.values().any(Behaviour::is_faulty);
        // With its keys put in, one pattern can read the same as another. Rows that were let go are asked for again.
        if !is_faulty
            && self.stream_bytes == Parameters::SHIPPED.stream_bytes
            && self.world.endpoints.keys().all(|iri| self.options.strategy_for(Some(iri)) != Strategy::Nested)
        {
            assert_eq!(asked_again(&report.requests), None, "{}", describe());
        }
        let failed_while_up = |warning: &crate::Warning| {
            warning.code == "silent-failure" && !self.world.down.contains(warning.endpoint.as_ref().unwrap())
        };
        let rows = match outcome {
            _ if network.overwhelmed.get() => return coverage.too_large += 1,
            Ok(rows) if report.complete && !report.warnings.iter().any(failed_while_up) => rows,
            _ => {
                let is_about_blanks = outcome.is_ok()
                    && report.warnings.iter().any(|warning| {
                        matches!(&*warning.code, "blank-nodes-across-replies" | "value-not-sendable")
                    });
                assert!(is_faulty || is_about_blanks, "gave up for no reason: {}", describe());
                return coverage.admitted += 1;
            }
        };
        match limit {
            None => assert_eq!(canonical(&rows, 2), canonical(&expected, 2), "{}", describe()),
            Some(limit) => {
                let mut unused = canonical(&expected, 0);
                let all_found = canonical(&rows, 0).iter().all(|row| {
                    unused.iter().position(|other| other == row).map(|at| unused.remove(at)).is_some()
                });
                assert!(
                    all_found && rows.len() == limit.min(expected.len()),
                    "{rows:?} is no slice of {expected:?}: {}",
                    describe()
                );
            }
        }
        if self.query.ends_with("ORDER BY ?a") || self.query.ends_with("ORDER BY DESC(?a)") {
            let ranks = |all: &[Solution]| -> Vec<_> {
                all.iter().take(rows.len()).map(|row| naive::sort_key(row.get("a").cloned())).collect()
            };
            assert_eq!(ranks(&rows), ranks(&expected), "{}", describe());
        }
        coverage.plans.extend(report.plan.map(|plan| plan.text));
        coverage.right += 1;
        coverage.right_with_rows += usize::from(!rows.is_empty());
    }
}

/// The first request that was sent although the same had been answered, or was being answered.
fn asked_again(requests: &[RequestRecord]) -> Option<&str> {
    let mut standing = BTreeSet::new();
    // A reply that waits for the self-test is dropped if nobody wants it by then.
    let is_vouched_for = |request: &RequestRecord| {
        let tests = requests.iter().filter(|test| test.query.starts_with("SELECT ?standard"));
        tests
            .filter(|test| test.endpoint == request.endpoint && test.id != request.id)
            .all(|test| test.start_ms > request.start_ms || test.end_ms <= request.end_ms)
    };
    let repeat = requests.iter().find(|request| {
        let sent = (&request.endpoint, &request.query);
        if request.outcome == RequestOutcome::Ok && is_vouched_for(request) {
            !standing.insert(sent)
        } else {
            standing.contains(&sent)
        }
    });
    repeat.map(|request| request.query.as_str())
}

fn random_world(rng: &mut Rng, blanks: bool) -> World {
    let graph = |(index, iri): (usize, &&str)| {
        (iri.to_string(), generate::graph(rng, blanks.then_some(&format!("e{index}n"))))
    };
    World { endpoints: ENDPOINTS.iter().enumerate().map(graph).collect(), down: Vec::new() }
}

/// Gives the plans that led to right answers, or `None` if the cases were too few to expect anything of them.
fn check_all(quick: u64, build: impl Fn(u64, &mut Rng) -> Case) -> Option<String> {
    let mut coverage = Coverage::default();
    for seed in seeds(quick) {
        let mut rng = Rng::with_seed(seed);
        build(seed, &mut rng).check(rng, &mut coverage);
    }
    let (Coverage { right, right_with_rows, admitted, too_large, plans }, cases) =
        (coverage, seeds(quick).count());
    let summary =
        format!("{right} right, {right_with_rows} with rows, {admitted} admitted, {too_large} too large");
    println!("{summary}");
    // Admitting failure is allowed, but must not be how the test is passed.
    assert!(cases < 100 || (right > cases * 3 / 4 && right_with_rows > cases / 4), "{summary}");
    (cases >= 100).then_some(plans)
}

/// Checks queries of one shape, and that each of the `choices` was made for some of them.
fn check_shape(shape: fn(&mut Generator<'_>) -> String, limit_odds: u8, choices: &[&str]) {
    let plans = check_all(1500, |seed, rng| {
        let query = shape(&mut Generator::new(rng, 7));
        // Blank nodes have no order that two evaluators share.
        let is_sliced_by_any_term = query.contains("LIMIT") && !query.contains("isBlank(?b)");
        let (blanks, faulty) = (rng.bool() && !is_sliced_by_any_term, rng.u8(..4) == 0);
        let mut world = random_world(rng, blanks);
        let whole = generate::graph(rng, blanks.then_some("own"));
        let home = rng.bool().then(|| "http://home.example/sparql".to_owned());
        world.endpoints.extend(home.clone().map(|home| (home, whole.clone())));
        let mut case = Case::new(seed, rng, world, faulty);
        (case.options.optimise, case.local) = (None, home.is_none().then(|| whole.clone()));
        case.options.sources.extend(home);
        Case { query, whole, limit_odds, ..case }
    });
    for choice in choices {
        assert!(plans.as_ref().is_none_or(|plans| plans.contains(choice)), "no plan says “{choice}”");
    }
}

#[test]
fn patterns_tied_by_a_filter_give_the_naive_answer() {
    check_shape(
        |generator| generator.tied_join(),
        8,
        &["bind hash", "went in a FILTER", "could not be sent"],
    );
}

#[test]
fn patterns_under_a_condition_on_both_give_the_naive_answer() {
    let choices = [
        "applied implied-filter",
        "other side's values",
        "applied optional-as-join",
        "applied optional-as-not-exists",
    ];
    check_shape(|generator| generator.related_join(), 8, &choices);
}

#[test]
fn a_pattern_that_narrows_the_start_from_its_place_gives_the_naive_answer() {
    check_shape(
        |generator| generator.late_join(),
        3,
        &["keys of a later pattern", "nothing comes before it"],
    );
}

#[test]
fn aggregates_give_the_naive_answer() {
    check_shape(
        |generator| generator.grouped_layers(),
        8,
        &["applied aggregate-before-join", "one row in all"],
    );
}

#[test]
fn the_top_rows_are_the_naive_ones() {
    let choices =
        ["applied top-rows-first", "which settles it", "too few, so all", "of the keys that it is sent"];
    check_shape(|generator| generator.ranked_layers(), 1, &choices);
}

#[test]
fn the_first_rows_for_each_key_are_the_naive_ones() {
    check_shape(|generator| generator.sliced_for_each(), 8, &["top rows for each ?b", "lateral for each"]);
}

#[test]
fn laterals_give_the_naive_answer() {
    check_shape(
        |generator| generator.query_with_laterals(),
        8,
        &["lateral for each ?", "applied lateral-as-join"],
    );
}

#[test]
fn service_clauses_give_the_naive_answer_or_say_why_not() {
    check_all(4000, |seed, rng| {
        let (blanks, faulty) = (rng.bool(), rng.u8(..3) > 0);
        let mut world = random_world(rng, blanks);
        world.down.extend((faulty && rng.u8(..8) == 0).then(|| ENDPOINTS[2].to_owned()));
        let mut case = Case::new(seed, rng, world, faulty);
        case.whole = generate::graph(rng, blanks.then_some("own"));
        match rng.u8(..4) {
            0 => {
                case.world.endpoints.insert("http://home.example/sparql".to_owned(), case.whole.clone());
                case.options.sources.push("http://home.example/sparql".to_owned());
            }
            _ => case.local = Some(case.whole.clone()),
        }
        let mut generator = Generator::new(rng, 6);
        generator.reachable.retain(|iri| !case.world.down.iter().any(|down| down == iri));
        Case { query: generator.query(), ..case }
    });
}

#[test]
fn joins_of_patterns_that_fill_their_probes_give_the_naive_answer() {
    check_all(2500, |seed, rng| {
        let (blanks, faulty) = (rng.bool(), rng.u8(..3) == 0);
        let world = random_world(rng, blanks);
        let mut case = Case::new(seed, rng, world, faulty);
        (case.options.strategy, case.options.optimise) = (None, None);
        Case { query: Generator::new(rng, 0).broad_join(), limit_odds: 2, ..case }
    });
}

#[test]
fn a_graph_scattered_over_sources_answers_as_the_whole_graph() {
    check_all(2500, |seed, rng| {
        let (blanks, faulty) = (rng.bool(), rng.u8(..3) == 0);
        let whole = generate::graph(rng, blanks.then_some("own"));
        let mut shares = vec![Graph::new(); rng.usize(2..=5)];
        // Triples with blank nodes stay together. Some graphs are split by predicate, so that patterns travel together.
        let (keeper, by_predicate, count) = (rng.usize(..shares.len()), rng.bool(), shares.len());
        for triple in &whole {
            let owner = if by_predicate {
                usize::from(triple[1].to_string().as_bytes()[21]) % count
            } else {
                rng.usize(..count)
            };
            let has_blank = triple.iter().any(oxrdf::Term::is_blank_node);
            for (index, share) in shares.iter_mut().enumerate() {
                if if has_blank {
                    index == keeper
                } else {
                    index == owner || (!by_predicate && rng.u8(..4) == 0)
                } {
                    share.push(triple.clone());
                }
            }
        }
        let local = (rng.u8(..3) == 0).then(|| shares.remove(0));
        let mut world = random_world(rng, blanks);
        let sources: Vec<String> =
            (0..shares.len()).map(|index| format!("http://source{index}.example/sparql")).collect();
        world.endpoints.extend(sources.iter().cloned().zip(shares));
        let mut case = Case::new(seed, rng, world, faulty);
        case.options.sources = sources;
        let services = rng.u8(..2);
        let mut generator = Generator::new(rng, services);
        generator.laterals = seed % 4 == 3;
        Case { query: generator.query(), whole, local, ..case }
    });
}

#[test]
fn a_query_gives_the_naive_answer_beside_others_that_end_or_pause_or_are_aborted() {
    check_all(800, |seed, rng| {
        let (blanks, faulty) = (rng.bool(), rng.bool());
        let world = random_world(rng, blanks);
        let mut case = Case::new(seed, rng, world, faulty);
        case.options.endpoints.values_mut().for_each(|settings| settings.concurrency = Some(rng.usize(1..3)));
        let query = |rng: &mut Rng| match rng.bool() {
            true => Generator::new(rng, 6).query(),
            false => Generator::new(rng, 0).broad_join(),
        };
        Case { query: query(rng), neighbours: (0..3).map(|_| query(rng)).collect(), ..case }
    });
}

#[test]
fn a_query_whose_terms_are_freed_as_they_pass_gives_the_naive_answer() {
    check_all(1000, |seed, rng| {
        let (blanks, faulty) = (rng.u8(..3) == 0, rng.u8(..3) == 0);
        let world = random_world(rng, false);
        let mut case = Case::new(seed, rng, world, faulty);
        for (iri, graph) in &mut case.world.endpoints {
            // No order of triple terms can be asked for, so they cannot be read in pages.
            let has_triple_terms = case.options.strategy_for(Some(iri)) != Strategy::Symhashp && rng.bool();
            *graph = generate_streams::graph(rng, blanks.then_some(&iri[7..8]), has_triple_terms);
        }
        for settings in case.options.endpoints.values_mut() {
            (settings.concurrency, settings.batch_size) = (Some(rng.usize(1..4)), rng.bool().then_some(7));
        }
        let neighbours = (0..rng.usize(..3) / 2).map(|_| generate_streams::query(rng)).collect();
        Case { query: generate_streams::query(rng), neighbours, stream_bytes: rng.usize(20..300), ..case }
    });
}
