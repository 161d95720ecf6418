export type DemoEndpoint = { name: string; url: string; about: string; credit?: string };

const tag = document.querySelector<HTMLMetaElement>('meta[name="tributary-demo"]');

/** The endpoints that `npm start` runs beside the page. A static copy of the site has none. */
export const DEMO_ENDPOINTS: DemoEndpoint[] = tag ? JSON.parse(decodeURIComponent(tag.content)) : [];

export const HAS_DEMO = DEMO_ENDPOINTS.length > 0;

export const demoUrl = (name: string) => DEMO_ENDPOINTS.find((endpoint) => endpoint.name === name)?.url ?? "";
