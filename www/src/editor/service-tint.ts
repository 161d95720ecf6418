import { type Range, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";

export type Tint = { from: number; to: number; colour: string };

export const setTints = StateEffect.define<Tint[]>();

/** A line that a SERVICE block has to itself is tinted from edge to edge; on a shared line only its text is. */
function decorate(doc: Text, tints: Tint[]): DecorationSet {
  const marks: Range<Decoration>[] = [];
  const lineColours = new Map<number, string>();
  // Outer blocks first, so that a nested one shows over them.
  for (const { from, to, colour } of tints.toSorted((a, b) => a.from - b.from)) {
    const last = doc.lineAt(to).number;
    for (let number = doc.lineAt(from).number; number <= last; number++) {
      const line = doc.line(number);
      const start = Math.max(from, line.from);
      const end = Math.min(to, line.to);
      const outside = doc.sliceString(line.from, start) + doc.sliceString(end, line.to);
      if (/^[\s.]*$/.test(outside)) lineColours.set(line.from, colour);
      else if (start < end) marks.push(Decoration.mark({ class: `service-text ${colour}` }).range(start, end));
    }
  }
  const lines = Array.from(lineColours, ([at, colour]) =>
    Decoration.line({ class: `service-line ${colour}` }).range(at),
  );
  return Decoration.set([...lines, ...marks], true);
}

/** Between analyses the blocks move with the edits. */
const tints = StateField.define<Tint[]>({
  create: () => [],
  update(current, { effects, changes, docChanged }) {
    for (const effect of effects) if (effect.is(setTints)) return effect.value;
    if (!docChanged) return current;
    return current
      .map((tint) => ({ ...tint, from: changes.mapPos(tint.from, 1), to: changes.mapPos(tint.to, -1) }))
      .filter(({ from, to }) => from < to);
  },
});

export const serviceTint = [
  tints,
  EditorView.decorations.compute([tints], (state) => decorate(state.doc, state.field(tints))),
];
