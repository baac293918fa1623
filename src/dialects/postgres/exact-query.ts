import { parseJsonColumn } from './json.js';

type Parser = (text: string) => unknown;

export interface PostgresResult {
  readonly rows: Record<string, unknown>[];
  readonly fields: readonly { readonly name: string; readonly dataTypeID: number }[];
  readonly rowCount: number | null;
}

/** The part of a `pg` client that exact reads rest on. */
export interface PostgresClient {
  query(config: string | object, values?: unknown[]): Promise<PostgresResult>;
  getTypeParser(oid: number, format?: string): Parser;
}

const JSON_TYPES = [114, 3802];

// Types that `pg`, or a parser that applications often install, rounds or moves to the local time zone:
// int8, numeric, date, time, timestamp and timestamptz; then arrays of those, of JSON and of bytea.
const LOSSY_TYPES = new Set([
  ...JSON_TYPES,
  ...[20, 1700, 1082, 1083, 1114, 1184],
  ...[1016, 1231, 1182, 1183, 1115, 1185, 199, 3807, 1001],
]);

/** Runs a query in which converted columns keep the server's text. Other columns are parsed as they would have been. */
export async function exactQuery(
  client: PostgresClient,
  text: string,
  values: unknown[] | undefined,
  isConverted: (resultColumn: string) => boolean,
): Promise<PostgresResult> {
  const getTypeParser = (oid: number, format?: string): Parser =>
    LOSSY_TYPES.has(oid) ? String : client.getTypeParser(oid, format);
  const result = await client.query({ text, values, types: { getTypeParser } });
  // Of two result columns with one name, a row holds the last.
  for (const [name, oid] of new Map(result.fields.map((field) => [field.name, field.dataTypeID]))) {
    if (!LOSSY_TYPES.has(oid) || (isConverted(name) && !JSON_TYPES.includes(oid))) continue;
    const parse = isConverted(name) ? parseJsonColumn : client.getTypeParser(oid);
    for (const row of result.rows) if (row[name] !== null) row[name] = parse(row[name] as string);
  }
  return result;
}
