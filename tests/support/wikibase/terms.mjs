// Terms as plain objects in the RDF/JS shape. A row is an object from variable names to terms.
import { XSD } from "../example-data.mjs";

export const iri = (value) => ({ termType: "NamedNode", value });
export const variable = (value) => ({ termType: "Variable", value });
export const typed = (value, datatype) => ({
  termType: "Literal",
  value: String(value),
  language: "",
  datatype: iri(datatype),
});
export const integer = (value) => typed(value, `${XSD}integer`);
export const text = (value, language = "") => ({ ...typed(value, `${XSD}string`), language });

export const isVariable = (term) => term?.termType === "Variable";

/** What a term of a pattern stands for in a row. */
export const valueIn = (row, term) => (isVariable(term) ? row[term.value] : term);

/** A term as SPARQL and Turtle write it. Two terms are the same if this is. */
export function spell(term) {
  if (term.termType === "Variable") return `?${term.value}`;
  if (term.termType === "BlankNode") return `_:${term.value}`;
  if (term.termType === "NamedNode") return `<${term.value}>`;
  const quoted = JSON.stringify(term.value);
  if (term.language) return `${quoted}@${term.language.toLowerCase()}`;
  return term.datatype.value === `${XSD}string` ? quoted : `${quoted}^^<${term.datatype.value}>`;
}

/** A term of the JSON results format. */
export function fromJson({ type, value, datatype, "xml:lang": language }) {
  if (type === "uri") return iri(value);
  if (type === "bnode") return { termType: "BlankNode", value };
  return datatype && !language ? typed(value, datatype) : text(value, language);
}

/** A list of one row with the cells of both, or an empty list if they disagree. */
export function merge(row, cells) {
  const bound = Object.entries(cells).filter(([, term]) => term);
  const agree = bound.every(([name, term]) => !row[name] || spell(row[name]) === spell(term));
  return agree ? [{ ...row, ...Object.fromEntries(bound) }] : [];
}
