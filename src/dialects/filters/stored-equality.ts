import { isInfinite } from '../../core/base/float.js';
import type { ColumnCodec } from '../column-codec.js';
import { always, isAmong, Pending, Verbatim, type Bound, type DriverValue, type SqlFragment } from '../sql-fragment.js';
import { dateViewOf, isOneOfDates } from './dates.js';
import { isOneOfDocuments } from './document-equality.js';
import { asDocument, comparable, compared, filterValue, onSubject, operand } from './subjects.js';

// Narrowing by an index binds each value twice.
const MAX_INDEXED = 10_000;

/** Rows that read as one of these stored values does. Each may be `Pending`, `Verbatim` or null. */
export function isStoredAs(codec: ColumnCodec, stored: readonly unknown[]): SqlFragment {
  if (codec.converter.storage.kind === 'json') return isOneOfDocuments(asDocument(codec), stored);
  const values = [...new Set(stored.flatMap((each) => held(codec, each)))];
  const view = values.some((value) => value instanceof Verbatim) ? undefined : dateViewOf(codec);
  if (values.length === 0) return always(compared(codec), false);
  if (view) return isOneOfDates(codec, view, values);
  const operands = values.map((value) => comparable(codec, operand(codec, value)));
  return onSubject(values.length > MAX_INDEXED ? { ...codec, indexed: undefined } : codec, (subject) =>
    isAmong(subject, operands),
  );
}

/** What to bind for a stored value. One that the column cannot hold is in no row. */
function held(codec: ColumnCodec, stored: unknown): Bound['value'][] {
  const { handler } = codec;
  const exactly = (value: unknown): DriverValue | undefined => {
    if (!handler.nearest) return handler.toDriver(value);
    const near = handler.nearest(value, 'up');
    return !isInfinite(near) && near === handler.nearest(value, 'down') ? near : undefined;
  };
  const value = filterValue(
    codec,
    stored,
    (each) => exactly(each) ?? (stored instanceof Pending ? handler.toDriver(each) : undefined),
  );
  return value === undefined ? [] : [value];
}
