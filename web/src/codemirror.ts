// Tributary in any CodeMirror 6 editor. It imports only the lint, state and view packages, so that a program need
// install the language and autocomplete packages only if it uses them itself.
export { sparqlCompletion } from "./codemirror/completion.js";
export type { AssistConfig } from "./codemirror/config.js";
export { sparqlHover } from "./codemirror/hover.js";
export { sparqlMode } from "./codemirror/language.js";
export { type LinterConfig, sparqlLinter } from "./codemirror/linter.js";
