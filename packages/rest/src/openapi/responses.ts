import { STATUS_CODES } from 'node:http';
import type { ActionInfo } from '@chainring/core';
import type { JsonSchema } from '../data/column-types.js';
import { answersAsRest } from '../wire/controller.js';
import type { Components } from './components.js';
import { notesOf, type AnswerNote } from './notes.js';
import { securityOf } from './security.js';
import { withoutWriteOnly } from './write-only.js';

const REST_ERROR = {
  type: 'object',
  required: ['error'],
  properties: {
    error: { type: 'string' },
    form_error: { type: 'object', additionalProperties: { type: 'string' } },
    message: { type: 'string' },
  },
};

export function contentOf(types: readonly string[], schema: JsonSchema): object {
  return Object.fromEntries(types.map((type) => [type, { schema }]));
}

/** Such as `OrderLines` for `order_lines`. A component's name may hold only ASCII. */
function rowName(table: string): string {
  const words = table
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .match(/[a-z\d]+/gi) ?? ['row'];
  const name = words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('');
  return name === 'Error' ? 'ErrorRow' : name;
}

function schemaOf(
  { schema, table, listKey }: AnswerNote,
  components: Components,
  hint: string,
): JsonSchema[] {
  if (schema === undefined) return [];
  const inline = components.embed(schema, 'output', `${hint}Response`);
  const embedded = table === undefined ? inline : components.named(rowName(table), inline);
  if (listKey === undefined) return [embedded];
  const properties = { [listKey]: { type: 'array', items: embedded }, next: { type: 'string' } };
  return [{ type: 'object', required: [listKey], properties }];
}

/** The `responses` of one method of an endpoint. */
export function responsesOf(
  endpoint: ActionInfo,
  method: string,
  components: Components,
  hint: string,
): object {
  const chain = [...endpoint.links, endpoint];
  const notes = chain.flatMap((action) => notesOf(action, method));
  const isRest = answersAsRest(endpoint);
  const types = isRest ? ['application/json', 'application/yaml'] : ['application/json'];
  const { response, meta } = endpoint.attributes;

  const own = {
    status: Number(meta?.['status'] ?? 200),
    ...(response && { schema: withoutWriteOnly(response) }),
  };
  const noted = notes.flatMap((note) => note.answers ?? []);
  const answers: AnswerNote[] = response !== undefined || noted.length === 0 ? [own, ...noted] : noted;
  const responses: Record<string, object> = {};
  for (const status of new Set(answers.map((answer) => answer.status))) {
    const alike = answers.filter((answer) => answer.status === status);
    const schemas = alike.flatMap((answer) => schemaOf(answer, components, hint));
    const headers = alike
      .flatMap((answer) => answer.headers ?? [])
      .map((name) => [name, { schema: { type: 'string' } }]);
    responses[status] = {
      description: STATUS_CODES[status] ?? 'Success',
      ...(headers.length > 0 && { headers: Object.fromEntries(headers) }),
      ...(schemas.length > 0 && {
        content: contentOf(types, schemas.length > 1 ? { anyOf: schemas } : schemas[0]!),
      }),
    };
  }

  const validates = chain.some(
    ({ attributes }) => attributes.query ?? (readsBody(method) && attributes.body),
  );
  const errors = [
    ...notes.flatMap((note) => note.errors ?? []),
    ...(validates ? [400] : []),
    ...(securityOf(endpoint).length > 0 ? [401] : []),
  ];
  for (const status of [...errors, 'default']) {
    responses[status] = {
      description: STATUS_CODES[status] ?? 'An error',
      ...(isRest && { content: contentOf(types, components.named('Error', REST_ERROR)) }),
    };
  }
  return Object.assign(responses, ...chain.map(({ attributes }) => attributes.meta?.['responses'])) as object;
}

export function readsBody(method: string): boolean {
  return !['GET', 'HEAD', 'OPTIONS', 'DELETE'].includes(method);
}
