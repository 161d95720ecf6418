// The map itself, in OpenLayers.
import { createEmpty, type Extent, extend, getWidth } from "ol/extent.js";
import type Feature from "ol/Feature.js";
import type Geometry from "ol/geom/Geometry.js";
import { defaults as defaultInteractions } from "ol/interaction/defaults.js";
import TileLayer from "ol/layer/Tile.js";
import VectorLayer from "ol/layer/Vector.js";
import VectorImageLayer from "ol/layer/VectorImage.js";
import OlMap from "ol/Map.js";
import { HALF_SIZE } from "ol/proj/epsg3857.js";
import VectorSource from "ol/source/Vector.js";
import XYZ from "ol/source/XYZ.js";
import { Circle, Fill, Stroke, Style } from "ol/style.js";
import View from "ol/View.js";
import { MAX_CATEGORIES } from "../fields.ts";
import { faded, type Palette } from "../palette.tsx";
import { type Drawing, PICTURE_SCALE } from "../picture.ts";
import { outlines } from "./outlines.ts";

/** Closer than this the outlines show nothing to get one's bearings by. */
const CLOSEST_FIT_TO_A_POINT = 5;

function styleOf(colour: string, edge: string, radius: number): Style {
  const stroke = radius > 2 ? new Stroke({ color: edge, width: 0.75 }) : undefined;
  return new Style({
    image: new Circle({ radius, fill: new Fill({ color: faded(colour, 0.85) }), stroke }),
    stroke: new Stroke({ color: colour, width: 2 }),
    fill: new Fill({ color: faded(colour, 0.2) }),
  });
}

/** The box round the places. It reaches across the date line if that halves it, as for Fiji and Samoa. */
function frameOf(features: Feature[]): Extent {
  const [usual, pacific] = [createEmpty(), createEmpty()];
  for (const feature of features) {
    const [west = 0, south = 0, east = 0, north = 0] = feature.getGeometry()?.getExtent() ?? [];
    const shift = east < 0 ? 2 * HALF_SIZE : 0;
    extend(usual, [west, south, east, north]);
    extend(pacific, [west + shift, south, east + shift, north]);
  }
  return getWidth(pacific) < getWidth(usual) / 2 ? pacific : usual;
}

export class PlaceMap {
  readonly #land = new VectorImageLayer({ source: new VectorSource({ features: outlines() }), imageRatio: 1.5 });
  readonly #tiles = new TileLayer({ visible: false });
  // As an image, which moves smoothly however many places it holds.
  readonly #places = new VectorImageLayer({ imageRatio: 1.2 });
  readonly #marked = new VectorLayer({ source: new VectorSource() });
  readonly #map: OlMap;
  #features: Feature[] = [];
  #sea = "";

