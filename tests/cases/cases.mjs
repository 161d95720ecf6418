// Reads and runs the cases in the TOML files here. README.md gives their format.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { parse } from "smol-toml";
import { assertWhole, run } from "../support/answers.mjs";
import { times } from "../support/example-data.mjs";
import { storeOf } from "../support/mock-endpoint.mjs";
import { mockNetwork } from "../support/mock-network.mjs";

export const readCases = (file) => parse(readFileSync(new URL(file, import.meta.url), "utf8")).case;

function expand(data) {
  if (!Array.isArray(data)) return data;
  return data.map(([count, template]) =>
    times(count, (i) =>
      template
        .replaceAll("{i}", i)
        .replaceAll("{r}", (i * 7919) % 1000)
        .replace(/\{i%(\d+)\}/g, (_, modulus) => i % modulus),
    ),
  );
}

/** A function that runs the case with some options and checks the outcome. Its stores are loaded once. */
export function checkerOf({ query, local, sources, endpoints = {}, rows, count, error }) {
  const behaviours = Object.entries(endpoints).map(
    ([name, { data, no_values, max_query_bytes, throttle_s, ...rest }]) => [
      name,
      {
        ...rest,
        store: storeOf(expand(data)),
        noValues: no_values,
        maxQueryBytes: max_query_bytes,
        throttleSeconds: throttle_s,
      },
    ],
  );
  return async (options) => {
    const { fetch } = mockNetwork(Object.fromEntries(behaviours));
    const running = run(query, { ...options, ...(sources && { sources }), local: expand(local), fetch });
    if (error !== undefined) {
      return assert.rejects(running, (thrown) => {
        assert.ok(thrown.message.includes(error), thrown.message);
        assert.equal(typeof thrown.code, "string");
        return true;
      });
    }
    const answer = await running;
    if (count !== undefined) {
      assert.equal(answer.rows.length, count);
      return assertWhole(answer, new Set(answer.rows));
    }
    const inOrder = (row) =>
      row
        .split(/ (?=\w+=)/)
        .sort()
        .join(" ");
    const hasFailedService = Object.values(endpoints).some(({ down, cut }) => down || cut === "always");
    if (!hasFailedService) return assertWhole(answer, rows.map(inOrder));
    // The answer of a failed SILENT is the standard's, but the report must not hide the failure.
    assert.deepEqual(answer.rows.toSorted(), rows.map(inOrder).sort());
    assert.notDeepEqual(answer.report.warnings, []);
  };
}
