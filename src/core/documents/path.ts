import { ConversionError, partsOf, relocated, type PathSegment } from '../conversion-error.js';

/** The same failure, seen from further out in the document. */
export function under(error: unknown, ...segments: readonly PathSegment[]): unknown {
  if (!(error instanceof ConversionError) || segments.length === 0) return error;
  return relocated(error, { segments: [...segments, ...partsOf(error).segments] });
}

/** Maps items, holes included, and gives a failure its index. */
export function mapItems<Item, Result>(items: readonly Item[], map: (item: Item) => Result): Result[] {
  const results: Result[] = [];
  try {
    for (const item of items) results.push(map(item));
  } catch (error) {
    throw under(error, results.length);
  }
  return results;
}
