import { html } from '@chainring/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';

const text = `<"'&>`;
const escaped = '&lt;&quot;&#39;&amp;&gt;';
const script = ' Java\tScript:alert(1)';

// prettier-ignore
test.each([
  [html`<p title="${text}" id='${text}'>${text}</p>`, `<p title="${escaped}" id='${escaped}'>${escaped}</p>`],
  [html`${null}${undefined}${false}${0}${1n}${[['<'], new Set([html`<br>`])]}`, '01&lt;<br>'],
  [html`${html.raw('<b>')}${{ toString: () => '<' }}`, '<b>&lt;'],
  [html`<a class=${'a onclick=x'} id=${''} href=/u/${'a b'}>`, '<a class="a onclick=x" id="" href="/u/a b">'],
  [html`<input value=${1}/>`, '<input value="1"/>'],
  [html`<a class="a ${false}" aria-expanded="${false}">`, '<a class="a " aria-expanded="false">'],
  [html`<h${2} ${'hidden'} ${false}></h${2}>`, '<h2 hidden ></h2>'],
  [html`<a ${html`href=${script} title="${text}"`}>`, `<a href="about:invalid#" title="${escaped}">`],
  [html`<a title="${html`<b class="x">`}">`, '<a title="<b class=&quot;x&quot;>">'],
  [html`<a HREF = '${script}'>${script}</a>`, `<a HREF = 'about:invalid#'>${script}</a>`],
  [html`<a href="${'java'}${'script:x'}">`, '<a href="javaabout:invalid#">'],
  [html`<a href="${'javascript'}://${'x'}">`, '<a href="about:invalid#://x">'],
  [html`<a href="${html`${script}`}">`, '<a href="about:invalid#">'],
  [html`<a href="/go?to=${'javascript:x'}">`, '<a href="/go?to=javascript:x">'],
  [html`<a href="${new URL('https://a.example/?a&b')}">`, '<a href="https://a.example/?a&amp;b">'],
  [html`<img src="${'data:image/png;base64,AA'}"><iframe src="${'data:text/html,x'}">`, '<img src="data:image/png;base64,AA"><iframe src="about:invalid#">'],
  [html`<iframe srcdoc="${'<'}${html`<b>`}">`, '<iframe srcdoc="&amp;lt;&lt;b&gt;">'],
  [html`<p style="color:${'#fff'};top:${'0;a:url(x)'}">`, '<p style="color:#fff;top:0\\3b a\\3a url\\28 x\\29 ">'],
  [html`<style>a{b:${'</style>'}}</style>${'<'}`, '<style>a{b:\\3c \\2f style\\3e }</style>&lt;'],
  [html`<script>if (a<b) f(${html.json('</script>')}, ${1})</script>${'<'}`, '<script>if (a<b) f("\\u003c/script\\u003e", 1)</script>&lt;'],
  [html`<a onclick="f(${html.json({ a: "'" })})">`, '<a onclick="f({&quot;a&quot;:&quot;\\u0027&quot;})">'],
  [html`<!-- <script> ${'-->'} --><textarea><a b=${'</textarea>'}</textarea>`, '<!-- <script> --&gt; --><textarea><a b=&lt;/textarea&gt;</textarea>'],
])('%s', (markup, expected) => {
  expect(String(markup)).toBe(expected);
});

// prettier-ignore
test.each([
  () => html`<script>f('${'x'}')</script>`,
  () => html`<script>${html`${'x'}`}</script>`,
  () => html`<a onclick="${'x'}">`,
  () => html`<a href="javascript:f('${'x'}')">`,
  () => html`<a ${'a=b'}>`,
  () => html`<a ${'onclick'}="${'x'}">`,
  () => html`${Promise.resolve('x')}`,
  () => html('<b>'),
  () => html(['<b>']),
])('what cannot be made safe is refused (%#)', (render) => {
  expect(render).toThrow(expect.objectContaining({ code: 'CHAINRING_BAD_TEMPLATE' }));
});

test('any text comes back from its escapes, and adds no markup', () => {
  const entities = { '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#39;': "'", '&amp;': '&' };
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...`<>"'&;a= é\u2028`, '&lt;', '</script>') }), (value) => {
      const written = String(html`${value}`);
      expect(written).not.toMatch(/[<>"']/);
      expect(written.replace(/&[^;]+;/g, (entity) => entities[entity])).toBe(value);
      expect(JSON.parse(String(html.json(value)))).toBe(value);
      expect(String(html.json(value))).not.toContain('<');
    }),
    { seed: 3 },
  );
});
