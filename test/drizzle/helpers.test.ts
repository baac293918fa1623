import { build } from 'esbuild';
import { eq } from 'drizzle-orm';
import * as c from 'orm-converters';
import { runInNewContext } from 'node:vm';
import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { BIG, Email, email, money, php, Status, status } from '../support/domain.js';
import { isDrizzle1, itemTable, openItemTable, toolsFor } from '../support/drizzle.js';
import { createProject } from '../support/project.js';

onEachDatabase((database) => {
  const tools = toolsFor(database.dialect);
  const { converted, conventions, track, zodRefinements, text } = tools;

  it('makes a builder for each convention', async () => {
    const col = conventions({ money, email });
    const { db, items } = await openItemTable(database, {
      total: col.money(),
      contact: col.email('contact_email'),
      other: col.email(),
    });
    await db.insert(items).values({ id: 1, contact: Email.parse('a@b'), other: Email.parse('c@d') });
    expect(await database.rows('select total, contact_email, other from item')).toEqual([
      { total: null, contact_email: 'a@b', other: 'c@d' },
    ]);
  });

  it('tracks just the columns that changed', async () => {
    const { db, items } = await openItemTable(database, {
      ...{
        total: converted(money),
        tags: converted(c.set(c.text())),
        at: converted(c.timestamp()),
        note: text('note'),
      },
      plain: database.isPostgres ? tools.jsonb('plain') : text('plain', { mode: 'json' }),
    });
    const values = {
      id: 1,
      total: php('1.50'),
      tags: new Set(['a', 'b']),
      at: new Date(0),
      note: 'a',
      plain: { a: [1] },
    };
    const [row] = await db.insert(items).values(values).returning();
    const tracker = track(items, row);
    Object.assign(row, {
      total: php('1.5'),
      tags: new Set(['b', 'a']),
      plain: { a: [1] },
      note: undefined,
      unrelated: 1,
    });
    expect([tracker.hasChanges(), tracker.changes()]).toEqual([false, {}]);

    row.total.reveal().amount = '2.00';
    row.plain.a.push(2);
    Object.assign(row, { at: null, parentId: 1 });
    const changes = { total: php('2.00'), plain: { a: [1, 2] }, at: null, parentId: 1 };
    expect([tracker.hasChanges(), tracker.changes()]).toStrictEqual([true, changes]);
    expect(await db.update(items).set(tracker.changes()).where(eq(items.id, 1)).returning()).toEqual([
      { ...values, ...changes },
    ]);
  });

  it('validates converted columns in Zod schemas', async () => {
    const zodModule = isDrizzle1 ? 'drizzle-orm-1.0/zod' : 'drizzle-zod';
    const { createInsertSchema, createUpdateSchema } = await import(zodModule);
    const items = itemTable(database.dialect, {
      total: converted(money).notNull(),
      state: (database.isPostgres ? tools.convertedEnum('state', status)() : converted(status))
        .notNull()
        .default(Status.Pending),
      big: converted(c.int64()),
    });
    const schema = createInsertSchema(items, zodRefinements(items));
    const valid = { id: 1, total: php('1.00') };
    const problemsWith = (changes: object) =>
      schema.safeParse({ ...valid, ...changes }).error?.issues.map(({ path }: any) => path[0]);
    for (const changes of [{}, { state: Status.Paid, big: BIG }, { big: null }])
      expect(problemsWith(changes)).toBeUndefined();
    for (const changes of [
      { total: php('1.001') },
      { total: null },
      { total: undefined },
      { state: 'Paid' },
      { state: null },
      { big: 1 },
    ]) {
      expect(problemsWith(changes)).toEqual(Object.keys(changes));
    }
    expect(schema.safeParse({ id: 1 }).success).toBe(false);
    expect(createUpdateSchema(items, zodRefinements(items)).safeParse({}).success).toBe(true);
  });
});

it('bundles and runs without Node', async () => {
  const contents = `
    import * as c from 'orm-converters';
    import * as forPg from 'orm-converters/drizzle/pg';
    import * as forSqlite from 'orm-converters/drizzle/sqlite';
    import { pgTable } from 'drizzle-orm/pg-core';
    import { sqliteTable } from 'drizzle-orm/sqlite-core';
    const file = c.object({ data: c.bytes() });
    const [a, b] = [pgTable('t', { v: forPg.converted(c.bytes()).array() }), sqliteTable('t', { v: forSqlite.converted(file) })];
    report(b.v.mapToDriverValue({ data: a.v.mapFromDriverValue(a.v.mapToDriverValue([Uint8Array.of(104, 105)]))[0] }));`;
  const stdin = { contents, resolveDir: createProject().folder };
  const { outputFiles } = await build({ stdin, bundle: true, write: false, platform: 'browser', tsconfigRaw: '{}' });
  const reported: unknown[] = [];
  runInNewContext(outputFiles[0]!.text, {
    atob,
    btoa,
    TextEncoder,
    TextDecoder,
    report: (value: unknown) => reported.push(value),
  });
  expect(reported).toEqual(['{"data":"aGk="}']);
});
