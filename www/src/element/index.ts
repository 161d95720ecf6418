// The entry of `tributary-sparql/element`, which scripts/lib/element.mjs builds.
import { mountEditorStylesStrictly } from "../editor/strict-styles.ts";
import { startWorkersWith } from "../engine/engine-worker.ts";
import { TributaryQueryElement } from "./query-element.tsx";

const here = new URL(import.meta.url);

// A worker's script must be of the page's origin, but it may import one from anywhere.
if (here.protocol.startsWith("http") && here.origin !== location.origin) {
  const script = new Blob([`import ${JSON.stringify(new URL("worker.js", here))};`], { type: "text/javascript" });
  const address = URL.createObjectURL(script);
  startWorkersWith(() => new Worker(address, { type: "module" }));
}

mountEditorStylesStrictly();
if (!customElements.get("tributary-query")) customElements.define("tributary-query", TributaryQueryElement);

export { TributaryQueryElement };
