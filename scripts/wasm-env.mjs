// Runs a command with the WebAssembly toolchain, as in:
//   node scripts/wasm-env.mjs cargo clippy -p tributary-web --target wasm32-unknown-unknown
import { run, SetupError, script } from "./lib/programs.mjs";
import { wasmEnvironment } from "./lib/rust.mjs";

await script(async () => {
  const [program, ...args] = process.argv.slice(2);
  if (!program) throw new SetupError("Usage: node scripts/wasm-env.mjs COMMAND [ARGUMENT…]");
  const env = await wasmEnvironment({ wasmPack: program === "wasm-pack" });
  await run(program, args, { env, cwd: process.cwd(), stdio: "inherit" });
});
