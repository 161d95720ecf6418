import { expand } from "../vocabulary.mjs";
import { around, box } from "./geo.mjs";
import { label } from "./label.mjs";
import { mwapi } from "./mwapi.mjs";
import { sample, slice } from "./subset.mjs";
import { categoryTree, gas } from "./traversal.mjs";

/**
 * The services inside the server. Each reads its SERVICE clause, and gives the variables that it reads (`inputs`), those
 * that it binds (`outputs`), and `rowsFor(row)`: what one incoming row becomes.
 */
export const SERVICES = {
  [expand("wikibase:label")]: label,
  [expand("wikibase:around")]: around,
  [expand("wikibase:box")]: box,
  [expand("wikibase:mwapi")]: mwapi,
  [expand("bd:sample")]: sample,
  [expand("bd:slice")]: slice,
  [expand("gas:service")]: gas,
  [expand("mediawiki:categoryTree")]: categoryTree,
};
