// What clients may send. The pages and the API share these, and the messages are shown beside the fields.
import { Upload } from '@chainring/core';
import { z } from 'zod';

/** PostgreSQL cannot store a NUL, and no title or name has a use for one. */
const NO_NUL = /^[^\0]*$/;

const text = (longest: number, missing?: string): z.ZodString =>
  z
    .string(missing)
    .trim()
    .max(longest, `Use at most ${longest} characters.`)
    .regex(NO_NUL, 'Use plain text.');
const required = (longest: number, missing: string): z.ZodString => text(longest, missing).min(1, missing);
const between = (min: number, max: number): z.ZodInt =>
  z.int(`Enter a whole number from ${min} to ${max}.`).min(min).max(max);

const email = required(254, 'Enter your email address.')
  .toLowerCase()
  .regex(z.regexes.unicodeEmail, 'Enter an address such as name@example.com.');
const password = z.string('Enter your password.').min(1, 'Enter your password.');
const newPassword = z
  .string('Choose a password.')
  .min(8, 'Use at least 8 characters.')
  .max(200, 'Use at most 200 characters.')
  .regex(NO_NUL, 'Use plain text.');

export const loginSchema = z.object({ email, password });
export const signupSchema = z.object({
  name: required(100, 'Enter your name.'),
  email,
  password: newPassword,
});
export const passwordSchema = z.object({ current: password, password: newPassword });

export const bookSchema = z.object({
  title: required(200, 'Enter the title.'),
  author: required(200, 'Enter the author.'),
  year: between(-3000, 2100).nullable().default(null),
  summary: text(2000).default(''),
});

export const FORMATS = ['Paperback', 'Hardback', 'Large print', 'Audiobook'] as const;

export const editionSchema = z.object({
  format: z.enum(FORMATS, 'Choose a format.'),
  publisher: required(200, 'Enter the publisher.'),
  copies: between(0, 1000),
});

export const coverSchema = z.object({
  cover: z
    .instanceof(Upload, { error: 'Choose an image.' })
    .refine(({ size }) => size <= 2 * 1024 * 1024, 'Choose an image of at most 2 MB.'),
});

export const pageSchema = z.object({ page: z.int().min(1).default(1) });
export const searchSchema = z.object({ q: z.string().trim().max(200).default('') });
