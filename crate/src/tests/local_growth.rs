//! Where the answer only grows with the data, so does the work, counted in the rows and triples that the plan reports.

use super::local::run;
use tributary_base::Options;
use tributary_plan::planner::PlanNode;

const FEW: usize = 200;
const TIMES: usize = 4;

fn work(node: &PlanNode) -> u64 {
    let tried = node.reason.as_deref().filter(|reason| reason.contains("were tried")).unwrap_or_default();
    let tried: u64 = tried.split(' ').filter_map(|word| word.parse::<u64>().ok()).sum();
    node.rows.unwrap_or(0) + tried + node.children.iter().map(work).sum::<u64>()
}

/// `item` gives the data about one of so many things. In a pattern, `ALL` stands for FROM NAMED with every graph.
fn check(item: fn(usize, usize) -> String, patterns: &[&str]) {
    let data = |count| (0..count).map(|number| item(number, count)).collect::<String>();
    let sizes = [FEW, FEW * TIMES].map(|count| (count, data(count)));
    let mut faults = String::new();
    for pattern in patterns {
        let [(few, _), (many, plan)] = sizes.each_ref().map(|(count, data)| {
            let all: String = (0..*count).map(|number| format!("FROM NAMED :g{number} ")).collect();
            let query = format!("SELECT {}", pattern.replace("ALL", &all));
            let (rows, report) = run(&query, data, Options::default());
            let plan = report.plan.unwrap();
            assert!(!rows.is_empty(), "{pattern}\n{}", plan.text);
            (work(&plan.root), plan.text)
        });
        if many > few * TIMES as u64 * 3 / 2 {
            faults += &format!("{pattern}: {few}, then {many}\n{plan}\n");
        }
    }
    assert!(faults.is_empty(), "{faults}");
}

fn person(number: usize, count: usize) -> String {
    let [city, age, near, far] = [number % 4, number % 50, (number + 4) % count, (number * 7 + 1) % count];
    format!(":p{number} :city :c{city} ; :age {age} ; :knows :p{near}, :p{far} ; :likes :p{near} .\n")
}

fn link(number: usize, count: usize) -> String {
    let [city, next] = [number % 4, (number + 4) % count];
    format!(":g{number} {{ :p{number} :next :p{next} ; :city :c{city} }}\n")
}

#[test]
fn a_cycle_is_closed_by_its_narrow_side() {
    check(
        person,
        &[
            "* { ?a :city ?c . ?b :city ?c . ?a :knows ?b }",
            "* { ?b :knows ?a . ?b :city ?c . ?a :city ?c }",
            "* { ?a :city ?c . ?b :city ?c . ?a :knows ?x . ?x :knows ?b }",
            "* { ?a :city ?c ; :age ?n . ?b :city ?c ; :age ?m . ?a :knows/:knows ?b }",
            "* { ?a :city ?c BIND(1 AS ?one) ?b :city ?c BIND(2 AS ?two) ?a :knows ?b }",
            "* { ?a :city ?c . ?b :city ?c . ?a :knows|:likes ?b }",
            "* { ?a :city ?c OPTIONAL { ?b :city ?c . ?a :knows ?b } }",
            "* { ?a :city :c1 . ?b :city :c1 . ?a :knows ?b }",
        ],
    );
}

#[test]
fn a_test_stops_at_the_first_match() {
    check(
        person,
        &[
            "* { ?s :age ?n FILTER EXISTS { ?s :city ?c . ?o :city ?c } }",
            "* { ?s :age ?n FILTER EXISTS { ?s :city ?c . ?o :city ?c FILTER(?o != ?s) } }",
            "* { ?s :city ?c FILTER EXISTS { ?o :city ?c FILTER(?o != ?s) } }",
            "(COUNT(*) AS ?all) { ?s :age ?n FILTER NOT EXISTS { ?s :city ?c . ?o :city ?c } }",
            "(COUNT(*) AS ?all) { ?s :age ?n MINUS { ?s :city ?c . ?o :city ?c } }",
            "* { ?s :age ?n BIND(EXISTS { ?s :city ?c . ?o :city ?c } AS ?has) }",
            "* { ?s :age ?n FILTER EXISTS { ?s :city ?c { ?o :city ?c } UNION { ?o :town ?c } } }",
            "DISTINCT ?s { ?s :city ?c . ?o :city ?c }",
            "DISTINCT ?s { ?s :city ?c OPTIONAL { ?o :city ?c } OPTIONAL { ?s :age ?n } }",
            "DISTINCT ?s { ?s :city ?c . ?o :city ?c FILTER NOT EXISTS { ?s :age 7 } }",
            "DISTINCT ?n { ?s :likes ?x ; :city ?c . ?o :city ?c ; :age ?n }",
        ],
    );
}

