import { html, type Html, type HtmlValue } from '@chainring/core';
import { BLANK, field, statusOf, type Form } from './form.js';
import { layout, type PageContext } from './layout.js';

type AccountContext = Required<PageContext>;

const EMAIL = { type: 'email', attributes: html`autocomplete="username"` } as const;
const PASSWORD = { type: 'password', attributes: html`autocomplete="current-password"` } as const;
const NEW_PASSWORD = {
  type: 'password',
  hint: 'At least 8 characters.',
  attributes: html`autocomplete="new-password"`,
} as const;

/** The form has no `action`, so it posts to this page's URL, `?next=` included. */
function card(c: AccountContext, form: Form, title: string, lead: HtmlValue, fields: Html[]): Html {
  c.res.status = statusOf(form);
  return layout(
    c,
    title,
    html`<form class="card narrow" method="post" novalidate>
      <h1>${title}</h1>
      <p class="quiet">${lead}</p>
      ${fields}
      <button class="button">${title}</button>
    </form>`,
  );
}

/** The way from one of the two forms to the other, which keeps the page to come back to. */
function other(c: AccountContext, form: 'login' | 'signup'): string {
  const query = { next: c.req.query['next'] };
  return c.uriFor(c.endpoints[form], { branch: c.stash.branch!.slug }, { query });
}

export function loginPage(c: AccountContext, form = BLANK): Html {
  const lead = html`No card for this branch yet? <a href="${other(c, 'signup')}">Get one</a>. It is free.`;
  return card(c, form, 'Sign in', lead, [
    field(form, 'email', 'Email', EMAIL),
    field(form, 'password', 'Password', PASSWORD),
  ]);
}

export function signupPage(c: AccountContext, form = BLANK): Html {
  const lead = html`Have a card for this branch? <a href="${other(c, 'login')}">Sign in with it</a>.`;
  return card(c, form, 'Join the library', lead, [
    field(form, 'name', 'Name', { attributes: html`autocomplete="name"` }),
    field(form, 'email', 'Email', EMAIL),
    field(form, 'password', 'Password', NEW_PASSWORD),
  ]);
}

export function passwordPage(c: AccountContext, form = BLANK): Html {
  const { member } = c.stash;
  return card(c, form, 'Change password', `You are signed in as ${member?.name}, ${member?.email}.`, [
    field(form, 'current', 'Current password', PASSWORD),
    field(form, 'password', 'New password', NEW_PASSWORD),
  ]);
}
