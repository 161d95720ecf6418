// The completion list. It opens by itself as one types, so nothing in it is selected until the person asks:
// Enter then makes a new line, as they meant it to.
import {
  acceptCompletion,
  autocompletion,
  type Completion,
  completionKeymap,
  completionStatus,
  currentCompletions,
  selectedCompletionIndex,
  setSelectedCompletion,
  startCompletion,
} from "@codemirror/autocomplete";
import { Prec, StateEffect, StateField } from "@codemirror/state";
import { type Command, EditorView, keymap } from "@codemirror/view";
import { type AssistConfig, sparqlCompletion, sparqlHover } from "tributary-sparql/codemirror";
import { formatNumber } from "../lib/format.ts";

const ask = StateEffect.define<null>();

/** Whether the list was opened by Ctrl+Space. That holds until it closes, or the word ends. */
const isAskedFor = StateField.define<boolean>({
  create: () => false,
  update(wasAskedFor, transaction) {
    if (transaction.effects.some((effect) => effect.is(ask))) return true;
    if (!wasAskedFor || completionStatus(transaction.startState) === null) return false;
    let endsWord = false;
    transaction.changes.iterChanges((...change) => {
      endsWord ||= /[^\p{L}\p{N}_:-]/u.test(change[4].toString());
    });
    return !endsWord && !transaction.isUserEvent("input.complete") && !transaction.isUserEvent("select");
  },
});

const askForCompletion: Command = (view) => {
  startCompletion(view);
  view.dispatch({ effects: ask.of(null) });
  return true;
};

function selectFirst(view: EditorView): void {
  const isUnselected = currentCompletions(view.state).length > 0 && selectedCompletionIndex(view.state) === null;
  if (isUnselected) view.dispatch({ effects: setSelectedCompletion(0) });
}

/** Without a list Tab moves the focus on, so the keyboard is never trapped. */
const acceptFirst: Command = (view) => {
  selectFirst(view);
  // A list that is being refreshed cannot be picked from, but Tab was plainly meant for it.
  return acceptCompletion(view) || view.dom.querySelector(".cm-tooltip-autocomplete") !== null;
};

const followList = EditorView.updateListener.of(({ view, state, transactions }) => {
  if (state.field(isAskedFor)) selectFirst(view);
  const isPicked = transactions.some((transaction) => transaction.isUserEvent("input.complete"));
  const { head } = state.selection.main;
  // A prefix is only half of a name.
  if (isPicked && state.sliceDoc(head - 1, head) === ":") startCompletion(view);
});

function renderCount({ count }: Completion & { count?: number | null }): Node | null {
  if (count == null) return null;
  return Object.assign(document.createElement("span"), {
    className: "completion-count",
    textContent: formatNumber(count),
  });
}

export const completion = (assistant: AssistConfig["assistant"]) => [
  sparqlCompletion({ assistant }),
  sparqlHover({ assistant }),
  autocompletion({
    selectOnOpen: false,
    defaultKeymap: false,
    interactionDelay: 0,
    addToOptions: [{ render: renderCount, position: 90 }],
  }),
  isAskedFor,
  followList,
  Prec.highest(
    keymap.of([
      { key: "Tab", run: acceptFirst },
      ...completionKeymap.map((key) => (key.run === startCompletion ? { ...key, run: askForCompletion } : key)),
    ]),
  ),
];
