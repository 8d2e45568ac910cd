import type { ActionInfo } from '@chainring/core';
import type { JsonSchema } from '../data/column-types.js';
import { answersAsRest } from '../wire/controller.js';
import type { Components } from './components.js';
import { encodingOf, fitsForm, hasDefault } from './encodings.js';
import { notesOf } from './notes.js';
import type { PathParameter } from './paths.js';
import { readsBody, responsesOf } from './responses.js';
import { propertiesOf, toJsonSchema } from './schemas.js';
import { securityOf } from './security.js';

export type Operation = Record<string, unknown>;

interface Request {
  readonly endpoint: ActionInfo;
  readonly method: string;
  readonly operationId: string;
  readonly components: Components;
}

const URL_ENCODED = 'application/x-www-form-urlencoded';
const DEEP_OBJECT = { style: 'deepObject', explode: true };

/** An embedded schema's references lead into the document, so they are followed there. */
function rootOf(embedded: JsonSchema, components: Components): JsonSchema {
  return { ...embedded, components: { schemas: Object.fromEntries(components.schemas) } };
}

function parametersOf({ endpoint, method, operationId, components }: Request): object[] {
  const parameters = new Map<string, object>();
  for (const action of [...endpoint.links, endpoint]) {
    for (const parameter of notesOf(action, method).flatMap((notes) => notes.parameters ?? [])) {
      parameters.set(parameter.name, { in: 'query', ...parameter });
    }
    const { query } = action.attributes;
    if (query === undefined) continue;
    const root = rootOf(components.embed(query, 'input', `${operationId}Query`), components);
    for (const [name, { schema, required }] of propertiesOf(root) ?? []) {
      const encoding = encodingOf(schema, root);
      const written =
        encoding === 'json'
          ? { content: { 'application/json': { schema } } }
          : { ...(encoding && DEEP_OBJECT), schema };
      parameters.set(name, { name, in: 'query', ...(required && { required }), ...written });
    }
  }
  return [...parameters.values()];
}

function requestBodyOf({ endpoint, method, operationId, components }: Request): object | undefined {
  const chain = [...endpoint.links, endpoint].map(({ attributes }) => attributes);
  const bodies = chain.flatMap(({ body }) => body ?? []);
  const onlyDelete =
    method === 'DELETE' && endpoint.methods?.length === 1 && endpoint.attributes.body !== undefined;
  if (bodies.length === 0 || !(readsBody(method) || onlyDelete)) return undefined;
  const schemas = bodies.map((body) => components.embed(body, 'input', `${operationId}Body`));
  const hasFile = bodies.some((body) =>
    JSON.stringify(toJsonSchema(body, 'input')).includes('"format":"binary"'),
  );
  const schema = schemas.length > 1 ? { allOf: schemas } : schemas[0]!;
  const root = rootOf(schema, components);
  const usual = [
    'application/json',
    ...(answersAsRest(endpoint) ? ['application/yaml'] : []),
    ...(fitsForm(schema, root) ? [URL_ENCODED] : []),
  ];
  const types =
    chain.findLast(({ consumes }) => consumes)?.consumes ?? (hasFile ? 'multipart/form-data' : usual);
  const encodings = [...(propertiesOf(root) ?? [])].flatMap(([name, field]) => {
    const encoding = encodingOf(field.schema, root);
    return encoding
      ? [[name, encoding === 'json' ? { contentType: 'application/json' } : DEEP_OBJECT] as const]
      : [];
  });
  // In a multipart form an object is a part of JSON by default, which is read.
  const mediaOf = (type: string): object =>
    type === URL_ENCODED && encodings.length > 0
      ? { schema, encoding: Object.fromEntries(encodings) }
      : { schema };
  return {
    required: !schemas.every((one) => hasDefault(one, root)),
    content: Object.fromEntries([types].flat().map((type) => [type, mediaOf(type)])),
  };
}

/** Each guard of the chain must admit, by any one of its schemes; OpenAPI wants the combinations spelt out. */
function requirementsOf({ endpoint, components }: Request): object[] | undefined {
  const guards = securityOf(endpoint);
  if (guards.length === 0) return undefined;
  let combinations: string[][] = [[]];
  for (const schemes of guards) {
    for (const [name, scheme] of Object.entries(schemes)) components.addScheme(name, scheme, endpoint);
    combinations = combinations.flatMap((held) =>
      held.some((name) => Object.hasOwn(schemes, name))
        ? [held]
        : Object.keys(schemes).map((name) => [...held, name]),
    );
  }
  return combinations.map((names) => Object.fromEntries(names.map((name) => [name, []])));
}

/** One method of one endpoint. Keys with nothing to say are `undefined`. */
export function operationOf(request: Request, path: readonly PathParameter[]): Operation {
  const { endpoint, method, operationId, components } = request;
  const { meta } = endpoint.attributes;
  const inherited = (key: string): unknown =>
    [...endpoint.links, endpoint].findLast(({ attributes }) => attributes.meta?.[key] !== undefined)
      ?.attributes.meta?.[key] ?? endpoint.controller.meta?.[key];
  const parameters = [
    ...path.map((one) => ({ ...one, in: 'path', required: true })),
    ...parametersOf(request),
  ];
  return {
    operationId,
    summary: meta?.['summary'],
    description: meta?.['description'],
    tags: inherited('tags') ?? [endpoint.controller.name],
    deprecated: inherited('deprecated'),
    parameters: parameters.length > 0 ? parameters : undefined,
    requestBody: requestBodyOf(request),
    responses: responsesOf(endpoint, method, components, operationId),
    security: requirementsOf(request),
  };
}
