// The licences of the crates that are compiled into the WebAssembly modules. Most ask to travel with a binary.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { WASM_TARGET } from "./debian-sysroot.mjs";
import { outputOf, SetupError } from "./programs.mjs";

export const NOTICES_FILE = "THIRD-PARTY-NOTICES.txt";

/**
 * @typedef {object} Crate
 * @property {string} name
 * @property {string} version
 * @property {string | null} license
 * @property {string[]} authors
 * @property {string | null} source Null for the project's own.
 * @property {string} manifest_path
 */

/** @typedef {{ name: string, crate: string, flags: string[] }} Module */

/** @param {Module} module @param {NodeJS.ProcessEnv} env @returns {Crate[]} */
function linkedCrates({ crate, flags }, env) {
  const only = ["--package", crate, ...flags, "--target", WASM_TARGET, "--edges", "normal,no-proc-macro"];
  const tree = outputOf("cargo", ["tree", ...only, "--prefix", "none"], env);
  const metadata = outputOf("cargo", ["metadata", "--format-version", "1", "--filter-platform", WASM_TARGET], env);
  if (!tree || !metadata) throw new SetupError("cargo could not list the crates of the WebAssembly module.");
  const linked = new Set(tree.match(/^\S+ v\S+/gm));
  /** @type {Crate[]} */
  const all = JSON.parse(metadata).packages;
  return all.filter(({ name, version, source }) => source && linked.has(`${name} v${version}`));
}

/** @param {Crate} crate */
function licenceTexts({ manifest_path }) {
  const folder = dirname(manifest_path);
  return readdirSync(folder)
    .filter((name) => /^(licen[cs]e|copying|notice)/i.test(name) && statSync(join(folder, name)).isFile())
    .map((name) => readFileSync(join(folder, name), "utf8").trim());
}

/** @param {Crate} crate */
function credit({ name, version, license, authors }) {
  const names = authors.map((author) => author.replace(/\s*<.*>/, "")).join(", ");
  return `${name} ${version}: ${license}${names && `, by ${names}`}`;
}

/**
 * Lists the crates of each module, and then each distinct licence text once.
 * @param {Module[]} modules
 * @param {NodeJS.ProcessEnv} env
 */
export function thirdPartyNotices(modules, env) {
  /** @type {Map<string, Set<string>>} */
  const users = new Map();
  const lists = modules.flatMap((module) => {
    const crates = linkedCrates(module, env);
    for (const crate of crates) {
      for (const text of licenceTexts(crate)) users.set(text, (users.get(text) ?? new Set()).add(crate.name));
    }
    const head = `${module.name}.wasm contains Rust's standard library (MIT OR Apache-2.0) and these crates:`;
    return [head, crates.map(credit).join("\n")];
  });
  const texts = [...users].map(([text, names]) => `----- ${[...names].join(", ")} -----\n\n${text}`);
  return `${[...lists, ...texts].join("\n\n")}\n`;
}
