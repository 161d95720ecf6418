import { EditorView } from "@codemirror/view";
import { StyleModule } from "style-mod";

/**
 * CodeMirror writes its rules into a <style> element, which a strict Content-Security-Policy forbids. This puts them
 * in a constructed style sheet instead, and in a cascade layer, so that the page's own rules always win.
 */
export function mountEditorStylesStrictly(): void {
  const sheets = new WeakMap<object, CSSStyleSheet>();
  StyleModule.mount = (root, modules) => {
    const sheet = sheets.get(root) ?? new CSSStyleSheet();
    sheets.set(root, sheet);
    const { adoptedStyleSheets } = root as DocumentOrShadowRoot;
    if (!adoptedStyleSheets.includes(sheet)) adoptedStyleSheets.push(sheet);
    const rules = [modules].flat().map((module) => module.getRules());
    sheet.replaceSync(`@layer codemirror { ${rules.join("\n")} }`);
  };
}

/** Chromium gives text typed over a selection inline styles, which the policy also forbids. So the editor types it. */
export const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data: text, cancelable }, view) {
    const { from, to, empty } = view.state.selection.main;
    if (inputType !== "insertText" || !text || !cancelable || empty) return false;
    const insert = () =>
      view.state.update(view.state.replaceSelection(text), { userEvent: "input.type", scrollIntoView: true });
    const isHandled = view.state.facet(EditorView.inputHandler).some((handle) => handle(view, from, to, text, insert));
    if (!isHandled) view.dispatch(insert());
    return true;
  },
});
