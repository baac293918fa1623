import { formatMoment, parseMoment } from '../../core/formats/moment.js';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import { isSameStored } from '../../dialects/same-stored.js';
import type { Conversion } from '../conversion.js';
import { isToken, tokenValue, writeKey } from '../keys/tokens.js';
import { Held } from './value-maps.js';

const RESPELLED_KEY =
  'Found a key that is not spelled as its converter writes it, so a save would not find its row. ' +
  'Convert the column, or use a converter that keeps the spelling, such as text() or temporal().';

export function storedValue({ codec, isKey }: Conversion, value: unknown): unknown {
  if (value == null) return value;
  if (!isKey) return codec.write(value);
  return isToken(value) ? tokenValue(value) : writeKey(codec, value);
}

export function loadedValue({ codec, isKey }: Conversion, raw: unknown): unknown {
  if (raw instanceof Held) return raw.model;
  if (raw === undefined) return raw;
  const model = codec.read(raw);
  if (!isKey || model === null || isSameStored(codec, raw, codec.write(model))) return model;
  // A filter finds a date in any text, but a foreign key must hold the very same one.
  if (
    !codec.handler.columnType.isLinked &&
    codec.dialect.keepsText(codec.handler.columnType) &&
    isSameMoment(codec, raw, model)
  )
    return model;
  throw columnError(codec, 'INVALID_FORMAT', RESPELLED_KEY);
}

function isSameMoment({ converter, write }: ColumnCodec, raw: unknown, model: unknown): boolean {
  if (converter.storage.kind !== 'timestamp') return false;
  return formatMoment(parseMoment(raw)) === formatMoment(parseMoment(write(model)));
}
