import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { A, B } from "../../support/mock-network.mjs";
import { tributary } from "./helpers.mjs";

const MISTAKES = [
  [[], /Usage/],
  [["run", "-"], /Unknown command "run"/],
  [["query"], /takes one query file/],
  [["query", "a.rq", "b.ttl"], /Put --data before/],
  [["query", "-", "--colour"], /Unknown option '--colour'/],
  [["query", "-", "--run"], /--run goes with "tributary explain"/],
  [["query", "-", "--format", "yaml"], /"yaml".*table, json/],
  [["query", "-", "--format", "turtle"], /ASK results cannot be turtle/],
  [["query", "-", "--strategy", "fast"], /"fast".*symhashp/],
  [["query", "-", "--verify", "yes"], /auto, always, never/],
  [["query", "-", "--data", "-"], /only one file/],
  [["query", "-", "--source", "people.ttl"], /local file with --data/],
  [["query", "-", "--endpoint", A], /use --source/],
  [["query", "-", "--header", "A: b"], /Put --endpoint IRI or --source URL before it/],
  [["query", "-", "--header", "A: b", "-s", A, "-s", B], /is for one endpoint/],
  [["query", "-", "-s", A, "--header", "secret"], /"Name: value"\.\n$/],
  [["query", "-", "-s", A, "--timeout", "soon"], /--timeout needs a number/],
  [["query", "-", "-s", A, "--method", "put"], /"put".*get, post, direct/],
  [["query", "-", "-s", A, "--dialect", "mysql"], /"mysql".*virtuoso/],
  [["query", "-", "--prefix", "ex"], /NAME=IRI/],
  [["query", "-", "--limit", "rows=1"], /rows/],
  [["query", "-", "--offline"], /--offline needs a cache. Pass --cache DIR/],
  [["serve", "--max-age", "1h"], /--max-age needs a cache/],
  [["query", "-", "--wait", "soon"], /--wait needs a time such as 90/],
  [["query", "-", "--config", "missing.toml"], /missing.toml. There is no such file/],
  [["cache", "list"], /"tributary cache list" needs a cache/],
  [["cache", "clear", "--cache", "kept", "--endpoint", A], /as in "cache clear ENDPOINT"/],
  [["query", "-", "--bind", "x=Ada"], /--bind cannot read Ada/],
];

for (const [args, message] of MISTAKES) {
  test(`tributary ${args.join(" ")} is a usage error`, async () => {
    const { status, stdout, stderr } = await tributary(args, { input: "ASK {}" });
    assert.match(stderr, message);
    assert.deepEqual([status, stdout], [2, ""]);
  });
}

test("the manual covers every flag in the help", async () => {
  const flags = (await tributary(["--help"])).stdout.match(/--[a-z-]+/g);
  const manual = readFileSync(new URL("../../../docs/reference/cli.md", import.meta.url), "utf8");
  assert.ok(flags.length > 20);
  assert.deepEqual(
    flags.filter((flag) => !manual.includes(`\`${flag}`)),
    [],
  );
});
