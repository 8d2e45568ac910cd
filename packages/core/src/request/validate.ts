import { pathOf } from '../schema/brackets.js';
import { compiled } from '../schema/compile.js';
import { copyData, isPlainObject } from '../schema/plain-data.js';
import type { FormSource } from '../schema/read-input.js';
import type { Compiled, Schema, Source, Validation } from '../schema/schema.js';
import type { Parsers } from './body/parsers.js';
import type { HttpRequest, FormValidation } from './http-request.js';
import type { RequestInput } from './input.js';

const DATA: Source = { in: 'body', coerce: false };

/** Under this key, the rest package gives the part of the body to check. It is no public option. */
const BODY_PART = Symbol.for('chainring.bodyPart');

interface Options {
  readonly in?: 'body' | 'query';
  readonly parsers?: Parsers | undefined;
  readonly [BODY_PART]?: object;
}

export function querySource({ settings }: RequestInput): FormSource {
  return { in: 'query', coerce: true, limits: settings.limits };
}

/** The default of a whole body, if its schema has one. Clients such as axios name a type even when they send nothing. */
export async function rootDefault(validator: Compiled): Promise<Validation | undefined> {
  try {
    const validation = await validator.input(undefined, DATA);
    return validation.value === undefined ? undefined : validation;
  } catch {
    // A transform that cannot take `undefined` has no default.
    return undefined;
  }
}

/** `c.req.validate`. A body that cannot be read at all still rejects, since there is no form to show again. */
export async function validateForm(
  req: HttpRequest,
  from: RequestInput,
  schema: Schema,
  { in: place = 'body', parsers, [BODY_PART]: part }: Options,
): Promise<FormValidation> {
  const validator = compiled(schema, undefined, from.settings.vocabulary);
  let sent: unknown;
  let validation: Validation | undefined;
  if (place === 'query') {
    sent = req.query;
    validation = await validator.input(copyData(sent), querySource(from));
  } else {
    const { body } = from;
    const reading = req.data({ parsers });
    await reading.catch(() => {});
    if (body.isEmpty) validation = await rootDefault(validator);
    if (validation === undefined) {
      sent = part ?? (await reading);
      validation = await validator.input(copyData(sent), body.isForm ? body.formSource : DATA);
    }
  }

  const input = Object.create(null) as Record<string, string>;
  for (const [name, value] of Object.entries(isPlainObject(sent) ? sent : {})) {
    const first: unknown = Array.isArray(value) ? value[0] : value;
    if (['string', 'number', 'boolean'].includes(typeof first)) input[name] = String(first);
  }
  const errors = Object.create(null) as Record<string, string>;
  for (const { field, message } of validation.fields ?? []) {
    errors[field] ??= message;
    errors[field.replace(/\.\d+$/, '')] ??= message;
  }
  for (const name of validation.ok ? [] : Object.keys(input)) {
    const message = errors[pathOf(name)];
    if (message !== undefined) errors[name] ??= message;
  }
  return { ...validation, input, errors };
}
