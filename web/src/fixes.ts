import type { Fix } from "./generated/core.js";

/** What a fix is called where a person picks it. One that changes the answer always says so. */
export const labelOf = ({ title, changesAnswer }: Fix) =>
  changesAnswer && !title.includes("changes the answer") ? `${title} (changes the answer)` : title;
