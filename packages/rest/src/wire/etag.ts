import { createHash } from 'node:crypto';
import type { RequestContext } from '@chainring/core';
import { preferredYaml, toJson } from './yaml.js';

/** Of what is sent and nothing else, so that it tells nothing about other columns. */
function digest(entity: unknown): string {
  return createHash('sha256')
    .update(toJson(entity ?? null))
    .digest('base64url')
    .slice(0, 27);
}

export function etagOf(c: RequestContext, entity: unknown): string {
  return `"${digest(entity)}${preferredYaml(c) === undefined ? '' : '.yaml'}"`;
}

/** The tags in a header. `W/` is passed over: a proxy that compresses adds it to tags that are exact. */
function tagsIn(header: string): string[] {
  return header.split(',').map((tag) => tag.trim().replace(/^W\//, ''));
}

/** Whether `If-None-Match` holds this very tag. */
export function isCached(c: RequestContext, etag: string): boolean {
  return tagsIn(c.req.header('if-none-match') ?? '').some((tag) => tag === '*' || tag === etag);
}

/** Whether an `If-Match` header holds a tag of this entity, in either format. */
export function isCurrent(ifMatch: string, entity: unknown): boolean {
  const current = digest(entity);
  return tagsIn(ifMatch).some((tag) => ['*', `"${current}"`, `"${current}.yaml"`].includes(tag));
}
