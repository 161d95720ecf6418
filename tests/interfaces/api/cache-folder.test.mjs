// The folder that holds a cache's files in Node, apart from what the core puts in them.
import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { cacheFrom } from "../../../web/dist/cache/cache.js";
import { times } from "../../support/example-data.mjs";

const [F, G] = ["a", "b"].map((digit) => digit.repeat(32));
const N = "0123456789abcdef";
const BYTES = Uint8Array.of(1, 2, 3);
const LONG_AGO = new Date("2001-01-01");
const WRITER = new URL("programs/cache-writer.mjs", import.meta.url).pathname;

function open(t) {
  const parent = fs.mkdtempSync(join(tmpdir(), "tributary-cache-"));
  t.after(() => fs.rmSync(parent, { recursive: true }));
  const path = join(parent, "new/cache");
  return { parent, path, storage: cacheFrom({ path }).storage };
}

const pathsIn = async (storage, folder) => (await storage.list(folder)).map(({ path }) => path).sort();
const treeOf = (path) => fs.readdirSync(path, { recursive: true }).sort();

function plant(root, name) {
  fs.mkdirSync(join(root, name, ".."), { recursive: true });
  fs.writeFileSync(join(root, name), "mine");
  fs.utimesSync(join(root, name), LONG_AGO, LONG_AGO);
}

/** The writer fills each file with one byte, so part of a file, or a mix of two, shows. */
async function assertAllWhole(storage) {
  for (const { path } of await storage.list()) {
    const bytes = await storage.read(path);
    assert.ok(Buffer.alloc(200_000, bytes[0]).equals(bytes), path);
  }
}

test("makes a private folder at the first write, and no sooner", async (t) => {
  const { parent, path, storage } = open(t);
  assert.deepEqual(await storage.list(), []);
  assert.equal(await storage.read(`${F}/${N}`), undefined);
  await storage.touch(`${F}/${N}`);
  await storage.remove(`${F}/${N}`);
  assert.deepEqual(treeOf(parent), []);

  await storage.write(`${F}/${N}-12`, BYTES);
  assert.deepEqual(treeOf(path), [F, `${F}/${N}-12`]);
  const modes = ["", F, `${F}/${N}-12`].map((name) => fs.statSync(join(path, name)).mode & 0o777);
  assert.deepEqual(modes, [0o700, 0o700, 0o600]);
});

test("a file was last used at its time of modification", async (t) => {
  const { path, storage } = open(t);
  plant(path, `${F}/${N}`);
  assert.deepEqual(await storage.list(), [{ path: `${F}/${N}`, bytes: 4, usedAt: LONG_AGO.getTime() }]);
  await storage.touch(`${F}/${N}`);
  assert.ok((await storage.list())[0].usedAt > Date.parse("2020-01-01"));
});

for (const place of ["a folder", "memory"]) {
  test(`in ${place}, each call sees the changes that were begun before it`, async (t) => {
    const { storage } = place === "memory" ? cacheFrom(true) : open(t);
    const engineMemory = Uint8Array.of(0, ...BYTES, 0);
    storage.write(`${F}/${N}`, engineMemory.subarray(1, 4));
    engineMemory.fill(9);
    storage.write(`${G}/${N}`, BYTES);
    storage.write(`${G}/${N}-1`, BYTES);
    storage.remove(`${G}/${N}`);
    const [all, one, read] = await Promise.all([pathsIn(storage), pathsIn(storage, G), storage.read(`${F}/${N}`)]);
    assert.deepEqual([all, one, [...read]], [[`${F}/${N}`, `${G}/${N}-1`], [`${G}/${N}-1`], [1, 2, 3]]);
  });
}

test("closing waits for the writes", async (t) => {
  const { path, storage } = open(t);
  for (const index of times(40, String)) storage.write(`${F}/${N}-${index}`, BYTES);
  await storage.close();
  assert.equal(fs.readdirSync(join(path, F)).filter((name) => name.startsWith(N)).length, 40);
});

test("leaves the user's own files alone", async (t) => {
  const { path, storage } = open(t);
  const own = ["notes.txt", ".hidden", N, G, `docs/${N}`, `${F}/notes.txt`, `${F}/.profile`, `${F}/${N}-1/inner`];
  for (const name of own) plant(path, name);
  fs.mkdirSync(join(path, "empty"));
  const before = treeOf(path);
  assert.deepEqual(await storage.list(), []);
  await storage.remove(`${F}/${N}-1`);
  for (const name of [`docs/${N}`, `${F}/notes.txt`, `${F}/../notes.txt`, `${F}/${N}-1/inner`]) {
    await assert.rejects(storage.remove(name), /not the name of a file of the cache/);
  }
  assert.deepEqual(treeOf(path), before);
});

test("follows no link out of the folder", async (t) => {
  const { parent, path, storage } = open(t);
  const outside = join(parent, "outside");
  plant(outside, N);
  fs.mkdirSync(join(path, G), { recursive: true });
  fs.symlinkSync(outside, join(path, F));
  fs.symlinkSync(join(outside, N), join(path, G, N));
  assert.deepEqual(await storage.list(), []);
  for (const name of [`${F}/${N}`, `${G}/${N}`]) {
    assert.equal(await storage.read(name), undefined);
    await storage.touch(name);
    await storage.remove(name);
  }
  await assert.rejects(storage.write(`${F}/${N}`, BYTES), /is a link/);
  await storage.write(`${G}/${N}`, BYTES);
  assert.deepEqual(treeOf(outside), [N]);
  assert.equal(fs.readFileSync(join(outside, N), "utf8"), "mine");
  assert.deepEqual(fs.statSync(join(outside, N)).mtime, LONG_AGO);
});

test("tidies away stale temporary files and empty folders, but not a write under way", async (t) => {
  const { path, storage } = open(t);
  plant(path, `${F}/.${N}-3.1234.tmp`);
  plant(path, `${G}/.${N}.1234.tmp`);
  fs.writeFileSync(join(path, G, `.${N}.5678.tmp`), "");
  assert.deepEqual(await storage.list(), []);
  assert.deepEqual(treeOf(path), [G, `${G}/.${N}.5678.tmp`]);

  await storage.write(`${F}/${N}`, BYTES);
  await storage.remove(`${F}/${N}`);
  assert.ok(!fs.existsSync(join(path, F)));
});

test("a write that runs out of room leaves nothing, and few files are open at once", async (t) => {
  const { path, storage } = open(t);
  const write = (limit) =>
    promisify(execFile)("sh", ["-c", `ulimit ${limit}; exec "$@"`, "sh", process.execPath, WRITER, path, "1", "100"]);
  await assert.rejects(write("-f 100"), /EFBIG/);
  assert.deepEqual(treeOf(path), [F]);
  await write("-n 64");
  assert.equal((await storage.list()).length, 100);
});

test("processes that write, remove and are killed leave only whole files", async (t) => {
  const { path, storage } = open(t);
  const killAfter = async (rounds) => {
    const writer = spawn(process.execPath, [WRITER, path, "Infinity", "3"], { stdio: ["ignore", "pipe", "inherit"] });
    let seen = 0;
    writer.stdout.on("data", () => ++seen >= rounds && writer.kill("SIGKILL"));
    assert.deepEqual(await once(writer, "exit"), [null, "SIGKILL"]);
  };
  await Promise.all([5, 20, 40].map(killAfter));
  await assertAllWhole(storage);
});
