// What `npm start` ends in: the built page and the demo endpoints, on loopback only.
import { startDemo } from "./demo/demo.mjs";
import { startSite } from "./demo/site.mjs";

const DEFAULT_PORT = 7880;

/** @param {string | undefined} text */
function requestedPort(text) {
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new Error(`PORT must be a number from 0 to 65535, not "${text}".`);
}

try {
  const port = requestedPort(process.env.PORT);
  const demo = await startDemo({ firstPort: DEFAULT_PORT + 1, avoidPort: port });
  const site = await startSite({ port: port ?? DEFAULT_PORT, orAnyPort: port === undefined, demo: demo.endpoints });
  await demo.load();
  console.log(`\nTributary is ready at ${site.url}\n\nDemo endpoints:`);
  for (const { name, url, about } of demo.endpoints) console.log(`  ${name.padEnd(10)} ${url.padEnd(34)} ${about}`);
  console.log("\nPress Ctrl-C to stop.");
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
