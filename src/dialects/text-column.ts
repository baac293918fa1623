import { fromWallClock } from '../core/base/timestamp.js';
import type { Storage, StorageKind } from '../core/converter.js';
import { parseJsonText } from '../core/formats/json-text.js';
import { checkAsWritten, sqlDateTime } from '../core/formats/moment.js';
import type { Direction } from '../core/traits.js';
import type { TypeHandler } from './dialect.js';
import { fragment, type SqlFragment } from './sql-fragment.js';
import { checkWallClock, wallClockOf } from './wall-clock.js';

// Filters compare the text of these kinds in the value's own order.
const SORTS_AS_TEXT: readonly StorageKind[] = ['uuid', 'date', 'time', 'dateTime', 'timestamp'];

/** Any kind but bytes in a text column, given that column's handler for plain text. */
export function inTextColumn({ kind }: Storage, text: TypeHandler<string>): TypeHandler {
  if (kind === 'text') return text;
  const spell: (stored: unknown) => string = kind === 'json' ? JSON.stringify : String;
  const asText = {
    ...text,
    toDriver: (stored: unknown) => text.toDriver(spell(stored)),
    literal: (stored: unknown) => text.literal(spell(stored)),
    nearest: (stored: unknown, direction: Direction) =>
      text.nearest?.(spell(stored), direction) ?? text.toDriver(spell(stored)),
  };
  if (kind !== 'json') return { ...asText, queryable: SORTS_AS_TEXT.includes(kind) ? 'order' : 'equality' };
  return {
    ...asText,
    queryable: 'equality',
    isJsonText: true,
    fromDriver: (raw) => (typeof raw === 'string' ? parseJsonText(raw) : raw),
  };
}

/** Timestamps in a column that keeps their text, which `spell` makes of ISO text. */
export function timestampsAsText(
  storage: Storage,
  text: TypeHandler<string>,
  spell: (iso: string) => string,
): TypeHandler<string> {
  const clock = wallClockOf(storage);
  const written = (iso: string): string => spell(clock.write(iso));
  const readStrictly = (raw: unknown): unknown => {
    const iso = clock.read(raw);
    if (typeof iso === 'string') checkAsWritten(raw, written(iso));
    return iso;
  };
  return {
    ...text,
    toDriver: (iso) => text.toDriver(written(iso)),
    literal: (iso) => text.literal(written(iso)),
    nearest(iso, direction) {
      const near = clock.nearest(iso, direction);
      return typeof near === 'number' ? near : spell(near);
    },
    fromDriver: storage.isStrict
      ? readStrictly
      : storage.zone === undefined
        ? text.fromDriver
        : (raw) => checkWallClock(raw, storage),
  };
}

/** A timestamp inside a document, once SQL has brought it into one text. What it could not read comes after a `?`. */
export function canonicalTimestamp(key: SqlFragment, raw: SqlFragment): SqlFragment {
  return fragment`COALESCE(rtrim(rtrim(${key}, '0'), '.'), '?' || ${raw})`;
}

export function canonicalTimestamps({ kind }: Storage, text: TypeHandler<string>, least: string): TypeHandler<string> {
  return {
    ...timestampsAsText({ kind }, text, sqlDateTime),
    isCanonical: true,
    ifReadable: (value) => fragment`NULLIF(${[least]}(${value}, '?'), '?')`,
    // It is in UTC, also for a converter that has a zone.
    fromDriver: kind === 'timestamp' ? (raw) => fromWallClock(raw, undefined) : undefined,
  };
}
