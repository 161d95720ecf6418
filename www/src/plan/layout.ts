import { hierarchy, tree } from "d3-hierarchy";
import type { PlanNode } from "tributary-sparql";
import { sum } from "../lib/collections.ts";
import { summaryOf } from "./operators.ts";

export const NODE_WIDTH = 232;
const GAP_ACROSS = 18;
/** Room for an edge and its row count. */
export const GAP_DOWN = 42;
const MARGIN = 16;

const TITLE_HEIGHT = 36;
const LINE_HEIGHT = 16;
const MAX_LINES = 4;
const CODE_CHARACTERS_A_LINE = 30;
const PROSE_CHARACTERS_A_LINE = 35;

export type Box = { node: PlanNode; x: number; y: number; height: number; parent?: Box };

export type Layout = { boxes: Box[]; width: number; height: number };

function linesFor(text: string, perLine: number): number {
  return Math.min(MAX_LINES, sum(text.split("\n").map((line) => Math.ceil(line.length / perLine))));
}

/** How many lines of each text a box shows. The rest is in the details. */
export const linesOf = (node: PlanNode) => ({
  detail: linesFor(summaryOf(node), CODE_CHARACTERS_A_LINE),
  reason: linesFor(node.reason ?? "", PROSE_CHARACTERS_A_LINE),
});

function heightOf(node: PlanNode): number {
  const { detail, reason } = linesOf(node);
  return TITLE_HEIGHT + (detail + reason) * LINE_HEIGHT + (detail + reason > 0 ? 4 : 0);
}

/** A tidy tree that flows downwards, from the sources to the answer. Boxes come in the order of that flow. */
export function layOut(root: PlanNode): Layout {
  const placed = tree<PlanNode>()
    .nodeSize([NODE_WIDTH + GAP_ACROSS, 1])
    .separation(() => 1)(hierarchy(root));
  const points = placed.descendants();

  const levelHeights: number[] = [];
  for (const { depth, data } of points) levelHeights[depth] = Math.max(levelHeights[depth] ?? 0, heightOf(data));
  const levelBottoms: number[] = [];
  let bottom = MARGIN - GAP_DOWN;
  for (let depth = placed.height; depth >= 0; depth--) {
    bottom += GAP_DOWN + (levelHeights[depth] ?? 0);
    levelBottoms[depth] = bottom;
  }

  const left = points.reduce((least, { x }) => Math.min(least, x), 0);
  const right = points.reduce((most, { x }) => Math.max(most, x), 0);
  const byNode = new Map<PlanNode | undefined, Box>();
  for (const { data: node, x, depth, parent } of points) {
    const height = heightOf(node);
    const y = (levelBottoms[depth] ?? 0) - height;
    byNode.set(node, { node, x: x - left + MARGIN, y, height, parent: byNode.get(parent?.data) });
  }
  const boxes: Box[] = [];
  placed.eachAfter(({ data }) => boxes.push(byNode.get(data) as Box));
  return { boxes, width: right - left + NODE_WIDTH + 2 * MARGIN, height: bottom + GAP_DOWN + MARGIN };
}
