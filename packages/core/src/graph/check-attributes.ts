import { ChainringError } from '@chainring/dispatcher';
import { checkNames } from '@chainring/internal';
import { Declaration } from '../declare/declaration.js';
import type { Attributes } from '../types/attributes.js';
import { hasNamedCaptures } from './capture-names.js';

const SHARED = [
  'chained',
  'pathPart',
  'methods',
  'body',
  'query',
  'consumes',
  'scheme',
  'crossSite',
  'cors',
  'meta',
];
const ALLOWED: Readonly<Partial<Record<string, readonly string[]>>> = {
  link: [...SHARED, 'captureArgs', 'endsIfChildless'],
  endpoint: [...SHARED, 'args', 'path', 'regex', 'pattern', 'response'],
};

/** The attributes that put an endpoint outside any chain. */
export const UNCHAINED = ['path', 'regex', 'pattern'] as const;

/** Refuses attributes that are unknown, malformed or in conflict. A misspelt one may be the one that guards the action. */
export function checkAttributes(declaration: Declaration, attributes: Attributes): void {
  const { kind } = declaration.declared;
  const refuse = (problem: string, remedy: string): never => {
    throw new ChainringError('CHAINRING_BAD_ATTRIBUTE', `${declaration.privatePath} ${problem}.`, {
      source: String(declaration.site),
      remedy,
    });
  };

  if (attributes.args !== undefined && attributes.captureArgs !== undefined) {
    refuse('has both `args` and `captureArgs`', 'Keep `captureArgs` for a link, or `args` for an endpoint.');
  }
  const allowed = ALLOWED[kind] ?? [];
  checkNames(attributes, allowed, (key, hint) =>
    refuse(
      `has the attribute \`${key}\`, which no ${kind} takes`,
      allowed.length === 0
        ? 'No URL reaches this action, so it takes no attributes.'
        : `${hint}The attributes are ${allowed.join(', ')}.`,
    ),
  );

  const { chained, methods, scheme, regex, pattern } = attributes;
  if ('chained' in attributes && typeof chained !== 'string' && !(chained instanceof Declaration)) {
    refuse(
      `has a \`chained\` that is ${chained === undefined ? 'undefined' : 'neither a link nor a private path'}`,
      "Pass a link or its private path, or '/' for no parent. A circular import gives undefined.",
    );
  }
  if (methods !== undefined && !(Array.isArray(methods) && methods.every((one) => typeof one === 'string'))) {
    refuse('has `methods` that are not a list of names', "Write `methods: ['GET', 'POST']`.");
  }
  if (attributes.endsIfChildless && hasNamedCaptures(attributes.captureArgs)) {
    refuse(
      'has `endsIfChildless` and named captures',
      "Give it a count or a list, as an endpoint's `args` are.",
    );
  }
  if (scheme !== undefined && scheme !== 'http' && scheme !== 'https') {
    refuse(`has the scheme ${JSON.stringify(scheme)}`, "Write 'http' or 'https'.");
  }
  if (regex !== undefined && !(regex instanceof RegExp))
    refuse('has a `regex` that is not one', 'Pass a RegExp.');
  if (pattern !== undefined && (typeof pattern !== 'string' || !pattern.startsWith('/'))) {
    refuse('has a `pattern` that does not start with a slash', "Write one such as '/img/:name.:ext'.");
  }
  const [way, other] = [...UNCHAINED, 'chained', 'pathPart'].filter(
    (key) => attributes[key as keyof Attributes] !== undefined,
  );
  if (other !== undefined && way !== 'chained')
    refuse(`has both \`${way}\` and \`${other}\``, 'Keep one of them.');
  if (attributes.args !== undefined && (regex ?? pattern) !== undefined) {
    refuse(`has both \`${way}\` and \`args\``, 'Leave `args` out: the groups are its arguments.');
  }
}
