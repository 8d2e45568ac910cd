import type { ErrorObject } from 'ajv';
import type { FieldError } from '../http/http-error.js';
import { MAX_FIELD_ERRORS } from './schema.js';

interface Params {
  readonly missingProperty?: string;
  readonly additionalProperty?: string;
  readonly unevaluatedProperty?: string;
  readonly propertyName?: string;
  readonly refines?: string;
  readonly limit?: number | string;
  readonly format?: string;
  readonly pattern?: string;
  readonly multipleOf?: number;
  readonly type?: string | readonly string[];
  readonly allowedValues?: readonly unknown[];
  readonly allowedValue?: unknown;
}

/** These only repeat that something below them failed. */
const SUMMARIES = new Set(['if', 'anyOf', 'oneOf']);

export function toFieldErrors(errors: readonly ErrorObject[], place: FieldError['in']): FieldError[] {
  const fields = new Map<string, FieldError>();
  for (const [index, error] of errors.entries()) {
    if (fields.size === MAX_FIELD_ERRORS) break;
    const hasDetail = errors[index - 1]?.instancePath.startsWith(error.instancePath) === true;
    if (SUMMARIES.has(error.keyword) && hasDetail && !error.params['passingSchemas']) continue;
    // That a nullable field is not null is no help to whoever got its value wrong.
    if (error.params['type'] === 'null' && /\/(?:any|one)Of\/\d+\/type$/.test(error.schemaPath)) continue;
    const field = toFieldError(error, place);
    fields.set(`${field.field} ${field.message}`, field);
  }
  return fields.size > 0 ? [...fields.values()] : [toFieldError(errors[0]!, place)];
}

function toFieldError(error: ErrorObject, place: FieldError['in']): FieldError {
  const { keyword, instancePath } = error;
  const params: Params = error.params;
  const path = instancePath
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));
  const { missingProperty: missing } = params;
  const extra = params.additionalProperty ?? params.unevaluatedProperty;
  const key = missing ?? extra ?? params.propertyName ?? error.propertyName;
  const expected =
    params.limit ?? params.format ?? params.pattern ?? params.multipleOf ?? params.type?.toString();
  return {
    in: place,
    field: (key === undefined ? path : [...path, key]).join('.'),
    reason: missing === undefined ? 'invalid' : 'missing',
    message: missing !== undefined ? 'is required' : extra !== undefined ? 'is not allowed' : wording(error),
    keyword: params.refines ?? (keyword === '$integer' ? 'type' : keyword),
    ...(expected !== undefined && { expected }),
  };
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  integer: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
};

/** Words that can stand beside a form's field, where ajv's are a programmer's. */
function wording({ keyword, message = 'is invalid', ...error }: ErrorObject): string {
  const { limit, type, format, allowedValues, allowedValue }: Params = error.params;
  // An upload's rules borrow these keywords, and word their own messages.
  if (error.schemaPath.endsWith('/upload')) return message;
  switch (keyword) {
    case 'type':
      return `must be ${String(type)
        .split(',')
        .map((name) => TYPE_NAMES[name] ?? name)
        .join(' or ')}`;
    case 'minLength':
      return limit === 1 ? 'must not be empty' : `must have at least ${limit} characters`;
    case 'maxLength':
      return `must have at most ${limit} character${limit === 1 ? '' : 's'}`;
    case 'minimum':
      return `must be at least ${limit}`;
    case 'maximum':
      return `must be at most ${limit}`;
    case 'format':
      return `must be a valid ${format}`;
    case 'enum':
      return `must be one of ${allowedValues!.map((value) => JSON.stringify(value)).join(', ')}`;
    case 'const':
      return `must be ${JSON.stringify(allowedValue)}`;
    case '$refined':
      return message;
    default:
      return message.replace('NOT', 'not');
  }
}
