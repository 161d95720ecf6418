import { document, load, resource, text } from "./turtle.mjs";

/** @type {import("./turtle.mjs").Dataset} */
export const countries = {
  name: "countries",
  about: "Countries with their regions, areas and borders",
  credit: "Mohammed Le Doze and contributors (world-countries), ODbL 1.0",
  turtle() {
    /** @type {import("world-countries").Country[]} */
    const all = load("world-countries");
    const twoLetterCode = new Map(all.map(({ cca3, cca2 }) => [cca3, cca2]));
    return document(
      all.map((country) =>
        resource(`country:${country.cca2}`, {
          a: "w:Country",
          "w:name": text(country.name.common),
          "w:code": text(country.cca2),
          "w:region": text(country.region),
          "w:subregion": country.subregion ? text(country.subregion) : undefined,
          "w:area": country.area > 0 ? country.area : undefined,
          "w:landlocked": country.landlocked,
          "w:borders": country.borders.map((code) => `country:${twoLetterCode.get(code)}`),
        }),
      ),
    );
  },
};
