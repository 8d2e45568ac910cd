import type { Migration } from '@chainring/rest/database';
import type { Generated } from 'kysely';

type Id = { id: Generated<number> };
/** Times are milliseconds since 1970. */
export type Written = { authorId: number; createdAt: number; updatedAt: number };

export interface Tables {
  users: Id & { username: string; email: string; hash: string; bio: string | null; image: string | null };
  tokens: { digest: string; userId: number };
  follows: { userId: number; authorId: number };
  /** `tagList` is JSON, as it is shown. The table `tags` is its index. */
  articles: Id &
    Written & { slug: string; title: string; description: string; body: string; tagList: string };
  tags: { articleId: number; tag: string };
  favorites: { articleId: number; userId: number };
  comments: Id & Written & { articleId: number; body: string };
}

export const migrations: Migration[] = [
  ({ serial }) => `
    create table users (id ${serial}, username text not null unique, email text not null unique,
      hash text not null, bio text, image text);
    create table tokens (digest text primary key, user_id bigint not null references users);
    create table follows (user_id bigint references users, author_id bigint references users,
      primary key (user_id, author_id));
    create table articles (id ${serial}, slug text not null unique, title text not null,
      description text not null, tag_list text not null, author_id bigint not null references users,
      body text not null, created_at bigint not null, updated_at bigint not null);
    create table tags (article_id bigint references articles on delete cascade, tag text,
      primary key (article_id, tag));
    create table favorites (article_id bigint references articles on delete cascade,
      user_id bigint references users, primary key (article_id, user_id));
    create table comments (id ${serial}, article_id bigint not null references articles on delete cascade,
      author_id bigint not null references users,
      body text not null, created_at bigint not null, updated_at bigint not null);
    create index articles_by_age on articles (created_at, id);
    create index articles_by_author on articles (author_id);
    create index tags_by_name on tags (tag);
    create index favorites_by_user on favorites (user_id);
    create index comments_by_article on comments (article_id)`,
];
