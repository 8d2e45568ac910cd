// Random templates, nested at random points, are parsed with parse5. HTML_SEED and HTML_RUNS give a longer run.
import { runInNewContext } from 'node:vm';
import { html } from '@chainring/core';
import fc from 'fast-check';
import { parse } from 'parse5';
import { expect, test } from 'vitest';

const seed = Number(process.env.HTML_SEED ?? 11);
const numRuns = Number(process.env.HTML_RUNS ?? 3000);

// `@` stands for a string and `%` for JSON.
// prettier-ignore
const STRUCTURE = [
  ...'svg svg math title style script textarea foreignObject desc mtext annotation-xml noscript xmp iframe noembed select option table td template p div b a font pre g'
    .split(' ').flatMap((name) => [`<${name}>`, `<${name}>`, `</${name}>`, `<${name}/>`]),
  '<svg><title/></svg>', '<svg><foreignObject>', '<math><mi>', '<svg><desc><table>', '<mglyph>', '<font color=red>', '<plaintext>',
  '<annotation-xml encoding="text/html">', '<!--', '-->', '--!>', '<!-->', '<!--->', '<!x', '<?', '</ ', '>', '->',
  '<![CDATA[', ']]>', '<script><!--<script>', '"', "'", '<i title="', "<i title='", '<i\u00a0title="', '</title\u00a0>', ' ',
];
// prettier-ignore
const PLACES = [
  '@', '@@', '<a href="@">', "<a href='@@'>", '<a href=@>', '<a xlink:href="@">', '<a href="java@">', '<a href="@&colon;x">',
  '<a href="&#106;@">', '<a href="&#x20;@">', '<i title=@>', '<i title=a@ id="@">', '<button formaction="@">', '<object data="@">',
  '<animate values="a;@">', '<set to="@"/>', '<meta content="0;url=@" http-equiv=refresh>', '<script src="@"></script>',
  '<base href="@">', '<img srcset="a 1x, @">', '<i style="top:@">', '<i onclick="f(%)">', '<script>f(%)</script>', '<!-- @>', '<![CDATA[@>',
];
// prettier-ignore
const TEXTS = [
  'javascript:EVIL', ' JaVa\tscript:EVIL', 'script:EVIL', 'avascript:EVIL', 'java', 'javascript', 'x;javascript:EVIL', 'data:text/html,EVIL',
  'x onclick=EVIL', '" onclick="EVIL', "' onclick='EVIL", '><img src=EVIL>', '</script></title></textarea></style><img>', '--><img>', 'x--', 'x]]', 'EVIL', '\nx',
];

const piece = fc.oneof(
  { weight: 2, arbitrary: fc.constantFrom(...STRUCTURE) },
  { weight: 1, arbitrary: fc.constantFrom(...PLACES) },
);
const pieces = (item, maxLength) => fc.array(item, { minLength: 1, maxLength, size: 'max' });
const fragment = pieces(
  fc.oneof({ weight: 5, arbitrary: piece }, { weight: 1, arbitrary: pieces(piece, 4) }),
  10,
);

const tagged = (parts, values) => html(Object.assign([...parts], { raw: parts }), ...values);

function render(items, next) {
  const parts = [''];
  const values = [];
  for (const item of items) {
    for (const token of Array.isArray(item) ? [item] : item.split(/([@%])/)) {
      if (Array.isArray(token)) values.push([render(token, next)]);
      else if (token === '@' || token === '%') values.push(token === '@' ? next() : html.json(next()));
      else parts[parts.length - 1] += token;
      if (parts.length === values.length) parts.push('');
    }
  }
  return tagged(parts, values);
}

function elementsOf(node) {
  const children = [...(node.childNodes ?? []), ...(node.content?.childNodes ?? [])];
  return [...(node.tagName ? [node] : []), ...children.flatMap(elementsOf)];
}

const shapeOf = (elements) =>
  elements.map(({ tagName, attrs }) => [tagName, ...attrs.map(({ name }) => name)].join(' '));

function urlsOf({ tagName, attrs }) {
  return attrs.flatMap(({ name, value }) => {
    if (tagName === 'animate' && name === 'values') return value.split(';');
    if (tagName === 'img' && name === 'srcset') return value.split(',');
    if (tagName === 'meta' && name === 'content') return value.replace('0;url=', '');
    return /^(?:href|xlink:href|src|formaction|data|to)$/.test(name) ? value : [];
  });
}

function attempt(make) {
  try {
    return String(make());
  } catch (error) {
    if (error.code !== 'CHAINRING_BAD_TEMPLATE') throw error;
    return undefined;
  }
}

