import { isSecret, join, type Text } from "../lib/secrets.ts";
import { changedOptions, type EndpointRecipe, type FileRecipe, type Recipe, secretsOf, variablesOf } from "./recipe.ts";

const quoted = (value: unknown) => JSON.stringify(value);

const inTemplate = (text: string) => text.replace(/[\\`]|\$(?=\{)/g, "\\$&");

const braces = (members: string[]) => `{ ${members.join(", ")} }`;

const members = (object: object): string[] =>
  Object.entries(object).map(
    ([name, value]) => `${name}: ${typeof value === "object" ? braces(members(value)) : quoted(value)}`,
  );

const lines = (items: string[], indent: string) =>
  `\n${items.map((item) => `${indent}  ${item},\n`).join("")}${indent}`;

const SECRET_READER = `function secret(variable) {
  if (process.env[variable]) return process.env[variable];
  throw new Error(\`The environment variable \${variable} is not set.\`);
}`;

/** As on the page, a context is found by its name alone. */
const CONTEXT_READER = `const readContext = (url) => (url.startsWith("file:") ? readFile(basename(decodeURIComponent(url))) : undefined);`;

const CACHE_ENDING = `if (cache.ageSeconds !== null) console.warn(\`It rests on cached replies, up to \${Math.ceil(cache.ageSeconds)} s old.\`);
await federator.close();
`;

const dataItem = ({ name, baseIRI, reading, hasContexts }: FileRecipe) =>
  braces([
    `bytes: await readFile(${quoted(name)})`,
    ...members({ name, baseIRI, ...reading }),
    ...(hasContexts ? ["readContext"] : []),
  ]);

/** A module for Node. It reads any form of result, so it still runs after the query is edited. */
export function asJavaScript(recipe: Recipe): string {
  const { query, sources, files, endpoints, cachePath, waitSeconds } = recipe;
  const variableOf = variablesOf(recipe);
  const template = (text: Text) => `\`${join(text, (each) => `\${secret("${variableOf(each)}")}`, inTemplate)}\``;
  const string = (text: Text) => {
    if (!text.some(isSecret)) return quoted(text.join(""));
    return text.length === 1 ? template(text).slice("`${".length, -"}`".length) : template(text);
  };
  const endpoint = ({ iri, url, headers, settings }: EndpointRecipe) => {
    const values = headers.map(([name, value]) => `${quoted(name)}: ${string(value)}`);
    return `${iri.some(isSecret) ? `[${string(iri)}]` : string(iri)}: ${braces([
      ...(url ? [`url: ${string(url)}`] : []),
      ...(values.length > 0 ? [`headers: ${braces(values)}`] : []),
      ...members(settings),
    ])}`;
  };
  const options = [
    ...(sources.length > 0 ? [`sources: [${sources.map(string).join(", ")}]`] : []),
    ...(files.length > 0 ? [`data: [${lines(files.map(dataItem), "  ")}]`] : []),
    ...members(changedOptions(recipe)),
    ...(waitSeconds ? members({ waitSeconds }) : []),
    ...(endpoints.length > 0 ? [`endpoints: {${lines(endpoints.map(endpoint), "  ")}}`] : []),
  ];
  const hasContexts = files.some((file) => file.hasContexts);
  const imports = [
    files.length > 0 && 'import { readFile } from "node:fs/promises";',
    hasContexts && 'import { basename } from "node:path";',
    `import { ${cachePath ? "Federator" : "execute"} } from "tributary-sparql";`,
  ];
  const opening = [
    imports.filter(Boolean).join("\n"),
    secretsOf(recipe).size > 0 && SECRET_READER,
    hasContexts && CONTEXT_READER,
  ];
  const call = cachePath
    ? `const federator = new Federator({ cache: { path: ${quoted(cachePath)} } });\nconst result = await federator.execute`
    : "const result = await execute";
  return `${opening.filter(Boolean).join("\n\n")}

const query = ${template(query)};

${call}(query, {${lines(options, "")}});
if (result.type === "bindings") {
  for await (const row of result) console.log(result.variables.map((name) => row.get(name)?.value));
} else {
  console.log(result.type === "boolean" ? result.boolean : await result.serialise("turtle"));
}

const { complete, warnings${cachePath ? ", cache" : ""} } = await result.report;
if (!complete) console.warn("The answer may be incomplete:", warnings);
${cachePath ? CACHE_ENDING : ""}`;
}
