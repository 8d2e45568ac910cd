import { byAccept } from '@chainring/core';
import { expect, test } from 'vitest';
import { build } from '../running/support.js';

const [JSON_TYPE, HTML] = ['application/json', 'text/html'];
const [V1, V2] = ['application/json; version=1', 'application/json; version=2'];

test.each([
  ['application/json; charset=utf-8', [HTML, JSON_TYPE], JSON_TYPE],
  ['Application/JSON;Charset="UTF-8"', [HTML, JSON_TYPE], JSON_TYPE],
  ['application/json;odata.metadata=minimal', [HTML, JSON_TYPE], JSON_TYPE],
  ['application/json;profile="a,text/html,b"', [HTML, JSON_TYPE], JSON_TYPE],
  ['application/json;charset=utf-8, text/html;q=0.5', [HTML, JSON_TYPE], JSON_TYPE],
  ['application/json;charset=utf-8;q=0.2, text/html;q=0.5', [JSON_TYPE, HTML], HTML],
  ['application/json;charset=utf-8;q=0, */*', [JSON_TYPE, HTML], HTML],
  ['text/*;charset=utf-8', [JSON_TYPE, HTML], HTML],
  ['*/*;charset=utf-8', [JSON_TYPE, HTML], JSON_TYPE],
  ['junk;a=b, , text/html;a=b', [JSON_TYPE, HTML], HTML],
  ['text/html;level=1;q=0, */*', [HTML], HTML],
  ['text/html;level=1, text/html;q=0', [HTML], undefined],
  ['application/xml;charset=utf-8', [JSON_TYPE], undefined],
  ['application/json;version=2;charset=utf-8', [V1, JSON_TYPE, V2], V2],
  ['application/json;version=3', [V1, V2], undefined],
])('%s takes, of %j, %s', async (accept, types, chosen) => {
  const offers = Object.fromEntries(types.map((type) => [type, () => type]));
  const { ask } = build((root) => {
    root.get('accepts', (c) => String(c.req.accepts(...types)));
    root.get('by', (c) => byAccept(c, offers));
  });
  expect(await (await ask('/accepts', { headers: { accept } })).text()).toBe(String(chosen));
  expect((await ask('/by', { headers: { accept } })).status).toBe(chosen ? 200 : 406);
});
