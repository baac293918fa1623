import { DOUBLE_DIGITS } from '../../core/base/decimal.js';
import type { StorageKind } from '../../core/converter.js';
import { preview } from '../../core/preview.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { formatColumnType } from '../../dialects/column-type.js';
import type { ColumnType } from '../../dialects/dialect.js';
import { INTEGER_BITS, NUMBER_TYPES } from '../../dialects/postgres/numbers.js';
import { TEXT_TYPES } from '../../dialects/postgres/types.js';
import type { RealColumn } from '../table.js';
import { rewritten, typeMismatch, writtenMembers, writtenTexts } from '../written-values.js';
import { parseType } from './catalogue.js';

const LARGEST_OF_KIND: Partial<Record<StorageKind, number>> = {
  int: 2 ** 31 - 1,
  safeInt: 2 ** 53 - 1,
  int64: 2 ** 63,
};
const LENGTH_OF_KIND: Partial<Record<StorageKind, number>> = {
  uuid: 36,
  date: 10,
  bool: 5,
  int: 11,
  safeInt: 17,
  int64: 20,
};
const MICROSECONDS = 6;

const NO_ZONE =
  'Found a timestamp without time zone, which may hold local time, while the converter takes it for UTC. ' +
  "Say which it holds with timestamp({ zone }), such as 'UTC', or convert the column to timestamptz.";

/** A type is no problem if it holds all that can be written: what the converter makes, and its declared type lets through. */
export function postgresTypeProblem(codec: ColumnCodec, real: RealColumn): string | undefined {
  const declared = parseType(formatColumnType(codec.handler.columnType));
  if (!!codec.item !== real.isArray) return typeMismatch(codec, real, 'only one of them is an array');
  if (real.type.name === 'timestamp without time zone' && assumesUtc(codec)) return NO_ZONE;
  const harm = harmOf(codec, declared, real);
  return harm && typeMismatch(codec, real, harm);
}

function assumesUtc({ converter }: ColumnCodec): boolean {
  return converter.storage.kind === 'timestamp' && converter.storage.zone === undefined;
}

function harmOf(codec: ColumnCodec, declared: ColumnType, real: RealColumn): string | undefined {
  const { name } = real.type;
  if (codec.converter.storage.sqlType !== undefined)
    return isOwnType(declared, real) ? undefined : 'it parses, cuts or compares differently';
  const areBoth = (types: readonly string[]): boolean => types.includes(name) && types.includes(declared.name);
  if (areBoth(TEXT_TYPES)) return harmToText(codec, declared, real);
  if (areBoth(NUMBER_TYPES)) return harmToNumbers(codec, declared, real.type);
  if (name === 'jsonb' && declared.name === 'json') return undefined;
  if (name !== declared.name) return 'writes or filters may fail, or mean something else';
  if (!name.startsWith('time')) return undefined;
  // A strict Date converter reads only the second.
  const samples = name.startsWith('timestamp')
    ? ['2001-02-03 04:05:06.123456', '2001-02-03T04:05:06.123Z']
    : ['04:05:06.123456'];
  const kept = samples.map((sample) => rewritten(codec, sample)).find(Boolean);
  const written = kept === undefined ? MICROSECONDS : (/\.(\d+)/.exec(kept)?.[1]?.length ?? 0);
  const needed = Math.min(written, declared.precision ?? MICROSECONDS);
  return (real.type.precision ?? MICROSECONDS) < needed ? 'it rounds fractions of a second' : undefined;
}

/** For `sqlType`, which may name a domain or an enum, or what the domain is built on. A type without sizes holds any. */
function isOwnType(declared: ColumnType, { sqlType, type }: RealColumn): boolean {
  const spelled = (each: ColumnType): string => formatColumnType(each).toLowerCase().replaceAll('"', '');
  return [parseType(sqlType.replace(/\[\]$/, '')), type].some((real) =>
    [declared, { name: declared.name }].map(spelled).includes(spelled(real)),
  );
}

function harmToText(codec: ColumnCodec, declared: ColumnType, { type, nativeEnum }: RealColumn): string | undefined {
  if (nativeEnum) {
    const members = writtenMembers(codec)?.map(String);
    if (!members) return declared.name === 'enum' ? undefined : 'it takes only its own labels';
    const lacking = members.filter((member) => !nativeEnum.labels.includes(member));
    return lacking.length > 0 ? `it lacks the labels ${lacking.map(preview).join(', ')}` : undefined;
  }
  const lengths = writtenTexts(codec)?.map((text) => [...text].length);
  const isFilled = lengths?.every((length) => length >= (type.length ?? 0));
  if (type.name === 'character' && declared.name !== 'character' && !isFilled) return 'it pads text with spaces';
  const { kind, maxLength } = codec.converter.storage;
  const longest = lengths ? Math.max(...lengths) : (maxLength ?? LENGTH_OF_KIND[kind]);
  const needed = Math.min(longest ?? Infinity, declared.length ?? Infinity);
  return (type.length ?? Infinity) < needed ? 'it cuts or refuses longer text' : undefined;
}

/** The largest size of a number, its decimals, and its significant digits. */
type Capacity = readonly [largest: number, scale: number, digits: number];

function capacityOf({ name, precision, scale = 0 }: ColumnType): Capacity {
  if (name === 'real') return [3.4e38, Infinity, 6];
  if (name === 'double precision') return [Infinity, Infinity, DOUBLE_DIGITS];
  const bits = INTEGER_BITS[name];
  if (bits) return [2 ** (bits - 1) - 1, 0, Infinity];
  return precision === undefined ? [Infinity, Infinity, Infinity] : [10 ** (precision - scale) - 1, scale, Infinity];
}

function writtenCapacity(codec: ColumnCodec): Capacity {
  const { kind, precision, scale } = codec.converter.storage;
  if (kind === 'float') return capacityOf({ name: 'double precision' });
  const members = writtenMembers(codec)?.map((member) => Math.abs(Number(member)));
  const largest = members ? Math.max(...members) : LARGEST_OF_KIND[kind];
  if (largest === undefined) {
    const [size, decimals] = capacityOf({ name: 'numeric', precision, scale });
    return [size, decimals, precision ?? Infinity];
  }
  // A double holds each safe integer, though some have 16 digits.
  return [largest, 0, largest < 2 ** 53 ? Math.min(String(largest).length, DOUBLE_DIGITS) : Infinity];
}

function harmToNumbers(codec: ColumnCodec, declared: ColumnType, real: ColumnType): string | undefined {
  const [written, allowed, held] = [writtenCapacity(codec), capacityOf(declared), capacityOf(real)];
  const fallsShort = (index: 0 | 1 | 2): boolean => held[index] < Math.min(written[index], allowed[index]);
  if (fallsShort(1) || fallsShort(2)) return 'it rounds';
  return fallsShort(0) ? 'it refuses larger numbers' : undefined;
}
