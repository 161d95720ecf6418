// A query on the command line: the name of its file, or its text.
import { existsSync } from "node:fs";
import { type QueryFile, readQuery } from "./files.js";

const LOOKS_LIKE_QUERY = /[{\n]|^\s*(prefix|base|select|ask|construct|describe)\b\s*[\s<*?$]/i;
const QUERY_FILE_NAME = /^[^\n]*\.(rq|sparql)(\.gz)?$/i;

/** A file of that name comes first, so that nothing which was a path is now read as a query. */
export const isQueryText = (argument: string) =>
  LOOKS_LIKE_QUERY.test(argument) && !QUERY_FILE_NAME.test(argument) && !existsSync(argument);

export async function readQueryArgument(argument: string, encoding: string | undefined): Promise<QueryFile> {
  return isQueryText(argument) ? { name: "<query>", text: argument } : readQuery(argument, encoding);
}
