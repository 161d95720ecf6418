//! An HTTP/1.1 server on loopback, whose replies are raw bytes so that they can be malformed.

use sparesults::{QueryResultsFormat, QueryResultsSerializer};
use spareval::{QueryEvaluator, QueryResults};
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug)]
pub struct Request {
    /// Counted from 0.
    pub connection: usize,
    pub method: String,
    pub target: String,
    pub headers: BTreeMap<String, String>,
    pub body: String,
}

impl Request {
    pub fn query(&self) -> String {
        let form = self.target.split_once('?').map_or(self.body.as_str(), |(_, fields)| fields);
        let field = form_urlencoded::parse(form.as_bytes()).find(|(name, _)| name == "query");
        field.map_or_else(|| self.body.clone(), |(_, query)| query.into_owned())
    }
}

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Server {
    /// An error from `reply` closes the connection.
    pub fn new(reply: impl Fn(&Request, &mut TcpStream) -> io::Result<()> + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self {
            url: format!("http://{}/sparql", listener.local_addr().unwrap()),
            requests: Arc::default(),
        };
        let shared = Arc::new((reply, Arc::clone(&server.requests)));
        std::thread::spawn(move || {
            for (connection, stream) in listener.incoming().enumerate() {
                let (shared, mut stream) = (Arc::clone(&shared), BufReader::new(stream.unwrap()));
                std::thread::spawn(move || {
                    while let Some(request) = read_request(&mut stream, connection) {
                        shared.1.lock().unwrap().push(request.clone());
                        if shared.0(&request, stream.get_mut()).is_err() {
                            break;
                        }
                    }
                });
            }
        });
        server
    }

    /// A SPARQL endpoint over this TriG.
    pub fn endpoint(trig: &str) -> Self {
        let data = crate::quads(trig);
        Self::new(move |request, stream| respond(stream, 200, RESULTS, &results(&request.query(), &data)))
    }

    pub fn requests(&self) -> Vec<Request> {
        self.requests.lock().unwrap().clone()
    }
}

pub const RESULTS: &str = "Content-Type: application/sparql-results+json";

pub fn respond(stream: &mut TcpStream, status: u16, headers: &str, body: &[u8]) -> io::Result<()> {
    let head = format!("HTTP/1.1 {status} Status\r\n{headers}\r\nContent-Length: {}\r\n\r\n", body.len());
    stream.write_all(&[head.as_bytes(), body].concat())
}

/// The answer of Oxigraph's evaluator, as JSON.
pub fn results(query: &str, data: &oxrdf::Dataset) -> Vec<u8> {
    let query = spargebra::SparqlParser::new().parse_query(query).unwrap();
    let json = QueryResultsSerializer::from_format(QueryResultsFormat::Json);
    match QueryEvaluator::new().prepare(&query).execute(data).unwrap() {
        QueryResults::Boolean(answer) => json.serialize_boolean_to_writer(Vec::new(), answer).unwrap(),
        QueryResults::Solutions(solutions) => {
            let mut writer =
                json.serialize_solutions_to_writer(Vec::new(), solutions.variables().to_vec()).unwrap();
            solutions.for_each(|solution| writer.serialize(&solution.unwrap()).unwrap());
            writer.finish().unwrap()
        }
        QueryResults::Graph(_) => panic!("the engine asks only for solutions"),
    }
}

fn read_request(stream: &mut BufReader<TcpStream>, connection: usize) -> Option<Request> {
    let mut lines = stream.lines().map_while(Result::ok).take_while(|line| !line.is_empty());
    let first = lines.next()?;
    let header =
        |line: String| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned()));
    let headers: BTreeMap<_, _> = lines.filter_map(header).collect();
    let (length, mut body) = (headers.get("content-length").map_or(0, |n| n.parse().unwrap()), String::new());
    stream.take(length).read_to_string(&mut body).ok()?;
    let mut words = first.split(' ').map(str::to_owned);
    Some(Request { connection, method: words.next()?, target: words.next()?, headers, body })
}
