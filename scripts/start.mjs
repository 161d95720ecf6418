// `npm start`: builds what is needed, then serves the page and the demo endpoints.
import { buildAll } from "./lib/build.mjs";
import { run, script } from "./lib/programs.mjs";

await script(async () => {
  await buildAll();
  await run(process.execPath, ["www/serve.mjs", ...process.argv.slice(2)], { stdio: "inherit" });
});
