// Builds the Rust into web/wasm. Results are cached by a digest of their sources, so other clones skip the build.
import { cpSync, existsSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { WASM_TARGET } from "./debian-sysroot.mjs";
import { digest, filesUnder, replaceFolder } from "./folders.mjs";
import { NOTICES_FILE, thirdPartyNotices } from "./notices.mjs";
import { ensureNpmDependencies } from "./npm-dependencies.mjs";
import { cache, root } from "./paths.mjs";
import { outputOf, run, runTool, say } from "./programs.mjs";
import { wasmEnvironment } from "./rust.mjs";

/** @typedef {"wasm" | "quick"} Profile */

const SOURCES = [
  "Cargo.toml",
  "Cargo.lock",
  ".cargo",
  "crate/Cargo.toml",
  "crate/src",
  "geometry/Cargo.toml",
  "geometry/src",
  "web/Cargo.toml",
  "web/bindings",
  "scripts/lib/notices.mjs",
];
/** Each is built by itself, or the features of one would be compiled into the other. */
const MODULES = [
  { name: "tributary", crate: "tributary-web", flags: [] },
  { name: "geometry", crate: "tributary-geometry", flags: ["--features", "bindings"] },
];
// Inlining makes the file smaller, but its gzip 5% larger.
const WASM_OPT_FLAGS = ["-O2", "--skip-pass=inlining-optimizing", "--strip-debug", "--strip-producers"];
const BUILDS_KEPT = 8;
const builds = join(cache, "wasm");

/** @param {string[]} settings */
function sourceDigest(settings) {
  const files = SOURCES.flatMap((path) => filesUnder(join(root, path)));
  // This file holds the flags, so it counts as a source.
  return digest(settings, root, [...files, fileURLToPath(import.meta.url)]);
}

/**
 * @param {import("./notices.mjs").Module} module
 * @param {Profile} profile
 * @param {Awaited<ReturnType<typeof wasmEnvironment>>} env
 * @param {string} output
 */
async function compile({ name, crate, flags }, profile, env, output) {
  const args = ["build", "--package", crate, ...flags, "--target", WASM_TARGET, "--profile", profile];
  if (profile === "wasm") {
    // Panic messages hold source paths, which should not ship with the builder's home folder in them.
    const flag = `--remap-path-prefix=${env.CARGO_HOME ?? join(homedir(), ".cargo")}=cargo`;
    args.push("--config", `target.${WASM_TARGET}.rustflags=${JSON.stringify([flag])}`);
  }
  await run("cargo", args, { env });

  const module = join(env.CARGO_TARGET_DIR, WASM_TARGET, profile, `${crate.replace("-", "_")}.wasm`);
  await run("wasm-bindgen", ["--target", "web", "--out-name", name, "--out-dir", output, module], { env });
  if (profile === "quick") return;

  say(`Optimising ${name}.wasm with wasm-opt`);
  await ensureNpmDependencies();
  const bound = join(output, `${name}_bg.wasm`);
  await runTool("wasm-opt", [...WASM_OPT_FLAGS, bound, "--output", bound]);
}

function dropOldBuilds() {
  const folders = readdirSync(builds)
    .filter((name) => !name.startsWith("."))
    .map((name) => join(builds, name))
    .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  for (const folder of folders.slice(BUILDS_KEPT)) rmSync(folder, { recursive: true, force: true });
}

/** @param {Profile} [profile] "wasm" is what ships; "quick" compiles fast. */
export async function buildWasm(profile = "wasm") {
  const env = await wasmEnvironment();
  const settings = [profile, outputOf("rustc", ["--version"], env) ?? "", env.RUSTFLAGS ?? ""];
  const key = sourceDigest(settings);
  const build = join(builds, key);

  if (existsSync(build)) {
    say("The WebAssembly modules are up to date");
    utimesSync(build, new Date(), new Date());
  } else {
    say(`Building the WebAssembly modules (profile ${profile})`);
    await replaceFolder(build, async (scratch) => {
      for (const module of MODULES) await compile(module, profile, env, scratch);
      writeFileSync(join(scratch, NOTICES_FILE), thirdPartyNotices(MODULES, env));
    });
    dropOldBuilds();
  }
  await replaceFolder(join(root, "web/wasm"), (scratch) => cpSync(build, scratch, { recursive: true }));
  // Sources that were edited during the build no longer match its key.
  if (sourceDigest(settings) !== key) rmSync(build, { recursive: true });
}
