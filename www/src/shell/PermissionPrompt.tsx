import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { hasCredentials } from "../state/endpoint-settings.ts";
import { type Answer, type Question, questions } from "../state/permission.ts";
import { activeTab } from "../state/tabs.ts";
import { Callout } from "../ui/Callout.tsx";

const ANSWERS: [Answer, string][] = [
  ["once", "Allow once"],
  ["always", "Always allow"],
  ["refuse", "Refuse"],
];

function Prompt({ question: { endpoint, isPrivate, answer }, waiting }: { question: Question; waiting: number }) {
  const id = useId();
  const box = useRef<HTMLDivElement>(null);
  // The box takes the focus, not a button, so that a stray key press allows nothing.
  useLayoutEffect(() => box.current?.focus(), []);
  return (
    <div
      class="permission"
      role="alertdialog"
      aria-labelledby={id}
      aria-describedby={`${id}-about`}
      tabIndex={-1}
      ref={box}
    >
      <Callout tone={isPrivate ? "warning" : "hint"}>
        <h2 id={id}>Contact this endpoint?</h2>
        <div id={`${id}-about`}>
          <p>
            <code>{endpoint}</code>
          </p>
          <p>
            The data names it after SERVICE. It would receive that part of the query, with its join keys
            {hasCredentials(endpoint) && " and the credentials that you saved for it"}.
            {isPrivate && <strong> A public endpoint has named an address on your own computer or network.</strong>}
          </p>
        </div>
        <div class="actions">
          {ANSWERS.map(([choice, label]) => (
            <button
              type="button"
              key={choice}
              class="button"
              // The second half of a double click would answer the next question unseen.
              onClick={({ detail }) => detail < 2 && answer(choice)}
            >
              {label}
            </button>
          ))}
          {waiting > 0 && <span class="quiet">{waiting} more waiting</span>}
        </div>
      </Callout>
    </div>
  );
}

/** Not modal, so that Stop stays within reach. */
export function PermissionPrompt() {
  const [first, ...rest] = questions.value.filter(({ tabId }) => tabId === activeTab.value.id);
  return first ? <Prompt key={first.endpoint} question={first} waiting={rest.length} /> : null;
}
