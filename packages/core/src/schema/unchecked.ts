import type { Problem } from '@chainring/dispatcher';
import type { Compiled } from './schema.js';

type Warning = Pick<Problem, 'code' | 'message' | 'remedy'>;

const code = 'CHAINRING_SCHEMA_UNCHECKED';
const MAX_REMEMBERED = 500;
const warned = new Set<string>();

/** For a schema with rules that are not run. */
export function uncheckedRules(name: string, { unchecked }: Compiled): Warning {
  return {
    code,
    message: `${name} has rules that are not run: ${unchecked.join(', ')}.`,
    remedy: 'Say them in JSON Schema or with `Type.Refine`, or run them in the handler.',
  };
}

/** For a `response` schema whose library does not tell us its fields. */
export function unknownFields(name: string): Warning {
  return {
    code,
    message: `${name} cannot be described as JSON Schema, so fields that its library keeps are sent.`,
    remedy: 'Use a schema with `~standard.jsonSchema`, or have its library drop unknown keys.',
  };
}

/** Emits a process warning, once for each message: a schema that is written in a handler is new in each request. */
export function warnOnce({ message, remedy }: Warning): void {
  if (warned.has(message)) return;
  if (warned.size === MAX_REMEMBERED) warned.clear();
  warned.add(message);
  process.emitWarning(message, { code, detail: remedy });
}
