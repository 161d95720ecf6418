// `npm run build`: the package and the static site.
import { buildAll } from "./lib/build.mjs";
import { script } from "./lib/programs.mjs";

await script(buildAll);
