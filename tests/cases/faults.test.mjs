import { describe, test } from "node:test";
import { STRATEGIES } from "../support/answers.mjs";
import { checkerOf, readCases } from "./cases.mjs";

for (const each of readCases("faults.toml")) {
  // Side by side, because these spend their time waiting to retry.
  describe(each.name, { concurrency: true }, () => {
    const check = checkerOf(each);
    for (const strategy of STRATEGIES) test(strategy, () => check({ strategy }));
  });
}
