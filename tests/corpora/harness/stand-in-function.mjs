import { operation } from "../../support/wikibase/tree.mjs";

/** For a server's own function, such as `geof:distance`: a positive number that depends on the arguments. */
export const standInFunction = ({ args }) =>
  operation("strlen", operation("concat", ...args.map((argument) => operation("str", argument))));
