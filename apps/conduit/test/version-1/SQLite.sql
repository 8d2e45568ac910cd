BEGIN TRANSACTION;
CREATE TABLE articles (id integer primary key autoincrement, slug text not null unique, title text not null,
      description text not null, tag_list text not null, author_id bigint not null references users,
      body text not null, created_at bigint not null, updated_at bigint not null);
INSERT INTO "articles" VALUES(1,'tea-b5e159b8b91c','Tea','About tea','["drinks","tea"]',1,'Warm the pot.',1797719692152,1797719692152);
CREATE TABLE chainring_migrations (version integer primary key, applied_at text not null);
INSERT INTO "chainring_migrations" VALUES(1,'2026-12-19T22:34:48.102Z');
CREATE TABLE comments (id integer primary key autoincrement, article_id bigint not null references articles on delete cascade,
      author_id bigint not null references users,
      body text not null, created_at bigint not null, updated_at bigint not null);
INSERT INTO "comments" VALUES(1,1,2,'Thanks',1797719692208,1797719692208);
CREATE TABLE favorites (article_id bigint references articles on delete cascade,
      user_id bigint references users, primary key (article_id, user_id));
INSERT INTO "favorites" VALUES(1,2);
CREATE TABLE follows (user_id bigint references users, author_id bigint references users,
      primary key (user_id, author_id));
INSERT INTO "follows" VALUES(2,1);
CREATE TABLE tags (article_id bigint references articles on delete cascade, tag text,
      primary key (article_id, tag));
INSERT INTO "tags" VALUES(1,'drinks');
INSERT INTO "tags" VALUES(1,'tea');
CREATE TABLE tokens (digest text primary key, user_id bigint not null references users);
INSERT INTO "tokens" VALUES('a2c713b83b43e0d0a81ac7354e989c904626476436e60d293cff839e10e32297',1);
INSERT INTO "tokens" VALUES('7123d1c2711e5234c59db4175a4efb8a9bd60816ecfc2ed201c8dc80a4a0b559',2);
CREATE TABLE users (id integer primary key autoincrement, username text not null unique, email text not null unique,
      hash text not null, bio text, image text);
INSERT INTO "users" VALUES(1,'ann','ann@example.com','$scrypt$v=1$ln=15,r=8,p=3$wN++iyhX1hwGjFEqgJk0yg$8+MEhuJ49igvwmjG3IasVnU0XuryC77TM5iUOZSQzDc',NULL,NULL);
INSERT INTO "users" VALUES(2,'bob','bob@example.com','$scrypt$v=1$ln=15,r=8,p=3$/JIs54zGvxCWOkHmT9NQcg$DPgzmM368Sq4Xb34Nbo+lqM9Af2Xo6CLxphBFe9mXyw',NULL,NULL);
CREATE INDEX articles_by_age on articles (created_at, id);
CREATE INDEX articles_by_author on articles (author_id);
CREATE INDEX tags_by_name on tags (tag);
CREATE INDEX favorites_by_user on favorites (user_id);
CREATE INDEX comments_by_article on comments (article_id);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('users',2);
INSERT INTO "sqlite_sequence" VALUES('articles',1);
INSERT INTO "sqlite_sequence" VALUES('comments',1);
COMMIT;
