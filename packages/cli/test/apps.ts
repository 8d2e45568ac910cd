import { readFileSync } from 'node:fs';
import { controller, createApp } from '@chainring/core';

export const ok = () => 'ok';

/** An app whose actions `declare` puts on the root controller. */
export function appOf(declare, options = {}) {
  const root = controller('Root');
  declare(root);
  return createApp({ controllers: [root], logger: false, allowGraphErrors: true, ...options });
}

/** GitHub's REST API: 1,497 actions. */
export function github(options = {}, more = () => {}) {
  const file = new URL('../../../test/fixtures/catalyst/github.jsonl', import.meta.url);
  const { actions } = JSON.parse(readFileSync(file, 'utf8'));
  return appOf((root) => {
    for (const { name, ...attributes } of actions) {
      if (attributes.captureArgs === undefined) root.endpoint(name.slice(1), attributes, ok);
      else root.link(name.slice(1), attributes, (c) => ({ [name.slice(1)]: c.args[0] }));
    }
    more(root);
  }, options);
}
