import { Assistant } from "../assist/assistant.js";
import type { QueryOptions } from "../options.js";

export interface AssistConfig {
  /**
   * The options that the query will run with, or a function that gives the current ones. Its `sources` are asked;
   * an endpoint that only the text names is asked if `allow` says so.
   */
  options?: QueryOptions | (() => QueryOptions);
  /** Stands in for the one that editors otherwise share, for instance to run it in a worker. */
  assistant?: Pick<Assistant, "completeSyntax" | "completeTerm" | "termAt">;
}

let shared: Assistant | undefined;

export function readConfig({ options = {}, assistant }: AssistConfig) {
  shared ??= new Assistant();
  return { assistant: assistant ?? shared, options: () => (typeof options === "function" ? options() : options) };
}
