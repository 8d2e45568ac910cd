BEGIN TRANSACTION;
CREATE TABLE articles (id integer primary key autoincrement, slug text not null unique, title text not null,
      description text not null, tag_list text not null, author_id integer not null references users,
      body text not null, created_at bigint not null, updated_at bigint not null);
INSERT INTO "articles" VALUES(1,'tea-e6072131285b','Tea','About tea','["drinks","tea"]',1,'Warm the pot.',1797718701349,1797718701349);
CREATE TABLE chainring_migrations (version integer primary key, applied_at text not null);
INSERT INTO "chainring_migrations" VALUES(1,'2026-12-19T22:18:19.099Z');
CREATE TABLE comments (id integer primary key autoincrement, article_id integer not null references articles on delete cascade,
      author_id integer not null references users,
      body text not null, created_at bigint not null, updated_at bigint not null);
INSERT INTO "comments" VALUES(1,1,2,'Thanks',1797718701419,1797718701419);
CREATE TABLE favorites (article_id integer references articles on delete cascade,
      user_id integer references users, primary key (article_id, user_id));
INSERT INTO "favorites" VALUES(1,2);
CREATE TABLE follows (user_id integer references users, author_id integer references users,
      primary key (user_id, author_id));
INSERT INTO "follows" VALUES(2,1);
CREATE TABLE tags (article_id integer references articles on delete cascade, tag text,
      primary key (article_id, tag));
INSERT INTO "tags" VALUES(1,'drinks');
INSERT INTO "tags" VALUES(1,'tea');
CREATE TABLE tokens (digest text primary key, user_id integer not null references users);
INSERT INTO "tokens" VALUES('0221c5ccbc33f09740ae4f7f373c3789d9deb974cf8416494a5c59552c5937ed',1);
INSERT INTO "tokens" VALUES('331d81ee8df8863eff92a9880297829d2ba860a763f41ea4f647f6dd4492353d',2);
CREATE TABLE users (id integer primary key autoincrement, username text not null unique, email text not null unique,
      hash text not null, bio text, image text);
INSERT INTO "users" VALUES(1,'ann','ann@example.com','$scrypt$v=1$ln=15,r=8,p=3$onVOGoovxeu5FPRz/LYGVg$luZTqmmAHZHOQyfGRqjLjDNjdyggoZACChbFA9efsbQ',NULL,NULL);
INSERT INTO "users" VALUES(2,'bob','bob@example.com','$scrypt$v=1$ln=15,r=8,p=3$6dEtCZTFhkbTHJHf6QjV9Q$CuFsFv08bmQHJRGtK3ErRhQ6Iwn89VwHFlTzCelhMNk',NULL,NULL);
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
