//! Over random federations, the engine gives the naive evaluator's bag or says that it could not.

use super::case::{Case, Coverage};
use super::generate::{self, ENDPOINTS, Generator};
use super::naive::{Graph, World};
use super::seeds::seeds;
use super::{edits, generate_streams};
use fastrand::Rng;
use tributary_base::Strategy;

fn random_world(rng: &mut Rng, blanks: bool) -> World {
    let graph = |(index, iri): (usize, &&str)| {
        (iri.to_string(), generate::graph(rng, blanks.then_some(&format!("e{index}n"))))
    };
    World { endpoints: ENDPOINTS.iter().enumerate().map(graph).collect(), down: Vec::new() }
}

/// Gives the plans that led to right answers, or `None` if the cases were too few to expect anything of them.
fn check_all(quick: u64, build: impl Fn(u64, &mut Rng) -> Case) -> Option<String> {
    let (mut coverage, mut reuse) = (Coverage::default(), edits::Reuse::default());
    for seed in seeds(quick) {
        let mut rng = Rng::with_seed(seed);
        let case = build(seed, &mut rng);
        case.check(rng.clone(), &case.network(rng.fork()), &mut coverage);
        if seed % 16 == 7 || std::env::var("TRIBUTARY_EDITS").is_ok() {
            edits::check_series(case, rng, &mut reuse);
        }
    }
    reuse.check();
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
