import { describe, test } from "node:test";
import { STRATEGIES } from "../support/answers.mjs";
import { checkerOf, readCases } from "./cases.mjs";

for (const each of readCases("answers.toml")) {
  describe(each.name, () => {
    const check = checkerOf(each);
    for (const strategy of STRATEGIES) test(strategy, () => check({ strategy }));
    test("optimise: false", () => check({ optimise: false }));
  });
}
