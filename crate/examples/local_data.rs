//! Runs a query of any form over an RDF file, without `async`.
//!
//! ```sh
//! cargo run --features http --example local_data -- people.ttl 'SELECT * { ?s ?p ?o } LIMIT 5'
//! ```

use futures::executor::{block_on, block_on_stream};
use tributary::{Answer, Data, Dataset, Federator};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [path, query] = &arguments[..] else { return Err("give a file and a query".into()) };
    let (content, extension) = (std::fs::read(path)?, path.rsplit('.').next().unwrap_or_default());
    let dataset = Dataset::load(&[Data::new(&content, extension).with_name(path)])?;

    match block_on(Federator::http().with_dataset(dataset).query(query))? {
        Answer::Boolean(answer) => println!("{answer}"),
        Answer::Solutions(solutions) => {
            for solution in block_on_stream(solutions) {
                let cells: Vec<_> = solution?.iter().map(|(name, term)| format!("{name} = {term}")).collect();
                println!("{}", cells.join(", "));
            }
        }
        Answer::Quads(quads) => {
            for quad in block_on_stream(quads) {
                println!("{} .", quad?);
            }
        }
    }
    Ok(())
}
