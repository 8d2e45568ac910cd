import { z } from 'zod';

export const BLANK = "can't be blank";
export const SHORT = 'is too short (minimum is 8 characters)';

// PostgreSQL stores no NUL, UTF-8 has no lone surrogate, and an index takes only so many bytes.
const storable = z.regex(/^[^\0\p{Surrogate}]*$/u);
const text = z.string().check(storable);
const filled = z
  .string({ error: ({ input }) => (input === undefined || input === null ? BLANK : undefined) })
  .min(1, BLANK)
  .check(storable);
const clearable = text.nullable().transform((value) => value || null);

const email = filled.max(255).regex(/^[^@\s]+@[^@\s]+$/);
const password = filled.max(1024).regex(/^.{8}/su, SHORT);
// No URL can name the profile `.` or `..`.
const username = filled.max(255).regex(/^(?!\.\.?$)/);
const user = z.object({ username, email, password });
const changes = user.extend({ bio: clearable, image: clearable }).partial();

// It comes out as it is stored: JSON, in alphabetical order, with no duplicates.
const tagList = z
  .array(text.max(255))
  .max(1000)
  .transform((tags) => JSON.stringify([...new Set(tags)].sort(new Intl.Collator('en').compare)));
const article = z.object({ title: filled, description: filled, body: filled, tagList: tagList.optional() });

export const newUser = z.object({ user });
export const login = z.object({ user: z.object({ email, password: filled }) });
export const userChanges = z.object({ user: changes.refine((given) => Object.keys(given).length > 0) });
export const newArticle = z.object({ article });
export const articleChanges = z.object({ article: article.partial() });
export const newComment = z.object({ comment: z.object({ body: filled }) });
export const page = z.object({ limit: z.int().min(1).default(20), offset: z.int().min(0).default(0) });
export const search = page.extend(z.object({ tag: text, author: text, favorited: text }).partial().shape);
