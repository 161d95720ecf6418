// `wikibase:mwapi`, after MWApiServiceCall.java: one call of the wiki's API for each incoming row.
import { integer, iri, merge, text } from "../terms.mjs";
import { expand } from "../vocabulary.mjs";
import { cell, namesOf, readBody, required } from "./parameters.mjs";

export const localName = (term) => term.value.replace(expand("mwapi:"), "").replace(expand("wikibase:"), "");

export function mwapi(service, { mwapi: callApi = () => [], entityNamespace = expand("wd:") }) {
  const { parameters, triples } = readBody(service);
  const termOf = {
    apiOutput: text,
    apiOutputURI: iri,
    apiOutputItem: (id) => iri(entityNamespace + id),
  };

  function outputCell({ subject, predicate, object }, result, position) {
    if (localName(predicate) === "apiOrdinal") return cell(subject, integer(position));
    const value = result[localName(object)];
    return value === undefined ? {} : cell(subject, termOf[localName(predicate)](value));
  }

  return {
    inputs: namesOf(parameters.map(({ object }) => object)),
    outputs: namesOf(triples.map(({ subject }) => subject)),
    rowsFor(row) {
      const sent = parameters.map(({ predicate, object }) => {
        const name = localName(predicate);
        return [name, required(row, object, name).value];
      });
      const fields = triples.map(({ object }) => localName(object));
      return callApi(Object.fromEntries(sent), fields).flatMap((result, position) =>
        merge(row, Object.assign({}, ...triples.map((triple) => outputCell(triple, result, position)))),
      );
    },
  };
}
