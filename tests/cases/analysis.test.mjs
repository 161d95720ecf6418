import assert from "node:assert/strict";
import { test } from "node:test";
import { analyse, execute } from "tributary-sparql";
import { PREFIXES } from "../support/example-data.mjs";
import { mockNetwork } from "../support/mock-network.mjs";
import { readCases } from "./cases.mjs";

function severityOf({ name, marks }) {
  if (marks === "unsafe-service-variable") return "error";
  return name === "negation-by-bound" ? "hint" : "warning";
}

for (const each of readCases("analysis.toml")) {
  test(each.name, async () => {
    const marked = PREFIXES + each.query;
    const query = marked.replace(/[«»]/g, "");
    const { serviceSafe, wellDesigned, diagnostics } = await analyse(query);
    if ("service_safe" in each) assert.equal(serviceSafe, each.service_safe, "serviceSafe");
    if ("well_designed" in each) assert.equal(wellDesigned, each.well_designed, "wellDesigned");
    if (!each.marks) {
      return assert.deepEqual(
        diagnostics.filter(({ severity }) => severity !== "hint"),
        [],
      );
    }

    const found = diagnostics.filter(({ code }) => code === each.marks);
    assert.deepEqual(
      found.map(({ from, to, severity }) => ({ from, to, severity })),
      [{ from: marked.indexOf("«"), to: marked.indexOf("»") - 1, severity: severityOf(each) }],
    );
    if (severityOf(each) === "error") {
      const { fetch, requests } = mockNetwork({});
      await assert.rejects(execute(query, { fetch }), { code: each.marks });
      assert.deepEqual(requests, []);
    }
  });
}
