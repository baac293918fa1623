import { ConversionError, partsOf, relocated, type PathSegment } from '../conversion-error.js';

/** The same failure, seen from further out in the document. */
export function under(error: unknown, ...segments: readonly PathSegment[]): unknown {
  if (!(error instanceof ConversionError) || segments.length === 0) return error;
  return relocated(error, { segments: [...segments, ...partsOf(error).segments] });
}

/** Maps items, holes included, and gives a failure its index. */
export function mapItems<Item, Result>(items: readonly Item[], map: (item: Item) => Result): Result[] {
  // At its final length, since an array that grows keeps spare room for as long as the row lives.
  const results = new Array<Result>(items.length);
  let index = 0;
  try {
    for (; index < results.length; index++) results[index] = map(items[index] as Item);
  } catch (error) {
    throw under(error, index);
  }
  return results;
}
