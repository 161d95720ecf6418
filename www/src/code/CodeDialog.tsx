import { useState } from "preact/hooks";
import { describeSecret } from "../lib/secrets.ts";
import { CopyButton } from "../ui/CopyButton.tsx";
import { Scrollable } from "../ui/Detail.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { asCommandLine } from "./command-line.ts";
import { asJavaScript } from "./javascript.ts";
import { type Recipe, secretsOf } from "./recipe.ts";
import { Notes, WithRecipe } from "./WithRecipe.tsx";

const JAVASCRIPT = { name: "JavaScript", write: asJavaScript };
const LANGUAGES = [JAVASCRIPT, { name: "Command line", write: asCommandLine }];

function notesOn(recipe: Recipe) {
  const secrets = [...secretsOf(recipe)];
  const files = recipe.files.map(({ name }) => name);
  return [
    secrets.length > 0 && "Your secrets are left out. The code takes them from these environment variables:",
    ...secrets.map(([variable, secret]) => `${variable}: ${describeSecret(secret)}`),
    secrets.some(([, { kind }]) => kind === "proxy") &&
      "If a proxy is only for CORS, you can take its url out: outside a browser, CORS needs none.",
    files.length > 0 && `Run it in the folder that holds ${files.join(", ")}.`,
    recipe.cachePath !== undefined &&
      `It caches replies in the folder ${recipe.cachePath}. What this browser has cached does not go with it, so its first run fetches everything.`,
    ...recipe.notes,
  ];
}

function Snippet({ recipe }: { recipe: Recipe }) {
  const [language, setLanguage] = useState(JAVASCRIPT);
  const code = language.write(recipe);
  return (
    <>
      <div class="section-head">
        <div>
          <fieldset class="segmented" aria-label="Language">
            {LANGUAGES.map((each) => (
              <button type="button" key={each.name} aria-pressed={each === language} onClick={() => setLanguage(each)}>
                {each.name}
              </button>
            ))}
          </fieldset>
        </div>
        <CopyButton text={code} primary />
      </div>
      <Scrollable class="snippet">
        <pre class="code">{code}</pre>
      </Scrollable>
      <Notes tone="warning" notes={recipe.doubts} />
      <Notes tone="hint" notes={notesOn(recipe)} />
    </>
  );
}

export function CodeDialog() {
  return (
    <Dialog title="Copy as code" kind="wide">
      <WithRecipe>{(recipe) => <Snippet recipe={recipe} />}</WithRecipe>
    </Dialog>
  );
}
