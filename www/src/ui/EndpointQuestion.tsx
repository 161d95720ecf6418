import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { Callout } from "./Callout.tsx";

type Props<Answer> = {
  endpoint: string;
  isPrivate: boolean;
  hasCredentials: boolean;
  /** The file whose JSON-LD context it is, if it is no SERVICE. */
  contextOf?: string;
  /** Each with its button's label. */
  answers: [Answer, string][];
  answer(answer: Answer): void;
  /** How many other questions there are. */
  waiting: number;
};

/** Asks before an endpoint that the data names is contacted. Not modal, so that Stop stays within reach. */
export function EndpointQuestion<Answer>({
  endpoint,
  isPrivate,
  hasCredentials,
  contextOf,
  answers,
  answer,
  waiting,
}: Props<Answer>) {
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
        <h2 id={id}>{contextOf ? "Fetch this context?" : "Contact this endpoint?"}</h2>
        <div id={`${id}-about`}>
          <p>
            <code>{endpoint}</code>
          </p>
          <p>
            {contextOf
              ? `${contextOf} cannot be read without this JSON-LD context. Its server would receive only a request for it`
              : "The data names it, after SERVICE or in a document. It may receive a part of the query, with its join keys"}
            {hasCredentials && " and the credentials that you saved for it"}.
            {isPrivate && <strong> A public endpoint has named an address on your own computer or network.</strong>}
          </p>
        </div>
        <div class="actions">
          {answers.map(([choice, label]) => (
            <button
              type="button"
              key={label}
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
