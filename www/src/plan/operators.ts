import type { PlanNode } from "tributary-sparql";
import { sentence } from "../lib/format.ts";

const NAMES: Record<string, string> = { local: "Local data", "not-exists": "Not exists" };

export const operatorName = ({ operator }: PlanNode) => NAMES[operator] ?? sentence(operator);

/** Every node, parents first. */
export const nodesOf = (node: PlanNode): PlanNode[] => [node, ...node.children.flatMap(nodesOf)];

/** A node's detail with one pattern a line, and without the keyword that its title already gives. */
export const summaryOf = ({ detail }: PlanNode) =>
  detail
    .replace(/^SELECT /, "")
    .replace(/ \.( |$)/g, "\n")
    .trim();
