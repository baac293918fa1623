import { isBytes } from '../../core/built-in-objects.js';
import { relocated } from '../../core/conversion-error.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { isMarked, MARK } from '../../dialects/packing.js';
import { parseArray } from '../../dialects/postgres/arrays.js';
import { bound } from '../../dialects/sql-fragment.js';
import { isVersion1, render } from '../chunks.js';

/** What a column hands to Drizzle where no hook of ours has bound the value: in a bulk write, or without `withConverters`. */
export function writerOf(codec: ColumnCodec): (model: unknown) => unknown {
  const { operand, asText } = codec.handler;
  return (model) => {
    const stored = codec.write(model);
    // Only a packed read could tell this text from a packed value.
    if (isMarked(stored)) {
      throw relocated(
        refusal('INVALID_CHARACTER', MARK, 'another start, as this one is reserved', 'Remove it.'),
        codec.location,
      );
    }
    // In a proxy's JSON, bytes would become an object, whose text the database would take for the value.
    if (asText && codec.dialect.hasTextProtocol && isBytes(stored)) {
      return Object.defineProperty(stored.subarray(), 'toJSON', { value: () => asText.spell(stored) });
    }
    if (!operand || typeof stored !== 'string' || codec.converter.storage.kind !== 'json') return stored;
    if (isVersion1) return codec.item ? jsonItems(stored) : new JsonParameter(stored);
    if (codec.item) return stored;
    // On 0.45 drivers take a document as its text, apart from Bun's. A column can return SQL while a statement is printed,
    // but not while a placeholder is filled, and only the stack tells the two apart.
    const stack = 'Bun' in globalThis ? (new Error().stack ?? '') : '';
    if (stack.includes('buildQueryFromSourceParams')) return render(operand(bound(stored)), undefined);
    return /[/\\]bun-sql[/\\]/.test(stack) ? new JsonParameter(stored) : stored;
  };
}

/** postgres.js 4 would encode the text of such an array as one document. A driver that takes no list gets the text. */
function jsonItems(array: string): unknown[] {
  const items = parseArray(array).map((item) => item && new JsonParameter(item));
  return Object.defineProperty(items, 'toString', { value: () => array });
}

/** A document that is encoded exactly once, whoever does it. */
class JsonParameter {
  constructor(private readonly text: string) {}

  /** A driver encodes the parameter alone, and so with no key. A proxy encodes the list of them, to pass each on as it is. */
  toJSON(key: string): unknown {
    return key === '' ? JSON.parse(this.text) : this.text;
  }

  toString(): string {
    return this.text;
  }
}
