import { fromHex, toHex } from '../../core/formats/hex.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { parsedAs, sentAsText } from './text.js';

export function spellBytes(bytes: Uint8Array): string {
  return `\\x${toHex(bytes)}`;
}

export function bytesHandler(columnType: ColumnType): TypeHandler<Uint8Array> {
  return {
    ...sentAsText(columnType, spellBytes),
    toDriver: (stored) => stored,
    asText: {
      kind: 'bytes',
      spell: (bytes) => spellBytes(bytes as Uint8Array),
      parse: (text) => parsedAs('bytea', text),
    },
    // Inside an array or a JSON aggregate, bytes arrive as text.
    fromDriver(raw) {
      if (typeof raw !== 'string') return raw;
      if (raw.startsWith('\\x')) return fromHex(raw.slice(2));
      throw refusal('SETUP_REQUIRED', raw, 'bytes in hex format', "Set bytea_output to 'hex'.");
    },
  };
}
