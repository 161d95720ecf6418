// What the relay passes back. Only an answer goes whole, and an error only as text, so it cannot read other things.
import { HttpError } from "./http-error.js";
import type { Reply } from "./reply.js";

/** Those that the core reads. */
const PASSED_BACK = ["content-type", "retry-after", "server", "x-sparql-maxrows", "x-sql-state", "x-sql-message"];
const ANSWER_TYPE =
  /^(application\/(sparql-results\+\w+|(ld\+)?json|(rdf\+)?xml|n-triples|n-quads|trig)|text\/(xml|turtle|n3))\s*(;|$)/i;
const MOST_ERROR_BYTES = 64 << 10;

/** How results begin, for servers that label them as something else, such as plain text. */
const OPENINGS = {
  "application/sparql-results+json":
    /^\s*\{\s*("head"\s*:\s*\{\s*("vars"\s*:\s*\[|"link"\s*:\s*\[|\}\s*,\s*"boolean")|"results"\s*:\s*\{[^{[]*"bindings"\s*:\s*\[|"boolean"\s*:\s*(true|false)\s*,\s*"head")/,
  "application/sparql-results+xml":
    /^\s*(<[?!][^>]*>\s*)*<(\w+:)?sparql\s[^>]*["']http:\/\/www\.w3\.org\/2005\/sparql-results#/,
};
const MOST_OPENING_BYTES = 4 << 10;

/** Reads as far as it takes to tell which type of results the body holds, if any. */
async function sniff(body: ReadableStream<Uint8Array>): Promise<{ type?: string; read: Uint8Array }> {
  let read = Buffer.alloc(0);
  for await (const bytes of body.values({ preventCancel: true })) {
    read = Buffer.concat([read, bytes]);
    const opening = read.toString("utf8", 0, MOST_OPENING_BYTES);
    const [type] = Object.entries(OPENINGS).find(([, pattern]) => pattern.test(opening)) ?? [];
    if (type || read.length >= MOST_OPENING_BYTES) return { type, read };
  }
  return { read };
}

export async function passBack({ ok, status, headers, body }: Response, reply: Reply): Promise<void> {
  const kept = Object.fromEntries([...headers].filter(([name]) => PASSED_BACK.includes(name)));
  const label = headers.get("content-type") ?? "";
  if (!ok) {
    reply.begin(status, { ...kept, "content-type": "text/plain; charset=utf-8" });
  } else if (ANSWER_TYPE.test(label)) {
    reply.begin(status, kept);
  } else {
    const results = body && (await sniff(body));
    if (!results?.type) {
      await body?.cancel();
      const message = `The relay passes back only SPARQL results, and the reply is ${label || "of no type"} that holds none.`;
      // For this status the core tries another method, as it would on seeing a web page.
      throw new HttpError(415, "invalid-reply", message);
    }
    reply.begin(status, { ...kept, "content-type": results.type });
    await reply.write(results.read);
  }
  let size = 0;
  for await (const bytes of body ?? []) {
    await reply.write(ok ? bytes : bytes.subarray(0, MOST_ERROR_BYTES - size));
    size += bytes.length;
    if (!ok && size >= MOST_ERROR_BYTES) break;
  }
  reply.end();
}
