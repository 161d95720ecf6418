import type { QuerySettings } from "../storage/formats.ts";

export type Example = {
  title: string;
  /** The one thing that it teaches. */
  lesson: string;
  query: string;
  settings?: Partial<QuerySettings>;
};
