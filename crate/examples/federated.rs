//! Joins two endpoints, and prints each solution as it arrives.
//!
//! ```sh
//! cargo run --features http --example federated -- https://query.wikidata.org/sparql https://dbpedia.org/sparql
//! ```

use futures::TryStreamExt;
use futures::executor::block_on;
use std::time::Duration;
use tributary::{EndpointOptions, Federator, Options};

const QUERY: &str = "
    PREFIX wd: <http://www.wikidata.org/entity/>
    PREFIX wdt: <http://www.wikidata.org/prop/direct/>
    PREFIX owl: <http://www.w3.org/2002/07/owl#>
    SELECT ?neighbour ?page {
      SERVICE <https://query.wikidata.org/sparql> { wd:Q39 wdt:P47 ?neighbour }
      SERVICE <https://dbpedia.org/sparql> { ?page owl:sameAs ?neighbour }
    }";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let addresses: Vec<String> = std::env::args().skip(1).collect();
    let [wikidata, dbpedia] = &addresses[..] else {
        return Err("give the addresses of Wikidata and DBpedia, or of their mirrors".into());
    };
    let at = |url| EndpointOptions::new().with_url(url).with_timeout(Duration::from_secs(30));
    let options = Options::new()
        .with_endpoint("https://query.wikidata.org/sparql", at(wikidata))
        .with_endpoint("https://dbpedia.org/sparql", at(dbpedia));

    let mut solutions = Federator::http().with_options(options).select(QUERY)?;
    block_on(async {
        while let Some(solution) = solutions.try_next().await? {
            println!("{} is {}", solution["neighbour"], solution["page"]);
        }
        eprintln!("{} requests", solutions.report().requests.len());
        Ok(())
    })
}
