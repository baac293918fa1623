import { inspect, isDeepStrictEqual } from 'node:util';
import { expect, it } from 'vitest';
import type { TestDatabase } from '../support/database.js';
import { randomFrom, type Random } from './random.js';

/**
 * `beside` adds an unrelated converted table, and `alike` puts converters on some of the generated columns. `mended` is
 * the plain ORM without a fault that converted columns do not share.
 */
export type Variant = 'plain' | 'mended' | 'wrapped' | 'beside' | 'alike';
export type Statement = [sql: string, parameters: unknown[]];
export type Spelling = [pattern: RegExp, replacement: any];
export type Rows = Record<string, any[]>;

export interface Step {
  random: Random;
  /** What each table holds now. */
  rows: Rows;
  /** Puts an input into the report. What the ORM writes into it is compared too. */
  note<T>(input: T): T;
}

interface Suite<Schema> {
  defaultRuns: number;
  features: string[];
  operations: string[];
  /** Operations for which a converter needs other SQL. Their results and rows are still compared. */
  rewritten?: string[];
  spellings?: Spelling[];
  /** Whether `alike` is held against `mended` for this schema. */
  needsMending?(schema: Schema): boolean;
  schemaFrom(seed: number): Schema;
  /** Makes the tables. */
  open(schema: Schema, variant: Variant, log: Statement[]): Promise<Subject>;
}

interface Subject {
  tables: string[];
  fill(table: string, step: Step): unknown;
  perform(operation: string, step: Step): unknown;
}

/** The result of an operation that needs a feature which the schema lacks. */
export const NOT_APPLICABLE = 'not applicable';

const print = (value: unknown) => inspect(value, { depth: null, breakLength: 160, compact: 6 });

