import { readBoolean } from '../../core/base/bool.js';
import { timestamp } from '../../core/base/timestamp.js';
import { sameJson } from '../../core/documents/json-value.js';
import { exactNumber } from '../../core/formats/numeral.js';
import { unlessRefused } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { canWrite, columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { fitsColumn, readAsStored } from '../../dialects/given-values.js';
import { isSameStored } from '../../dialects/same-stored.js';
import { Verbatim } from '../../dialects/sql-fragment.js';
import { isToken } from '../keys/tokens.js';
import type { State } from '../state.js';
import { ColumnFilter } from './column-filter.js';
import { StoredValue } from './stored-value.js';

// A parameter of a string condition may hold a model or a stored value. This decides which.

/** `same` could be both and would mean the same, and `either` would not. `unusable` is for its converter to refuse. */
type Kind = 'model' | 'same' | 'either' | 'stored' | 'unusable';

const NUMERAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const AMBIGUOUS =
  'a parameter of a string condition could be a model or a stored value, and was bound as stored. To have such ' +
  "parameters converted, pass parameters: 'models' to withConverters().";

/** The values of one comparison: each as its model, or as `Verbatim` if it is to be bound as it is. */
export function modelsAmong(
  state: State,
  codec: ColumnCodec,
  values: readonly unknown[],
  isFromObject: boolean,
): unknown[] {
  const isGiven = (value: unknown): boolean =>
    value != null &&
    !(value instanceof Verbatim) &&
    !(value instanceof StoredValue) &&
    !isToken(value) &&
    !(value instanceof ColumnFilter);
  const asItIs = (value: unknown): Verbatim => (value instanceof Verbatim ? value : new Verbatim(value));
  if (state.takesModels) return values.map((value) => (isGiven(value) ? asModel(codec, value) : asItIs(value)));

  const kinds = values.map((value) => (isGiven(value) ? kindOfValue(codec, value) : undefined));
  // The values of one list or range are of one kind, so one that can only be a model speaks for the rest.
  const areModels = isFromObject || (kinds.includes('model') && !kinds.includes('stored'));
  return values.map((value, index) => {
    const kind = kinds[index];
    if (kind === 'either' ? !areModels : kind === 'stored' && spellsOtherValue(codec, value)) warnOnce(state, codec);
    return kind === undefined || kind === 'stored' || (kind === 'either' && !areModels) ? asItIs(value) : value;
  });
}

export function warnOnce(state: State, { location }: ColumnCodec): void {
  if (!state.hasWarned) state.dataSource.logger.log('warn', `${location.table}.${location.column}: ${AMBIGUOUS}`);
  state.hasWarned = true;
}

/** Whether binding this model as it is would send what the column stores for it. */
export function isOwnStoredForm(codec: ColumnCodec, model: unknown): boolean {
  return unlessRefused(
    () =>
      sameJson(
        codec.item ? (model as unknown[]).map((item) => codec.converter.encode(item)) : codec.converter.encode(model),
        model,
      ),
    false,
  );
}

/** A query string's `'1'` is bound as it is, though a plain column would have taken it for the member 1. */
function spellsOtherValue(codec: ColumnCodec, value: unknown): boolean {
  const isOther = (model: unknown): boolean => !isSameStored(codec, value, codec.write(model));
  const models = typeof value === 'string' && !codec.item ? spelledBy(value) : [];
  return models.some((model) => unlessRefused(() => isOther(model), false));
}

function kindOfValue(codec: ColumnCodec, value: unknown): Kind {
  const { search, shape, model, secrecy } = traitsOf(codec.converter);
  if (search.claims?.(value)) return 'stored';
  const read = readAsStored(codec, value);
  if (canWrite(codec, value)) {
    if (!read || !isDeclared(codec, value, read.model)) return 'model';
    return unlessRefused(() => codec.equals(read.model, value), false) ? 'same' : 'either';
  }
  // Bound as it is, it could put a plaintext into the statement.
  if (secrecy && !read) return 'unusable';
  // With no conversion the database compares it as for a plain column. Otherwise it may be a stored value of no row.
  const isUnconverted = !shape.layout && !model.isMapped;
  return read || isUnconverted || fitsColumn(codec, value) ? 'stored' : 'unusable';
}

/** Whether a value is one that the converter writes or lists, and not merely one that it tolerates. */
function isDeclared(codec: ColumnCodec, value: unknown, model: unknown): boolean {
  if (typeof value === 'object' || codec.item || codec.converter.storage.kind === 'json') return true;
  return (
    fitsColumn(codec, value) &&
    unlessRefused(() => codec.spellings(model).some((stored) => isSameStored(codec, value, stored)), true)
  );
}

/** As for a plain column, text may spell a number, a boolean or a timestamp. */
function asModel(codec: ColumnCodec, value: unknown): unknown {
  if (codec.item && Array.isArray(value))
    return value.map((item: unknown) => (item == null ? item : asModel(codec.item as ColumnCodec, item)));
  const { search, model } = traitsOf(codec.converter);
  if (!search.claims?.(value)) {
    if (canWrite(codec, value)) return value;
    const spelled = typeof value === 'string' ? spelledBy(value).find((each) => canWrite(codec, each)) : undefined;
    if (spelled !== undefined) return spelled;
  }
  const read = readAsStored(codec, value);
  // The converter says best what is wrong with a value that is neither.
  if (!read && !search.claims?.(value)) return value;
  if (read && model.isPlainNumber) return read.model;
  const problem =
    "Found a stored value as a parameter, expected a model, as parameters: 'models' is set. Pass the model, or the result of toDatabase().";
  throw columnError(codec, 'WRONG_TYPE', problem);
}

function spelledBy(text: string): unknown[] {
  const readers: ((text: string) => unknown)[] = [readBoolean];
  if (NUMERAL.test(text))
    readers.unshift(exactNumber, (digits) => (/^[+-]?\d+$/.test(digits) ? BigInt(digits) : undefined));
  if (/(?:Z|[+-]\d\d:\d\d)$/.test(text)) readers.push((iso) => timestamp().decode(iso));
  return readers.flatMap((read) => unlessRefused(() => read(text), undefined) ?? []);
}
