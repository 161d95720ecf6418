import type { EndpointRecipe, Recipe } from "./recipe.ts";

const quoted = (value: unknown) => JSON.stringify(value);

const template = (text: string) => `\`${text.replace(/[\\`]|\$(?=\{)/g, "\\$&")}\``;

const members = (object: object): string[] =>
  Object.entries(object).map(
    ([name, value]) => `${name}: ${typeof value === "object" ? `{ ${members(value).join(", ")} }` : quoted(value)}`,
  );

function endpointLine({ iri, tuning, headers }: EndpointRecipe): string {
  const values = Object.entries(headers).map(([name, variable]) => `${quoted(name)}: process.env.${variable}`);
  const settings = [...(values.length > 0 ? [`headers: { ${values.join(", ")} }`] : []), ...members(tuning)];
  return `    ${quoted(iri)}: { ${settings.join(", ")} },\n`;
}

/** A module for Node. It reads any form of result, so it still runs after the query is edited. */
export function asJavaScript({ query, sources, files, options, endpoints }: Recipe): string {
  const data = files.map(({ name, reading }) => {
    const details = members({ name, baseIRI: `file:///${encodeURIComponent(name)}`, ...reading });
    return `    { bytes: await readFile(${quoted(name)}), ${details.join(", ")} },\n`;
  });
  const settings = [
    ...(sources.length > 0 ? [`sources: [${sources.map(quoted).join(", ")}]`] : []),
    ...(data.length > 0 ? [`data: [\n${data.join("")}  ]`] : []),
    ...members(options),
    ...(endpoints.length > 0 ? [`endpoints: {\n${endpoints.map(endpointLine).join("")}  }`] : []),
  ];
  const second = settings.length > 0 ? `, {\n${settings.map((line) => `  ${line},\n`).join("")}}` : "";
  return `${files.length > 0 ? 'import { readFile } from "node:fs/promises";\n' : ""}import { execute } from "tributary-sparql";

const query = ${template(query)};

const result = await execute(query${second});
if (result.type === "bindings") {
  for await (const row of result) console.log(result.variables.map((name) => row.get(name)?.value));
} else {
  console.log(result.type === "boolean" ? result.boolean : await result.serialise("turtle"));
}

const { complete, warnings } = await result.report;
if (!complete) console.warn("The answer may be incomplete:", warnings);
`;
}
