import { unlessRefused } from '../../core/refusals.js';
import { traitsOf } from '../../core/traits.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { affinityOf } from '../../dialects/sqlite/affinity.js';
import { isWide } from '../../dialects/sqlite/numbers.js';
import { checkNotNumeric } from '../../dialects/sqlite/text.js';
import type { RealColumn } from '../table.js';
import { typeMismatch, writtenFormat, writtenTexts } from '../written-values.js';

/** SQLite ignores sizes. All that a type decides is whether text becomes a number, or a number text or a double. */
export function sqliteTypeProblem(codec: ColumnCodec, real: RealColumn): string | undefined {
  const harm = harmOf(codec, real);
  return harm && typeMismatch(codec, real, harm);
}

function harmOf(codec: ColumnCodec, real: RealColumn): string | undefined {
  const [declared, actual] = [affinityOf(codec.handler.columnType), affinityOf(real.type)];
  const { kind } = codec.converter.storage;
  if (declared === actual || actual === 'blob' || declared === 'blob' || kind === 'bytes') return undefined;
  if (declared === 'text')
    return mayLookNumeric(codec) ? 'it turns text such as 007 into a number, and rounds long ones' : undefined;
  if (actual === 'text')
    return [...NEVER_NUMERIC, 'text', 'json'].includes(kind)
      ? undefined
      : 'it turns numbers into text, which filters compare letter by letter';
  return actual === 'real' && (kind === 'int64' || isWide(codec.converter.storage))
    ? 'it rounds integers above 2^53'
    : undefined;
}

const NEVER_NUMERIC = ['uuid', 'timestamp', 'dateTime', 'date', 'time'];

function mayLookNumeric(codec: ColumnCodec): boolean {
  const { converter } = codec;
  const texts = writtenTexts(codec);
  if (texts) return !unlessRefused(() => (texts.forEach(checkNotNumeric), true), false);
  if (NEVER_NUMERIC.includes(converter.storage.kind)) return false;
  const { shape, secrecy } = traitsOf(converter);
  if (secrecy?.isWhole) return false;
  if (converter.storage.kind === 'json') return !shape.depth;
  return !['dateAsString', 'url'].includes(writtenFormat(converter));
}
