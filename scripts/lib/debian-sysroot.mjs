// Where rustup cannot add the WebAssembly target, its standard library is built from Debian's Rust sources.
import { copyFileSync, existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { replaceFolder } from "./folders.mjs";
import { cache } from "./paths.mjs";
import { outputOf, run, SetupError, say, which } from "./programs.mjs";
import { ensureSystemPackages } from "./system-packages.mjs";

export const WASM_TARGET = "wasm32-unknown-unknown";

const PACKAGES = ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy", "lld-22"];
const LINKER = "wasm-ld-22";
const RUSTC = "/usr/bin/rustc";
const CARGO = "/usr/bin/cargo";
const CLIPPY = "/usr/bin/cargo-clippy";

const isInstalled = () => [RUSTC, CARGO, CLIPPY, "/usr/lib/rustlib/src/rust"].every(existsSync) && which(LINKER);

export const ensureDebianRust = () => ensureSystemPackages(PACKAGES, isInstalled);

/** @param {"release" | "host"} field */
function compilerFact(field) {
  const value = outputOf(RUSTC, ["-vV"])?.match(new RegExp(`^${field}: (.+)$`, "m"))?.[1];
  if (!value) throw new SetupError(`${RUSTC} -vV does not give its ${field}.`);
  return value;
}

const sysrootFolder = () => join(cache, `sysroot-${compilerFact("release")}`);

export const hasDebianSysroot = () => Boolean(isInstalled()) && existsSync(sysrootFolder());

/**
 * Builds an empty crate together with the standard library, and keeps only the library.
 * @param {string} sysroot
 */
async function buildStandardLibrary(sysroot) {
  const crate = join(sysroot, "empty");
  mkdirSync(join(crate, "src"), { recursive: true });
  writeFileSync(join(crate, "src/lib.rs"), "");
  writeFileSync(
    join(crate, "Cargo.toml"),
    '[package]\nname = "empty"\nedition = "2021"\n[profile.release]\npanic = "abort"\n[workspace]\n',
  );
  await run(CARGO, ["build", "--release", "--target", WASM_TARGET, "-Zbuild-std=std,panic_abort,test"], {
    cwd: crate,
    env: {
      ...process.env,
      RUSTC,
      RUSTC_BOOTSTRAP: "1",
      RUSTFLAGS: "-Cembed-bitcode=yes -Zforce-unstable-if-unmarked",
      CARGO_TARGET_DIR: join(crate, "target"),
    },
  });

  const built = join(crate, "target", WASM_TARGET, "release/deps");
  const library = join(sysroot, "lib/rustlib", WASM_TARGET, "lib");
  mkdirSync(library, { recursive: true });
  for (const name of readdirSync(built)) {
    if (/^lib(?!empty-).*\.(rlib|rmeta)$/.test(name)) copyFileSync(join(built, name), join(library, name));
  }
  rmSync(crate, { recursive: true });
}

/**
 * Build scripts and macros run on this machine, so the sysroot needs its library too.
 * @param {string} sysroot
 */
function linkHostLibrary(sysroot) {
  const host = join("lib/rustlib", compilerFact("host"));
  mkdirSync(join(sysroot, host));
  symlinkSync(join("/usr", host, "lib"), join(sysroot, host, "lib"));
}

/** @param {string} sysroot */
function writeWrappers(sysroot) {
  const bin = join(sysroot, "bin");
  mkdirSync(bin);
  symlinkSync(CARGO, join(bin, "cargo"));
  const here = '"$(dirname "$0")/.."';
  const wrappers = {
    rustc: `exec ${RUSTC} --sysroot ${here} "$@"`,
    rustdoc: `exec /usr/bin/rustdoc --sysroot ${here} "$@"`,
    "cargo-clippy": `SYSROOT=${here} exec ${CLIPPY} "$@"`,
  };
  for (const [name, command] of Object.entries(wrappers)) {
    writeFileSync(join(bin, name), `#!/bin/sh\n${command}\n`, { mode: 0o755 });
  }
}

/** Builds the sysroot if need be, and gives the settings that select it. */
export async function debianWasmEnvironment() {
  await ensureDebianRust();
  const sysroot = sysrootFolder();
  if (!existsSync(sysroot)) {
    say(`Building Rust's standard library for WebAssembly into ${sysroot} (about two minutes, once)`);
    await replaceFolder(sysroot, async (scratch) => {
      await buildStandardLibrary(scratch);
      linkHostLibrary(scratch);
      writeWrappers(scratch);
    });
  }
  return {
    PATH: [join(sysroot, "bin"), process.env.PATH].join(delimiter),
    CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: LINKER,
  };
}
