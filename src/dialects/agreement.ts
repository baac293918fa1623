import { sameBytes } from '../core/base/bytes.js';
import { isBytes } from '../core/built-in-objects.js';
import { ConversionError } from '../core/conversion-error.js';
import type { AnyConverter, EnumConverter } from '../core/converter.js';
import { areAlike, childrenOf } from '../core/format.js';
import { traitsOf } from '../core/traits.js';
import { canWrite, columnCodec, columnError, strictly, type ColumnCodec } from './column-codec.js';
import { formatColumnType } from './column-type.js';

/**
 * The target's converter reads the source's values in a union, its column holds them after a copy, or SQL compares the
 * two columns. Expressions and the rows of a union are matched, which differs in that text never equals a number.
 */
export type Meeting = 'united with' | 'filled from' | 'compared with' | 'matched with';

const passesOn = (meeting: Meeting): boolean => meeting === 'united with' || meeting === 'filled from';

// Each is tried as a model and as a stored value, so that a converter with a model class of its own gets one too.
const PROBES: readonly unknown[] = [
  ...[1, 1200, 1.5, 1200n, true, '1200', '1.5', 'a', 'a@example.com', ['a', 'b'], [1, 2]],
  ...['00112233-4455-6677-8899-aabbccddeeff', '2001-02-03', '04:05:06', '2001-02-03T04:05:06Z', '2001-02-03T04:05:06'],
  new Date('2001-02-03T04:05:06Z'),
  Uint8Array.from({ length: 16 }, (_, index) => index),
];

// Numbers and times with 1 to 20 decimals.
const FINE_PROBES = Array.from({ length: 20 }, (_, index) => '12345678912345678912'.slice(0, index + 1)).flatMap(
  (digits) => [`0.${digits}`, `04:05:06.${digits}`, `2001-02-03 04:05:06.${digits}`],
);

/**
 * Refuses SQL that passes values between two columns, if a model is found that both can hold and that they store
 * differently. Converters are functions, so trying them is the only way to tell, and two that merely differ in their
 * limits or their names keep working together.
 */
export function checkAgreement(source: ColumnCodec, target: ColumnCodec, meeting: Meeting): void {
  const isSameType = formatColumnType(source.handler.columnType) === formatColumnType(target.handler.columnType);
  if (source.converter === target.converter && isSameType) return;
  const [from, to] = [source.item ?? source, target.item ?? target];
  // A day beside a moment is the application's own idea, for which the session's zone is the answer.
  const isSameKind = from.converter.storage.kind === to.converter.storage.kind;
  const isCastInexact =
    (isSameKind && to.dialect.castsInexactly(from.handler.columnType, to.handler.columnType)) ||
    (meeting === 'filled from' && wouldRound(from, to));
  if (!isCastInexact && !disagree(from, to, meeting)) return;
  const { table, column } = source.location;
  const reason = isCastInexact
    ? 'whose values the database would change on the way. Give both the same type and converter,'
    : 'whose converter stores the same value differently. Give both the same converter,';
  throw columnError(
    target,
    passesOn(meeting) ? 'UNSUPPORTED' : 'UNSUPPORTED_FILTER',
    `Found this column ${meeting} ${table}.${column}, ${reason} or convert it in a sql template.`,
  );
}

/** A database refuses a value that is too long or too large for a column, but rounds one that is too fine. */
function wouldRound(source: ColumnCodec, target: ColumnCodec): boolean {
  const isTooFine = (stored: unknown): boolean => {
    const model = tried(() => source.readStrictly(stored));
    if (model === undefined || !canWrite(source, model)) return false;
    try {
      return (target.write(model), false);
    } catch (error) {
      return error instanceof ConversionError && error.code === 'PRECISION_LOSS';
    }
  };
  return target.dialect.hasSizedTypes && FINE_PROBES.some(isTooFine);
}

function disagree(first: ColumnCodec, second: ColumnCodec, meeting: Meeting): boolean {
  if (first.handler.columnType.name === second.handler.columnType.name && areAlike(first.converter, second.converter)) {
    if (!traitsOf(first.converter).secrecy) return false;
  }
  const [source, target] = [strictly(first), strictly(second)];
  const isKept = (model: unknown, from: ColumnCodec, to: ColumnCodec): boolean =>
    tried(() => to.equals(to.read(asReturned(from, model)), model)) ?? false;
  const shared = [source, target]
    .flatMap(modelsOf)
    // What is passed on is a model as the source reads it: '1.50', and not '1.5'.
    .flatMap((model) => (passesOn(meeting) ? (tried(() => [source.read(asReturned(source, model))]) ?? []) : [model]))
    .filter((model) => [source, target].every((codec) => isKept(model, codec, codec)));
  const isText = goesByLetters(source, target, meeting);
  // Documents and random ciphertext have no one spelling.
  const isSpelled = source.converter.storage.kind !== 'json' && !traitsOf(target.converter).secrecy?.isRandom;
  const agreeOn = (model: unknown): boolean => {
    if (meeting === 'united with' || !isSpelled) return isKept(model, source, target);
    // A copy that only a tolerant read makes sense of would be missed by filters.
    const spellings = target.spellings(model).slice(0, meeting === 'filled from' ? undefined : 1);
    return spellings.some((spelling) => sameStored(source.write(model), spelling, isText));
  };
  if (!shared.every(agreeOn)) return true;

  const others = childrenOf(target.converter);
  const inner = (converter: AnyConverter): ColumnCodec => columnCodec(converter, source.dialect, source.location);
  return [...childrenOf(source.converter)].some(([key, child]) => {
    const other = others.get(key);
    return !!other && disagree(inner(child), inner(other), passesOn(meeting) ? meeting : 'matched with');
  });
}

/** Whether 1.5 and 1.50 differ there. After a copy, that is up to the target's filters. */
function goesByLetters(source: ColumnCodec, target: ColumnCodec, meeting: Meeting): boolean {
  const isText = ({ handler }: ColumnCodec): boolean => /char|text/.test(handler.columnType.name);
  if (meeting === 'filled from') return isText(target) && !target.handler.comparable;
  return meeting === 'compared with' ? isText(source) && isText(target) : isText(source) || isText(target);
}

function modelsOf(codec: ColumnCodec): unknown[] {
  const members = (codec.converter as Partial<EnumConverter<unknown>>).values ?? [];
  return [...members, ...PROBES, ...PROBES.flatMap((stored) => tried(() => [codec.read(stored)]) ?? [])];
}

/** What a driver returns for a model that was written. */
function asReturned({ write, converter, handler }: ColumnCodec, model: unknown): unknown {
  const written = write(model);
  return converter.storage.kind === 'json' && !handler.isJsonText ? JSON.parse(String(written)) : written;
}

function sameStored(a: unknown, b: unknown, isText: boolean): boolean {
  if (isBytes(a) || isBytes(b)) return isBytes(a) && isBytes(b) && sameBytes(a, b);
  if (isText) return String(a) === String(b);
  // A database compares 1.5 with 1.50.
  const plain = (value: unknown): string => String(value).replace(/(?<=^\d+)\.0+$|(?<=^\d+\.\d*[1-9])0+$/, '');
  return plain(a) === plain(b);
}

function tried<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ConversionError) return undefined;
    throw error;
  }
}
