// No input makes the core trap, so its imports are made to, on cue.
import { execute, Federator } from "tributary-sparql";
import { mockNetwork } from "../../../support/mock-network.mjs";
import { column, local, NAMES, PEOPLE, REMOTE, stalling, until } from "../helpers.mjs";

let isArmed = false;
const trapOnCue =
  (imported) =>
  (...args) => {
    if (isArmed) throw new WebAssembly.RuntimeError("unreachable");
    return imported(...args);
  };
const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));

// Node's own HTTP parser is WebAssembly too, and is left alone.
const { instantiate } = WebAssembly;
WebAssembly.instantiate = (module, imports) =>
  instantiate(
    module,
    "env" in imports
      ? imports
      : mapValues(imports, (each) =>
          mapValues(each, (value) => (typeof value === "function" ? trapOnCue(value) : value)),
        ),
  );

async function codeOf(promise) {
  const code = await promise.catch((error) => error.code);
  isArmed = false;
  return code;
}

const caching = new Federator({ cache: true, fetch: mockNetwork({ a: { data: PEOPLE } }).fetch });
await (await caching.execute(REMOTE)).toArray();

await column(NAMES, local(), "name");
isArmed = true;
const duringCall = await codeOf(execute(NAMES, local()));

const waiting = stalling();
const other = await execute(REMOTE, { fetch: waiting.fetch });
const bystander = other.toArray().catch((error) => error.code);
await until(() => other.progress().rows > 0);
const arm = () => {
  isArmed = true;
};
const duringReply = await codeOf(
  column(REMOTE, { fetch: mockNetwork({ a: { data: PEOPLE, before: arm } }).fetch }, "s"),
);

const { complete } = await other.report;
const afterwards = await column(NAMES, local(), "name");
caching.forget();
const replayed = (await (await caching.execute(REMOTE, { offline: true })).toArray()).length;
const timersLeft = process.getActiveResourcesInfo().filter((resource) => resource === "Timeout").length;
console.log(
  JSON.stringify({ duringCall, duringReply, bystander: await bystander, complete, afterwards, replayed, timersLeft }),
);
