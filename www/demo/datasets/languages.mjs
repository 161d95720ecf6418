import { document, load, resource, text } from "./turtle.mjs";

/** @typedef {{ _populationPercent: string, _officialStatus?: string }} Usage */

/** @type {import("./turtle.mjs").Dataset} */
export const languages = {
  name: "languages",
  about: "Which languages are spoken where, and by what share",
  credit: "Unicode CLDR (cldr-core), © Unicode, Inc., Unicode License v3",
  turtle() {
    /** @type {Record<string, { languagePopulation?: Record<string, Usage> }>} */
    const territories = load("cldr-core/supplemental/territoryInfo.json").supplemental.territoryInfo;
    const usages = Object.entries(territories).flatMap(([country, { languagePopulation = {} }]) =>
      Object.entries(languagePopulation).map(([code, usage]) => ({ country, tag: code.replaceAll("_", "-"), usage })),
    );
    const names = new Intl.DisplayNames("en-GB", { type: "language" });
    return document([
      ...[...new Set(usages.map(({ tag }) => tag))].map((tag) =>
        resource(`language:${tag}`, { a: "w:Language", "w:name": text(names.of(tag) ?? tag) }),
      ),
      ...usages.map(({ country, tag, usage }) =>
        resource(`<https://world.example/usage/${country}-${tag}>`, {
          "w:language": `language:${tag}`,
          "w:spokenIn": `country:${country}`,
          "w:percent": usage._populationPercent,
          "w:status": usage._officialStatus && text(usage._officialStatus.replaceAll("_", " ")),
        }),
      ),
    ]);
  },
};
