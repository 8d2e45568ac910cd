// The app that every contestant serves. One link finds an organisation, a second finds a user of it by a
// whole-number id, and either answers 404 if there is none. The endpoint answers with JSON made from both.

/** `async` has handlers that await, `logged` writes a line for each request, and `post` validates a body. */
export type Variant = 'sync' | 'async' | 'logged' | 'post';

/** Starts the app on loopback and gives its port. */
export type Contestant = (variant: Variant) => Promise<number>;

export const HOST = '127.0.0.1';

export interface User {
  readonly id: number;
  readonly name: string;
}

export interface Org {
  readonly slug: string;
  readonly users: Map<number, User>;
}

export interface Note {
  readonly title: string;
  readonly stars: number;
}

const users = new Map([7, 8].map((id) => [id, { id, name: `User ${id}` }]));
const orgs = new Map(['acme', 'initech'].map((slug) => [slug, { slug, users }]));

export const findOrg = (slug: string): Org | undefined => orgs.get(slug);
export const findUser = (org: Org, id: number): User | undefined => org.users.get(id);
export const loadOrg = async (slug: string): Promise<Org | undefined> => findOrg(slug);
export const loadUser = async (org: Org, id: number): Promise<User | undefined> => findUser(org, id);

/** For the peers: what `Int` does in Chainring. NaN finds no user. */
export const toId = (text: string): number => (/^-?\d+$/.test(text) ? Number(text) : NaN);

export function profile(org: Org, user: User): object {
  return { org: org.slug, id: user.id, name: user.name };
}

export function receipt(org: Org, user: User, note: Note): object {
  return { org: org.slug, id: user.id, title: note.title, stars: note.stars };
}

export const NOTE = {
  type: 'object',
  required: ['title', 'stars'],
  properties: {
    title: { type: 'string', minLength: 1, maxLength: 200 },
    stars: { type: 'integer', minimum: 1, maximum: 5 },
    tags: { type: 'array', maxItems: 10, items: { type: 'string' } },
  },
} as const;
