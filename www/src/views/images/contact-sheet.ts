// A page of the image grid as one picture.
import { plural } from "../../lib/format.ts";
import type { Palette } from "../palette.tsx";
import type { Drawing } from "../picture.ts";

const CELL = { width: 168, height: 126, caption: 26, gap: 12 };
const MAX_COLUMNS = 8;
const PATIENCE_MS = 15_000;

/** A page may show any image, but may copy only one whose server allows CORS. */
function copyOf(url: string | undefined): Promise<HTMLImageElement | undefined> {
  if (!url) return Promise.resolve(undefined);
  const image = Object.assign(new Image(), { crossOrigin: "anonymous", referrerPolicy: "no-referrer", src: url });
  return new Promise((resolve) => {
    setTimeout(resolve, PATIENCE_MS);
    image.decode().then(
      () => resolve(image),
      () => resolve(undefined),
    );
  });
}

function shortened(text: string, context: CanvasRenderingContext2D): string {
  let letters = [...text];
  while (context.measureText(letters.join("")).width > CELL.width) letters = [...letters.slice(0, -2), "…"];
  return letters.join("");
}

/** A tile has no `url` if the person has not agreed to load it. */
export async function contactSheet(tiles: { url?: string; caption: string }[], palette: Palette): Promise<Drawing> {
  const images = await Promise.all(tiles.map(({ url }) => copyOf(url)));
  const columns = Math.max(2, Math.min(MAX_COLUMNS, Math.ceil(Math.sqrt(tiles.length))));
  const [across, down] = [CELL.width + CELL.gap, CELL.height + CELL.caption + CELL.gap];
  const blank = images.filter((image) => !image).length;

  function paint(context: CanvasRenderingContext2D) {
    context.font = `12px ${palette.font}`;
    for (const [index, { caption }] of tiles.entries()) {
      const [x, y] = [CELL.gap + across * (index % columns), CELL.gap + down * Math.floor(index / columns)];
      context.fillStyle = palette.sunken;
      context.fillRect(x, y, CELL.width, CELL.height);
      const image = images[index];
      if (image) {
        const scale = Math.min(CELL.width / image.width, CELL.height / image.height);
        const [width, height] = [scale * image.width, scale * image.height];
        context.drawImage(image, x + (CELL.width - width) / 2, y + (CELL.height - height) / 2, width, height);
      }
      context.fillStyle = palette.text;
      context.fillText(shortened(caption, context), x, y + CELL.height + 17);
    }
  }

  return {
    width: CELL.gap + across * columns,
    height: CELL.gap + down * Math.ceil(tiles.length / columns),
    faults:
      blank > 0 ? [`The picture lacks ${plural(blank, "image")}: not loaded, or from a server without CORS.`] : [],
    paint,
  };
}
