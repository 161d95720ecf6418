// The wiki behind `wikibase:mwapi`, for its "EntitySearch": the parameters, their defaults and the outputs are those of
// dist/src/script/mwservices.json, and the refusal of another host is that of Endpoint.java. The matching is simpler
// than the real one's: by the start of a label or an alias, in the order of `entities`.
import { wikibase } from "./index.mjs";

/** Few enough to read, and with an alias, a shared start and a label that holds keywords. */
export const ENTITIES = [
  { id: "P31", label: "instance of", aliases: ["is a"], description: "that class of which this subject is a member" },
  { id: "P138", label: "named after" },
  { id: "P729", label: "service entry" },
  { id: "P19", label: "place of birth" },
  { id: "Q5", label: "human", aliases: ["person"], description: "any member of Homo sapiens" },
  { id: "Q42", label: "Douglas Adams", claims: { P31: "Q5", P19: "Q350" } },
  { id: "Q350", label: "Cambridge" },
  { id: "Q985", label: "Baden-Württemberg" },
];

/** A Wikibase whose IRIs start with `root`. Without `hasSearch` its query service may not call the wiki. */
export function searchableWikibase({ root = "http://www.wikidata.org/", entities = ENTITIES, hasSearch = true } = {}) {
  const triples = entities.flatMap(({ id, label, description, claims = {} }) =>
    [
      `rdfs:label "${label}"@en`,
      description ? `schema:description "${description}"@en` : [],
      id.startsWith("P") ? `wikibase:directClaim <${root}prop/direct/${id}>` : [],
      Object.entries(claims).map(([property, item]) => `<${root}prop/direct/${property}> <${root}entity/${item}>`),
    ]
      .flat()
      .map((rest) => `<${root}entity/${id}> ${rest} .`),
  );

  function mwapi({ api, endpoint, search, language, type = "item" }) {
    if (!hasSearch || endpoint !== new URL(root).host) throw new Error(`Host ${endpoint} is not allowed`);
    if (api !== "EntitySearch" || !search || !language) throw new Error("Parameter search must be bound");
    const starts = (name) => name.toLowerCase().startsWith(search.toLowerCase());
    return entities
      .filter(({ id }) => id.startsWith(type === "property" ? "P" : "Q"))
      .filter(({ id, label, aliases = [] }) => id === search || [label, ...aliases].some(starts))
      .map(({ id, label, description }) => ({ item: id, label, "@description": description }));
  }
  return wikibase({ data: triples.join("\n"), entityNamespace: `${root}entity/`, mwapi });
}
