import { createServer } from "node:http";
import { catalogue } from "./datasets/catalogue.mjs";
import { cities } from "./datasets/cities.mjs";
import { countries } from "./datasets/countries.mjs";
import { languages } from "./datasets/languages.mjs";
import { withFlags } from "./flags.mjs";
import { listen } from "./listen.mjs";
import { sparqlProtocol } from "./sparql-protocol.mjs";
import { StoreThread } from "./store-thread.mjs";

/** @typedef {{ name: string, url: string, about: string, credit?: string }} DemoEndpoint */

const ROW_CAP = 1000;

/**
 * Starts the demo endpoints, each on a port of its own so that the page really crosses origins.
 * They prefer the ports from `firstPort` up, which keeps saved queries working from one start to the next.
 * @param {{ firstPort?: number, avoidPort?: number }} [options]
 */
export async function startDemo({ firstPort, avoidPort } = {}) {
  /** @type {DemoEndpoint[]} */
  const endpoints = [];
  /** @type {{ close: () => Promise<void> }[]} */
  const running = [];

  /**
   * @param {Omit<DemoEndpoint, "url">} description
   * @param {import("node:http").RequestListener} handler
   */
  async function serve({ name, about, credit }, handler) {
    const preferred = firstPort ? firstPort + endpoints.length : 0;
    const server = await listen(createServer(handler), preferred === avoidPort ? 0 : preferred, true);
    const url = `${server.origin}/${name}`;
    running.push(server);
    endpoints.push({ name, url, about, credit });
    return url;
  }

  /** @param {import("./datasets/turtle.mjs").Dataset} dataset */
  async function publish(dataset) {
    const store = new StoreThread(dataset.turtle);
    running.push(store);
    const endpoint = sparqlProtocol(store);
    return { ...dataset, store, url: await serve(dataset, dataset === countries ? withFlags(endpoint) : endpoint) };
  }

  /** @type {Awaited<ReturnType<typeof publish>>[]} */
  const published = [];
  for (const dataset of [countries, cities, languages]) published.push(await publish(dataset));
  published.push(await publish(catalogue([...published])));

  const { store } = /** @type {(typeof published)[0]} */ (published.find(({ name }) => name === cities.name));
  await serve(
    { name: "capped", about: "The cities again, silently cut at 1,000 rows a reply" },
    sparqlProtocol(store, ROW_CAP),
  );
  // Holding the port keeps another program from answering in its place.
  await serve({ name: "dead", about: "Drops every connection" }, (request) => request.socket.destroy());

  return {
    endpoints,
    /** Loads the data now, which otherwise waits for each endpoint's first query. */
    load: () =>
      Promise.all(published.map((dataset) => dataset.store.query("ASK {}", "application/sparql-results+json"))),
    close: () => Promise.all(running.map((part) => part.close())),
  };
}
