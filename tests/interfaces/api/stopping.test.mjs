import assert from "node:assert/strict";
import { getEventListeners } from "node:events";
import { test } from "node:test";
import { execute } from "tributary-sparql";
import { mockNetwork } from "../../support/mock-network.mjs";
import { column, failure, local, NAMES, PEOPLE, REMOTE, runProgram, square, stalling, until } from "./helpers.mjs";

test("leaving the loop cancels the request", async () => {
  const { fetch, open, requests } = stalling();
  const result = await execute(REMOTE, { fetch });
  for await (const _ of result) break;
  assert.equal((await result.report).complete, false);
  assert.ok(requests.length > 0);
  await until(() => open.size === 0);
});

test("leaving a serialisation cancels the request", async () => {
  const { fetch, open } = stalling();
  const result = await execute(REMOTE, { fetch });
  for await (const _ of result.serialise("csv")) break;
  assert.equal((await result.report).complete, false);
  await until(() => open.size === 0);
});

test("after an abort no further row is delivered, and the error has the signal's reason", async () => {
  const controller = new AbortController();
  let count = 0;
  const reading = async () => {
    for await (const _ of await execute(square(10), { signal: controller.signal })) {
      if (++count === 3) controller.abort("enough");
    }
  };
  await assert.rejects(reading, { code: "aborted", cause: "enough" });
  assert.equal(count, 3);
});

test("abort() rejects a reader who is waiting", async () => {
  const { fetch, open } = stalling();
  const result = await execute(REMOTE, { fetch });
  const reading = result.toArray();
  await until(() => open.size > 0);
  result.abort();
  await assert.rejects(reading, failure("aborted"));
  await until(() => open.size === 0);
});

test("a signal that has fired already sends nothing", async () => {
  const { fetch, requests } = stalling();
  await assert.rejects(execute(REMOTE, { fetch, signal: AbortSignal.abort() }), failure("aborted"));
  assert.equal(requests.length, 0);
});

test("a timer can stop a query that never waits for the network", async () => {
  const signal = AbortSignal.timeout(100);
  const reading = async () => {
    for await (const _ of (await execute(square(10_000), { signal })).batches());
  };
  await assert.rejects(reading, failure("aborted", /timed out/));
});

test("a signal stops the loading of data that never ends", async () => {
  const controller = new AbortController();
  const quads = {
    [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => controller.abort()) }),
  };
  await assert.rejects(execute(NAMES, { data: [quads], signal: controller.signal }), failure("aborted"));
});

test("a finished query lets go of its signal", async () => {
  const { signal } = new AbortController();
  await column(NAMES, { ...local(), signal }, "name");
  assert.deepEqual(getEventListeners(signal, "abort"), []);
});

test("callbacks may ask for progress and abort", async () => {
  for (const from of ["onEvent", "fetch"]) {
    const network = stalling();
    let seen;
    const stop = () => {
      seen ??= result.progress();
      result.abort();
    };
    const result = await execute(REMOTE, {
      onEvent: (event) => from === "onEvent" && event.type === "request" && stop(),
      fetch(...request) {
        if (from === "fetch") stop();
        return network.fetch(...request);
      },
    });
    await assert.rejects(result.toArray(), failure("aborted"));
    assert.equal(seen.requests.length, 1);
  }
});

test("what a callback throws fails the query", async () => {
  const mistake = new Error("mine");
  const onEvent = () => {
    throw mistake;
  };
  const { fetch } = mockNetwork({ a: { data: PEOPLE } });
  await assert.rejects(column(REMOTE, { fetch, onEvent }, "s"), (error) => error === mistake);
});

test("a dropped result is ended, and one that is being read is not", async () => {
  assert.deepEqual(await runProgram("dropped.mjs"), { droppedOpen: 0, keptOpen: 1 });
});

test("a trap fails the running queries and clears their timers, and the next query works", async () => {
  assert.deepEqual(await runProgram("trap.mjs"), {
    duringCall: "internal-error",
    duringReply: "internal-error",
    bystander: "internal-error",
    complete: false,
    afterwards: ["Ada", "Alan"],
    replayed: 3,
    timersLeft: 0,
  });
});

test("a thousand queries, some aborted and some failing, leave the memory flat", async () => {
  const { warm, after } = await runProgram("thousand.mjs");
  // Memory grows by pages of 64 KiB, so this allows for fragments and catches a leak of 150 bytes a query.
  assert.ok(after - warm <= 128 * 1024, `grew from ${warm} to ${after} bytes`);
});
