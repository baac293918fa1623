import { ConversionError, relocated, segmentsOf } from '../conversion-error.js';

export type PathSegment = string | number;

/** Spells a path as code would: `lines[3].qty`, `labels["en-GB"]`. */
export function formatPath(segments: readonly PathSegment[]): string {
  return segments
    .map((segment, index) => {
      if (typeof segment === 'number' || !/^[\p{L}_$][\p{L}\d_$]*$/u.test(segment)) {
        return `[${JSON.stringify(segment)}]`;
      }
      return index === 0 ? segment : `.${segment}`;
    })
    .join('');
}

/** The same failure, seen from further out in the document. */
export function under(error: unknown, ...segments: readonly PathSegment[]): unknown {
  if (!(error instanceof ConversionError) || segments.length === 0) return error;
  const whole = [...segments, ...segmentsOf(error)];
  return relocated(error, { path: formatPath(whole), segments: whole });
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
