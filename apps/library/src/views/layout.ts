import { html, type Html, type HtmlValue, type RequestContext } from '@chainring/core';
import type { AtBranch } from '../links.js';

/** The context of any page. An error page may have no branch, or no stash at all. */
export type PageContext = RequestContext & { readonly stash?: Partial<AtBranch> };

export function layout(c: PageContext, title: string, content: HtmlValue): Html {
  const { branch, member } = c.stash ?? {};
  const site = branch ? `${branch.name} Library` : 'Chainring Library';
  const top = branch ? c.uriFor(c.endpoints.branchHome, { branch: branch.slug }) : c.uriFor(c.endpoints.home);
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · ${site}</title>
        <link rel="icon" href="${asset(c, 'icon.svg')}" />
        <link rel="stylesheet" href="${asset(c, 'site.css')}" />
        <link rel="stylesheet" href="${asset(c, 'books.css')}" />
        <link rel="stylesheet" href="${asset(c, 'forms.css')}" />
        <script type="module" src="${asset(c, 'suggest.js')}"></script>
      </head>
      <body>
        <a class="skip" href="#main">Skip to the content</a>
        <header class="masthead">
          <a class="brand" href="${top}"><img src="${asset(c, 'icon.svg')}" alt="" />${site}</a>
          ${branch && navigation(c, { branch, member })}
        </header>
        <main id="main" tabindex="-1">
          ${c.flash.take().map(({ kind, text }) => html`<p class="flash ${kind}" role="status">${text}</p>`)}
          ${content}
        </main>
        <footer>
          <a href="${c.uriFor(c.endpoints.home)}">All branches</a>
          <a href="${c.uriFor(c.endpoints.apiDocument)}">API</a>
          <span>An example of Chainring</span>
        </footer>
      </body>
    </html>`;
}

const asset = (c: RequestContext, name: string): string => `${c.req.basePath}/assets/${name}`;

function navigation(c: RequestContext, { branch, member }: AtBranch): Html {
  const here = { branch: branch.slug };
  const { login, signup, logout, password } = c.endpoints;
  return html`<nav aria-label="Branch">
    ${tab(c, c.uriFor(c.endpoints.listBooks, here), 'Catalogue')}
    ${member && tab(c, c.uriFor(c.endpoints.myLoans, here), 'Loans')}
    ${member?.role === 'librarian' && tab(c, c.uriFor(c.endpoints.deskLoans, here), 'Desk')}
    ${
      member
        ? html`${tab(c, c.uriFor(password, here), 'Account')}
            <form method="post" action="${c.uriFor(logout, here)}"><button>Sign out</button></form>`
        : [tab(c, c.uriFor(login, here), 'Sign in'), tab(c, c.uriFor(signup, here), 'Join')]
    }
  </nav>`;
}

/** A link that is marked when it leads to this page. */
export function tab(c: RequestContext, url: string, label: string): Html {
  const current = url === c.req.basePath + c.req.path;
  return html`<a href="${url}" aria-current="${current ? 'page' : 'false'}">${label}</a>`;
}
