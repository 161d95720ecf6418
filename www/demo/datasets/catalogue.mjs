import { document, resource, text } from "./turtle.mjs";

/**
 * @param {(import("./turtle.mjs").Dataset & { url: string })[]} published
 * @returns {import("./turtle.mjs").Dataset}
 */
export function catalogue(published) {
  return {
    name: "catalogue",
    about: "A VoID description of the three above",
    turtle: () =>
      document(
        published.map(({ name, about, credit, url }) =>
          resource(`<https://world.example/dataset/${name}>`, {
            a: "void:Dataset",
            "dct:title": text(name),
            "dct:description": text(about),
            "dct:rights": credit && text(credit),
            "void:sparqlEndpoint": `<${url}>`,
          }),
        ),
      ),
  };
}
