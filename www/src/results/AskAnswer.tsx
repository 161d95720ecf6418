import { CircleCheck, CircleX } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { Empty } from "../ui/Empty.tsx";

export function AskAnswer({ isYes, children }: { isYes: boolean; children?: ComponentChildren }) {
  return (
    <div class={`ask ${isYes ? "yes" : "no"}`}>
      <Empty icon={isYes ? CircleCheck : CircleX} title={isYes ? "Yes" : "No"}>
        <p>{isYes ? "The pattern has at least one match." : "No match was found for the pattern."}</p>
        {children}
      </Empty>
    </div>
  );
}
