// The licences of the crates that are compiled into the WebAssembly module. Most ask to travel with a binary.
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

/** @param {NodeJS.ProcessEnv} env @returns {Crate[]} */
function linkedCrates(env) {
  const only = ["--package", "tributary-web", "--target", WASM_TARGET, "--edges", "normal,no-proc-macro"];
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

/**
 * Lists each crate, and then each distinct licence text once.
 * @param {NodeJS.ProcessEnv} env
 */
export function thirdPartyNotices(env) {
  const crates = linkedCrates(env);
  /** @type {Map<string, string[]>} */
  const users = new Map();
  for (const crate of crates) {
    for (const text of licenceTexts(crate)) users.set(text, [...(users.get(text) ?? []), crate.name]);
  }
  const list = crates.map(({ name, version, license, authors }) => {
    const credit = authors.map((author) => author.replace(/\s*<.*>/, "")).join(", ");
    return `${name} ${version}: ${license}${credit && `, by ${credit}`}`;
  });
  const head = "tributary.wasm contains Rust's standard library (MIT OR Apache-2.0) and these crates:";
  const texts = [...users].map(([text, names]) => `----- ${names.join(", ")} -----\n\n${text}`);
  return `${[head, list.join("\n"), ...texts].join("\n\n")}\n`;
}