  constructor(target: HTMLElement) {
    this.#map = new OlMap({
      target,
      layers: [this.#land, this.#tiles, this.#places, this.#marked],
      controls: [],
      pixelRatio: Math.max(PICTURE_SCALE, devicePixelRatio),
      interactions: defaultInteractions({ altShiftDragRotate: false, pinchRotate: false }),
      view: new View({ center: [0, 0], zoom: 0, maxZoom: 19, showFullExtent: true, multiWorld: true }),
    });
  }

  /** Frames the places too, unless they are the same ones in other colours. */
  show(features: Feature[], palette: Palette): void {
    const radius = features.length > 10_000 ? 2 : features.length > 500 ? 3.5 : 5.5;
    const styles = Array.from({ length: MAX_CATEGORIES + 1 }, (_, group) =>
      styleOf(palette.group(group), palette.surface, radius),
    );
    this.#places.setStyle((feature) => styles[feature.get("group")]);
    this.#land.setStyle(
      new Style({
        fill: new Fill({ color: palette.land }),
        stroke: new Stroke({ color: palette["line-strong"], width: 0.7 }),
      }),
    );
    const stroke = new Stroke({ color: palette.text, width: 2 });
    this.#marked.setStyle(new Style({ stroke, image: new Circle({ radius: radius + 2, stroke }) }));
    this.#sea = palette.sea;
    if (features === this.#features) return;
    this.#features = features;
    this.#places.setSource(new VectorSource({ features }));
    this.fit();
  }

  /** Rings the place of that row. */
  mark(row: number | undefined): void {
    const feature = row === undefined ? undefined : this.#features.find((each) => each.get("row") === row);
    this.#marked.setSource(new VectorSource({ features: feature ? [feature.clone()] : [] }));
  }

  /** Tiles are asked for with CORS, so they carry no cookies and can go into a picture. */
  setTiles(template: string | undefined, onFailure: () => void): void {
    const source = template ? new XYZ({ url: template, crossOrigin: "anonymous", maxZoom: 19 }) : null;
    source?.on("tileloaderror", onFailure);
    this.#tiles.setSource(source);
    this.#tiles.setVisible(Boolean(source));
  }

  fit(): void {
    if (this.#features.length === 0) return;
    const extent = frameOf(this.#features);
    const isPoint = extent[0] === extent[2] && extent[1] === extent[3];
    this.#map.updateSize();
    this.#map.getView().fit(extent, { padding: [28, 28, 28, 28], maxZoom: isPoint ? CLOSEST_FIT_TO_A_POINT : 16 });
  }

  zoomBy(factor: number): void {
    const view = this.#map.getView();
    view.animate({ zoom: (view.getZoom() ?? 0) + Math.log2(factor), duration: 150 });
  }

  /** The row of the place under the pointer. Asking the places, and not the canvas, stays quick with many. */
  rowAt(event: MouseEvent): number | undefined {
    const [x = 0, y = 0] = this.#map.getEventCoordinate(event) ?? [];
    const view = this.#map.getView();
    const reach = 9 * (view.getResolution() ?? 0);
    const worldWidth = 2 * HALF_SIZE;
    const turns = Math.round(x / worldWidth);
    let nearest: { row?: number; distance: number } = { distance: reach };
    // The world repeats sideways, and longitudes may run to 360°.
    for (const turn of [turns, turns - 1, turns + 1]) {
      const at = x - turn * worldWidth;
      this.#places.getSource()?.forEachFeatureInExtent([at - reach, y - reach, at + reach, y + reach], (feature) => {
        const geometry = feature.getGeometry() as Geometry;
        const [nearX = 0, nearY = 0] = geometry.getClosestPoint([at, y]);
        // A point within an area comes before the area.
        const distance = Math.min(Math.hypot(nearX - at, nearY - y), geometry.containsXY(at, y) ? reach : Infinity);
        if (distance <= nearest.distance) nearest = { row: feature.get("row"), distance };
      });
    }
    return nearest.row;
  }

  /** Unlike the browser's click, this does not come at the end of a drag. */
  onClick(listener: (row: number | undefined) => void): () => void {
    const handle = ({ originalEvent }: { originalEvent: Event }) => listener(this.rowAt(originalEvent as MouseEvent));
    this.#map.on("click", handle);
    return () => this.#map.un("click", handle);
  }

  async drawing(): Promise<Drawing> {
    await new Promise((resolve) => {
      this.#map.once("rendercomplete", resolve);
      this.#map.render();
    });
    const [width = 0, height = 0] = this.#map.getSize() ?? [];
    const paint = (context: CanvasRenderingContext2D) => {
      context.fillStyle = this.#sea;
      context.fillRect(0, 0, width, height);
      for (const canvas of this.#map.getViewport()?.querySelectorAll("canvas") ?? []) {
        if (canvas.width === 0) continue;
        const { a, b, c, d, e, f } = new DOMMatrix(canvas.style.transform);
        context.save();
        context.transform(a, b, c, d, e, f);
        context.drawImage(canvas, 0, 0);
        context.restore();
      }
    };
    return { width, height, paint };
  }

  remove(): void {
    this.#map.dispose();
  }
}
