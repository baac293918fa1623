import { standIn } from '../core/derive.js';
import { postgres } from '../dialects/postgres/index.js';
import { parseJsonColumn } from '../dialects/postgres/json.js';
import type { Driver, IsConverted, Session } from './driver.js';

type Parser = (text: string) => unknown;

interface Result {
  readonly rows: Record<string, unknown>[];
  readonly fields: readonly { readonly name: string; readonly dataTypeID: number }[];
}

/** The members of a client or a pool that are used. */
interface Client {
  query(config: string | object, values?: readonly unknown[]): Promise<Result>;
  getTypeParser(oid: number, format?: string): Parser;
  readonly totalCount?: number;
  connect(): Promise<Client>;
  release?(): void;
  end(): Promise<void>;
  on?(event: 'error', listener: () => void): unknown;
  off?(event: 'error', listener: () => void): unknown;
}

const JSON_TYPES = [114, 3802];

// Types that `pg`, or a parser that applications often install, rounds or moves to the local time zone:
// int8, numeric, date, time, timestamp and timestamptz; then arrays of those, of JSON and of bytea.
const LOSSY_TYPES = new Set([
  ...JSON_TYPES,
  ...[20, 1700, 1082, 1083, 1114, 1184],
  ...[1016, 1231, 1182, 1183, 1115, 1185, 199, 3807, 1001],
]);

/** node-postgres, and the packages that have its interface. */
export const pg: Driver<Client> = {
  name: 'pg',
  dialect: postgres,
  // The ORMs' own objects have a `query` too.
  isClient: ({ query, manager, session, connection }: Record<string, { manager?: unknown } | undefined>) =>
    typeof query === 'function' && !(manager ?? session ?? connection?.manager),
  mayAlter: () => true,
  // Applications often install parsers that round these two.
  carries: (kind) => kind !== 'int64' && kind !== 'decimal',
  exactClient: (client, isConverted) =>
    standIn(client, { query: (sql, values) => exactQuery(client, sql as string, values, isConverted) }),
  withSession,
};

// The server refused a statement and is ready for the next, as opposed to a lost connection or the client's time-out.
const STATEMENT_FAILED = /^(?!08|57P|25P0[34]|E)[\dA-Z]{5}$/;

async function withSession<Result>(given: Client, work: (session: Session) => Promise<Result>): Promise<Result> {
  const pooled = given.totalCount === undefined ? undefined : await given.connect();
  const client = pooled ?? given;
  let isSound = true;
  // A cut connection fails the statement. Without a listener, it would also end the process.
  const onError = (): void => void (isSound = false);
  // A pool drops a client that has ended, whoever gives it back.
  const discard = (): void => {
    isSound = false;
    client.end().catch(() => undefined);
  };
  client.on?.('error', onError);
  try {
    return await work({
      discard,
      async query(sql: string, values: readonly string[] = []) {
        try {
          return ((await client.query(sql, values)).rows ?? []) as Record<string, string | null>[];
        } catch (error) {
          if (!STATEMENT_FAILED.test(String((error as { code?: unknown }).code))) isSound = false;
          throw error;
        }
      },
    });
  } finally {
    if (!isSound && client.release) discard();
    pooled?.release?.();
    // A broken connection may report more than once.
    if (isSound) client.off?.('error', onError);
  }
}

/** Runs a query in which converted columns keep the server's text. Other columns are parsed as they would have been. */
async function exactQuery(
  client: Client,
  text: string,
  values: readonly unknown[] | undefined,
  isConverted: IsConverted,
): Promise<Result> {
  const { isOwnType } = isConverted;
  const isHeldBack = (oid: number): boolean => !!isOwnType || LOSSY_TYPES.has(oid);
  const getTypeParser = (oid: number, format?: string): Parser =>
    isHeldBack(oid) ? String : client.getTypeParser(oid, format);
  const result = await client.query({ text, values, types: { getTypeParser } });
  // Of two result columns with one name, a row holds the last.
  for (const [name, oid] of new Map(result.fields.map((field) => [field.name, field.dataTypeID]))) {
    const isExact = isConverted(name) && LOSSY_TYPES.has(oid);
    if (!isHeldBack(oid) || isOwnType?.(name) || (isExact && !JSON_TYPES.includes(oid))) continue;
    const parse = isExact ? parseJsonColumn : client.getTypeParser(oid);
    for (const row of result.rows) if (row[name] !== null) row[name] = parse(row[name] as string);
  }
  return result;
}
