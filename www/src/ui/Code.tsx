import { classHighlighter, highlightCode } from "@lezer/highlight";
import type { ComponentChild } from "preact";
import { useMemo } from "preact/hooks";
import { sparql } from "../editor/language.ts";

/** Text past this is shown without colours, which keeps a huge request quick to open. */
const MAX_COLOURED = 30_000;

function coloured(text: string): ComponentChild[] {
  const start = text.slice(0, MAX_COLOURED);
  const parts: ComponentChild[] = [];
  highlightCode(
    start,
    sparql.parser.parse(start),
    classHighlighter,
    (piece, classes) => parts.push(classes ? <span class={classes}>{piece}</span> : piece),
    () => parts.push("\n"),
  );
  return [...parts, text.slice(MAX_COLOURED)];
}

export function Coloured({ text }: { text: string }) {
  return <>{useMemo(() => coloured(text), [text])}</>;
}

/** SPARQL or Turtle, to read. */
export function Code({ text }: { text: string }) {
  return (
    <pre class="code">
      <Coloured text={text} />
    </pre>
  );
}
