//! A series of edited queries over one cache, among kills, a full disk and damaged files. Each answer is judged as a
//! cold one is, and must then come again offline.

use super::case::{Case, Coverage, Outcome, STRATEGIES};
use super::flaky_storage::FlakyStorage;
use super::generate::ENDPOINTS;
use super::naive::{self, canonical};
use super::network::Network;
use fastrand::Rng;
use regex::{Captures, Regex};
use std::rc::Rc;
use std::sync::LazyLock;
use tributary_base::ErrorCode;
use tributary_client::{Memory, RequestPurpose};
use tributary_store::Cache;

#[derive(Default)]
pub struct Reuse {
    /// How often a query was run again, and how often it then sent no request.
    repeated: usize,
    silent: usize,
    /// How often it was run with its variables renamed, and how often it then fetched no row.
    renamed: usize,
    free: usize,
}

impl Reuse {
    pub fn check(&self) {
        let Self { repeated, silent, renamed, free } = *self;
        let summary = format!(
            "{silent} of {repeated} repeats sent nothing, {free} of {renamed} renamed fetched nothing"
        );
        println!("{summary}");
        assert!(silent >= repeated * 19 / 20 && (renamed < 30 || free > renamed * 3 / 4), "{summary}");
    }
}

fn renamed(query: &str) -> String {
    static NAME: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\?[bc]\b").unwrap());
    NAME.replace_all(query, |name: &Captures<'_>| if &name[0] == "?b" { "?c" } else { "?b" }).into_owned()
}

fn edited(query: &str, rng: &mut Rng) -> String {
    static CONSTANT: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(:n|[<>=] )\d\b").unwrap());
    let (start, end) = query.split_at(query.rfind('}').unwrap());
    let (variable, number) = (["?a", "?b", "?c"][rng.usize(..3)], rng.u8(..4));
    let constants: Vec<_> = CONSTANT.find_iter(query).map(|found| found.end()).collect();
    match rng.u8(..8) {
        0 => query.replacen(
            "SELECT *",
            ["SELECT ?a", "SELECT ?b ?a ?c", "SELECT DISTINCT ?a ?b"][rng.usize(..3)],
            1,
        ),
        1 | 2 => format!(
            "{start} FILTER({variable} {} {number}) {end}",
            [">", ">=", "<", "<=", "!="][rng.usize(..5)]
        ),
        3 => format!(
            "{start} OPTIONAL {{ SERVICE <{}> {{ {variable} :p1 ?more }} }} {end}",
            ENDPOINTS[rng.usize(..2)]
        ),
        5 if query.contains("> { ?a ") => {
            query.replacen("> { ?a ", &format!("> {{ FILTER(?b > {number}) ?a "), 1)
        }
        4 => query.replacen(" DISTINCT ?", " ?", 1),
        _ if constants.is_empty() => format!("{start} FILTER({variable} > 1) {end}"),
        _ => {
            let at = constants[rng.usize(..constants.len())];
            format!("{}{number}{}", &query[..at - 1], &query[at..])
        }
    }
}

pub fn check_series(mut case: Case, mut rng: Rng, reuse: &mut Reuse) {
    let network = case.network(rng.fork());
    let storage = FlakyStorage::new(&network, rng.fork());
    let is_harsh = rng.u8(..3) == 0;
    let cache = Cache::new(storage.clone());
    case.cache = Some(if is_harsh && rng.bool() { cache.with_max_bytes(rng.u64(200..4000)) } else { cache });
    for _ in 0..3 {
        if is_harsh {
            storage.room.set(if rng.bool() { usize::MAX } else { rng.usize(..6) });
            let killed = case.start(&case.query, &network, &Memory::default()).unwrap();
            network.read(&killed, 400.0 * rng.f64().powi(2), &mut Vec::new()).ok();
            storage.harm(&mut rng);
        }
        case.options.refresh = rng.u8(..8) == 0;
        let outcome = case.check(rng.fork(), &network, &mut Coverage::default());
        case.options.refresh = false;
        if let Some(outcome) = outcome {
            check_replay(&case, &outcome, is_harsh, &network);
            if !is_harsh && is_faultless(&outcome) && !case.query.contains("SERVICE ?") {
                let again = case.start(&outcome.query, &network, &Memory::default()).unwrap();
                network.run(&again).unwrap();
                reuse.repeated += 1;
                reuse.silent += usize::from(again.report().requests.is_empty());
            }
            if !is_harsh && outcome.query == case.query && is_faultless(&outcome) {
                check_renamed(&case, &network, rng.fork(), reuse);
            }
        }
        let next = edited(&case.query, &mut rng);
        if naive::pattern_of(&next).is_ok() && case.start(&next, &network, &Memory::default()).is_ok() {
            case.query = next;
        }
        if rng.u8(..4) == 0 {
            case.options.strategy = Some(STRATEGIES[rng.usize(..5)]);
        }
    }
}

fn is_faultless(outcome: &Outcome) -> bool {
    outcome.report.warnings.iter().all(|warning| warning.code != "silent-failure")
}

fn check_replay(case: &Case, recorded: &Outcome, may_be_lost: bool, network: &Rc<Network>) {
    let mut offline = case.clone();
    offline.options.offline = true;
    let replay = offline.start(&recorded.query, network, &Memory::default()).unwrap();
    let (rows, about) = (network.run(&replay), format!("seed {}\n{}", case.seed, recorded.query));
    assert!(replay.report().requests.is_empty(), "{about}");
    match rows {
        Err(error) => {
            let is_excused = error.code == ErrorCode::NotKept && (may_be_lost || !is_faultless(recorded));
            assert!(is_excused, "{error}: {about}\n{}", recorded.report.plan.as_ref().unwrap().text);
        }
        // Its answer may be another slice, which is judged when it is next run.
        Ok(_) if (may_be_lost || !is_faultless(recorded)) && recorded.query != case.query => {}
        Ok(_) if may_be_lost && !replay.report().complete => {}
        Ok(rows) => {
            assert_eq!(canonical(&rows, 2), canonical(&recorded.rows, 2), "{about}");
            assert!(replay.report().complete, "{about}");
        }
    }
}

fn check_renamed(case: &Case, network: &Rc<Network>, rng: Rng, reuse: &mut Reuse) {
    let case = Case { query: format!(" {}", renamed(&case.query)), limit_odds: u8::MAX, ..case.clone() };
    let Some(Outcome { report, .. }) = case.check(rng, network, &mut Coverage::default()) else { return };
    let fetches =
        |request: &crate::RequestRecord| request.purpose != RequestPurpose::Count && request.rows > 0;
    reuse.renamed += 1;
    reuse.free += usize::from(!report.requests.iter().any(fetches));
}
