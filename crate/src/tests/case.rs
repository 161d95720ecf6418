//! One query over one random federation, and the judging of its answer.

use super::naive::{self, Graph, Solution, World, canonical};
use super::network::{Behaviour, Network};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use tributary_base::{EndpointOptions, Options, Strategy, Verify};
use tributary_client::{Memory, RequestOutcome, RequestRecord};
use tributary_documents::Data;
use tributary_engine::{Attachments, Execution, Report};
use tributary_plan::cost::Parameters;
use tributary_store::Cache;

#[derive(Clone)]
pub struct Case {
    pub seed: u64,
    pub query: String,
    /// One query in so many gets a LIMIT.
    pub limit_odds: u8,
    pub world: World,
    /// What the patterns outside SERVICE are matched against.
    pub whole: Graph,
    pub local: Option<Graph>,
    pub behaviours: BTreeMap<String, Behaviour>,
    pub options: Options,
    /// Queries that share its memory, and are left at any point while it runs.
    pub neighbours: Vec<String>,
    /// If it is tiny, terms are freed as soon as may be, and memory counts as tight.
    pub stream_bytes: usize,
    pub cache: Option<Cache>,
}

/// A run whose answer was whole, and right.
pub struct Outcome {
    pub query: String,
    pub rows: Vec<Solution>,
    pub report: Report,
}

#[derive(Default)]
pub struct Coverage {
    pub right: usize,
    pub right_with_rows: usize,
    pub admitted: usize,
    pub too_large: usize,
    /// The plans of the right answers.
    pub plans: String,
}

pub const STRATEGIES: [Strategy; 7] = [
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
    pub fn new(seed: u64, rng: &mut Rng, world: World, faulty: bool) -> Self {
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
            cache: None,
            stream_bytes: if seed.is_multiple_of(5) { 60 } else { Parameters::SHIPPED.stream_bytes },
        }
    }

    pub fn network(&self, rng: Rng) -> Rc<Network> {
        Network::new(self.world.clone(), self.behaviours.clone(), rng)
    }

    /// The run of a query over its data, which has not begun.
    pub fn start(
        &self,
        query: &str,
        network: &Rc<Network>,
        memory: &Memory,
    ) -> Result<Execution, crate::Error> {
        // Graphs this small fill a probe only under the tiny numbers.
        let parameters = if self.seed.is_multiple_of(3) { Parameters::SHIPPED } else { Parameters::TINY };
        let parameters = Parameters { stream_bytes: self.stream_bytes, ..parameters };
        let execution =
            Execution::with_parameters(query, self.options.clone(), parameters, Rc::clone(network) as _)?;
        let mut shared = Attachments::default();
        (shared.memory, shared.replies) = (Some(memory.clone()), self.cache.clone());
        execution.attach(&shared)?;
        if let Some(local) = &self.local {
            let text: String = local.iter().map(|[s, p, o]| format!("{s} {p} {o} .\n")).collect();
            execution.load(&Data { bytes: text.as_bytes(), format: "nt", ..Data::default() })?;
        }
        Ok(execution)
    }

    pub fn check(&self, mut rng: Rng, network: &Rc<Network>, coverage: &mut Coverage) -> Option<Outcome> {
        let Some(expected) = self
            .world
            .answer(&naive::pattern_of(&self.query).unwrap(), &self.whole)
            .filter(|rows| rows.len() < 400)
        else {
            coverage.too_large += 1;
            return None;
        };
        // A LIMIT smaller than a probe has plans of its own.
        let most = if rng.bool() { 4 } else { 11 };
        let limit = (rng.u8(..self.limit_odds) == 0).then(|| rng.usize(1..=most));
        let query = limit.map_or(self.query.clone(), |limit| format!("{} LIMIT {limit}", self.query));
        let (mut turns, memory) = (rng, Memory::default());
        let start = |query: &str| {
            self.start(query, network, &memory)
                .unwrap_or_else(|error| panic!("seed {}: {error}\n{query}", self.seed))
        };
        let (execution, neighbours) =
            (start(&query), Vec::from_iter(self.neighbours.iter().map(|query| start(query))));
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
            && self.cache.is_none()
            && self.stream_bytes == Parameters::SHIPPED.stream_bytes
            && self.world.endpoints.keys().all(|iri| self.options.strategy_for(Some(iri)) != Strategy::Nested)
        {
            assert_eq!(asked_again(&report.requests), None, "{}", describe());
        }
        let failed_while_up = |warning: &crate::Warning| {
            warning.code == "silent-failure" && !self.world.down.contains(warning.endpoint.as_ref().unwrap())
        };
        let rows = match outcome {
            _ if network.overwhelmed.get() => {
                coverage.too_large += 1;
                return None;
            }
            Ok(rows) if report.complete && !report.warnings.iter().any(failed_while_up) => rows,
            _ => {
                let is_about_blanks = outcome.is_ok()
                    && report.warnings.iter().any(|warning| {
                        matches!(&*warning.code, "blank-nodes-across-replies" | "value-not-sendable")
                    });
                assert!(is_faulty || is_about_blanks, "gave up for no reason: {}", describe());
                coverage.admitted += 1;
                return None;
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
        coverage.plans.extend(report.plan.as_ref().map(|plan| &*plan.text));
        coverage.right += 1;
        coverage.right_with_rows += usize::from(!rows.is_empty());
        Some(Outcome { query, rows, report })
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
