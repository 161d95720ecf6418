//! A query that waits out an outage gives the answer that it would have given without one.

use super::generate::{self, ENDPOINTS, Generator};
use super::naive::{self, World, canonical};
use super::network::Network;
use super::seeds::seeds;
use fastrand::Rng;
use futures::future::{LocalBoxFuture, err, ok};
use futures::{FutureExt, StreamExt, TryFutureExt, stream};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;
use tributary_base::{EndpointOptions, Options};
use tributary_client::{HttpRequest, HttpResponse};
use tributary_engine::{Execution, Transport};
use tributary_plan::cost::Parameters;

#[derive(Clone, Copy, Debug)]
enum Symptom {
    Refused,
    Status(u16),
    RetryAfter,
    BrokenReplies,
}

const SYMPTOMS: [Symptom; 7] = [
    Symptom::Refused,
    Symptom::Status(429),
    Symptom::Status(502),
    Symptom::Status(503),
    Symptom::Status(504),
    Symptom::RetryAfter,
    Symptom::BrokenReplies,
];

/// For a while one endpoint has the symptom, and the replies that it is sending break off.
#[derive(Clone)]
struct WithOutage {
    network: Rc<Network>,
    endpoint: &'static str,
    symptom: Symptom,
    during: Range<f64>,
}

impl Transport for WithOutage {
    fn send(&self, request: HttpRequest) -> LocalBoxFuture<'static, Result<HttpResponse, String>> {
        if !request.url.starts_with(self.endpoint) {
            return self.network.send(request);
        }
        let reply = |status, headers| {
            ok(HttpResponse { status, headers, redirected_to: None, body: stream::empty().boxed_local() })
        };
        match Some(self.symptom).filter(|_| self.during.contains(&self.now())) {
            Some(Symptom::Refused) => err("connection refused".to_owned()).boxed_local(),
            Some(Symptom::Status(status)) => reply(status, Vec::new()).boxed_local(),
            Some(Symptom::RetryAfter) => {
                let seconds = ((self.during.end - self.now()) / 1000.0).ceil();
                reply(503, vec![("retry-after".to_owned(), seconds.to_string())]).boxed_local()
            }
            Some(Symptom::BrokenReplies) | None => {
                let own = self.clone();
                let cut = move |chunk| {
                    if own.during.contains(&own.now()) { Err("reset".to_owned()) } else { chunk }
                };
                let with_cut =
                    |sent: HttpResponse| HttpResponse { body: sent.body.map(cut).boxed_local(), ..sent };
                self.network.send(request).map_ok(with_cut).boxed_local()
            }
        }
    }

    fn sleep(&self, milliseconds: f64) -> LocalBoxFuture<'static, ()> {
        self.network.sleep(milliseconds)
    }

    fn now(&self) -> f64 {
        self.network.now()
    }
}

#[test]
fn an_outage_at_any_moment_is_announced_once_and_changes_no_row() {
    let mut waits = 0;
    for seed in seeds(1200) {
        let rng = &mut Rng::with_seed(seed);
        let endpoints = ENDPOINTS.iter().map(|iri| (iri.to_string(), generate::graph(rng, None))).collect();
        let world = World { endpoints, down: Vec::new() };
        let query =
            if rng.bool() { Generator::new(rng, 6).query() } else { Generator::new(rng, 0).broad_join() };
        let mut options = Options::new().with_source(ENDPOINTS[0]).with_wait_seconds(600.0);
        for iri in ENDPOINTS.iter().filter(|_| seed.is_multiple_of(2)) {
            options = options.with_endpoint(*iri, EndpointOptions::new().with_batch_size(2));
        }
        let expected = world.answer(&naive::pattern_of(&query).unwrap(), &world.endpoints[ENDPOINTS[0]]);
        let Some(expected) = expected.filter(|rows| rows.len() < 400) else { continue };

        let start = (500.0 * rng.f64().powi(2) - 20.0).max(0.0);
        let during = start..start + [700.0, 60_000.0, 500_000.0][rng.usize(..3)];
        let (endpoint, symptom) = (ENDPOINTS[rng.usize(..2)], SYMPTOMS[rng.usize(..SYMPTOMS.len())]);
        let network = Network::new(world, BTreeMap::new(), rng.fork());
        let transport =
            WithOutage { network: Rc::clone(&network), endpoint, symptom, during: during.clone() };
        let parameters = if seed.is_multiple_of(3) { Parameters::SHIPPED } else { Parameters::TINY };
        let execution = Execution::with_parameters(&query, options, parameters, Rc::new(transport)).unwrap();
        let (outcome, report) = (network.run(&execution), execution.report());
        if network.overwhelmed.get() || report.warnings.iter().any(|each| each.code == "value-not-sendable") {
            continue;
        }

        let context =
            format!("seed {seed}: {symptom:?} at {endpoint} in {during:?}\n{query}\n{:#?}", report.warnings);
        let rows = outcome.unwrap_or_else(|error| panic!("{error}\n{context}"));
        assert!(report.complete, "{context}");
        assert_eq!(canonical(&rows, 2), canonical(&expected, 2), "{context}");
        let announced = report.warnings.iter().filter(|warning| warning.code == "waiting").count();
        assert!(announced <= 1, "{context}");
        waits += announced;
        // By then the pause is at its longest: 15 s, for a trial and its check.
        let late = during.start + 20_000.0..during.end;
        let asked =
            report.requests.iter().filter(|sent| sent.endpoint == endpoint && late.contains(&sent.start_ms));
        assert!(
            asked.count() as f64 <= 2.0 * ((late.end - late.start).max(0.0) / 15_000.0).ceil(),
            "{context}"
        );
    }
    assert!(waits >= seeds(1200).count() / 5, "only {waits} queries had to wait");
}
