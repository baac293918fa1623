import { PGlite } from '@electric-sql/pglite';
import { vector } from '@electric-sql/pglite-pgvector';
import { postgis } from '@electric-sql/pglite-postgis';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { Decimal } from 'decimal.js';
import { cosineDistance, eq, sql } from 'drizzle-orm';
import * as pgCore from 'drizzle-orm/pg-core';
import { DateTime } from 'luxon';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as c from 'orm-converters';
import * as forDrizzle from 'orm-converters/drizzle/pg';
import { converted } from 'orm-converters/typeorm';
import { PGlite as OlderPGlite } from 'pglite-0.5';
import { MoreThan } from 'typeorm';
import { expect, it, onTestFinished } from 'vitest';
import { TestDatabase, useDatabase } from '../../support/database.js';
import { openDrizzle } from '../../support/drizzle.js';
import { filesIn } from '../../support/examples.js';
import { createProject } from '../../support/project.js';
import { openItems } from '../../support/typeorm.js';

// The blocks that are marked `typescript` need a package or an extension that `npm test` does not have.
const NEEDING_MORE = filesIn('docs/recipes.md', 'typescript');
const server = useDatabase('postgres');

function recipes() {
  const compilerOptions = {
    ...{ strict: true, skipLibCheck: true, module: 'nodenext', target: 'es2022', types: ['node'] },
    ...{ experimentalDecorators: true, emitDecoratorMetadata: true },
  };
  const project = createProject({
    'package.json': '{ "type": "module" }',
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'domain.ts': readFileSync('examples/shop/domain.ts', 'utf8'),
    ...filesIn('docs/recipes.md'),
    ...NEEDING_MORE,
  });
  mkdirSync(join(project.folder, 'node_modules/@types'));
  for (const name of ['decimal.js', 'luxon', '@types/luxon'])
    symlinkSync(resolve('test/compat/node_modules', name), join(project.folder, 'node_modules', name));
  return { ...project, load: (name: string) => import(join(project.folder, name)) };
}

/** PGlite has the extensions that the test server lacks, and a socket lets `pg` reach it. */
async function served(db: any) {
  const socket = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0, maxConnections: 20 });
  await socket.start();
  const cleanUps: (() => unknown)[] = [() => socket.stop(), () => db.close()];
  onTestFinished(async () => {
    for (const cleanUp of cleanUps) await cleanUp();
  });
  return Object.assign(new TestDatabase('postgres'), {
    url: `postgres://postgres@${socket.getServerConn()}/postgres`,
    client: db,
    afterTest: (cleanUp: () => unknown) => void cleanUps.unshift(cleanUp),
  });
}

const mapValues = (source: object, map: (value: any) => unknown): any =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [key, map(value)]));
const WITH_EXTENSIONS = { installExtensions: true, poolSize: 1 };

/** TypeORM makes the table, and each ORM writes, reads and finds a row. */
async function roundTrip(database: TestDatabase, converters: object, row: object, options = {}) {
  const typeorm = await openItems(
    database,
    mapValues(converters, (converter) => converted(converter)),
    options,
  );
  const { dataSource, items, idsWhere } = typeorm;
  expect(await dataSource.pendingChanges()).toEqual([]);
  await items.insert({ id: 1, ...row });
  await items.save({ id: 1, ...row });
  expect(dataSource.writes()).toHaveLength(1);
  await items.update(1, row);

  const table: any = pgCore.pgTable('item', {
    id: pgCore.integer(),
    ...mapValues(converters, (converter) => forDrizzle.converted(converter)),
  });
  const db = openDrizzle(database);
  await db.insert(table).values({ id: 2, ...row });
  const rows = await items.find({ order: { id: 'ASC' } });
  expect(await db.select().from(table).orderBy(table.id)).toEqual(rows);
  expect(await idsWhere(row)).toEqual([1, 2]);
  for (const [name, value] of Object.entries(row)) expect(await db.$count(table, eq(table[name], value))).toBe(2);
  return { ...typeorm, db, table, loaded: rows[1] };
}

it('keeps an address, a range, an interval, a Decimal and a DateTime', async () => {
  const { load } = recipes();
  const { address, stay, Stay, duration } = await load('postgres-types.ts');
  const [{ bigDecimal }, { dateTime }] = [await load('with-decimal-js.ts'), await load('with-luxon.ts')];
  const row = {
    address: '10.0.0.10',
    stay: new Stay('2025-05-06', '2025-05-09'),
    duration: -90_000_250,
    bigDecimal: new Decimal('1e-30'),
    dateTime: DateTime.utc(2025, 5, 6, 7),
  };
  const { loaded, idsWhere, db, table } = await roundTrip(
    server,
    { address, stay, duration, bigDecimal, dateTime },
    row,
  );
  expect(JSON.stringify(loaded)).toBe(JSON.stringify({ id: 2, ...row }));
  expect(await server.texts('item', 'duration')).toEqual(['-25:00:00.25', '-25:00:00.25']);
  expect(await idsWhere({ address: MoreThan('10.0.0.9'), duration: MoreThan(-90_000_251) })).toEqual([1, 2]);
  const overlapping = (arrival: string) =>
    db.$count(table, sql`${table.stay} && ${sql.param(new Stay(arrival, '2025-06-01'), table.stay)}`);
  expect([await overlapping('2025-05-08'), await overlapping('2025-05-09')]).toEqual([2, 0]);
});