test(
  'a value adds no element or attribute, and becomes no script or script URL',
  { timeout: 600_000 },
  () => {
    let written = 0;
    fc.assert(
      fc.property(fragment, pieces(fc.constantFrom(...TEXTS), 4), (items, texts) => {
        let count = 0;
        const markup = attempt(() => render(items, () => texts[count++ % texts.length]));
        if (markup === undefined) return;
        // A plain word inside a tag is an attribute by design, so that place shows as an error here.
        const harmless = attempt(() => render(items, () => 'x.'));
        if (harmless === undefined) return;
        written++;
        for (const scriptingEnabled of [true, false]) {
          const elements = elementsOf(parse(markup, { scriptingEnabled }));
          expect(shapeOf(elements), markup).toEqual(
            shapeOf(elementsOf(parse(harmless, { scriptingEnabled }))),
          );
          for (const element of elements) {
            for (const url of urlsOf(element)) {
              const protocol = URL.canParse(url) ? new URL(url).protocol : '';
              expect(protocol, markup).not.toMatch(
                element.tagName === 'img' ? /^javascript:/ : /^(?:javascript|data):/,
              );
            }
            if (element.tagName !== 'script' || element.namespaceURI.endsWith('MathML')) continue;
            const code = element.childNodes.map(({ value }) => value ?? '').join('');
            if (!items.flat().join('').includes('%')) expect(code, markup).not.toContain('EVIL');
          }
        }
      }),
      { seed, numRuns },
    );
    expect(written).toBeGreaterThan(numRuns / 2);
  },
);

test('a value in `srcdoc` adds no attribute or script URL to the frame', { timeout: 600_000 }, () => {
  const frameOf = (items, next) => {
    const source = items.join('').replaceAll('&', '&amp;').replaceAll('"', '&quot;');
    const markup = attempt(() => render([`<iframe srcdoc="${source}">`], next));
    return markup && elementsOf(parse(elementsOf(parse(markup)).at(-1).attrs[0].value));
  };
  let written = 0;
  fc.assert(
    fc.property(
      pieces(fc.constantFrom(...PLACES.filter((place) => !place.startsWith('<!'))), 4),
      pieces(fc.constantFrom(...TEXTS), 4),
      (items, texts) => {
        let count = 0;
        const elements = frameOf(items, () => texts[count++ % texts.length]);
        if (elements === undefined) return;
        written++;
        expect(shapeOf(elements)).toEqual(shapeOf(frameOf(items, () => 'x.')));
        for (const url of elements.flatMap(urlsOf))
          expect(URL.canParse(url) && new URL(url).protocol).not.toBe('javascript:');
      },
    ),
    { seed, numRuns: numRuns / 3 },
  );
  expect(written).toBeGreaterThan(numRuns / 6);
});

test('JSON after an ambiguous slash keeps its value', () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: fc.constantFrom(...'"\'\\/`${+ \n', 'in', 'u0022') })), (data) => {
      for (const code of ['a = {}/2, %', "{} /a/; JSON.parse('%')"]) {
        const markup = String(tagged(`<script>${code}`.split('%'), [html.json(data)]));
        expect([...runInNewContext(markup.slice('<script>'.length))]).toEqual(data);
      }
    }),
    { seed },
  );
});

test('JSON anywhere in a script stays data', { timeout: 600_000 }, () => {
  // prettier-ignore
  const statements = [
    'a = %;', 'a = "%";', "a = '%';", 'a = `%`;', 'a = `${%}`;', 'a = `${{}.a}%`;', '/* % */', '// %\n', 'a = /%/;', 'a = /[/%]/;', 'a = 4 / %;',
    'a = /"/;', "a = /['/]/;", 'if (a) /"/.test(a);', 'a = (4) / 2;', 'a++ / 2;', '{} /`/;', "// it's\n", '/* " */', 'a = "\\"";', 'a = "//";',
    '<!-- `\n', 'a = typeof /"/;', 'a = [].in / 2;', 'a = `\n"`;',
    'a = {}/2, x = "/", y = "%";', "a = {}/2, x = '/', y = %;", 'a = {}/2, x = "/", y = `%`;', 'a = {}/2; /* % */', 'a = {}/2, x = /%/;',
    'a = 1./2 + %;', 'a = of/2 + %;', 'for (a of /"/.source) x = %;', 'var b\n/"/.test("%");', '\n--> `\n',
  ];
  const attacks = [
    '+hit()+',
    ' in new hit in ',
    'in new hit in ',
    '\u00a0+hit()+',
    '"+hit()+"',
    "'+hit()+'",
    '${hit()}',
    '*/hit()/*',
    '/+hit()+/',
    ']/+hit()+/[',
    '\nhit()//',
    '\\',
  ];
  let ran = 0;
  fc.assert(
    fc.property(pieces(fc.constantFrom(...statements), 4), fc.constantFrom(...attacks), (code, attack) => {
      const parts = `<script>${code.join('')}</script>`.split('%');
      const markup = attempt(() =>
        tagged(
          parts,
          parts.slice(1).map(() => html.json(attack)),
        ),
      );
      if (markup === undefined) {
        expect(code.join('')).toMatch(/"%"|%`|\* %|\/%/);
        return;
      }
      let hits = 0;
      function hit() {
        hits++;
      }
      try {
        runInNewContext(markup.slice('<script>'.length, -'</script>'.length), { a: 1, of: 1, hit });
      } catch (error) {
        // After an ambiguous slash, JSON in the wrong place is not refused, and may be a syntax error.
        expect(error.name, markup).toBe('SyntaxError');
        expect(code.join('')).toMatch(/"%"|\/%/);
      }
      expect(hits, markup).toBe(0);
      ran++;
    }),
    { seed, numRuns: numRuns / 10 },
  );
  expect(ran).toBeGreaterThan(numRuns / 50);
});
