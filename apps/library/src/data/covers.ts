import { createHash } from 'node:crypto';
import { imageDimensionsFromData } from 'image-dimensions';
import type { Db } from './tables.js';

export const COVER_TYPES = ['image/png', 'image/jpeg', 'image/webp', 'image/gif'];
export const LONGEST_SIDE = 6000;

/** The media type that the file's own header gives, if it can be a cover. What the client claims counts for nothing. */
export function coverType(image: Buffer): string | undefined {
  const found = imageDimensionsFromData(image);
  if (!found || ![found.width, found.height].every((side) => side > 0 && side <= LONGEST_SIDE))
    return undefined;
  return COVER_TYPES.find((type) => type === `image/${found.type}`);
}

/** Covers are kept in the database, so that every server has them. */
export async function saveCover(db: Db, bookId: number, type: string, image: Buffer): Promise<void> {
  const hash = createHash('sha256').update(image).digest('hex').slice(0, 20);
  await db.transaction().execute(async (trx) => {
    await trx.updateTable('books').set({ cover_hash: hash }).where('id', '=', bookId).execute();
    await trx
      .insertInto('covers')
      .values({ book_id: bookId, type, image })
      .onConflict((conflict) => conflict.column('book_id').doUpdateSet({ type, image }))
      .execute();
  });
}
