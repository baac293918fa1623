import { jsonWriter } from '../../core/documents/json-spelling.js';
import { sameJson } from '../../core/documents/json-value.js';
import { valueFree } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { columnError, type ColumnCodec } from '../column-codec.js';
import type { Dialect } from '../dialect.js';

const UNANSWERABLE = {
  none:
    'Found a filter on a column where equal values can be stored differently, so it would miss rows. ' +
    'Filter on another column, or compare after loading.',
  equality:
    "Found a range or an ordering on a column whose stored order is not the model's order. " +
    'List the values to match, or use a converter that keeps the order.',
};

const ON_CIPHERTEXT =
  'Found a filter or an ordering on ciphertext, expected a null check, or equality on a column that is encrypted with ' +
  'deterministic: true and has no legacy values. Do the rest after loading.';

export function checkQueryable(codec: ColumnCodec, need: 'equality' | 'order'): void {
  if (codec.queryable === 'order' || codec.queryable === need) return;
  const problem = traitsOf(codec.converter).secrecy ? ON_CIPHERTEXT : UNANSWERABLE[codec.queryable];
  throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
}

/** A pattern is matched against the stored text as it is, so there must be text to match. */
export function checkSearchable(codec: ColumnCodec): void {
  const { converter } = codec;
  if (!traitsOf(converter).secrecy && (converter.queryable !== 'none' || converter.storage.kind === 'json')) return;
  const problem =
    'Found a pattern filter on a column whose stored text says nothing about its value. Filter after loading.';
  throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
}

export function checkSortable(codec: ColumnCodec): void {
  if (traitsOf(codec.converter).secrecy?.isWhole) throw columnError(codec, 'UNSUPPORTED_FILTER', ON_CIPHERTEXT);
}

/** An `encode` with a random part, such as a salt, gives a value that no row holds. */
export function checkRepeatable(codec: ColumnCodec, model: unknown): void {
  const { converter } = codec;
  const traits = traitsOf(converter);
  if (!traits.model.isMapped && !traits.shape.items && converter.storage.kind !== 'json') return;
  const write = jsonWriter(converter);
  if (sameJson(write(model), write(model))) return;
  const problem =
    'Found a converter that stores one value differently each time, so no row would match. Compare after loading.';
  throw columnError(codec, 'UNSUPPORTED_FILTER', problem);
}

/** The database would fail too, but not say which limit was met. */
export function checkParameterCount({ name, maxParameters }: Dialect, count: number): void {
  if (count <= maxParameters) return;
  const problem = `Found a statement with ${count} values, expected at most the ${maxParameters} that ${name} can bind.`;
  throw valueFree('UNSUPPORTED_FILTER', `${problem} Split the list, or join a table that holds it.`);
}
