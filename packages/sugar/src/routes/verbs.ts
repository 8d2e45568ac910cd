import { badDeclaration, show } from '../declare/errors.js';
import { guard, guardIsNoEndpoint } from '../declare/guard.js';
import { toHandler } from '../declare/handlers.js';
import { Scope } from '../declare/scope.js';
import { mergeSettings } from '../declare/settings.js';
import { findResource } from './find-resource.js';
import type { VerbName } from './resource.js';
import type { Verb } from './types.js';

function verb(caller: VerbName): Verb {
  return ((path: unknown, ...parts: unknown[]): unknown => {
    const scope = Scope.current(caller);
    if (typeof path !== 'string') {
      throw badDeclaration(
        `\`${caller}\` got ${show(path)} as its path.`,
        "Start with a path part, or '' for none.",
      );
    }
    if (parts.includes(guard)) throw guardIsNoEndpoint();
    const handler = toHandler(parts.pop(), `${caller} ${show(path)}`);
    const { name, chained, pathPart, args, ...attributes } = mergeSettings(parts, caller);
    if (attributes.methods !== undefined) {
      throw badDeclaration(`\`${caller}\` got \`methods\`.`, 'Declare each method with its own verb.');
    }
    return findResource(scope, path, { name, chained, pathPart, args }).add(caller, attributes, handler);
  }) as Verb;
}

/** Answers GET and HEAD for a path, but for the browsers that a `getHtml` on that path takes. */
export const get: Verb = verb('get');
/** Answers GET and HEAD for clients that prefer HTML. */
export const getHtml: Verb = verb('getHtml');
/** Answers POST for a path. */
export const post: Verb = verb('post');
/** Answers PUT for a path. */
export const put: Verb = verb('put');
/** Answers PATCH for a path. */
export const patch: Verb = verb('patch');
/** Answers DELETE for a path. */
export const del: Verb = verb('del');
