import { StyleModule } from "style-mod";

/**
 * CodeMirror writes its rules into a <style> element, which a strict Content-Security-Policy forbids. This puts them
 * in a constructed style sheet instead, and in a cascade layer, so that the page's own rules always win.
 */
export function mountEditorStylesStrictly(): void {
  const sheet = new CSSStyleSheet();
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
  StyleModule.mount = (_root, modules) => {
    const rules = [modules].flat().map((module) => module.getRules());
    sheet.replaceSync(`@layer codemirror { ${rules.join("\n")} }`);
  };
}