#[test]
fn a_key_is_looked_up_in_all_graphs_at_once() {
    let patterns = [
        "* { GRAPH ?g { ?a :next ?b } GRAPH ?h { ?b :next ?c } }",
        "* ALL { GRAPH ?g { ?a :next ?b } GRAPH ?h { ?b :next ?c } }",
        "* { GRAPH ?g { ?a :next ?b GRAPH ?h { ?b :next ?c } } }",
        "* { GRAPH ?g { ?a :next ?b } OPTIONAL { GRAPH ?h { ?b :next ?c OPTIONAL { ?b :city ?d } } } }",
        "* { GRAPH ?g { ?a :city ?c } GRAPH ?h { ?b :city ?c } GRAPH ?i { ?a :next ?b } }",
    ];
    check(link, &patterns);
    // A look-up that finds nothing leaves no count, but a pattern that is given keys says how many.
    let data: String = (0..FEW).map(|number| link(number, FEW)).collect();
    for inner in ["?b :next ?c", "?b :next+ ?c"] {
        let query = format!(
            "SELECT * {{ GRAPH ?g {{ ?a :next ?b }} OPTIONAL {{ GRAPH ?h {{ {inner} MINUS {{ ?b :no ?d }} }} }} }}"
        );
        let plan = run(&query, &data, Options::default()).1.plan.unwrap().text;
        assert!(plan.contains(&format!("no row has any of the {FEW} keys")), "{plan}");
    }
    let query = "SELECT * { GRAPH ?g { ?a :next ?b } OPTIONAL { GRAPH ?h { ?b :no+ ?c } } }";
    let plan = run(query, &data, Options::default()).1.plan.unwrap().text;
    // Each is a node of two graphs.
    assert!(plan.contains(&format!("no row has any of the {} keys", 2 * FEW)), "{plan}");
}

fn reading(number: usize, _: usize) -> String {
    let (hour, minute) = (number / 60, number % 60);
    let dirt = if number == 7 { ":r7 :at 'unknown' ." } else { "" };
    format!(
        ":r{number} :at {number} ; :until {} ; :level '{number}.1'^^xsd:float ; :mark {number}.1 ; :grade {} ;
            :time '2020-01-01T{hour:02}:{minute:02}:00Z'^^xsd:dateTime . {dirt}\n",
        number + 2,
        number % 3,
    )
}

#[test]
fn a_range_is_searched() {
    check(
        reading,
        &[
            "* { ?a :at ?x . ?b :at ?y FILTER(?y > ?x && ?y < ?x + 3) }",
            "* { ?a :at ?x ; :until ?z . ?b :at ?y FILTER(?x <= ?y) FILTER(?z >= ?y) }",
            "* { ?a :at ?x BIND(?x + 3 AS ?z) ?b :mark ?y FILTER(?y > ?x && ?y < ?z) }",
            "* { ?a :at ?x . ?b :at ?y BIND(ABS(?x - ?y) AS ?d) FILTER(?a != ?b && ?d < 3) }",
            "* { ?a :level ?x . ?b :mark ?y FILTER(ABS(?x - ?y) < 2) }",
            "* { ?a :at ?x OPTIONAL { ?b :at ?y FILTER(?y > ?x && ?y - ?x < 3) } }",
            "* { ?a :grade ?k ; :mark ?x . ?b :grade ?k ; :mark ?y FILTER(?y > ?x && ?y < ?x + 4) }",
            "* { ?a :grade ?k ; :mark ?x FILTER NOT EXISTS { ?b :grade ?k ; :mark ?y FILTER(?y > ?x) } }",
            "* { ?a :grade ?x FILTER NOT EXISTS { ?b :grade ?y FILTER(?y > ?x) } }",
            "* { ?a :time ?x . ?b :time ?y FILTER(?x < ?y && ?y - ?x < 'PT3M'^^xsd:dayTimeDuration) }",
        ],
    );
}

#[test]
fn floats_are_hashed() {
    let patterns = [
        "* { ?a :level ?x . ?b :level ?y FILTER(?x = ?y) }",
        "* { ?a :mark ?x . ?b :level ?y FILTER(?x = ?y) }",
    ];
    check(reading, &patterns);
}