// Drawn dates lie in 2001 and drawn UUIDs start with zeros. Any others come from a clock or a generator.
const masked = (text: string) =>
  text
    .replace(/\b20[2-9]\d-\d\d-\d\d[ T][\d:.]+/g, '<now>')
    .replace(/\b(?!0{8})[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\b/g, '<uuid>');

/** A copy as plain data, which keeps class names and survives cycles. */
function copyOf(value: any, parents: unknown[] = []): any {
  if (typeof value === 'string') return masked(value);
  if (typeof value === 'function') return '<function>';
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return { date: masked(String(value.toJSON())) };
  if (value instanceof Uint8Array) return { bytes: Buffer.from(value).toString('hex') };
  if (parents.includes(value)) return '<cycle>';
  const inner = (item: unknown) => copyOf(item, [...parents, value]);
  if (Array.isArray(value)) return value.map(inner);
  const entries = Object.entries(value).map(([key, item]) => [key, inner(item)]);
  return { class: value.constructor?.name, ...Object.fromEntries(entries) };
}

const SPELLINGS: Spelling[] = [
  [/'/g, ''],
  [/(\d) (\d\d:\d\d:[\d.]+)/g, '$1T$2'],
  [/(T[\d:.]+)\+00/g, '$1Z'],
  [/([^\s(]+) not (in|between) /gi, 'not $1 $2 '],
  [/([^\s(]+) (?:!=|<>) /g, 'not $1 = '],
  [/([^\s(]+) between (\S+) and /gi, '$1 >= $2 and $1 <= '],
  // A value that a list has twice is bound once.
  [/(?<= in \()[^()]+(?=\))/gi, (list) => [...new Set(list.split(/, ?/))].join(', ')],
  [/ in \(([^,() ]+)\)/gi, ' = $1'],
  [/1 = 0/g, '0=1'],
  [/[(),;\s]+/g, ' '],
];

// A filter on a date also matches other texts and finer digits, and one on a document JSON's null. Their SQL is
// different by design, so only results and rows are compared.
const WIDENED = /\btrim\(|\.\d{3}999\b|'null'/;

/** A statement with its values in place, and with one spelling for what a converter may spell otherwise. */
function outline([sql, parameters]: Statement, spellings: Spelling[] = []) {
  let next = 0;
  const spell = (value: any): string => {
    if (value instanceof Uint8Array) return `\\x${Buffer.from(value).toString('hex')}`;
    if (value instanceof Date) return value.toISOString();
    return typeof value === 'object' || value === '' ? JSON.stringify(value) : String(value);
  };
  const inlined = sql.replace(/\?|\$(\d+)/g, (_, place) => spell(parameters[place ? place - 1 : next++]));
  const words = masked(inlined).replace(/\b(AND|OR|NOT|IN)\b/g, (word) => word.toLowerCase());
  return [...spellings, ...SPELLINGS]
    .reduce((text, [pattern, spelling]) => text.replace(pattern, spelling), words)
    .trim();
}

/** TypeORM's raw results hold stored values, so a converted timestamp is text there and a plain one is a Date. */
function withRawTimesAlike(copy: any, isRaw = false): any {
  if (isRaw && String(copy?.date ?? copy).startsWith('<now>')) return '<now>';
  if (typeof copy !== 'object' || copy === null) return copy;
  if (Array.isArray(copy)) return copy.map((item) => withRawTimesAlike(item, isRaw));
  return Object.fromEntries(
    Object.entries(copy).map(([key, item]) => [key, withRawTimesAlike(item, isRaw || key === 'raw')]),
  );
}

async function storedRows(database: TestDatabase, tables: string[]): Promise<Rows> {
  const asJson = (table: string) => `(select coalesce(json_agg(t), '[]') from "${table}" t) as "${table}"`;
  const [all] = database.isPostgres ? await database.rows(`select ${tables.map(asJson)}`) : [];
  const rows: Rows = {};
  for (const table of tables) rows[table] = all?.[table] ?? (await database.rows(`select * from "${table}"`));
  return rows;
}

/** Runs one seed's operations, and records all that can be seen of each. */
async function trace<Schema>(database: TestDatabase, suite: Suite<Schema>, seed: number, variant: Variant) {
  await database.reset();
  const log: Statement[] = [];
  const { tables, fill, perform } = await suite.open(suite.schemaFrom(seed), variant, log);
  // New statistics could change a plan, and so the order of unsorted rows.
  if (database.isPostgres)
    await database.exec(tables.map((t) => `alter table "${t}" set (autovacuum_enabled = off)`).join(';'));
  const operations = randomFrom(seed).shuffled([...suite.operations, ...suite.operations]);
  const plan: [string, (step: Step) => unknown][] = [
    ['start', () => {}],
    ...[1, 2, 3, 4].flatMap(() => tables).map((table): any => [`fill ${table}`, (step: Step) => fill(table, step)]),
    ...operations.map((name): any => [name, (step: Step) => perform(name, step)]),
  ];

  const records = [];
  let rows: Rows = {};
  for (const [index, [name, run]] of plan.entries()) {
    const [inputs, printed]: [unknown[], string[]] = [[], []];
    const note = <T>(input: T) => (inputs.push(input), printed.push(print(input)), input);
    const outcome: { result?: unknown; error?: string } = {};
    try {
      outcome.result = copyOf(await run({ random: randomFrom(seed * 1000 + index), rows, note }));
    } catch (error: any) {
      // Drizzle's own message repeats the statement.
      outcome.error = masked(String(error.query && error.cause ? error.cause : error));
    }
    rows = await storedRows(database, tables);
    const seen = { ...outcome, inputs: copyOf(inputs), rows: copyOf(rows) };
    records.push({ name, printed, seen, statements: log.splice(0) });
  }
  return records;
}

/**
 * Expects each variant to do what the plain ORM does. DIFFERENTIAL_SEED runs one seed, and DIFFERENTIAL_RUNS that many
 * from there on.
 */
export function compareVariants<Schema extends { features: string[] }>(database: TestDatabase, suite: Suite<Schema>) {
  const { DIFFERENTIAL_SEED: first, DIFFERENTIAL_RUNS: runs = first ? 1 : suite.defaultRuns } = process.env;
  const seeds = Array.from({ length: Number(runs) }, (_, index) => Number(first ?? 1) + index);
  const done: { name: string; failed: boolean }[] = [];

  it.each(seeds)('does what the plain ORM does with seed %i', async (seed) => {
    const plain = await trace(database, suite, seed, 'plain');
    const tried = plain.filter(({ name, seen }) => suite.operations.includes(name) && seen.result !== NOT_APPLICABLE);
    done.push(...tried.map(({ name, seen }) => ({ name, failed: 'error' in seen })));
    for (const variant of ['wrapped', 'beside', 'alike'] as const) {
      const isMended = variant === 'alike' && suite.needsMending?.(suite.schemaFrom(seed));
      const reference = isMended ? await trace(database, suite, seed, 'mended') : plain;
      const view = ({ name, seen, statements }: (typeof plain)[number], isWidened: boolean) =>
        variant === 'alike'
          ? {
              ...seen,
              result: withRawTimesAlike(seen.result),
              statements:
                isWidened ||
                suite.rewritten?.includes(name) ||
                statements.map((statement) => outline(statement, suite.spellings)),
            }
          : { ...seen, statements: copyOf(statements) };
      for (const [index, record] of (await trace(database, suite, seed, variant)).entries()) {
        const isWidened = record.statements.some(([sql, values]) =>
          WIDENED.test(`${sql} ${values?.map(String).join()}`),
        );
        const [actual, expected] = [view(record, isWidened), view(reference[index]!, isWidened)];
        if (isDeepStrictEqual(actual, expected)) continue;
        const report = [
          `DIFFERENTIAL_SEED=${seed}, variant ${variant}, step ${index}: ${record.name}`,
          ...record.printed,
          `Schema: ${print(suite.schemaFrom(seed))}\n`,
        ];
        expect.soft(actual, report.join('\n')).toStrictEqual(expected);
        // Later steps draw from the stored rows.
        if (!isDeepStrictEqual(actual.rows, expected.rows)) break;
      }
    }
  });

  it.runIf(seeds.length >= suite.defaultRuns)('has met each feature, and most operations succeeded', () => {
    const features = seeds.flatMap((seed) => suite.schemaFrom(seed).features);
    const succeeded = done.filter(({ failed }) => !failed).map(({ name }) => name);
    expect(suite.features.filter((feature) => !features.includes(feature))).toEqual([]);
    expect(suite.operations.filter((operation) => !succeeded.includes(operation))).toEqual([]);
    expect(succeeded.length / done.length).toBeGreaterThan(0.75);
  });
}
