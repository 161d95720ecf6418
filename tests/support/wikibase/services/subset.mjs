// Blazegraph's `bd:sample` and `bd:slice`: some matches of one triple pattern. Here they are the same ones every time.
import { merge } from "../terms.mjs";
import { mentioned } from "../tree.mjs";
import { readBody } from "./parameters.mjs";

const subset =
  (name, defaultLimit) =>
  (service, { data }) => {
    const { triples, valuesOf } = readBody(service);
    const setting = (key, fallback) => Number(valuesOf(`bd:${name}.${key}`)[0]?.value ?? fallback);
    let matches;
    return {
      inputs: [],
      outputs: mentioned(triples),
      rowsFor(row) {
        matches ??= data
          .match([{ type: "bgp", triples }])
          .slice(setting("offset", 0))
          .slice(0, setting("limit", defaultLimit));
        return matches.flatMap((match) => merge(row, match));
      },
    };
  };

export const sample = subset("sample", 100);
export const slice = subset("slice", 1000);
