import { hasCredentials } from "../state/endpoint-settings.ts";
import { type Answer, questions } from "../state/permission.ts";
import { activeTab } from "../state/tabs.ts";
import { EndpointQuestion } from "../ui/EndpointQuestion.tsx";

const ANSWERS: [Answer, string][] = [
  ["once", "Allow once"],
  ["always", "Always allow"],
  ["refuse", "Refuse"],
];

export function PermissionPrompt() {
  const [first, ...rest] = questions.value.filter(({ tabId }) => tabId === activeTab.value.id);
  if (!first) return null;
  const { endpoint, isPrivate, contextOf, answer } = first;
  return (
    <EndpointQuestion
      key={endpoint}
      endpoint={endpoint}
      isPrivate={isPrivate}
      hasCredentials={hasCredentials(endpoint)}
      contextOf={contextOf}
      answers={ANSWERS}
      answer={answer}
      waiting={rest.length}
    />
  );
}
