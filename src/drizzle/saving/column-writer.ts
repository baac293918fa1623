import { isBytes } from '../../core/built-in-objects.js';
import { relocated } from '../../core/conversion-error.js';
import { refusal } from '../../core/refusals.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { isMarked, MARK } from '../../dialects/packing.js';
import { parseArray } from '../../dialects/postgres/arrays.js';
import { bound, type SqlFragment } from '../../dialects/sql-fragment.js';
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
    return codec.item || !('Bun' in globalThis) ? stored : documentInBun(stored, operand);
  };
}

/**
 * On 0.45, no parameter suits both of the drivers that run in Bun: Bun's own encodes a string once more, and postgres.js
 * takes nothing else. SQL suits both, but Drizzle takes that only while it prints a statement, and not while it fills a
 * placeholder. It tells a column neither which it is doing nor for which driver, so only the stack can.
 */
function documentInBun(text: string, operand: (bound: SqlFragment) => SqlFragment): unknown {
  const stack = callers();
  if (stack.includes('buildQueryFromSourceParams')) return render(operand(bound(text)), undefined);
  return /[/\\]bun-sql[/\\]session\./.test(stack) ? new JsonParameter(text) : text;
}

/** Deep enough to reach Drizzle's session, whatever limit the application has set. */
function callers(): string {
  const settings = Error as { stackTraceLimit?: number | undefined };
  const { stackTraceLimit } = settings;
  settings.stackTraceLimit = 10;
  const { stack = '' } = new Error();
  settings.stackTraceLimit = stackTraceLimit;
  return stack;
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
