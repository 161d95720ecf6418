import { clamp } from "../lib/collections.ts";
import { preferences, updatePreferences } from "../state/preferences.ts";

const LEAST = 25;
const MOST = 75;
const STEPS: Record<string, number> = { ArrowLeft: -5, ArrowRight: 5 };

const resize = (percent: number) =>
  updatePreferences({ editorPercent: clamp(Math.round(percent * 4) / 4, LEAST, MOST) });

export function Splitter() {
  const percent = preferences.value.editorPercent;
  return (
    <hr
      class="splitter"
      tabIndex={0}
      aria-label="Editor width"
      aria-orientation="vertical"
      aria-valuemin={LEAST}
      aria-valuemax={MOST}
      aria-valuenow={percent}
      onKeyDown={({ key }) => key in STEPS && resize(percent + (STEPS[key] ?? 0))}
      onPointerDown={(event) => {
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
      }}
      onPointerMove={({ currentTarget, pointerId, clientX }) => {
        if (currentTarget.hasPointerCapture(pointerId)) resize((100 * clientX) / innerWidth);
      }}
    />
  );
}
