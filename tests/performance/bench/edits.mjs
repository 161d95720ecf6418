// A query, and ten small edits of it, such as one makes while writing it. Each is an edit of the first query.
import { select, service } from "./shapes/shape.mjs";

const MICE = service("mgi", "?marker mgi:hgnc ?gene ; mgi:symbol ?symbol");
const HUMANS = service("hgnc", "?gene hgnc:symbol ?human ; hgnc:locus ?locus");
const POSITIONS = service("mgi", "?marker mgi:position ?position");
const COLUMNS = "?marker ?symbol ?human";
const BOTH = [MICE, HUMANS];

export const EDITED_DATASETS = ["mgi", "hgnc"];

export const FIRST_QUERY = select(COLUMNS, BOTH);

export const EDITS = {
  "ORDER BY": select(COLUMNS, BOTH, "ORDER BY DESC(?human)"),
  LIMIT: select(COLUMNS, BOTH, "ORDER BY ?symbol LIMIT 20"),
  "one more column": select(`${COLUMNS} ?locus`, BOTH),
  DISTINCT: select("DISTINCT ?locus", BOTH),
  BIND: select(`${COLUMNS} ?both`, [...BOTH, 'BIND(CONCAT(?symbol, "/", ?human) AS ?both)']),
  FILTER: select(COLUMNS, [...BOTH, 'FILTER(CONTAINS(?human, "77"))']),
  "a count": select("?locus (COUNT(*) AS ?genes)", BOTH, "GROUP BY ?locus"),
  "other names": select(
    COLUMNS.replace("?marker", "?mouse"),
    BOTH.map((clause) => clause.replace("?marker", "?mouse").replace("?gene", "?id")),
  ),
  "another order of clauses": select(COLUMNS, [HUMANS, MICE]),
};

export const WITH_NEW_CLAUSE = select(`${COLUMNS} ?position`, [...BOTH, `OPTIONAL { ${POSITIONS} }`]);
export const NEW_CLAUSE_ALONE = select("?marker ?position", [POSITIONS]);
