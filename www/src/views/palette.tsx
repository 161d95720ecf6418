// A canvas cannot use the style sheet's colours, so they are read from it, and again when the theme changes.
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { MAX_CATEGORIES } from "./fields.ts";

const TOKENS = ["surface", "sunken", "line", "line-strong", "text", "quiet", "accent", "land", "sea"] as const;

export type Palette = Record<(typeof TOKENS)[number], string> & { font: string; group(number: number): string };

/** The class that sets `--endpoint` to a group's colour. */
export const groupClass = (number: number) => `colour-${number < MAX_CATEGORIES ? number : "none"}`;

function read(probe: HTMLElement): Palette {
  const swatch = probe.appendChild(document.createElement("span"));
  const colourOf = (token: string, className = "") => {
    Object.assign(swatch, { className }).style.color = `var(--${token})`;
    return getComputedStyle(swatch).color;
  };
  const groups = Array.from({ length: MAX_CATEGORIES + 1 }, (_, number) => colourOf("endpoint", groupClass(number)));
  const named = Object.fromEntries(TOKENS.map((token) => [token, colourOf(token)]));
  swatch.remove();
  const group = (number: number) => groups[Math.min(number, MAX_CATEGORIES)];
  return { ...named, group, font: getComputedStyle(probe).fontFamily } as Palette;
}

/** Gives the colours once the probe that it also gives is in the page. The probe's colour has a transition. */
export function usePalette(): [Palette | undefined, VNode] {
  const probe = useRef<HTMLSpanElement>(null);
  const [palette, setPalette] = useState<Palette>();
  const refresh = () => {
    if (probe.current) setPalette(read(probe.current));
  };
  useLayoutEffect(refresh, []);
  return [palette, <span key="probe" class="theme-probe" ref={probe} onTransitionEnd={refresh} />];
}

/** `colour` is as a browser computes it: `rgb(1, 2, 3)`. */
export const faded = (colour: string, opacity: number) => colour.replace(/^rgb\((.*)\)$/, `rgba($1, ${opacity})`);
