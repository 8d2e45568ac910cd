import { describe, expect, test } from 'vitest';
import { errorsOf, kinds, library, PASSWORD } from './support.js';

describe.for(kinds)('accounts on $kind', ({ kind, skip }) => {
  const it = test.skipIf(skip);

  it('signs up, out and in again, and shows each message once', async () => {
    const ann = (await library(kind)).visitor();
    const form = { name: '<Ann>', email: ' Ann@Example.com ', password: PASSWORD };
    expect((await ann.post('/central/signup', { form })).text).toContain('Welcome, &lt;Ann&gt;.');
    expect((await ann.get('/central')).text).not.toContain('Welcome, ');

    const cookie = `session=${ann.cookies.get('session')}`;
    expect((await ann.post('/central/logout')).text).toContain('You are signed out.');
    await ann.get('/central/api/loans', { headers: { cookie }, status: 401 });

    const asked = await ann.get('/central/loans');
    expect(asked.url).toBe('http://localhost/central/login?next=%2Fcentral%2Floans');
    const back = await ann.post(asked.url, { form: { email: 'ann@example.com', password: PASSWORD } });
    expect(back.url).toBe('http://localhost/central/loans');
  });

  it('keeps a bad form, but not its password, and names each fault', async () => {
    const ann = (await library(kind)).visitor();
    const bad = await ann.post('/central/signup', {
      form: { name: ' ', email: '"nope', password: 'hunter2' },
      status: 422,
    });
    expect(errorsOf(bad)).toEqual({
      name: 'Enter your name.',
      email: 'Enter an address such as name@example.com.',
      password: 'Use at least 8 characters.',
    });
    expect(bad.text).toContain('value="&quot;nope"');
    expect(bad.text).not.toContain('hunter2');

    const form = { name: 'Ann', email: 'MEMBER@central.example', password: PASSWORD };
    const taken = await ann.post('/central/signup', { form, status: 422 });
    expect(errorsOf(taken)).toEqual({ email: 'This address already has a card here.' });
  });

  it('makes no librarian of a sign-up that asks for it, and stays on the site', async () => {
    const ann = (await library(kind)).visitor();
    const form = {
      name: 'Ann',
      email: 'ann@example.com',
      password: PASSWORD,
      role: 'librarian',
      branch_id: 2,
    };
    const { url } = await ann.post('/central/signup?next=//other.example', { form });
    expect(url).toBe('http://localhost/central');
    await ann.get('/central/desk', { status: 403 });
    await ann.get('/harbour/loans', { status: 403 });
  });

  it('answers a wrong password, an unknown address and another branch’s card alike', async () => {
    const ann = (await library(kind)).visitor();
    for (const [email, password] of [
      ['member@central.example', 'wrong'],
      ['nobody@central.example', PASSWORD],
      ['member@harbour.example', PASSWORD],
    ]) {
      const page = await ann.post('/central/login', { form: { email, password }, status: 422 });
      expect(errorsOf(page)).toEqual({ password: 'The email address or the password is wrong.' });
    }
  });

  it('changes a password, which ends the other sessions', async () => {
    const { signIn, visitor } = await library(kind);
    const [laptop, phone] = [await signIn('member'), await signIn('member')];
    const password = 'a longer secret';
    await laptop.post('/central/password', { form: { current: 'wrong', password }, status: 422 });
    await laptop.post('/central/password', { form: { current: PASSWORD, password } });
    await laptop.get('/central/api/loans');
    await phone.get('/central/api/loans', { status: 401 });
    await visitor().post('/central/login', { form: { email: 'member@central.example', password } });
  });

  it('limits attempts by address', async () => {
    const { visitor } = await library(kind);
    for (let n = 0; n < 30; n++) await visitor().post('/central/login', { form: {}, status: 422 });
    expect((await visitor().post('/harbour/signup', { form: {}, status: 429 })).text).toContain('One moment');
    await visitor({ address: '192.0.2.1' }).post('/central/login', { form: {}, status: 422 });
  });
});
