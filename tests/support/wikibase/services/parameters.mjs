import { isVariable, valueIn } from "../terms.mjs";
import { expand } from "../vocabulary.mjs";

/** The body of a service: `bd:serviceParam` triples, which are its parameters, and the other triples. */
export function readBody(service) {
  if (service.patterns.some((pattern) => !pattern.triples)) {
    throw new Error(`Only triple patterns are allowed in SERVICE <${service.name.value}>`);
  }
  const all = service.patterns.flatMap((pattern) => pattern.triples);
  const isParameter = ({ subject }) => subject.value === expand("bd:serviceParam");
  const parameters = all.filter(isParameter);
  const valuesOf = (name) =>
    parameters.filter(({ predicate }) => predicate.value === expand(name)).map((t) => t.object);
  return { parameters, valuesOf, triples: all.filter((triple) => !isParameter(triple)) };
}

export const namesOf = (terms) => terms.filter(isVariable).map((term) => term.value);

/** The value of a parameter for one incoming row. The message is that of MWApiServiceCall.java. */
export function required(row, term, name) {
  const value = valueIn(row, term);
  if (!value) throw new Error(`Could not find binding for parameter ${name}`);
  return value;
}

/** The cells that make `pattern` equal to `term`, if the pattern is a variable. */
export const cell = (pattern, term) => (isVariable(pattern) ? { [pattern.value]: term } : {});
