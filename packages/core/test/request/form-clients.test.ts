import { html, Upload } from '@chainring/core';
import axios from 'axios';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { browserPath, launchBrowser } from '../../../../test/support/browser.js';
import { ORDERS } from './form-schemas.js';
import { serve } from './harness.js';

describe('axios', () => {
  const echoing = async (schemas) => {
    const { url } = await serve((root) =>
      schemas.forEach((schema, at) => {
        root.get(`query${at}`, { query: schema }, (c) => c.query);
        root.post(`body${at}`, { body: schema }, (c) => c.body);
      }),
    );
    const client = axios.create({ baseURL: url, proxy: false });
    const headers = { 'content-type': 'application/x-www-form-urlencoded' };
    return async (at, data, style) =>
      [
        await client.get(`query${at}`, { params: data, paramsSerializer: style }),
        await client.post(`body${at}`, data, { headers, formSerializer: style }),
        await client.postForm(`body${at}`, data, { formSerializer: style }),
      ].map((response) => response.data);
  };

  test('sends random data as a query and both forms, and every library reads it back', async () => {
    const schemas = Object.values(ORDERS);
    const send = await echoing(schemas);
    const text = fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.constantFrom('', '[1]', '{"a":1}', '50%', 'a&b=c+', '7'),
    );
    const list = (item) => fc.array(item, { minLength: 1, maxLength: 12 });
    const qty = fc.double({ noNaN: true, min: -1e9, max: 1e9 }).map((number) => number + 0);
    const order = fc.record(
      {
        ids: list(fc.integer()),
        user: fc.record({ name: text, admin: fc.boolean() }, { requiredKeys: ['name'] }),
        rows: list(fc.record({ qty, tags: list(text) }, { requiredKeys: ['qty'] })),
        year: fc.integer(),
      },
      { requiredKeys: ['year'] },
    );
    const style = fc.constantFrom({}, { indexes: true }, { indexes: null }, { dots: true, indexes: true });
    await fc.assert(
      fc.asyncProperty(fc.nat(schemas.length - 1), order, style, async (at, data, options) => {
        expect(await send(at, data, options)).toEqual([data, data, data]);
      }),
      { seed: 13, numRuns: 60 },
    );
  }, 30_000);

  test('marks JSON with braces', async () => {
    const send = await echoing([ORDERS.zod]);
    const user = { name: 'Ann', admin: true };
    expect(await send(0, { 'user{}': user }, {})).toEqual([{ user }, { user }, { user }]);
  });
});

