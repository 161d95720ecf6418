import type { PlanNode } from "tributary-sparql";
import { sentence } from "../lib/format.ts";

const NAMES: Record<string, string> = { local: "Local data", "not-exists": "Not exists" };

export const operatorName = ({ operator }: PlanNode) => NAMES[operator] ?? sentence(operator);

/** Every node, parents first. */
export const nodesOf = (node: PlanNode): PlanNode[] => [node, ...node.children.flatMap(nodesOf)];
