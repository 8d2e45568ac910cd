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
  // Foreign content, comments and raw text
  [html`<svg><title/></svg><a href="${script}">`, '<svg><title/></svg><a href="about:invalid#">'],
  [html`<svg><style><a href="${script}">`, '<svg><style><a href="about:invalid#">'],
  [html`<svg>${html`<title><a href="${script}">`}`, '<svg><title><a href="about:invalid#">'],
  [html`${html.raw('<svg>')}<title/><a href="${script}">`, '<svg><title/><a href="about:invalid#">'],
  [html`<svg><desc><textarea><a href="${'javascript:'}">`, '<svg><desc><textarea><a href="javascript:">'],
  [html`<!--><a href="${script}">`, '<!--><a href="about:invalid#">'],
  [html`<!-- ${'--'}><b> -->`, '<!-- -- ><b> -->'],
  [html`<title></${'title '}>`, '<title></&#116;itle >'],
  [html`<noscript><img src=${script}></noscript>`, '<noscript><img src="about:invalid#"></noscript>'],
  [html`<textarea>${html`<a id=${'a'}>`}</textarea>`, '<textarea><a id="a"></textarea>'],
  [html`${html`<a href="`}${script}">`, '<a href="about:invalid#">'],
  [html`<svg>${html`<g>${new Set(['a']).values()}</g>`}</svg>`, '<svg><g>a</g></svg>'],
  [html`<noscript><i title="${html`</noscript>`}">`, '<noscript><i title="&lt;/noscript&gt;">'],
  // URLs
  [html`<a href="&#106;${'avascript:x'}">`, '<a href="&#106;about:invalid#">'],
  [html`<a href="java&#${'115;cript:x'}">`, '<a href="java&#about:invalid#">'],
  [html`<a href="${'javascript'}&colon;x">`, '<a href="about:invalid#&colon;x">'],
  [html`<img src="data:${'image/png'};base64,${'AA'}">`, '<img src="data:image/png;base64,AA">'],
  [html`<animate values="/a;${script}"/>`, '<animate values="/a;about:invalid#"/>'],
  [html`<meta http-equiv=refresh content="0;url=${script}">`, '<meta http-equiv=refresh content="0;url=about:invalid#">'],
  [html`<meta name=description content="${'5 JavaScript: tips'}">`, '<meta name=description content="5 JavaScript: tips">'],
  [html`<script src="${'data:image/png,x'}"></script><base href="/${'/a.example'}">`, '<script src="about:invalid#"></script><base href="/about:invalid#">'],
  [html`<a href="javascript:f(${html.json('%22')})">`, '<a href="javascript:f(&quot;\\u002522&quot;)">'],
  // Scripts
  [html`<script>JSON.parse('${html.json('"')}')</script>`, `<script>JSON.parse('"\\\\""')</script>`],
  [html`<script>a = ${false}; b = ${null}; f(${false}, { c: ${false} })</script>`, '<script>a = false; b = null; f(false, { c: false })</script>'],
  [html`<script>a(); ${false} b({ c, ${false} }, [${undefined}])</script>`, '<script>a();  b({ c,  }, [])</script>'],
  [html`<a onclick="${html`f("a", ${false})`}">`, '<a onclick="f(&quot;a&quot;, false)">'],
  [html`<script>a = [${false} ${false} ...b, ${false} -1, ${false} /* c */ 2, ${false} /* d */, 3]</script>`, '<script>a = [  ...b,  -1,  /* c */ 2, false /* d */, 3]</script>'],
  [html`<script>a = ${false}(b); if ('${false}') c(${false} || 1)</script>`, "<script>a = (b); if ('') c(false || 1)</script>"],
  [html`<a onclick="f(&quo${html`t;a&quot;, ${html.json('b')}`})" onblur="g(${html.json('c')})">`, '<a onclick="f(&quot;a&quot;, &quot;b&quot;)" onblur="g(&quot;c&quot;)">'],
  [html`<input checked=${0} value=${0}><a download="${0}"><x-y count=${0}>`, '<input value="0"><a download="0"><x-y count="0">'],
  [html`<a onclick="return ${false}" onblur=a=${false} id=b>`, '<a onclick="return false" onblur="a=false" id=b>'],
  [html`<script>if (${null}) for (; ${false}; );</script>`, '<script>if (null) for (; false; );</script>'],
  [html`<script>a = 1./2 + ${html.json('/')}; b = of/2 + ${html.json('b')}</script>`, '<script>a = 1./2 + "/"; b = of/2 + "b"</script>'],
  [html`<script>a = {}/2; b = ${html.json(['+/', 'a b'])}</script>`, '<script>a = {}/2; b = ["\\u002b\\u002f","a b"]</script>'],
  [html`<script type="text/template"><p>it's</p>${html.json('/"')}<b class=${null}></script>`, `<script type="text/template"><p>it's</p>"/\\""<b class=></script>`],
  [html`<script type=${'text/x-handlebars'}><p>${null}</p>${html.json('/')}</script>`, '<script type="text/x-handlebars"><p></p>"/"</script>'],
  [html`<script type=text/babel>a = <p>${false}</p>; b = ${html.json({ c: '{' })}</script>`, '<script type=text/babel>a = <p></p>; b = {"c":"\\u007b"}</script>'],
  [html`<script type="application/ld+json">{"a":${null}}</script><script type=importmap>{"a":${null}}</script>`, '<script type="application/ld+json">{"a":null}</script><script type=importmap>{"a":null}</script>'],
  [html`<script>${false}</script><script type="application/json">${false}</script>`, '<script></script><script type="application/json">false</script>'],
  // Frames and `<meta>`
  [html`<iframe srcdoc="<a href='${'/?a&b'}' id=${'c'}><h${'1'}><!-- ${'<'} -->">`, `<iframe srcdoc="<a href='/?a&amp;amp;b' id=c><h1><!-- &amp;lt; -->">`],
  [html`<iframe srcdoc="<a href='${'java'}${'script:x'}'><a href=&quot;${html`${script}`}&quot;>">`, `<iframe srcdoc="<a href='javaabout:invalid#'><a href=&quot;about:invalid#&quot;>">`],
  [html`<iframe srcdoc="<a onclick='f(${html.json('a')})'>&${'lt;'}">`, `<iframe srcdoc="<a onclick='f(&amp;quot;a&amp;quot;)'>&&#108;t;">`],
  [html`<meta content="${'1 data: x'}, ${'y'}" name="${'a'}">`, '<meta content="1 data: x, y" name="a">'],
  [html`<meta content="${'1 data: x'}" http-equiv=refresh name=a><meta name=b>`, '<meta content="about:invalid#" http-equiv=refresh name=a><meta name=b>'],
  [html`<a download="${null}" popover="${false}"><a download=${null}><a download=${false}><x-y label="${false}">`, '<a download="" popover=""><a download=""><a><x-y label="">'],
  // Boolean attributes, line breaks and backslashes
  [html`<input disabled=${false} checked="${null}" required=${true} value=${false}>`, '<input required="true" value="">'],
  [html`<input a=b ${html`disabled=${false}`} hidden='${undefined}'/><x-y busy=${false}>`, '<input a=b  /><x-y>'],
  [html`<textarea>${'\na'}</textarea><pre>${''}${html`${'\r\nb'}`}${'\n'}</pre>`, '<textarea>\n\na</textarea><pre>\n\r\nb\n</pre>'],
  [html`<style>a::after { content: "\2014\a0" }</style>`, '<style>a::after { content: "\\2014\\a0" }</style>'],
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
  () => html`<script>f("${html.json('x')}")</script>`,
  () => html`<script>f(\`${html.json('x')}\`)</script>`,
  () => html`<script>/* ${html.json('x')} */</script>`,
  () => html`<script>f(/${html.json('x')}/)</script>`,
  () => html`<script>f("${html`${html.json('x')}`}")</script>`,
  () => html`<a onclick="f(&quot;${html.json('x')}&quot;)">`,
  () => html`<svg><script>f(&#34;${html.json('x')}&#34;)</script>`,
  () => html`<script><!--<script></script>${'x'}`,
  () => html`${[html`<script>`, 'x']}</script>`,
  () => html`<s${'cript'}>${'x'}`,
  () => html`<a ${[html`id=`, 'a b']}>`,
  () => html`<iframe srcdoc="<script>${'x'}</script>">`,
  () => html`<iframe srcdoc="&lt;a id=${'x onclick=y'}>">`,
  () => html`<iframe srcdoc="<s${'cript'}>${'x'}">`,
  () => html`<iframe srcdoc="${html`<script>`}${'x'}">`,
  () => html`<script type="module">f("${html.json('x')}")</script>`,
  () => html`<script type type="text/template">f("${html.json('x')}")</script>`,
  () => html`<script type="" type="text/template">f("${html.json('x')}")</script>`,
  () => html`<script type="text/${'javascript'}">f("${html.json('x')}")</script>`,
  () => html`<script type="text/template"></script><script>f("${html.json('x')}")</script>`,
  () => html`<script type="text/template">${'x'}</script>`,
  () => html`<noscript><a title="</noscript><script>${html.json('x')}">`,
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

test('templates are still read rightly after values have filled the cache of contexts', () => {
  const link = (name) => String(html`<p>${html`<a data-${name} href="${script}"></a>`}</p>`);
  for (let count = 0; count < 12_000; count++) link(`a${count}`);
  expect(link('b')).toBe('<p><a data-b href="about:invalid#"></a></p>');
}, 60_000);

test('a URL is still checked after a long list', () => {
  const items = Array.from({ length: 20_000 }, (_, index) => `https://a.example/${index} ${index}w,`);
  const spaces = Array(500).fill(' ');
  // prettier-ignore
  expect(String(html`<img srcset="${items}${'java'}${spaces}${'script:x'}">`)).toMatch(/19999w,java +about:invalid#">$/);
  // prettier-ignore
  expect(String(html`<a href="${'java'}${spaces}${'script:x'}">`)).toMatch(/java +about:invalid#">$/);
});

test('a handler is still followed after a long list', () => {
  const items = Array.from({ length: 5000 }, (_, index) => html`${html.json(index)},`);
  // prettier-ignore
  expect(String(html`<a onclick="f([${items}], ${html.json('a')})">`)).toContain('4999,], &quot;a&quot;)">');
  // prettier-ignore
  expect(() => html`<a onclick="f([${items}], &quot;${items}${html.json('a')}&quot;)">`).toThrow('inside a string');
});
