import type { BodyLimits } from '../settings.js';
import { forbiddenKey, overLimit } from './refusals.js';

/**
 * Refuses parsed data that is too deep, or that would change a prototype once merged into another object.
 * A value that is reached twice counts twice: that stops YAML's aliases, and cycles.
 */
export function inspectData(data: unknown, limits: Required<BodyLimits>): void {
  let budget = limits.bodySize;
  const visit = (value: unknown, depth: number): void => {
    budget -= typeof value === 'string' ? value.length || 1 : 1;
    if (budget < 0) throw overLimit(limits, 'bodySize');
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
    if (depth >= limits.bodyDepth) throw overLimit(limits, 'bodyDepth');
    if (Array.isArray(value)) {
      for (const item of value) visit(item, depth + 1);
      return;
    }
    for (const key of Object.keys(value)) {
      const child = (value as Record<string, unknown>)[key];
      budget -= key.length;
      if (key === '__proto__') throw forbiddenKey(key);
      if (key === 'constructor' && Object.hasOwn(Object(child) as object, 'prototype')) {
        throw forbiddenKey('constructor.prototype');
      }
      visit(child, depth + 1);
    }
  };
  visit(data, 0);
}

/** Whether data has more than so many levels of objects and arrays. It allocates nothing, unlike `inspectData`. */
export function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (levels <= 0) return true;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++)
      if (isDeeperThan(value[index], levels - 1)) return true;
    return false;
  }
  for (const key in value) if (isDeeperThan(value[key as keyof object], levels - 1)) return true;
  return false;
}
