import { STATUS_CODES } from 'node:http';
import { controller, HttpError, type ActionInfo, type Context } from '@chainring/core';
import { isBusy, unavailable } from '../data/unavailable.js';
import { violationOf } from '../data/violations.js';
import { securityOf } from '../openapi/security.js';
import { allFaults, faultsOf, INSUFFICIENT_PRIVILEGES, refusalFor, refuseFields } from './errors.js';
import { preferredYaml, toYaml, yamlParsers } from './yaml.js';

/** Whether a REST controller's `end` shapes this action's answers. */
export function answersAsRest({ hooks }: ActionInfo): boolean {
  return hooks.end?.controller.meta?.['rest'] === true;
}

function errorBody({ body, fields, status, message }: HttpError): object {
  if (body !== undefined) return body;
  if (fields?.length) return refuseFields(faultsOf(fields)).body!;
  return { error: status === 403 && message === STATUS_CODES[403] ? INSUFFICIENT_PRIVILEGES : message };
}

/** A 401 must say how to authenticate, which the chain's `meta.security` knows for HTTP schemes. */
function challenge({ action, res }: Context): void {
  if (res.header('www-authenticate') !== undefined) return;
  const names = securityOf(action)
    .flatMap((schemes) => Object.values(schemes))
    .flatMap(({ type, scheme }) =>
      type === 'http' && scheme ? [scheme[0]!.toUpperCase() + scheme.slice(1)] : [],
    );
  if (names.length > 0)
    res.header('www-authenticate', [...new Set(names)].map((name) => `${name} realm="api"`).join(', '));
}

/** Text, HTML, bytes and streams are sent as they are. */
function isData(body: unknown): boolean {
  if (typeof body !== 'object' || body === null) return body !== undefined && typeof body !== 'string';
  return Array.isArray(body) || [Object.prototype, null].includes(Object.getPrototypeOf(body) as object);
}

function shape(c: Context): void {
  const { res } = c;
  if (res.status >= 400 && res.body === undefined) {
    const thrown = c.error?.status === res.status ? c.error : new HttpError(res.status);
    const violation = thrown.status === 500 ? violationOf(thrown.cause) : undefined;
    const busy = thrown.status === 500 && isBusy(thrown.cause) ? unavailable(thrown.cause) : undefined;
    if (busy) res.header('retry-after', '1');
    const error = busy ?? (violation && refusalFor(violation, c.req.method)) ?? thrown;
    res.status = error.status;
    res.body = errorBody(error);
  }
  if (res.status === 401) challenge(c);
  if (!isData(res.body) || res.header('content-type') !== undefined) return;
  const yaml = preferredYaml(c);
  if (yaml === undefined) return;
  res.body = toYaml(res.body);
  res.header('content-type', `${yaml}; charset=utf-8`);
}

function end(c: Context): void | Promise<void> {
  const { error, res } = c;
  if (error?.code !== 'CHAINRING_INVALID' || !error.fields || res.body !== undefined) return shape(c);
  return allFaults(c, error.fields).then((faults) => {
    res.body = refuseFields(faults).body;
    shape(c);
  });
}

/**
 * Makes a controller, as `controller` does, for an API. Its endpoints take JSON, YAML and forms and answer in
 * JSON or YAML. Its `end` gives one format to every refusal and error, those of the links above it too.
 *
 * ```ts
 * const api = restController('Api', { chained: signedIn });
 * ```
 */
export const restController: typeof controller = (name, options = {}) => {
  const parsers = { ...yamlParsers, ...(options.meta?.['parsers'] as object | undefined) };
  const made = controller(name, { ...options, meta: { ...options.meta, parsers, rest: true } });
  made.end(end);
  return made;
};
