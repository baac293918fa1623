// It runs in Node, Bun and workerd, so it needs no test runner: each check throws, and the host reports the outcomes.
import { asc, desc, eq, gt, inArray, max, sql } from 'drizzle-orm';
import * as c from 'orm-converters';
import { encrypted } from 'orm-converters/encryption';
import { auditColumn, convertColumn, rewriteColumn } from 'orm-converters/migrate';
import { CATALOGUE, samplesOf } from '../../support/catalogue.js';
import { BIG, bytesOf, Status, status } from '../../support/domain.js';
import { createTableSql, isDrizzle1, itemTable, relationalOptions, toolsFor } from '../../support/drizzle-schema.js';
import { GOLDEN, quoted } from '../../support/golden.js';
import { newRing, oldRing } from '../../support/keys.js';
import { DECLARED } from './declared-types.js';
import { assertSame, failureOf, jsonCache } from './tools.js';

export interface Connection {
  dialect: 'sqlite' | 'postgres';
  /** A new db on the one database, without `withConverters`. */
  open(options: object): any;
  /** The driver's own object, where an application has one. */
  client?: unknown;
  /** What the driver has. */
  has: ('batch' | 'cache' | 'transaction' | 'sync transaction' | 'session' | 'locked catalogue' | 'bulk')[];
}

const NAMES = Object.keys(CATALOGUE);
// D1 allows 100 parameters, and SQLite's JSON functions may allow as few as 32 arguments.
const GROUPS = Array.from({ length: Math.ceil(NAMES.length / 13) }, (_, at) => NAMES.slice(13 * at, 13 * at + 13));
const byName = (names: string[], value: (name: string) => unknown) =>
  Object.fromEntries(names.map((name) => [name, value(name)]));
const byId = (a: any, b: any) => a.id - b.id;

