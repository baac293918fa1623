import { expect, it } from 'vitest';
import { onEachDatabase, type TestDatabase } from '../support/database.js';
import { createProject } from '../support/project.js';

/** A converter and a default, as source text, and how the database then prints the value. */
const DEFAULTS: Record<string, [converter: string, model: string, postgres: string, sqlite?: string]> = {
  member: ['status', 'Status.Pending', 'Pending'],
  zero: ['c.enumAsInt(Status)', 'Status.Pending', '0'],
  negative: ['c.int()', '-5', '-5'],
  small: ['c.int64()', '5n', '5'],
  big: ['c.int64()', '-9007199254740993n', '-9007199254740993'],
  safe: ['c.safeInt()', '2 ** 40', '1099511627776'],
  fraction: ['c.float()', '0.5', '0.5'],
  price: ['c.decimal({ precision: 12, scale: 2 })', "'1.5'", '1.50', '1.5'],
  wide: ['c.decimal({ precision: 30, scale: 2 })', "'-1'", '-1.00'],
  flag: ['c.bool()', 'false', 'false', '0'],
  quote: ['c.text({ maxLength: 20 })', `"it's"`, "it's"],
  empty: ['c.text()', "''", ''],
  digits: ['c.text()', "'007'", '007'],
  data: ['c.bytes()', 'Uint8Array.of(104, 105)', '\\x6869', 'hi'],
  uid: ['c.uuid()', "'00112233-4455-6677-8899-aabbccddeeff'", '00112233-4455-6677-8899-aabbccddeeff'],
  at: ['c.timestamp()', 'new Date(250)', '1970-01-01 00:00:00.25+00', '1970-01-01 00:00:00.25'],
  day: ['c.dateOnly()', "'2024-03-09'", '2024-03-09'],
  clock: ['c.timeOnly()', "'14:05'", '14:05:00'],
  doc: ['c.json()', `{ bb: ["it's"], a: 1 }`, `{"a": 1, "bb": ["it's"]}`, `{"bb":["it's"],"a":1}`],
  list: ['c.array(c.text())', '[]', '[]'],
};

function schemaModule({ dialect, isPostgres }: TestDatabase, members: string) {
  const name = isPostgres ? 'pg' : 'sqlite';
  const columns = Object.entries(DEFAULTS).map(
    ([key, [converter, model]]) => `${key}: converted(${converter}).default(${model})`,
  );
  const native =
    "native: state().notNull().default(Status.Paid), states: state().array().default([Status.Paid]), tags: converted(c.text()).array().default(['a', 'b'])";
  return `
    import * as c from 'orm-converters';
    import { converted, enumCheck${isPostgres ? ', convertedEnum' : ''} } from 'orm-converters/drizzle/${name}';
    import { integer, ${name}Table } from 'drizzle-orm/${name}-core';
    enum Status { ${members} }
    const status = c.enumAsString(Status);
    ${dialect === 'postgres' ? "export const state = convertedEnum('state', status);" : ''}
    export const items = ${name}Table('item', { id: integer().primaryKey(), ${columns}, ${isPostgres ? native : ''} },
      (table) => [enumCheck(table.member, status)]);`;
}

onEachDatabase((database) => {
  function open() {
    // drizzle-kit compares a timestamp default as text, in the session's zone.
    const url = database.url + (database.isPostgres ? '?options=-c%20timezone%3DUTC' : '');
    const config = {
      dialect: database.by({ postgres: 'postgresql', sqlite: 'sqlite' }),
      schema: 'schema.ts',
      out: 'out',
      dbCredentials: { url },
    };
    const project = createProject({
      'drizzle.config.ts': `export default ${JSON.stringify(config)}`,
      'tsconfig.json': '{}',
    });
    const kit = async (...args: string[]) => {
      const { code, output } = await project.drizzleKit(...args);
      expect({ code, output }).toEqual({ code: 0, output: expect.not.stringMatching(/error/i) });
      return output;
    };
    return {
      project,
      kit,
      define: (members: string) => project.write({ 'schema.ts': schemaModule(database, members) }),
    };
  }

  async function expectDefaults() {
    await database.exec('insert into item (id) values (1)');
    for (const [key, [, , postgres, sqlite = postgres]] of Object.entries(DEFAULTS)) {
      expect([key, await database.texts('item', key)]).toEqual([key, [database.by({ postgres, sqlite })]]);
    }
    await expect(database.exec("insert into item (id, member) values (2, 'Refunded')")).rejects.toThrow(/check/i);
  }

  it('generates right DDL, then nothing, then one migration for a new member', async () => {
    const { project, kit, define } = open();
    define('Pending, Paid');
    await kit('generate');
    expect(await kit('generate')).toContain('No schema changes');
    await database.exec(project.read('out', '.sql')[0]!);
    await expectDefaults();

    define('Pending, Paid, Refunded');
    await kit('generate');
    expect(await kit('generate')).toContain('No schema changes');
    const migrations = project.read('out', '.sql');
    expect(migrations).toHaveLength(2);
    await database.exec(migrations[1]!);
    await database.exec(
      `insert into item (id, member${database.isPostgres ? ', native' : ''}) values (2, 'Refunded'${database.isPostgres ? ", 'Refunded'" : ''})`,
    );
    expect(await database.texts('item', 'member')).toEqual(['Pending', 'Refunded']);
  });

  it('pushes once', async () => {
    const { kit, define } = open();
    define('Pending, Paid');
    await kit('push');
    expect(await kit('push', '--verbose')).toContain('No changes detected');
    await expectDefaults();
  });
});
