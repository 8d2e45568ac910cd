import { createDispatcher, formatTable, Int, Str } from '@chainring/dispatcher';
import fc from 'fast-check';
import { expect, test } from 'vitest';

test("the table has Catalyst's layout", () => {
  const dispatcher = createDispatcher([
    { name: '/user/files', chained: 'base', args: 'any' },
    { name: '/user/base', chained: '/', pathPart: '', captureArgs: 0 },
    { name: '/user/object', chained: 'base', pathPart: 'user', captureArgs: [Int] },
    { name: '/user/account', chained: 'object', args: 1, methods: ['GET'] },
  ]);
  expect(dispatcher.table()).toBe(`Loaded Chained actions:
.-------------------------------------+--------------------------------------.
| Path Spec                           | Private                              |
+-------------------------------------+--------------------------------------+
| /user/{Int}/account/*               | /user/base (0)                       |
|                                     | -> /user/object (Int)                |
|                                     | => GET /user/account (1)             |
| /files/...                          | /user/base (0)                       |
|                                     | => /user/files (...)                 |
'-------------------------------------+--------------------------------------'`);
});

test('every kind of action has its table', () => {
  const dispatcher = createDispatcher([
    { name: '/a#PUT', label: '/a', chained: '/', args: [Str, Int], methods: ['PUT', 'POST'] },
    { name: '/files', path: '/files', args: 'any' },
    { name: '/z', regex: /^z$/ },
    { name: '/y', regex: /^y$/i },
    { name: '/end' },
    { name: '/shop/lost', chained: 'gone' },
  ]);
  expect(
    dispatcher.tables().map(({ title, headers, rows }) => [title, headers.join(), ...rows.map(String)]),
  ).toEqual([
    ['Loaded Chained actions', 'Path Spec,Private', '/a/{Str}/{Int},PUT, POST /a (Str,Int)'],
    ['Loaded Path actions', 'Path,Private', '/files/...,/files'],
    ['Loaded Regex actions', 'Regex,Private', '/^z$/,/z', '/^y$/i,/y'],
    ['Loaded Private actions', 'Private', '/end'],
    ['Unattached Chained actions', 'Private,Missing parent', '/shop/lost,/shop/gone'],
  ]);
  expect(dispatcher.table({ width: 60 })).toBe(
    dispatcher
      .tables()
      .map((table) => formatTable(table, { width: 60 }))
      .join('\n\n'),
  );
  expect(createDispatcher([]).table()).toBe('');
});

test('wide characters take two columns, marks none, and controls are escaped', () => {
  const rows = [['我们'], ['e\u0301'], ['👩‍👩‍👧'], ['\x1b[2J\n']];
  expect(
    formatTable({ title: 'T', headers: ['H'], rows }, { width: 22 })
      .split('\n')
      .slice(4, -1),
  ).toEqual([
    '| 我们             |',
    '| e\u0301                |',
    '| 👩‍👩‍👧               |',
    '| \\u001b[2J\\u000a  |',
  ]);
});

test('text is wrapped to the width and never cut', () => {
  const text = fc.string({ unit: fc.constantFrom(...'abc/ 我'), maxLength: 150, size: 'max' });
  const columns = (line) => line.length + (line.match(/我/g)?.length ?? 0);
  fc.assert(
    fc.property(text, text, fc.integer({ min: 0, max: 200 }), (left, right, width) => {
      const lines = formatTable({ title: 'T', headers: ['A', 'B'], rows: [[left, right]] }, { width }).split(
        '\n',
      );
      expect(new Set(lines.slice(1).map(columns))).toEqual(new Set([Math.max(23, width - 2)]));
      const cell = (i) => lines.slice(4, -1).map((line) => line.split('|')[i]);
      const squeezed = (value) => value.replaceAll(' ', '');
      expect([cell(1).join(''), cell(2).join('')].map(squeezed)).toEqual([left, right].map(squeezed));
    }),
    { seed: 1, numRuns: 300 },
  );
});
