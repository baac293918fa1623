import type { PathSegment } from '../../core/conversion-error.js';
import type { AnyConverter, StorageKind } from '../../core/converter.js';
import { traitsOf } from '../../core/traits.js';
import type { Field } from '../dialect.js';
import { quoteText } from '../quoting.js';
import { bound, fragment, type SqlFragment } from '../sql-fragment.js';
import { canonicalTimestamp, canonicalTimestamps } from '../text-column.js';
import { dateKey } from './date-text.js';
import { asNumber, unlessNaN } from './numbers.js';
import { checkNoNul, textHandler } from './text.js';
import { handlerFor } from './types.js';

export const NUMBER_CASTS: Partial<Record<StorageKind, 'NUMERIC' | 'DOUBLE PRECISION'>> = {
  int: 'NUMERIC',
  safeInt: 'NUMERIC',
  int64: 'NUMERIC',
  decimal: 'NUMERIC',
  float: 'DOUBLE PRECISION',
};

/** A value that is not of its kind becomes NaN or infinity where the type has one, so that selecting it fails. */
export function field(document: SqlFragment, path: readonly PathSegment[], converter: AnyConverter): Field {
  const { kind, precision, scale } = converter.storage;
  const [text, handler] = [
    follow(document, path, 'text'),
    handlerFor({ kind, ...(precision && { precision, scale }) }),
  ];
  const only = (pattern: string, value: SqlFragment): Field => ({
    expression: fragment`CASE WHEN ${text} ~* ${[quoteText(pattern)]} THEN ${value} END`,
    handler,
  });
  const numberType = NUMBER_CASTS[kind];
  if (numberType) return { expression: asNumber(text, numberType), handler: { ...handler, ifReadable: unlessNaN } };
  switch (kind) {
    case 'bool':
      return only('^ *(t|true|1|f|false|0) *$', fragment`CAST(${text} AS BOOLEAN)`);
    case 'uuid':
      return only(
        '^([{]X[}]|X)$'.replaceAll('X', '[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}'),
        fragment`CAST(${text} AS UUID)`,
      );
    case 'bytes':
      return only('^([a-z0-9+/]{4})*([a-z0-9+/]{2}==|[a-z0-9+/]{3}=)?$', fragment`decode(${text}, 'base64')`);
    case 'timestamp':
    case 'dateTime':
      return timestampField(text, converter);
    case 'date':
    case 'time':
      // These sort as text, and a cast could not be indexed.
      return { expression: fragment`(${text} COLLATE "C")`, handler: handlerFor({ kind }, { name: 'text' }) };
    case 'json':
      return { expression: fragment`NULLIF(${follow(document, path, 'json')}, 'null')`, handler };
    default:
      return { expression: text, handler };
  }
}

/** A `Date` fits a timestamptz. The nanoseconds of a Temporal value need text. */
function timestampField(text: SqlFragment, converter: AnyConverter): Field {
  const { storage } = converter;
  if (!traitsOf(converter).search.dateForm && !storage.isStrict) {
    const handler = canonicalTimestamps(storage, textHandler({ name: 'text' }), 'LEAST');
    return { expression: fragment`(${canonicalTimestamp(dateKey(text, 9), text)} COLLATE "C")`, handler };
  }
  const { isStrict } = storage;
  return {
    expression: fragment`CAST(COALESCE(${dateKey(text, 3)} || '+00', 'infinity' || left(${text}, 0)) AS TIMESTAMPTZ)`,
    handler: {
      ...handlerFor({ kind: 'timestamp', ...(isStrict && { isStrict }) }),
      ifReadable: (value) => fragment`NULLIF(${value}, 'infinity')`,
    },
  };
}

export function follow(document: SqlFragment, path: readonly PathSegment[], as: 'json' | 'text'): SqlFragment {
  const steps = path.flatMap((segment, index) => [
    as === 'text' && index === path.length - 1 ? ' ->> ' : ' -> ',
    ...step(segment),
  ]);
  return fragment`(${document}${path.length === 0 && as === 'text' ? [" #>> '{}'"] : steps})`;
}

/** A plain key is written out, so that the expression matches an index on it. Any other is bound. */
export function step(segment: PathSegment): SqlFragment {
  if (typeof segment === 'number') return [String(segment)];
  return /^\w+$/.test(segment) ? [quoteText(segment)] : fragment`CAST(${bound(checkNoNul(segment))} AS TEXT)`;
}
