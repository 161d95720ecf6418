import { LoaderCircle } from "lucide-preact";
import type { FunctionComponent } from "preact";
import { useEffect, useErrorBoundary, useState } from "preact/hooks";
import { messageOf } from "../lib/format.ts";
import { Callout } from "../ui/Callout.tsx";
import type { View } from "./catalogue.ts";
import type { ViewProps } from "./rows.ts";

const loaded = new Map<View, FunctionComponent<ViewProps>>();

/** Fetches a view's code, and keeps a failure in it from taking the page down. */
export function LazyView({ view, ...props }: ViewProps & { view: View }) {
  const [fault] = useErrorBoundary();
  const [outcome, setOutcome] = useState<"loaded" | "failed">();
  useEffect(() => {
    view.load?.().then(
      (component) => {
        loaded.set(view, component);
        setOutcome("loaded");
      },
      () => setOutcome("failed"),
    );
  }, [view]);

  const Component = loaded.get(view);
  if (fault) return <Callout tone="error">This view could not be drawn: {messageOf(fault)}</Callout>;
  if (Component) return <Component {...props} />;
  if (outcome === "failed") return <Callout tone="error">This view could not be loaded. Reload the page.</Callout>;
  return (
    <p class="view-note actions">
      <LoaderCircle class="spinner" /> Loading the view…
    </p>
  );
}
