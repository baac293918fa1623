import { isBytes, tagOf } from '../../core/built-in-objects.js';
import { fromHex } from '../../core/formats/hex.js';
import { changedOnTheWay, isMarked, MARK, type Packing } from '../packing.js';
import { quoteText } from '../quoting.js';
import { COLUMN, fragment } from '../sql-fragment.js';

const [VALUE, MARKED] = [[COLUMN], [`char(1) || ${quoteText(MARK.slice(1))} ||`]] as const;

// Any column can hold any storage class. Drivers cut text at a NUL, drop a leading byte-order mark and round integers
// from 2^53, and JSON has no infinity.
const PACKED = [
  ...fragment`CASE typeof(${VALUE}) WHEN 'blob' THEN ${MARKED} 'x' || hex(${VALUE})`,
  ...fragment` WHEN 'text' THEN iif(instr(${VALUE}, char(0)) OR unicode(${VALUE}) IN (1, 65279), ${MARKED} json_quote(${VALUE}), ${VALUE})`,
  ...fragment` WHEN 'integer' THEN iif(${VALUE} / 9007199254740992, ${MARKED} ${VALUE}, ${VALUE})`,
  ...fragment` ELSE iif(abs(${VALUE}) = 9e999, ${MARKED} ${VALUE}, ${VALUE}) END`,
];

export const packing: Packing = {
  pack: () => PACKED,
  unpacker:
    ({ kind, typeName }) =>
    (raw) => {
      if (isMarked(raw)) return unpacked(raw.slice(MARK.length));
      if (typeof raw !== 'object' && typeof raw !== 'boolean') return raw;
      if (isBytes(raw)) return raw;
      if (tagOf(raw) === 'ArrayBuffer') return new Uint8Array(raw as ArrayBuffer);
      // A field of a document arrives parsed in a nested row. From a blob, an object is what JSON made of the bytes.
      if (kind === 'json' && typeName !== 'blob') return raw;
      throw changedOnTheWay(raw);
    },
  asTable: (statement, names) =>
    fragment`(WITH STORED_ROWS(${[names.join(', ')]}) AS (${statement}) SELECT * FROM STORED_ROWS)`,
};

function unpacked(text: string): unknown {
  if (text.startsWith('x')) return fromHex(text.slice(1));
  if (text.startsWith('"')) return JSON.parse(text);
  return /^-?\d+$/.test(text) ? BigInt(text) : text.startsWith('-') ? -Infinity : Infinity;
}
