import { readFile } from "node:fs/promises";
import { load } from "./datasets/turtle.mjs";

const FLAG_PATH = /^\/flags\/([A-Z]{2})\.svg$/;

/**
 * Serves the countries' flags at /flags/CODE.svg, for the image grid's example, and leaves the rest to `next`.
 * @param {import("node:http").RequestListener} next
 * @returns {import("node:http").RequestListener}
 */
export function withFlags(next) {
  return async (request, response) => {
    const code = FLAG_PATH.exec(request.url ?? "")?.[1];
    if (!code) return next(request, response);
    /** @type {import("world-countries").Country[]} */
    const countries = load("world-countries");
    const country = countries.find(({ cca2 }) => cca2 === code);
    if (!country) return void response.writeHead(404).end();
    const flag = await readFile(load.resolve(`world-countries/data/${country.cca3.toLowerCase()}.svg`));
    response.writeHead(200, { "Content-Type": "image/svg+xml", "Access-Control-Allow-Origin": "*" }).end(flag);
  };
}
