import { unknownInternals } from '../../core/subclass.js';
import { traitsOf } from '../../core/traits.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import type { Driver } from '../../drivers/driver.js';
import { codecOf, type Selected } from '../chunks.js';

/** What a session of Drizzle 0.45 makes of a statement. */
export interface Prepared {
  stmt?: unknown;
  fields?: readonly Selected[] | undefined;
  customResultMapper?: unknown;
  queryWithCache(sql: string, values: unknown[], run: () => Promise<unknown>): Promise<unknown>;
}

interface Origin {
  readonly selection: readonly Selected[];
  /** That of a relational query. */
  readonly mapper: unknown;
  readonly driver: Driver | undefined;
  readonly client: unknown;
}

/** Mends what a prepared query would lose between the driver and a converted column. */
export function mendPrepared(prepared: Prepared, origin: Origin): Prepared {
  if (!hasConverted(origin.selection)) return prepared;
  keepMapper(prepared, origin);
  readExactIntegers(prepared, origin);
  if (origin.driver?.hasListLikeRows) cacheLists(prepared);
  return prepared;
}

function hasConverted(selection: readonly Selected[]): boolean {
  return selection.some((item) => codecOf(item.field) ?? hasConverted(item.selection ?? []));
}

/** The session for sql.js drops the mapper, and so returns stored values. */
function keepMapper(prepared: Prepared, { mapper, selection }: Origin): void {
  if (typeof mapper !== 'function' || prepared.customResultMapper) return;
  prepared.customResultMapper = mapper;
  // It looks at these to tell an empty row from none.
  prepared.fields ??= selection;
}

function readExactIntegers(prepared: Prepared, { selection, driver, client }: Origin): void {
  if (!driver?.exactStatement) return;
  const isWide = selection.map(({ field }) => takesLargeIntegers(codecOf(field)));
  if (!isWide.includes(true)) return;
  if (!prepared.stmt) throw unknownInternals('a prepared query without its statement');
  prepared.stmt = driver.exactStatement(client, prepared.stmt, (index) => !!isWide[Number(index)]);
}

/** Exact integers slow a statement down, so a column does without them if it can hold no large one, or would refuse it. */
function takesLargeIntegers(codec: ColumnCodec | undefined): boolean {
  if (!codec) return false;
  const formats = [codec.converter, ...(traitsOf(codec.converter).shape.layout?.formats ?? [])];
  const holdsIntegers = !/^(?:text|real)$/.test(codec.handler.columnType.name);
  return formats.some(
    ({ storage: { kind } }) => kind === 'int64' || (holdsIntegers && /^(?:decimal|float|json|text)$/.test(kind)),
  );
}

function cacheLists(prepared: Prepared): void {
  const cached = prepared.queryWithCache.bind(prepared);
  const asLists = (rows: unknown): unknown =>
    Array.isArray(rows) ? rows.map((row: ArrayLike<unknown>) => Array.from(row)) : rows;
  prepared.queryWithCache = (sql, values, run) => cached(sql, values, () => run().then(asLists));
}
