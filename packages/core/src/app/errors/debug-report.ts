import type { HttpError } from '../../http/http-error.js';
import { HIDDEN, SecretRules } from '../logging/secrets.js';
import type { RequestState } from '../request-state.js';

/** What an error's answer adds when debugging is on. */
export interface DebugReport {
  readonly stack?: readonly string[] | undefined;
  readonly chain?: readonly string[];
  readonly stash?: unknown;
  /** For a URL that no chain serves. */
  readonly nearest?: readonly string[];
}

/** A stash holds whole rows that nobody chose to show, so more is hidden than in the log. */
const SENSITIVE_KEY = /pwd|auth(?!or)|session|hash|salt/i;
const RULES = new SecretRules();
const MAX = { depth: 5, entries: 50, values: 2000, text: 500, causes: 5 };

export function debugReport({ app, req, cycle }: RequestState, error: HttpError): DebugReport {
  try {
    const stack = stackOf(error);
    const { endpoint } = cycle;
    if (endpoint !== undefined) {
      const chain = [...endpoint.links, endpoint].map(
        ({ privatePath, source }) => `${privatePath} (${source})`,
      );
      return { stack, chain, stash: snapshot(cycle.stash, [], { left: MAX.values }) };
    }
    if (error.status !== 404 && error.status !== 405) return { stack };
    return {
      stack,
      nearest: app.graph.dispatcher.explain(req.method, req.target).text.trimEnd().split('\n'),
    };
  } catch {
    // A proxy in the stash or a getter of the error threw. The error itself must still be answered.
    return {};
  }
}

/** The stacks of what was thrown and of its causes. */
function stackOf(error: HttpError): string[] | undefined {
  const texts: string[] = [];
  let next: unknown = 'cause' in error ? error.cause : error.status >= 500 ? error : undefined;
  while (next !== undefined && texts.length < MAX.causes) {
    texts.push(
      next instanceof Error ? String(next.stack ?? next) : JSON.stringify(snapshot(next, [], { left: 100 })),
    );
    next = next instanceof Error ? next.cause : undefined;
  }
  if (texts.length === 0) return undefined;
  return RULES.hideCredentials(texts.join('\nCaused by: ')).split('\n');
}

/** A bounded copy that JSON can hold. It calls no getter and no `toJSON`. */
function snapshot(value: unknown, above: readonly object[], budget: { left: number }): unknown {
  if (budget.left-- <= 0) return '…';
  if (typeof value === 'string') {
    const text = RULES.hideCredentials(value.slice(0, MAX.text * 2));
    return text.length > MAX.text ? `${text.slice(0, MAX.text)}…` : text;
  }
  if (typeof value === 'bigint' || typeof value === 'symbol') return value.toString();
  if (typeof value === 'function') return '[function]';
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return value.toJSON();
  if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
  if (above.includes(value)) return '[circular]';
  if (above.length >= MAX.depth) return '…';

  const copy = (inner: unknown): unknown => snapshot(inner, [...above, value], budget);
  if (Array.isArray(value) || value instanceof Set) {
    const items = [...(value as unknown[])].slice(0, MAX.entries);
    // In a list of headers, each value follows its name.
    const isSecret = (name: unknown): boolean => typeof name === 'string' && RULES.namesSecretHeader(name);
    return items.map((item, at) => (at % 2 === 1 && isSecret(items[at - 1]) ? HIDDEN : copy(item)));
  }
  const entries: [unknown, unknown][] =
    value instanceof Map
      ? [...value]
      : Object.entries(Object.getOwnPropertyDescriptors(value))
          .filter(([, { enumerable }]) => enumerable)
          .map(([key, property]) => [key, 'value' in property ? property.value : '[getter]']);
  return Object.fromEntries(
    entries
      .slice(0, MAX.entries)
      .map(([key, inner]) => [String(key), isHidden(String(key)) ? HIDDEN : copy(inner)]),
  );
}

function isHidden(key: string): boolean {
  return RULES.isSecretKey(key) || RULES.namesSecretHeader(key) || SENSITIVE_KEY.test(key);
}