describe.skipIf(browserPath === undefined)('Chromium', () => {
  let browser;
  beforeAll(async () => void (browser = await launchBrowser()), 60_000);
  afterAll(() => browser?.close());

  const text = (more) => ({ type: 'string', ...more });
  /** By input type: what is typed, its JSON Schema, and its zod schema. */
  const TYPED = {
    text: ['é 100% & more', text(), z.string()],
    search: ['tea', text(), z.string()],
    password: ['open sesame', text({ minLength: 8 }), z.string().min(8)],
    tel: ['+123', text({ pattern: '^\\+\\d+$' }), z.string().regex(/^\+\d+$/)],
    url: ['https://example.com/', text({ format: 'uri' }), z.url()],
    email: ['ann@example.com', text({ format: 'email' }), z.email()],
    number: ['1.5', { type: ['number', 'null'] }, z.number().nullable()],
    range: ['7', { type: 'integer' }, z.int()],
    color: ['#ff0000', text({ pattern: '^#' }), z.string().startsWith('#')],
    date: ['2026-03-01', text({ format: 'date' }), z.iso.date()],
    month: ['2026-03', text({ pattern: '^\\d{4}-\\d\\d$' }), z.string().length(7)],
    week: ['2026-W09', text({ pattern: '-W' }), z.string().refine((week) => week.includes('-W'))],
    time: ['09:30', text({ format: 'iso-time' }), z.iso.time()],
    'datetime-local': [
      '2026-03-01T09:30',
      text({ format: 'iso-date-time' }),
      z.iso.datetime({ local: true }),
    ],
  };
  const FIELDS = {
    ...TYPED,
    hidden: [null, { type: 'integer' }, z.int()],
    checkbox: [null, { type: 'boolean', default: false }, z.boolean().default(false)],
    radio: [null, { enum: [1, 2] }, z.literal([1, 2])],
    one: [null, { enum: ['a'] }, z.enum(['a'])],
    many: [null, { type: 'array', items: { type: 'integer' } }, z.array(z.int())],
    area: [null, text({ maxLength: 3 }), z.string().max(3)],
    file: [null, text({ format: 'binary' }), z.file()],
    submit: [null, text(), z.string()],
    image: [null, { type: 'object', properties: { x: { type: 'integer' } } }, z.object({ x: z.int() })],
  };
  const column = (at) => Object.fromEntries(Object.entries(FIELDS).map(([name, row]) => [name, row[at]]));
  const SCHEMAS = { json: { type: 'object', properties: column(1) }, zod: z.object(column(2)).partial() };

  test.each(
    ['json', 'zod'].flatMap((kind) =>
      ['application/x-www-form-urlencoded', 'multipart/form-data'].map((type) => [kind, type]),
    ),
  )(
    'submits every input type, blank and filled, to a %s schema as %s',
    async (kind, enctype) => {
      const { url } = await serve((root) => {
        root.get(
          'index',
          () =>
            html`<form method="post" action="/save" enctype="${enctype}">
              ${Object.keys(TYPED).map((type) => html`<input type="${type}" name="${type}" step="any" />`)}
              <input type="hidden" name="hidden" value="4" /><input type="checkbox" name="checkbox" />
              <input type="radio" name="radio" value="2" /><input type="file" name="file" />
              <select name="one">
                <option value=""></option>
                <option>a</option>
              </select>
              <select name="many[]" multiple>
                <option>1</option>
                <option>2</option>
              </select>
              <textarea name="area" maxlength="3"></textarea>
              <input type="reset" name="reset" /><input type="button" name="button" />
              <input type="submit" name="submit" value="Save" /><input type="image" name="image" alt="Go" />
            </form>`,
        );
        root.post('save', { body: SCHEMAS[kind] }, async ({ body }) => {
          const isFile = body.file instanceof (kind === 'zod' ? File : Upload);
          return JSON.stringify({ ...body, file: isFile ? await body.file.text() : body.file });
        });
      });
      const page = await browser.newPage();
      const submit = async (name) => {
        await page.click(`[name=${name}]`);
        await page.waitForURL('**/save');
        return JSON.parse(await page.evaluate('document.querySelector("pre, body").textContent'));
      };

      await page.goto(url);
      const untouched = { range: 50, color: '#000000', hidden: 4, checkbox: false };
      expect(await submit('submit')).toEqual({
        ...untouched,
        text: '',
        search: '',
        area: '',
        number: null,
        submit: 'Save',
      });

      await page.goto(url);
      const typed = Object.fromEntries(Object.entries(TYPED).map(([name, [value]]) => [name, value]));
      await page.evaluate(
        (values) => {
          const { elements } = globalThis.document.forms[0];
          for (const [name, value] of Object.entries(values)) elements[name].value = value;
          elements.checkbox.checked = elements.radio.checked = true;
          for (const option of elements['many[]'].options) option.selected = true;
        },
        { ...typed, one: 'a', area: 'a\nb' },
      );
      const hasFile = enctype === 'multipart/form-data';
      if (hasFile)
        await page.setInputFiles('[name=file]', {
          name: 'a.txt',
          mimeType: 'text/plain',
          buffer: Buffer.from('Hi'),
        });
      expect(await submit('image')).toEqual({
        ...typed,
        ...(kind === 'json' && { time: '09:30:00', 'datetime-local': '2026-03-01T09:30:00' }),
        ...(hasFile && { file: 'Hi' }),
        ...{
          number: 1.5,
          range: 7,
          hidden: 4,
          checkbox: true,
          radio: 2,
          one: 'a',
          many: [1, 2],
          area: 'a\nb',
        },
        image: { x: expect.any(Number) },
      });
      await page.close();
    },
    60_000,
  );
});