export async function runSuite({ dialect, open, client, has }: Connection) {
  const { converted, withConverters, connectionOf, union, unionAll, alias, field, coalesced } = toolsFor(dialect);
  const isPostgres = dialect === 'postgres';
  const plain = open({});
  const exec = async (text: string) => (isPostgres ? plain.execute(sql.raw(text)) : plain.run(sql.raw(text)));

  async function table(converters: Record<string, any>, settings: any = {}) {
    const { alone = false, isArray = false, type, ...options } = settings;
    const single = (name: string) => converted(converters[name], { type });
    const column = (name: string) => (isArray ? single(name).array() : single(name));
    const items = itemTable(dialect, byName(Object.keys(converters), column));
    await exec('drop table if exists item');
    await exec(createTableSql(dialect, items));
    const db = open({ ...relationalOptions(items), ...options });
    return { db: alone ? db : withConverters(db), items };
  }

  /** What a column holds, asked without any converter: as text in UTC on Postgres, and as a literal on SQLite. */
  async function stored(name: string, type = ''): Promise<(string | null)[]> {
    const text = type.includes('with time zone') ? `("${name}" at time zone 'UTC')::text || '+00'` : `"${name}"::text`;
    const value = sql.raw(isPostgres ? `'=' || ${text}` : `iif("${name}" is null, null, '=' || quote("${name}"))`);
    const rows = await plain
      .select({ value })
      .from(sql`item`)
      .orderBy(sql`id`);
    return rows.map(({ value }: any) => value && value.slice(1));
  }

  async function insert(db: any, items: any, rows: any[]) {
    for (const row of rows) assertSame(await db.insert(items).values(row).returning(), [row], 'returning');
  }

  /** `rows` have ascending ids, and each is its own parent. */
  async function readEveryWay(db: any, items: any, rows: any[]) {
    const all = () => db.select().from(items);
    const parent = alias(items, 'parent');
    const joined = () => all().innerJoin(parent, eq(items.parentId, parent.id)).orderBy(items.id);
    const pairs = rows.map((row) => ({ item: row, parent: row }));
    const family = { with: { parent: true, children: true }, orderBy: (t: any) => t.id };
    const families = rows.map((row) => ({ ...row, parent: row, children: [row] }));
    const cte = db.$with('cte').as(all());
    const reads: Record<string, [() => any, unknown]> = {
      select: [() => all().orderBy(desc(items.id)), [...rows].reverse()],
      join: [joined, pairs],
      CTE: [() => db.with(cte).select().from(cte).orderBy(cte.id), rows],
      distinct: [() => db.selectDistinct().from(items).orderBy(items.id), rows],
      union: [() => union(all(), all()).orderBy(asc(items.id)), rows],
      'union all': [() => unionAll(all(), all()).orderBy(asc(items.id)), rows.flatMap((row) => [row, row])],
      findMany: [() => db.query.items.findMany(family), families],
      findFirst: [() => db.query.items.findFirst(family), families[0]],
      'findFirst of nothing': [() => db.query.items.findFirst({ offset: 999 }), undefined],
    };
    for (const [name, [read, expected]] of Object.entries(reads)) assertSame(await read(), expected, name);
    const touched = await db
      .update(items)
      .set({ parentId: sql`${items.id}` })
      .returning();
    assertSame(touched.sort(byId), rows, 'update returning');
    if (has.includes('batch')) {
      const results = await db.batch([all().orderBy(items.id), joined(), db.query.items.findMany(family)]);
      assertSame([...results], [rows, pairs, families], 'batch');
    }
    if (has.includes('transaction'))
      assertSame(await db.transaction(async (tx: any) => tx.query.items.findMany(family)), families, 'transaction');
    if (has.includes('sync transaction'))
      assertSame(
        db.transaction((tx: any) => tx.select().from(items).orderBy(items.id).all()),
        rows,
        'transaction',
      );
  }

  const converterOf = (name: string) => CATALOGUE[name]![0];
  const goldenRows = (names: string[]): any[] =>
    Array.from({ length: Math.max(...names.map((name) => GOLDEN[name]!.length)) + 1 }, (_, id) => ({
      ...{ id, parentId: id },
      ...byName(names, (name) => GOLDEN[name]![id]?.[0] ?? null),
    }));

  async function assertGolden(names: string[]) {
    for (const name of names) {
      const expected = GOLDEN[name]!.map(([, text, literal]) => (isPostgres ? text : (literal ?? quoted(text))));
      const found = (await stored(name, CATALOGUE[name]![2])).slice(0, expected.length);
      // Versions of SQLite print a real in different ways.
      const isReal = !isPostgres && CATALOGUE[name]![3] === 'real';
      const plainly = (texts: any[]) => texts.map((text) => (isReal ? [/[.e]/.test(text), Number(text)] : text));
      assertSame(plainly(found), plainly(expected), `stored ${name}`);
    }
  }

  const prepared = (query: any) => (isPostgres ? query : query.prepare());

  async function insertPrepared(db: any, items: any, rows: any[]) {
    const query = db.insert(items).values(byName(Object.keys(rows[0]), (name) => sql.placeholder(name)));
    for (const row of rows) await prepared(query).execute(row);
  }

  const checks: Record<string, () => Promise<unknown>> = {};

  checks['stores every golden value, and reads it in every way'] = async () => {
    for (const names of GROUPS) {
      const { db, items } = await table(byName(names, converterOf));
      await insert(db, items, goldenRows(names));
      await assertGolden(names);
      await readEveryWay(db, items, goldenRows(names));
    }
  };

  checks['keeps random values of every converter'] = async () => {
    for (const names of GROUPS) {
      const { db, items } = await table(byName(names, converterOf));
      const samples: any = byName(names, (name) => samplesOf(name, 12));
      const rows = Array.from({ length: 12 }, (_, id) => ({
        id,
        parentId: id,
        ...byName(names, (name) => samples[name][id]),
      }));
      await insert(db, items, rows);
      await readEveryWay(db, items, rows);
    }
  };

  checks['writes and finds every golden value through a placeholder'] = async () => {
    for (const names of GROUPS) {
      const { db, items } = await table(byName(names, converterOf));
      const rows = goldenRows(names);
      await insertPrepared(db, items, rows);
      await assertGolden(names);
      for (const name of names.filter((name) => converterOf(name).queryable !== 'none')) {
        const find = (value: unknown) =>
          db.select({ id: items.id }).from(items).where(eq(items[name], value)).orderBy(items.id).limit(1);
        for (const [id, [model]] of GOLDEN[name]!.entries()) {
          assertSame(
            [await find(model), await prepared(find(sql.placeholder('v'))).execute({ v: model })],
            [[{ id }], [{ id }]],
            name,
          );
        }
      }
      for (const row of rows) await db.update(items).set(row).where(eq(items.id, row.id));
      await assertGolden(names);
    }
  };

  checks['without withConverters, is exact or says what is missing'] = async () => {
    const atOnce = async (db: any, items: any, rows: any[]) => db.insert(items).values(rows);
    const arrays = isPostgres
      ? ['json', 'object', 'text', 'int64', 'bytes', 'timestamp', 'dateOnly', 'wideDecimal']
      : [];
    for (const [name, isArray] of [
      ...NAMES.map((name) => [name, false]),
      ...arrays.map((name) => [name, true]),
    ] as any) {
      for (const write of [insertPrepared, atOnce]) {
        const converter = c.withFallback(converterOf(name), () => 'fallback');
        // Drivers remember the types of a statement, so an array gets a column name of its own.
        const key = isArray ? `${name}List` : name;
        const { db, items } = await table({ [key]: converter }, { alone: true, isArray });
        const rows = isArray
          ? [{ id: 0, parentId: 0, [key]: GOLDEN[name]!.map(([model]) => model) }]
          : goldenRows([name]);
        const refusal = await failureOf(() => write(db, items, rows));
        // The driver's own refusal: Cloudflare binds no bigint, and a proxy that sends JSON has no bytes either.
        if (refusal && /bigint/i.test(refusal.message)) continue;
        assertSame(refusal?.message, undefined, `writing ${name}`);
        if (!isArray) await assertGolden([name]);
        const read = async (on: any) => assertSame(await on.select().from(items).orderBy(items.id), rows, name);
        await read(withConverters(open({})));
        const failure = await failureOf(() => read(db));
        if (failure && !/withConverters|cannot be safely represented/.test(failure.message)) throw failure;
      }
    }
  };

  for (const [index, [type, converter, models, first]] of DECLARED[dialect].entries()) {
    checks[`keeps ${converter.storage.kind} in a column declared as ${type} (${index})`] = async () => {
      // Drivers remember the types of a statement.
      const key = `declared${index}`;
      const rows = models.map((model, id) => ({ id, parentId: id, [key]: model }));
      const guarded = { [key]: c.withFallback(converter, (error) => `fallback: ${error.message}`) };
      const { db, items } = await table(guarded, { type });
      await insert(db, items, rows.slice(0, 1));
      await insertPrepared(db, items, rows.slice(1));
      assertSame((await stored(key, type))[0], first, 'stored');
      await readEveryWay(db, items, rows);
      for (const row of rows)
        assertSame(await db.select().from(items).where(eq(items[key], row[key])), [row], 'filter');

      const options = has.includes('cache') && !isDrizzle1 ? { cache: jsonCache() } : {};
      const read = async (on: any, turn: string) =>
        assertSame(await on.select().from(items).orderBy(items.id), rows, turn);
      const cached = withConverters(open(options));
      for (const turn of ['miss', 'hit']) await read(cached, turn);
      if (type !== 'blob') return;
      const alone = open('cache' in options ? { cache: jsonCache() } : {});
      for (const turn of ['miss', 'hit']) {
        const failure = await failureOf(() => read(alone, turn));
        if (failure) assertSame(failure.code, 'SETUP_REQUIRED', failure.message);
      }
    };
  }

  checks['without withConverters, stores a document where errors have no stack'] = async () => {
    const { db, items } = await table({ json: converterOf('json') }, { alone: true });
    const [first, ...others] = goldenRows(['json']);
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    try {
      await db.insert(items).values(first);
      await insertPrepared(db, items, others);
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
    await assertGolden(['json']);
  };

  checks['keeps 900 kB of bytes'] = async () => {
    const { db, items } = await table({ data: c.bytes() });
    const data = new Uint8Array(900_000).map((_, index) => index % 251);
    await db.insert(items).values({ id: 1, data });
    assertSame(c.bytes().equals((await db.select().from(items))[0].data, data), true);
  };

  checks['keeps text that drivers cut, trim or parse'] = async () => {
    const texts = [
      '\ufeffa',
      '\ufeff',
      '\u0001',
      '\u0001hex:00',
      '123',
      'null',
      '{"a":1}',
      '\\x00',
      'a\ufeff',
      ...(isPostgres ? [] : ['a\0b', '\0']),
    ];
    const { db, items } = await table({ text: c.text(), doc: c.json() });
    const rows = texts.map((text, id) => ({ id, parentId: id, text, doc: text }));
    await insert(db, items, rows);
    await readEveryWay(db, items, rows);
    for (const { id, text } of rows)
      assertSame(await db.select({ id: items.id }).from(items).where(eq(items.text, text)), [{ id }], text);
    assertSame(
      (await failureOf(() => db.insert(items).values({ id: 99, text: '\u0001~packed~1' })))?.code,
      'INVALID_CHARACTER',
    );
  };

  checks['keeps every bit of a float in a nested row'] = async () => {
    const { db, items } = await table({ float: c.float() });
    const floats = samplesOf('float', 1500);
    for (let at = 0; at < floats.length; at += 30) {
      await db
        .insert(items)
        .values(floats.slice(at, at + 30).map((float, index) => ({ id: at + index, parentId: at + index, float })));
    }
    const rows = await db.query.items.findMany({ with: { parent: true }, orderBy: (t: any) => t.id });
    assertSame(
      rows.map(({ float, parent }: any) => [float, parent.float]),
      floats.map((float) => [float, float]),
    );
  };

  checks['sorts, groups and compares stored values, not their text'] = async () => {
    const { db, items } = await table({
      big: c.nullAs(c.int64(), () => 0n),
      doc: c.object({ big: c.int64(), data: c.bytes() }),
    });
    const sorted = [-BIG, 9n, 10n, BIG - 1n, BIG];
    await db
      .insert(items)
      .values([...sorted].reverse().map((big, id) => ({ id, big, doc: { big, data: bytesOf(id) } })));
    const bigs = async (query: any) => (await query).map(({ big }: any) => big);
    const column = () => db.select({ big: items.big }).from(items);
    const inside = field(items.doc, 'big');
    for (const query of [
      column().orderBy(sql`1`),
      column().orderBy(sql`big`),
      column().groupBy(items.big).orderBy(items.big),
      db.selectDistinct({ big: items.big }).from(items).orderBy(items.big),
      union(column(), column()).orderBy(asc(items.big)),
      db
        .select({ big: sql`${items.big}`.mapWith(items.big).as('named') })
        .from(items)
        .orderBy(sql`named`),
      db
        .select({ big: coalesced(items.big) })
        .from(items)
        .orderBy(items.big),
      db.select({ big: inside }).from(items).orderBy(inside),
      db.query.items.findMany({ orderBy: () => sql`big` }),
    ]) {
      assertSame(await bigs(query), sorted, query.toSQL().sql);
    }
    assertSame(await bigs(column().where(gt(items.big, BIG - 1n))), [BIG]);
    assertSame(
      await bigs(
        column()
          .where(inArray(inside, [BIG, 9n]))
          .orderBy(items.big),
      ),
      [9n, BIG],
    );
    assertSame(await bigs(column().where(eq(field(items.doc, 'data'), bytesOf(0)))), [BIG]);
    assertSame(
      await bigs(
        db
          .select({ big: max(items.big) })
          .from(items)
          .groupBy(items.id)
          .having(gt(max(items.big), BIG - 1n)),
      ),
      [BIG],
    );
    const next = sql`${items.big} + ${sql.param(2n, items.big)}`;
    assertSame(
      await bigs(
        db
          .update(items)
          .set({ big: next })
          .where(eq(items.id, 0))
          .returning({ big: sql`${items.big}`.mapWith(items.big).as('big') }),
      ),
      [BIG + 2n],
    );
  };

  checks['gives a fallback only for a bad row, with its stored value'] = async () => {
    const echo = (inner: any) => c.withFallback(inner, (error, value) => [error.code, String(value)]);
    const { db, items } = await table({ n: echo(c.int()), doc: echo(c.json()), data: echo(c.uuidAsBytes()) });
    if (isPostgres) await exec('alter table item alter n type bigint');
    await exec(`insert into item values (1, 1, ${2 ** 40}, '[${BIG}]', ${isPostgres ? "'\\x0102'" : "x'0102'"})`);
    const [row] = await db.selectDistinct().from(items);
    assertSame(
      [row.n, row.doc[0], row.data[0]],
      [['OUT_OF_RANGE', String(2 ** 40)], 'PRECISION_LOSS', 'INVALID_FORMAT'],
    );
  };

  checks['encrypts'] = async () => {
    const secret = (inner: any, deterministic = false) =>
      encrypted(inner, { keyring: newRing, context: 'item', deterministic });
    const { db, items } = await table({
      note: secret(c.text()),
      big: secret(c.int64(), true),
      data: secret(c.bytes()),
    });
    const rows = [{ id: 1, parentId: 1, note: 'a secret', big: BIG, data: bytesOf(0, 255) }];
    await insert(db, items, rows);
    await readEveryWay(db, items, rows);
    assertSame(await db.select().from(items).where(eq(items.big, BIG)), rows);
    for (const name of ['note', 'big', 'data']) assertSame(/^'?~oc1~k2~/.test((await stored(name))[0]!), true, name);
  };

  if (isPostgres) {
    checks['keeps arrays of every converter'] = async () => {
      for (const names of GROUPS) {
        const { db, items } = await table(byName(names, converterOf), { isArray: true });
        const full = (name: string) => [...(name === 'nullAs' ? [] : [null]), ...GOLDEN[name]!.map(([model]) => model)];
        const rows = [full, () => [], () => null].map((value, id) => ({ id, parentId: id, ...byName(names, value) }));
        await insert(db, items, rows);
        await readEveryWay(db, items, rows);
        await exec('delete from item');
        await insertPrepared(db, items, rows);
        assertSame(await db.select().from(items).orderBy(items.id), rows);
        if (names.includes('int64'))
          assertSame((await stored('int64'))[0], `{NULL,${GOLDEN.int64!.map(([, text]) => text)}}`);
      }
    };

    checks['reads from a WITH clause that writes, and locks rows'] = async () => {
      const { db, items } = await table({ big: c.int64() });
      const added = db.$with('added').as(db.insert(items).values({ id: 1, big: BIG }).returning());
      const rows = [{ id: 1, parentId: null, big: BIG }];
      assertSame(
        [await db.with(added).select().from(added), await db.select().from(items).for('update')],
        [rows, rows],
      );
    };
  }

  // Drizzle 1.0 has no query cache.
  if (has.includes('cache') && !isDrizzle1) {
    checks['is exact from a cache that keeps JSON'] = async () => {
      for (const names of GROUPS) {
        const cache = jsonCache();
        const { db, items } = await table(byName(names, converterOf), { cache });
        const rows = goldenRows(names);
        await insert(db, items, rows);
        const parent = alias(items, 'parent');
        const read = async (on: any) => {
          assertSame(await on.select().from(items).orderBy(items.id), rows);
          const joined = on.select().from(items).innerJoin(parent, eq(items.id, parent.id)).where(eq(items.id, 0));
          assertSame(await joined, [{ item: rows[0], parent: rows[0] }]);
          for (const name of names.filter((name) => converterOf(name).queryable !== 'none')) {
            const found = on.select().from(items).where(eq(items[name], rows[0][name])).orderBy(items.id).limit(1);
            assertSame(await found, [rows[0]], name);
          }
        };
        await (has.includes('transaction') ? db.transaction(read) : read(db));
        const misses = cache.misses;
        await read(db);
        assertSame([cache.misses, misses > 0], [misses, true], 'hits');
      }
    };

    checks['without withConverters, never takes a value that the cache changed for a bad row'] = async () => {
      const { db, items } = await table(
        { data: c.withFallback(c.bytes(), () => bytesOf()) },
        { cache: jsonCache(), alone: true },
      );
      await withConverters(open({}))
        .insert(items)
        .values({ id: 1, data: bytesOf(7) });
      await failureOf(() => db.select().from(items));
      const failure = await failureOf(async () => assertSame((await db.select().from(items))[0].data, bytesOf(7)));
      if (failure) assertSame(failure.code, 'SETUP_REQUIRED', failure.message);
    };
  }

  if (has.includes('bulk')) {
    checks['writes every golden value in bulk'] = async () => {
      for (const names of GROUPS) {
        const { db, items } = await table(byName(names, converterOf));
        const rows = goldenRows(names);
        await db.bulkInsert(items, rows);
        await assertGolden(names);
        // Drizzle itself refuses a type that it does not know.
        const known = names.filter((name) => !converterOf(name).storage.sqlType);
        await db.update(items).set(byName(known, () => null));
        await db.bulkUpdate(items, goldenRows(known), { by: items.id });
        await assertGolden(names);
      }
    };
  }

  const handles = (db: any) => [connectionOf(db), ...(client ? [client] : [])];

  checks['audits every converter, and finds a bad row'] = async () => {
    for (const names of GROUPS) {
      const { db, items } = await table(byName(names, converterOf));
      await insert(db, items, goldenRows(names));
      for (const name of names) {
        const audit: any = await auditColumn(connectionOf(db), {
          table: 'item',
          column: name,
          converter: converterOf(name),
        });
        assertSame([audit.rows, audit.unreadable, audit.outdated], [goldenRows(names).length, 0, 0], name);
      }
    }
    const { db } = await table({ state: status });
    await exec(`insert into item (id, state) values (1, 'Paid'), (2, 'Lost'), (3, 'paid')`);
    for (const handle of handles(db)) {
      const audit: any = await auditColumn(handle, { table: 'item', column: 'state', converter: status, batchSize: 2 });
      assertSame([audit.rows, audit.unreadable, audit.outdated], [3, 1, 1]);
    }
  };

  checks['rewrites and converts a column, or refuses before any change'] = async () => {
    const seconds = c.dateAsEpoch({ unit: 's' });
    const [before, after] = [oldRing, newRing].map((keyring) => encrypted(c.int64(), { keyring, context: 'item' }));
    for (const at of handles(plain).keys()) {
      const { db, items } = await table({ secret: before, state: c.enumAsInt(Status), at: seconds });
      await db
        .insert(items)
        .values([1, 2, 3].map((id) => ({ id, secret: BIG, state: Status.Paid, at: new Date(1000) })));
      const handle = handles(db)[at];
      const attempt = async (isPossible: boolean, change: () => Promise<{ changed: number }>) => {
        if (isPossible) return assertSame((await change()).changed, 3);
        const failure = await failureOf(change);
        assertSame([failure?.code, /convertColumnSql/.test(failure?.message)], ['UNSUPPORTED', true], failure?.message);
      };
      const [rewrites, retypes] = [
        has.includes('session'),
        has.includes('session') && !has.includes('locked catalogue'),
      ];
      await attempt(rewrites, () =>
        rewriteColumn(handle, { table: 'item', column: 'secret', converter: after!, batchSize: 2 }),
      );
      await attempt(retypes, () =>
        convertColumn(handle, { table: 'item', column: 'state', from: c.enumAsInt(Status), to: status }),
      );
      await attempt(rewrites, () =>
        convertColumn(handle, { table: 'item', column: 'at', from: seconds, to: c.dateAsTicks() }),
      );
      const each = (text: string) => [text, text, text];
      assertSame(await stored('state'), each(retypes ? (isPostgres ? 'Paid' : "'Paid'") : '1'));
      assertSame(await stored('at'), each(rewrites ? '621355968010000000' : '1'));
      assertSame(
        (await stored('secret')).map((text) => text!.split('~')[2]),
        each(rewrites ? 'k2' : 'k1'),
      );
    }
  };

  if (has.includes('transaction')) {
    checks["lets a helper join the application's transaction"] = async () => {
      const { db, items } = await table({ state: status });
      await exec(`insert into item (id, state) values (1, 'paid')`);
      const column = { table: 'item', column: 'state', converter: status };
      const failure = await failureOf(() =>
        db.transaction(async (tx: any) => {
          await tx.insert(items).values({ id: 2, state: Status.Paid });
          assertSame((await auditColumn(connectionOf(tx), column)).rows, 2);
          if (has.includes('session')) assertSame((await rewriteColumn(connectionOf(tx), column)).changed, 1);
          throw new Error('Roll back');
        }),
      );
      assertSame([failure.message, await stored('state')], ['Roll back', [isPostgres ? 'paid' : "'paid'"]]);
    };
  }

  const outcomes: Record<string, string> = {};
  for (const [name, check] of Object.entries(checks)) outcomes[name] = (await failureOf(check))?.message ?? 'passed';
  return outcomes;
}
