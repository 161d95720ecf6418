import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  insertCompletionText,
} from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { DEMO_ENDPOINTS } from "../examples/demo.ts";
import { unique } from "../lib/collections.ts";
import { WELL_KNOWN_PREFIXES } from "../lib/prefixes.ts";
import { savedEndpoints } from "../state/endpoint-settings.ts";
import { FUNCTIONS, KEYWORDS } from "./keywords.ts";

const WORDS: Completion[] = [
  ...KEYWORDS.map((label) => ({ label, type: "keyword", boost: 1 })),
  ...FUNCTIONS.map((label) => ({ label, type: "function" })),
];

const declaration = (prefix: string, namespace: string) => `${prefix}: <${namespace}>`;

function variables(text: string, from: number): Completion[] {
  const others = [...text.matchAll(/[?$][\p{L}\p{M}\p{N}_]+/gu)].filter(({ index }) => index !== from);
  return unique(others.map(([name]) => name)).map((label) => ({ label, type: "variable" }));
}

function declarations(): Completion[] {
  return Object.entries(WELL_KNOWN_PREFIXES).map(([prefix, namespace]) => ({
    label: `${prefix}:`,
    detail: namespace,
    apply: declaration(prefix, namespace),
  }));
}

/** The query's prefixes, and well-known ones that declare themselves when they are picked. */
function prefixes(text: string): Completion[] {
  const found = [...text.matchAll(/\bPREFIX\s+([^\s:]*):\s*<([^>\s]*)>/gi)];
  const declared = new Map(found.map(([, prefix = "", namespace]) => [prefix, namespace]));
  const undeclared = Object.entries(WELL_KNOWN_PREFIXES).filter(([prefix]) => !declared.has(prefix));
  return [
    ...Array.from(declared, ([prefix, detail]) => ({ label: `${prefix}:`, detail, boost: 2 })),
    ...undeclared.map(
      ([prefix, namespace]): Completion => ({
        label: `${prefix}:`,
        detail: namespace,
        apply: (view, { label }, from, to) =>
          view.dispatch(insertCompletionText(view.state, label, from, to), {
            changes: { from: 0, insert: `PREFIX ${declaration(prefix, namespace)}\n` },
            sequential: true,
          }),
      }),
    ),
  ];
}

function endpoints(): Completion[] {
  const known = unique([...DEMO_ENDPOINTS.map(({ url }) => url), ...savedEndpoints.peek().keys()]);
  return known.map((endpoint) => ({ label: `<${endpoint}>` }));
}

export function completeSparql(context: CompletionContext): CompletionResult | null {
  const { state, pos, explicit } = context;
  if (/^(comment|string|url|meta)$/.test(syntaxTree(state).resolveInner(pos, -1).name)) return null;
  const text = state.doc.toString();

  const endpoint = context.matchBefore(/\bSERVICE\s+(SILENT\s+)?<[^\s<>]*/i);
  if (endpoint) return { from: endpoint.from + endpoint.text.indexOf("<"), options: endpoints() };
  // Inside an IRI or a prefixed name that is still being typed.
  if (context.matchBefore(/[:<][^\s(){}?$,;|]*/)) return null;

  const variable = context.matchBefore(/[?$][\w\u00c0-\uffff]*/);
  if (variable) return { from: variable.from, options: variables(text, variable.from) };

  const word = context.matchBefore(/\w+/);
  // One letter is too little to go on, and `a` is a whole word.
  if (!explicit && (word?.text.length ?? 0) < 2) return null;
  const options = context.matchBefore(/\bPREFIX\s+\w*/i) ? declarations() : [...WORDS, ...prefixes(text)];
  const typed = word?.text.toLowerCase() ?? "";
  return { from: word?.from ?? pos, options: options.filter(({ label }) => label.toLowerCase().startsWith(typed)) };
}
