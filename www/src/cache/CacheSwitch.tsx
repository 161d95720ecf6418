import { Database } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { formatBytes } from "../lib/format.ts";
import { cacheBytes, listCache } from "../state/cache.ts";
import { fetching, updateFetching } from "../state/fetching.ts";
import { showDialog } from "../state/view.ts";

export function CacheSwitch() {
  return (
    <label class="switch">
      <input
        type="checkbox"
        role="switch"
        checked={fetching.value.cache}
        aria-checked={fetching.value.cache}
        onChange={(event) => updateFetching({ cache: event.currentTarget.checked })}
      />
      Cache replies
    </label>
  );
}

/** The switch, and the cache's size, which leads to what it holds. */
export function CacheControls() {
  const isOn = fetching.value.cache;
  useEffect(() => {
    if (isOn) void listCache();
  }, [isOn]);
  const size = isOn && cacheBytes.value !== undefined ? formatBytes(cacheBytes.value) : undefined;
  return (
    <div class="cache-controls">
      <CacheSwitch />
      <button
        type="button"
        class="chip opener"
        title="What the cache holds"
        aria-label={size ? `${size} in the cache` : "What the cache holds"}
        aria-haspopup="dialog"
        onClick={() => showDialog({ name: "cache" })}
      >
        <Database /> {size}
      </button>
    </div>
  );
}
