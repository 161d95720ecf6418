import { colourClass, shortName } from "../state/endpoints.ts";

export function EndpointName({ endpoint }: { endpoint: string }) {
  return (
    <span class={`endpoint-name ${colourClass(endpoint)}`} title={endpoint}>
      {shortName(endpoint)}
    </span>
  );
}
