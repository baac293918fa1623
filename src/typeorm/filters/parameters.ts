import { isBytes } from '../../core/built-in-objects.js';
import { UnknownEnumValue } from '../../core/enums/unknown-enum-value.js';
import { mapShared } from '../../core/map-shared.js';
import { refusal } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import { canWrite, type ColumnCodec } from '../../dialects/column-codec.js';
import { singleOperand } from '../../dialects/filters/equality.js';
import { codecOf, type Column, type Entity } from '../conversion.js';
import { isToken, keyText, tokenValue } from '../keys/tokens.js';
import { checkNotOfConvention } from '../schema/conventions.js';
import type { State } from '../state.js';
import { ColumnFilter } from './column-filter.js';
import { StoredValue } from './stored-value.js';

/** Lists the codecs of each value object class. Columns with one converter and one type count once. */
export function indexClasses(state: State, columns: readonly Column[]): void {
  const { codecsByClass } = state;
  codecsByClass.clear();
  for (const column of columns) {
    const codec = codecOf(column)?.item ?? codecOf(column);
    const prototype = codec && traitsOf(codec.converter).model.modelClass?.prototype;
    if (!prototype) continue;
    state.hasDateClass ||= prototype instanceof Date;
    const codecs = codecsByClass.get(prototype) ?? [];
    const isSame = (other: ColumnCodec): boolean =>
      other.converter === codec.converter && other.handler.columnType.name === codec.handler.columnType.name;
    if (!codecs.some(isSame)) codecsByClass.set(prototype, [...codecs, codec]);
  }
}

/** Converts value objects and key tokens. What needs no conversion is returned as it is, a list included. */
export function boundValue(state: State, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return isToken(value) ? tokenValue(value) : value;
  if (Array.isArray(value)) return mapShared<unknown>(value, (item) => boundValue(state, item));
  // Bytes and dates are also what plain columns are given.
  if (isBytes(value) || Object.getPrototypeOf(value) === Date.prototype) return value;
  if (value instanceof UnknownEnumValue) return (value as UnknownEnumValue).stored;
  if (value instanceof StoredValue) return value.value;
  if (value instanceof ColumnFilter) return value.codec.write(value.operand);
  const codecs = codecsFor(value, state);
  if (codecs) return agreedValue(value, codecs);
  checkNotOfConvention(state.conventionClasses, value);
  return value;
}

/** The same for a statement's list of values, as its driver can bind them. */
export function boundInOrder(state: State, given: unknown[] | undefined): unknown[] | undefined {
  const values = boundValue(state, given) as unknown[] | undefined;
  return state.driver.bind && Array.isArray(values) ? values.map(state.driver.bind) : values;
}

/** The same for a builder's parameters. */
export function boundByName(
  state: State,
  named: Entity | undefined,
  escape: (named: Entity | undefined) => [string, unknown[]],
): [string, unknown[]] {
  // Looking through the result is far cheaper than through the names. But SQLite's driver prints any Date first.
  const statement = escape(named);
  if (!state.hasDateClass && boundValue(state, statement[1]) === statement[1]) return statement;
  return escape(
    Object.fromEntries(Object.entries(named ?? {}).map(([name, value]) => [name, boundValue(state, value)])),
  );
}

function codecsFor(value: object, state: State): ColumnCodec[] | undefined {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null ? undefined : (state.codecsByClass.get(prototype) ?? codecsFor(prototype, state));
}

/** A parameter does not say which column it is for, so every column of its class must store it alike. */
function agreedValue(model: object, codecs: readonly ColumnCodec[]): unknown {
  // A column that cannot hold the value, as it is too long, is not the one meant.
  const fitting = codecs.filter((codec) => canWrite(codec, model));
  const values = (fitting.length > 0 ? fitting : codecs).map((codec) => singleOperand(codec, model));
  if (new Set(values.map((value) => value !== null && keyText(value))).size === 1) return values[0];
  const expected = 'a class that all its columns store alike, as a parameter';
  throw refusal('UNSUPPORTED_FILTER', model, expected, 'Name the column with toDatabase().');
}
