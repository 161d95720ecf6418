// A view as a PNG file, with its legend and everything that the view says about itself written under it.
import { saveFile } from "../lib/save-file.ts";
import type { Palette } from "./palette.tsx";

/** Pixels of the file to a pixel of the page. */
export const PICTURE_SCALE = 2;
const MARGIN = 12;
const LINE_HEIGHT = 18;
const DOT = 14;

/** A view's own part of the picture. `paint` is given a context that is `width` by `height` pixels of the page. */
export type Drawing = {
  width: number;
  height: number;
  /** What the picture lacks although the view has it. */
  faults?: string[];
  paint(context: CanvasRenderingContext2D): void;
};

type Piece = { text: string; colour?: string; x: number; line: number };

/** Lays each paragraph's pieces out from a new line, and wraps them. */
function flow(paragraphs: { text: string; colour?: string }[][], width: number, measure: (text: string) => number) {
  const pieces: Piece[] = [];
  let line = -1;
  for (const paragraph of paragraphs) {
    let x = Number.POSITIVE_INFINITY;
    for (const piece of paragraph) {
      const length = measure(`${piece.text} `) + (piece.colour ? 2 * DOT : 0);
      if (x + length > width) [x, line] = [0, line + 1];
      pieces.push({ ...piece, x, line });
      x += length;
    }
  }
  return { pieces, lines: line + 1 };
}

export async function savePicture(name: string, drawing: Drawing, legend: string[], notes: string[], palette: Palette) {
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  const font = `12px ${palette.font}`;
  context.font = font;
  const paragraphs = [
    legend.map((text, number) => ({ text, colour: palette.group(number) })),
    ...[...notes, ...(drawing.faults ?? [])].map((note) => note.split(" ").map((text) => ({ text }))),
  ];
  const { pieces, lines } = flow(paragraphs, drawing.width - 2 * MARGIN, (text) => context.measureText(text).width);

  canvas.width = PICTURE_SCALE * drawing.width;
  canvas.height = PICTURE_SCALE * (drawing.height + (lines > 0 ? lines * LINE_HEIGHT + 2 * MARGIN : 0));
  context.fillStyle = palette.surface;
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(PICTURE_SCALE, PICTURE_SCALE);
  context.save();
  context.rect(0, 0, drawing.width, drawing.height);
  context.clip();
  drawing.paint(context);
  context.restore();

  Object.assign(context, { font, textBaseline: "middle" });
  for (const { text, colour, x, line } of pieces) {
    const y = drawing.height + MARGIN + (line + 0.5) * LINE_HEIGHT;
    if (colour) {
      context.fillStyle = colour;
      context.beginPath();
      context.arc(MARGIN + x + 4, y, 4, 0, 2 * Math.PI);
      context.fill();
    }
    context.fillStyle = palette.quiet;
    context.fillText(text, MARGIN + x + (colour ? DOT : 0), y);
  }
  const file = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
  if (!file) throw new Error("It is too large for this browser.");
  saveFile(`${name}.png`, file);
}
