import { ChainringError, type Action, type Problem } from '@chainring/dispatcher';
import type { AppAction } from '../graph/app-action.js';
import type { Graph } from '../graph/graph.js';
import type { Mount } from './mount.js';

type Part = string | { test(segment: string): boolean };

/**
 * A mount is tried before the chains and runs none of their links. This throws where it takes all of an
 * endpoint's URLs, and warns where it takes some, or stands under a link that seems to guard it.
 */
export function shadowedByMounts(graph: Graph, mounts: readonly Mount[]): Problem[] {
  const routed = graph.dispatcher.actions
    .filter(
      ({ attached, regex, data }) => attached && regex === undefined && /^(?:link|endpoint)$/.test(data.kind),
    )
    .map((action) => ({ action, parts: partsOf(action) }));

  return mounts.flatMap((mount) => {
    const { segments, host, name } = mount;
    if (segments.length === 0) return [];
    const fits = (parts: readonly Part[]): boolean =>
      parts.slice(0, segments.length).every((part, index) => {
        return typeof part === 'string' ? part === segments[index] : part.test(segments[index]!);
      });
    const touched = routed.filter(({ action, parts }) => {
      const reaches = action.kind === 'link' ? parts.length > 0 : parts.length >= segments.length;
      return reaches && fits(parts) && (action.kind !== 'link' || parts.length <= segments.length);
    });
    const lost = touched.find(
      ({ action, parts }) => action.kind !== 'link' && segments.every((one, index) => parts[index] === one),
    );
    if (lost !== undefined && host === undefined) {
      const { privatePath, source } = lost.action.data;
      throw new ChainringError(
        'CHAINRING_MOUNT_SHADOWS',
        `The mount at ${name} takes every request for ${privatePath}, and runs none of its links.`,
        { source, remedy: "Move one of them, or mount at '/', which gets only what matches no endpoint." },
      );
    }
    if (touched.length === 0) return [];
    const { privatePath, source, kind } = touched[0]!.action.data;
    return {
      severity: 'warning',
      code: 'CHAINRING_MOUNT_OVERLAPS',
      message:
        `The mount at ${name} takes URLs that also fit the ${kind} ${privatePath} (${source}). ` +
        'No link runs for them.',
      actions: touched.map(({ action }) => action.name),
      remedy: "If it needs a guard, put that in the handler or in a plugin's `onRequest`. Otherwise move it.",
    } as const;
  });
}

/** What an action takes of the path, from the root. Of a pattern, only the literal segments at its start. */
function partsOf(action: Action<AppAction>): Part[] {
  const { pattern } = action.data.attributes;
  if (pattern !== undefined) {
    const segments = pattern.split('/').filter((segment) => segment !== '');
    const firstOpen = segments.findIndex((segment) => /[:*]/.test(segment));
    return firstOpen === -1 ? segments : segments.slice(0, firstOpen);
  }
  const parts: Part[] = [];
  for (let step: Action<AppAction> | undefined = action; step !== undefined; step = step.parent) {
    parts.unshift(...step.literals, ...step.constraints);
  }
  return parts;
}
