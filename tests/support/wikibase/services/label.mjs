// `wikibase:label`, after LabelService.java and EmptyLabelServiceOptimizer.java.
import { iri, isVariable, spell, text, valueIn, variable } from "../terms.mjs";
import { expand } from "../vocabulary.mjs";
import { namesOf, readBody } from "./parameters.mjs";

// AltLabel comes first, since it ends in Label.
const SUFFIXES = { AltLabel: "skos:altLabel", Label: "rdfs:label", Description: "schema:description" };

/** The triples that an empty call stands for. */
function automaticTriples(projection) {
  return projection.flatMap((name) => {
    const suffix = Object.keys(SUFFIXES).find((suffix) => name.endsWith(suffix));
    if (!suffix) return [];
    const subject = variable(name.slice(0, -suffix.length));
    return [{ subject, predicate: iri(expand(SUFFIXES[suffix])), object: variable(name) }];
  });
}

export function label(service, { data, projection, entityNamespace = expand("wd:") }) {
  const body = readBody(service);
  const lists = body.valuesOf("wikibase:language");
  if (lists.length === 0) throw new Error("You must provide the label service a list of languages.");
  if (lists.some(isVariable)) throw new Error("not a constant");
  const languages = lists.flatMap((list) => list.value.split(",")).map((tag) => tag.trim().toLowerCase());
  const triples = body.triples.length > 0 ? body.triples : automaticTriples(projection);
  if (!triples.every(({ object }) => isVariable(object))) {
    throw new Error("Expected a variable in the object position to which to bind the language.");
  }

  const read = new Map();
  function textsOf(subject, predicate) {
    if (!read.has(predicate.value)) {
      const texts = new Map();
      const triple = { subject: variable("s"), predicate, object: variable("o") };
      for (const { s, o } of data.match([{ type: "bgp", triples: [triple] }])) {
        texts.set(spell(s), [...(texts.get(spell(s)) ?? []), o]);
      }
      read.set(predicate.value, texts);
    }
    return read.get(predicate.value).get(spell(subject)) ?? [];
  }

  /** All texts of the first language that has any, joined. Only a label has a fallback: the id, or the term's text. */
  function bestText(subject, predicate) {
    for (const language of languages) {
      const found = textsOf(subject, predicate).filter((term) => term.language && term.language === language);
      if (found.length > 0)
        return text(
          found
            .map((term) => term.value)
            .sort()
            .join(", "),
          language,
        );
    }
    if (predicate.value !== expand("rdfs:label")) return undefined;
    return text(
      subject.value.startsWith(entityNamespace) ? subject.value.slice(entityNamespace.length) : subject.value,
    );
  }

  return {
    runsLast: true,
    triples,
    languages,
    inputs: namesOf(triples.map((triple) => triple.subject)),
    outputs: namesOf(triples.map((triple) => triple.object)),
    rowsFor(row) {
      const labelled = { ...row };
      for (const triple of triples) {
        const [subject, predicate] = [valueIn(labelled, triple.subject), valueIn(labelled, triple.predicate)];
        // An unbound subject is passed over. A bound target is kept, which the server's `resolve` does not check.
        if (subject && predicate) labelled[triple.object.value] ??= bestText(subject, predicate);
      }
      return [labelled];
    },
  };
}
