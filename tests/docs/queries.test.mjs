// Under the heading of a diagnostic's code, a ```sparql block must get that diagnostic and a ```sparql fixed block
// must not. Anywhere else it must have no error, unless it is marked as a fragment or as invalid.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { analyse } from "tributary-sparql";
import { pages } from "./pages.mjs";

const types = readFileSync(new URL("../../web/src/generated/core.ts", import.meta.url), "utf8");
const CODES = /type DiagnosticCode =([^;]+);/.exec(types)[1].match(/[a-z-]+/g);

const queries = pages.flatMap(({ path, blocks }) =>
  blocks
    .filter(({ language, tags }) => language === "sparql" && !tags.includes("fragment") && !tags.includes("invalid"))
    .map((block) => ({ ...block, path, isAboutCode: path === "docs/diagnostics.md" && CODES.includes(block.heading) })),
);

for (const { path, line, code, tags, heading, isAboutCode } of queries) {
  test(`${path}:${line}`, async () => {
    const { diagnostics } = await analyse(code);
    const isFaulty = isAboutCode && !tags.includes("fixed");
    if (isAboutCode)
      assert.equal(
        diagnostics.some((each) => each.code === heading),
        isFaulty,
        JSON.stringify(diagnostics),
      );
    if (!isFaulty)
      assert.deepEqual(
        diagnostics.filter(({ severity }) => severity === "error"),
        [],
      );
  });
}

test("every diagnostic has a section with an example", () => {
  assert.deepEqual(
    CODES.filter((code) => !queries.some((query) => query.isAboutCode && query.heading === code)),
    [],
  );
});