it('compiles the recipes, and runs the embedding on pgvector', async () => {
  const project = recipes();
  const database = await served(await PGlite.create({ extensions: { vector } }));
  const { embedding } = await project.load('postgres-types.ts');
  const row = { embedding: [0.1, 1e-7, -3] };
  const { loaded, db, table } = await roundTrip(database, { embedding }, row, WITH_EXTENSIONS);
  expect(loaded.embedding).toEqual(row.embedding.map(Math.fround));
  expect(await database.columnType('item', 'embedding')).toBe('vector(3)');
  const distance = cosineDistance(table.embedding, row.embedding);
  expect(await db.select({ distance }).from(table).orderBy(distance).limit(1)).toEqual([{ distance: 0 }]);

  project.write({ 'environment.js': `process.env.DATABASE_URL = '${database.url}';` });
  expect(await project.tsc()).toEqual({ code: 0, output: '' });
  for (const name of ['recipes.ts', ...Object.keys(NEEDING_MORE)])
    expect(await project.node('--import=./environment.js', name.replace(/ts$/, 'js'))).toMatchObject({ code: 0 });

  await adopt(
    database,
    { a: { type: 'vector', length: 3 }, b: { type: 'halfvec', length: 2 }, c: { type: 'vector' } },
    { a: 'vector(3)', b: 'halfvec(2)', c: 'vector' },
    { a: [1, 2, 3], b: [0.5, 1], c: [7] },
  );
  await adoptInKit(
    "a: pg.vector({ dimensions: 3 }), b: pg.halfvec({ dimensions: 2 }), c: pg.sparsevec({ dimensions: 2 }), d: pg.geometry({ type: 'point' })",
    { a: 'vector(3)', b: 'halfvec(2)', c: 'sparsevec(2)', d: 'geometry(point)' },
  );
}, 300_000);

it('runs the point on PostGIS', async () => {
  const { location } = await recipes().load('postgres-types.ts');
  const database = await served(await OlderPGlite.create({ extensions: { postgis } }));
  const row = { location: { longitude: 120.98422243512346, latitude: 0.1 + 0.2 } };
  expect((await roundTrip(database, { location }, row, WITH_EXTENSIONS)).loaded).toEqual({ id: 2, ...row });
  expect(await database.columnType('item', 'location')).toBe('geometry(Point,4326)');
  expect(await database.column('select ST_Y(location) from item')).toEqual([0.1 + 0.2, 0.1 + 0.2]);

  const point = { type: 'Point', coordinates: [1, 2] };
  await adopt(
    database,
    {
      a: { type: 'geometry', spatialFeatureType: 'Point', srid: 4326 },
      b: { type: 'geography', spatialFeatureType: 'Point', srid: 4326 },
      c: { type: 'geometry' },
    },
    { a: 'geometry(point, 4326)', b: 'geography(Point)', c: 'geometry' },
    { a: point, b: point, c: point },
  );

  await database.exec('drop table item');
  const points = converted(c.sqlType('geometry(Point,4326)'), { array: true });
  const { dataSource, items } = await openItems(database, { points }, WITH_EXTENSIONS);
  const list = { id: 1, points: [location.encode(row.location), location.encode({ longitude: 1, latitude: 2 })] };
  await items.insert({ ...list });
  expect([await items.find(), await dataSource.pendingChanges()]).toEqual([[list], []]);
}, 300_000);

/** Takes plain TypeORM's columns over, by the whole type alone and by the plain options beside the type's name. */
async function adopt(database: TestDatabase, columns: any, types: Record<string, string>, row: object) {
  await database.exec('drop table item');
  const plain = await openItems(database, columns, { ...WITH_EXTENSIONS, alone: true });
  await plain.items.insert({ id: 1, ...row });
  const declarations = [
    mapValues(types, (type) => converted(c.sqlType(type))),
    mapValues(columns, (options) => converted(c.sqlType(options.type), options)),
  ];
  for (const declared of declarations) {
    const { dataSource, items, idsWhere } = await openItems(database, declared, { poolSize: 1, synchronize: false });
    expect(await dataSource.pendingChanges()).toEqual([]);
    const old = await items.findOneByOrFail({ id: 1 });
    for (const name of Object.keys(row)) expect(old[name]).toBe((await database.texts('item', name))[0]);
    await items.save([old, { ...old, id: 2 }]);
    expect(dataSource.writes()).toHaveLength(1);
    expect(await idsWhere({ ...old, id: MoreThan(0) })).toEqual([1, 2]);
    expect(await plain.items.findOneBy({ id: 2 })).toEqual({ ...(await plain.items.findOneBy({ id: 1 })), id: 2 });
    await items.delete(2);
  }
}

async function adoptInKit(plainColumns: string, types: Record<string, string>) {
  const project = createProject({ 'tsconfig.json': '{}' });
  const generate = async (columns: string) => {
    const imports = `import * as pg from 'drizzle-orm/pg-core'; import * as c from 'orm-converters';
      import { converted } from 'orm-converters/drizzle/pg';`;
    project.write({ 'schema.ts': `${imports} export const items = pg.pgTable('item', { ${columns} });` });
    return (await project.drizzleKit('generate', '--dialect=postgresql', '--schema=schema.ts', '--out=out')).output;
  };
  await generate(plainColumns);
  const columns = Object.entries(types).map(([name, type]) => `${name}: converted(c.sqlType('${type}'))`);
  expect(await generate(columns.join())).toContain('No schema changes');
}
