// Writes some files at once into a cache's folder. Before each later round it removes them, and so their folder too.
import { cacheFrom } from "../../../../web/dist/cache/cache.js";

const [path, rounds, files] = process.argv.slice(2);
const { storage } = cacheFrom({ path });
const names = Array.from({ length: Number(files) }, (_, index) => `${"a".repeat(32)}/${"0".repeat(16)}-${index}`);
for (let round = 0; round < Number(rounds); round++) {
  if (round > 0) await Promise.all(names.map((name) => storage.remove(name)));
  console.log(round);
  const writes = names.map((name) => storage.write(name, new Uint8Array(200_000).fill(process.pid)));
  await Promise.allSettled(writes);
  await Promise.all(writes);
  for (const { bytes } of await storage.list()) if (bytes !== 200_000) throw new Error("Part of a file was listed.");
}
