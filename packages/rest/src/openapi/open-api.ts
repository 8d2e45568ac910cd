import { ChainringError, type ActionInfo, type App } from '@chainring/core';
import { Components } from './components.js';
import { operationOf } from './operation.js';
import { templatesOf, type Template } from './paths.js';

/** The options of `openApi`. All but `servers` and `include` become the document's `info`. */
export interface OpenApiOptions {
  readonly title: string;
  /** The version of your API. */
  readonly version: string;
  readonly description?: string | undefined;
  readonly license?:
    { readonly name: string; readonly identifier?: string; readonly url?: string } | undefined;
  readonly contact?: { readonly name?: string; readonly url?: string; readonly email?: string } | undefined;
  /** Where the API is served. Paths are written without the app's `basePath`, so put it here. */
  readonly servers?: readonly { readonly url: string; readonly description?: string }[] | undefined;
  /** Chooses the endpoints to describe. Default: all. */
  readonly include?: ((endpoint: ActionInfo) => boolean) | undefined;
}

/** An OpenAPI 3.1 document, as plain data. */
export type OpenApiDocument = {
  openapi: string;
  info: { title: string; version: string };
  servers?: { url: string }[];
  paths: Record<string, Record<string, Record<string, unknown>>>;
  components: { schemas: Record<string, unknown>; securitySchemes: Record<string, unknown> };
  /** The private paths of the endpoints that OpenAPI has no way to describe. */
  'x-undescribed'?: string[];
};

const USUAL_METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];
const OPENAPI_METHODS = [...USUAL_METHODS, 'HEAD', 'OPTIONS', 'TRACE'];

function methodsOf({ methods = USUAL_METHODS, links }: ActionInfo): string[] {
  return methods.filter(
    (method) =>
      OPENAPI_METHODS.includes(method) && links.every((link) => link.methods?.includes(method) ?? true),
  );
}

function isHidden(endpoint: ActionInfo): boolean {
  const metas = [
    endpoint.controller.meta,
    ...[...endpoint.links, endpoint].map(({ attributes }) => attributes.meta),
  ];
  return metas.some((meta) => meta?.['openapi'] === false);
}

/** Such as `getUserObjectView`, unless the endpoint's `meta` gives one. */
function operationIdOf(endpoint: ActionInfo, method: string, taken: Set<string>): string {
  const words = endpoint.privatePath
    .split(/[^\p{L}\p{N}]+/u)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  const given = endpoint.attributes.meta?.['operationId'];
  const wanted = typeof given === 'string' ? given : method.toLowerCase() + words.join('');
  let id = wanted;
  for (let count = 2; taken.has(id); count++) id = wanted + count;
  taken.add(id);
  return id;
}

/**
 * Describes an app in OpenAPI 3.1, from its graph. It runs no action and needs no database.
 *
 * ```ts
 * const document = openApi(app, { title: 'Library', version: '1.0.0' });
 * ```
 */
export function openApi(app: App, options: OpenApiOptions): OpenApiDocument {
  const { servers, include = () => true, ...info } = options;
  if (typeof info.title !== 'string' || typeof info.version !== 'string') {
    throw new ChainringError(
      'CHAINRING_OPENAPI_NO_INFO',
      'An OpenAPI document needs a title and a version.',
      {
        remedy: "Pass both as strings: `openApi(app, { title: 'Library', version: '1.0.0' })`.",
      },
    );
  }
  const components = new Components();
  const paths: OpenApiDocument['paths'] = {};
  const firstOfShape = new Map<string, Template>();
  const ids = new Set<string>();
  const undescribed = new Set<string>();

  for (const [endpoint, template] of templatesOf(app)) {
    if (isHidden(endpoint) || !include(endpoint)) continue;
    if (template === undefined) {
      undescribed.add(endpoint.privatePath);
      continue;
    }
    // Paths of one shape must name their parameters alike, so the first one's names stand.
    const first = firstOfShape.get(template.shape) ?? template;
    firstOfShape.set(template.shape, first);
    const parameters = template.parameters.map(({ schema }, index) => ({
      name: first.parameters[index]!.name,
      schema,
    }));
    let index = 0;
    const path = template.shape.replaceAll('{}', () => `{${parameters[index++]!.name}}`);

    for (const method of methodsOf(endpoint)) {
      const item = (paths[path] ??= {});
      if (method.toLowerCase() in item) {
        undescribed.add(endpoint.privatePath);
        continue;
      }
      const operationId = operationIdOf(endpoint, method, ids);
      item[method.toLowerCase()] = operationOf({ endpoint, method, operationId, components }, parameters);
    }
  }

  const document = {
    openapi: '3.1.0',
    info,
    servers,
    paths,
    components: {
      schemas: Object.fromEntries(components.schemas),
      securitySchemes: Object.fromEntries(components.securitySchemes),
    },
    'x-undescribed': undescribed.size > 0 ? [...undescribed] : undefined,
  };
  // The round trip drops what is undefined, and leaves nothing shared with the app's schemas.
  return JSON.parse(JSON.stringify(document)) as OpenApiDocument;
}
