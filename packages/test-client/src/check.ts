import { REDIRECTS, type Exchange } from './browser.js';
import { failure } from './report.js';
import type { Status } from './types.js';

/** What each method answers when all is well, after CatalystX::Eta. */
const USUAL_STATUS: Readonly<Record<string, number>> = {
  POST: 201,
  PUT: 202,
  PATCH: 202,
  DELETE: 204,
  OPTIONS: 204,
};

export function usualStatus(method: string): number {
  return USUAL_STATUS[method] ?? 200;
}

export function checkStatus(exchange: Exchange, expected: Status, followed: boolean): void {
  const { request, response } = exchange;
  const { status } = response;
  const accepted = [expected].flat();
  if (accepted.includes(status)) return;
  const orFollow = followed
    ? ' A redirect is followed only to the origin of the client and its `otherOrigins`.'
    : ' To follow the redirect, pass `follow: true`.';
  const problem = `${request.method} ${request.target} answered ${status}, expected ${accepted.join(' or ')}.`;
  throw failure('CHAINRING_CLIENT_STATUS', problem, exchange, {
    remedy: `If ${status} is right, pass \`status: ${status}\`.${REDIRECTS.has(status) ? orFollow : ''}`,
  });
}
