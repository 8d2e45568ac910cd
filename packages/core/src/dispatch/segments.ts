import { ChainringError } from '@chainring/dispatcher';
import type { AppAction } from '../graph/app-action.js';
import type { Segments } from '../types/captures.js';

export const NO_SEGMENTS: Segments = Object.freeze([]);

/** An action's own segments as its constraints parse them: a number for `Int`. */
export function parseSegments(
  { constraints }: AppAction,
  segments: Segments,
  from: number = 0,
  count: number = segments.length,
): unknown[] {
  const parsed = new Array<unknown>(count);
  for (let index = 0; index < count; index++) {
    const segment = segments[from + index];
    parsed[index] = index < constraints.length ? constraints[index]!.parse(segment!) : segment;
  }
  return parsed;
}

/** `c.captures` for the chain that ends in `last`, from all its captures in order. */
export function namedCaptures(last: AppAction, segments: Segments): Record<string, unknown> {
  const captures: Record<string, unknown> = {};
  for (const link of last.links) addCaptures(captures, link, segments);
  if (last.kind === 'link') {
    addCaptures(captures, last, segments);
  } else {
    last.captureNames.forEach((name, index) => (captures[name ?? index] = segments[index]));
  }
  return captures;
}

function addCaptures(captures: Record<string, unknown>, link: AppAction, segments: Segments): void {
  const { captureNames, constraints, captureOffset } = link;
  for (let index = 0; index < captureNames.length; index++) {
    captures[captureNames[index]!] = constraints[index]!.parse(segments[captureOffset + index]!);
  }
}

/** Values that code gave an action, held to what a URL could have given it. */
export function toSegments(action: AppAction, values: readonly unknown[], call: string): string[] {
  const { constraints, attributes } = action;
  const what = action.kind === 'link' ? 'capture' : 'arg';
  const refuse = (problem: string): never => {
    throw new ChainringError(
      'CHAINRING_BAD_SEGMENTS',
      `\`${call}\` cannot give ${action.privatePath} ${problem}.`,
      {
        source: action.source,
        remedy: `Pass the ${what}s that a URL for it would carry.`,
      },
    );
  };
  if (attributes.args !== 'any' && values.length !== constraints.length) {
    refuse(`${values.length} ${what}(s): it takes ${constraints.length}`);
  }
  return values.map((value, index) => {
    const name = `the ${what} ${action.captureNames[index] ?? index + 1}`;
    if (value === undefined || value === null) refuse(`nothing as ${name}`);
    if (isPlainObject(value)) refuse(`an object as ${name}`);
    const segment = String(value);
    const constraint = constraints[index];
    if (/^\.\.?$|\0/.test(segment) || (constraint !== undefined && !constraint.test(segment))) {
      refuse(
        `${JSON.stringify(segment)} as ${name}${constraint ? `, which must be ${constraint.name}` : ''}`,
      );
    }
    return segment;
  });
}

function isPlainObject(value: unknown): boolean {
  return typeof value === 'function' || Array.isArray(value) || String(value) === '[object Object]';
}

/**
 * All the captures of an endpoint's chain, from a whole list or from names. What the names leave out is
 * taken from `current` for the links that the two chains share.
 */
export function chainCaptures(
  endpoint: AppAction,
  given: unknown,
  current: ((link: AppAction) => Segments | undefined) | undefined,
  call: string,
): string[] {
  const refuse = (problem: string, remedy: string): never => {
    throw new ChainringError(
      'CHAINRING_BAD_SEGMENTS',
      `\`${call}\` for ${endpoint.privatePath} ${problem}.`,
      {
        source: endpoint.source,
        remedy,
      },
    );
  };
  const links = endpoint.links.filter(({ constraints }) => constraints.length > 0);
  if (Array.isArray(given) && given.length > 0) {
    const count = links.reduce((sum, { constraints }) => sum + constraints.length, 0);
    if (given.length !== count)
      refuse(`got ${given.length} capture(s), not ${count}`, 'List those of the whole chain.');
    return links.flatMap((link) =>
      toSegments(link, given.slice(link.captureOffset, link.captureOffset + link.constraints.length), call),
    );
  }
  if (typeof given !== 'object' && given !== undefined) {
    refuse(`got a ${typeof given} as its captures`, 'Pass a list, or an object of names and values.');
  }
  const named = (given ?? {}) as Readonly<Record<string, unknown>>;
  return links.flatMap((link) => {
    const held = current?.(link);
    const values = link.constraints.map((_, index) => {
      const name = link.captureNames[index];
      // Getters count, so that a model instance can be passed; what every object inherits does not.
      const value =
        name === undefined || (name in Object.prototype && !Object.hasOwn(named, name))
          ? undefined
          : named[name];
      if (value !== undefined) return value;
      return (
        held?.[index] ??
        refuse(
          `lacks the capture ${name === undefined ? index + 1 : `"${name}"`} of ${link.privatePath}`,
          'Pass it. Only captures of links in the current chain are filled in, and unnamed ones go in a list.',
        )
      );
    });
    return toSegments(link, values, call);
  });
}
