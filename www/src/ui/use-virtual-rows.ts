import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { clamp } from "../lib/collections.ts";
import { useSize } from "./use-size.ts";

/** The height of each row, and of the sticky header above them. The style sheets call it --row. */
export const ROW_HEIGHT = 32;

/** Browsers limit an element's height (Firefox to 17 million pixels). Past this, a pixel scrolled moves further. */
const MAX_HEIGHT = 8_000_000;
const SPARE_ROWS = 8;

/**
 * Says which of many rows to draw in a scrolling element, and where. Libraries for this give each row its real
 * position, and so lose the rows past the limit on height.
 */
export function useVirtualRows(count: number) {
  const scroller = useRef<HTMLDivElement>(null);
  const [scrollTop, setScrollTop] = useState(0);
  const viewport = Math.max(0, useSize(scroller).height - ROW_HEIGHT);

  useLayoutEffect(() => {
    const element = scroller.current;
    const follow = () => setScrollTop(element?.scrollTop ?? 0);
    element?.addEventListener("scroll", follow, { passive: true });
    return () => element?.removeEventListener("scroll", follow);
  }, []);

  const fullHeight = count * ROW_HEIGHT;
  const height = Math.min(fullHeight, MAX_HEIGHT);
  const scale = fullHeight > height ? (fullHeight - viewport) / (height - viewport) : 1;
  const scrolled = clamp(scrollTop, 0, Math.max(0, height - viewport));
  const top = scrolled * scale;
  const first = Math.max(0, Math.floor(top / ROW_HEIGHT) - SPARE_ROWS);
  const end = Math.min(count, Math.ceil((top + viewport) / ROW_HEIGHT) + SPARE_ROWS);

  return {
    scroller,
    height,
    /** Where the first drawn row goes. */
    offset: Math.round(scrolled - top + first * ROW_HEIGHT),
    rows: Array.from({ length: Math.max(0, end - first) }, (_, index) => first + index),
    rowsInView: Math.max(1, Math.floor(viewport / ROW_HEIGHT)),
    reveal(row: number) {
      const element = scroller.current;
      if (!element) return;
      const least = Math.ceil(((row + 1) * ROW_HEIGHT - viewport) / scale);
      element.scrollTop = clamp(element.scrollTop, least, Math.floor((row * ROW_HEIGHT) / scale));
      setScrollTop(element.scrollTop);
    },
  };
}

/** How many rows a key moves by. */
export function rowStep(key: string, rowsInView: number): number | undefined {
  const steps: Record<string, number> = {
    ArrowDown: 1,
    ArrowUp: -1,
    PageDown: rowsInView,
    PageUp: -rowsInView,
    End: Number.POSITIVE_INFINITY,
    Home: Number.NEGATIVE_INFINITY,
  };
  return steps[key];
}
