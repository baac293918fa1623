import { ConversionError } from '../../core/conversion-error.js';
import { quoteIdentifier } from '../../dialects/quoting.js';
import type { PostgresSession } from '../../drivers/driver.js';
import { qualified, type WriteOptions } from '../options.js';
import { waitUntilFree } from '../shared-connection.js';
import { codeOf } from '../server-errors.js';
import { readerOf, type Change, type Writer } from '../table.js';
import { tableFacts, type KeyPart, type PostgresColumn } from './catalogue.js';
import { rowsFrom, rowsOf, VERSION } from './rows.js';
import { analyze } from './statistics.js';
import { openColumn } from './table.js';
import { atomically, isInTransaction, settingOf } from './transaction.js';

// Well below deadlock_timeout, so that we give way before Postgres picks the application as the loser.
const PATIENCE = '50ms';
// A lock was not available, a serialization failed, or there was a deadlock.
const GAVE_WAY = ['55P03', '40001', '40P01'];
const MAX_ATTEMPTS = 100;

export async function postgresWriter(
  session: PostgresSession,
  options: WriteOptions,
  isSecret: boolean,
): Promise<Writer> {
  const [table, column] = await openColumn(session, options);
  if (table.key.length === 0) {
    const problem =
      'Found a table with no primary key, by which to go through its rows. Add one, or use convertColumn().';
    throw new ConversionError('UNSUPPORTED', problem, column.location);
  }
  const read = readerOf(session);
  const rows = rowsOf(read, options, table.key, [column]);
  const isJoined = await isInTransaction(session);
  // One statement alone leaves no transaction open, in which a write on a shared connection could land.
  const needsTransaction =
    isJoined ||
    options.lockTimeout !== undefined ||
    (await settingOf(session, 'transaction_isolation')) !== 'read committed';
  const inTransaction = <Result>(work: () => Promise<Result>): Promise<Result> =>
    atomically(session, { lock_timeout: options.lockTimeout }, work);
  // The key only spares the search of every partition.
  const key = table.isPartitioned ? table.key : [];
  const update = updateSql(qualified(options), column, key);

  /** Gives the changes that were not stored, and the id of the transaction that stored the others. */
  const write = async (changes: readonly Change[]): Promise<{ left: Change[]; id: string }> => {
    const lists = [
      ...[...VERSION, ...key].map((_, at) => changes.map(({ row }) => row.locator[at])),
      changes.map(({ value }) => value),
    ];
    const [[positions, id] = []] = await read(
      update,
      lists.map((list) => JSON.stringify(list)),
    );
    const written = new Set(JSON.parse(String(positions)) as number[]);
    return { left: changes.filter((_, index) => !written.has(index + 1)), id: String(id) };
  };

  // On a connection that the application shares, our statement may have run inside its transaction.
  const isCommitted = async (id: string): Promise<boolean> => {
    let status: unknown;
    await waitUntilFree(async () => {
      status = (await read('SELECT txid_status($1::text::bigint) AS status', [id]))[0]?.[0];
      return status !== 'in progress';
    }, options);
    return status === 'committed';
  };

  return {
    table,
    column,
    isJoined,
    isKey: column.isReferenced || table.isKey(column.name),
    async page(after, size) {
      const page = await rows.page(after, size);
      if (page.length === 0) await tableFacts(read, options, true); // a policy may have come in meanwhile
      return page;
    },
    async replace(changes) {
      try {
        const { left, id } = await (needsTransaction ? inTransaction(() => write(changes)) : write(changes));
        return isJoined || (await isCommitted(id)) ? left : changes;
      } catch (error) {
        if (GAVE_WAY.includes(codeOf(error))) return changes;
        throw error;
      }
    },
    async replaceLocked(row, plan) {
      for (let attempt = 1; ; attempt++) {
        if (!isJoined) await waitUntilFree(async () => !(await isInTransaction(session)), options);
        let isLocked = false;
        try {
          return await inTransaction(async () => {
            const current = await rows.withKeyOf(row, 'FOR NO KEY UPDATE');
            isLocked = true;
            const changes = current
              .map((row) => ({ row, value: plan(row) }))
              .filter(({ value }) => value !== undefined);
            const skipped = changes.length === 0 ? 0 : (await write(changes)).left.length;
            return { written: changes.length - skipped, skipped };
          });
        } catch (error) {
          // A row that moves to another partition fails whoever waits for it, as a serialization does.
          const mayRetry = GAVE_WAY.includes(codeOf(error)) && (isLocked || codeOf(error) !== '55P03');
          if (!mayRetry || attempt === MAX_ATTEMPTS) throw error;
          options.signal?.throwIfAborted();
        }
      }
    },
    isUnchanged: async (row) =>
      (await rows.withKeyOf(row)).some(({ locator }) => String(locator) === String(row.locator)),
    forgetOldValues: async () => (isSecret ? inTransaction(() => analyze(session, options)) : undefined),
  };
}

/**
 * A row is known by its version, since sending its old value would put that in the server's log. Rows that are locked
 * are skipped, and any other wait, as in a trigger or on a unique index, soon fails the statement.
 */
function updateSql(table: string, { name, sqlType, baseType }: PostgresColumn, key: readonly KeyPart[]): string {
  const column = quoteIdentifier(name);
  const fields = ['relation', 'place', 'version', ...key.map((_, index) => `k${index}`), 'written'];
  const isRow = [
    't.ctid = v.place::tid AND t.tableoid = v.relation::oid',
    ...key.map((part, index) => `t.${quoteIdentifier(part.name)} = v.k${index}::${part.sqlType}`),
  ].join(' AND ');
  return `
WITH locked AS MATERIALIZED (
  SELECT v.* FROM ${rowsFrom(fields.length)} WITH ORDINALITY AS v(${fields.join()}, position),
    LATERAL (SELECT FROM ${table} t WHERE ${isRow} AND t.xmin = v.version::xid LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED) AS own
  WHERE (SELECT set_config('lock_timeout', '${PATIENCE}', true)) IS NOT NULL
), done AS (
  UPDATE ${table} t SET ${column} = v.written::${baseType} FROM locked v WHERE ${isRow}
  RETURNING v.position, t.${column}::text = v.written::${sqlType}::text COLLATE "C" AS is_stored
) SELECT coalesce(json_agg(position), '[]')::text AS positions, txid_current()::text AS id FROM done WHERE is_stored`;
}
