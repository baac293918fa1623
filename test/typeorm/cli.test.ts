import { expect, it } from 'vitest';
import { onEachDatabase } from '../support/database.js';
import { createProject } from '../support/project.js';
import { dataSourceOptions } from '../support/typeorm.js';

const dataSourceModule = (options: object, members: string) => `
  import 'reflect-metadata';
  import * as c from 'orm-converters';
  import { ConvertedColumn, withConverters } from 'orm-converters/typeorm';
  import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';

  enum Status { ${members} }
  class Email {
    private constructor(readonly text: string) {}
    static parse(text: string) { return new Email(text); }
  }
  const status = c.enumAsString(Status);
  const email = c.valueObject(Email, c.text({ maxLength: 254 }), { encode: (e) => e.text, decode: Email.parse });

  @Entity('orders') class Order {
    @PrimaryGeneratedColumn() id!: number;
    @ConvertedColumn(status, { default: Status.Pending, check: true }) checked!: Status;
    @ConvertedColumn(status, { default: Status.Paid, type: 'enum' }) native!: Status;
    @ConvertedColumn(c.bytes(), { default: Uint8Array.of(1) }) data!: Uint8Array;
    @ConvertedColumn(c.json(), { default: { note: "it's a\\\\b \`x\` \${y}" } }) doc!: c.Json;
    @Column({ default: Email.parse('a@b') }) contact!: Email;
  }
  const options = { ...${JSON.stringify(options)}, entities: [Order], migrations: ['migrations/*.js'] };
  export default withConverters(new DataSource(options as any), { conventions: [email] });`;

const changingModule = (options: object, enumType: string) => `
  const c = require('orm-converters');
  const { converted, withConverters } = require('orm-converters/typeorm');
  const { DataSource, EntitySchema } = require('typeorm');

  const Status = { 0: 'Pending', 1: 'Paid', Pending: 0, Paid: 1 };
  const status = c.enumAsString(Status);
  const plain = {
    number: { type: 'int', default: Status.Paid },
    native: { type: '${enumType}', enum: Status },
    name: { type: 'varchar', length: 255 },
  };
  const changed = { number: converted(status, { default: Status.Paid }), native: converted(status), name: converted(c.text()) };
  const source = (columns) => new DataSource({
    ...${JSON.stringify(options)},
    entities: [new EntitySchema({ name: 'orders', columns: { id: { type: 'int', primary: true }, ...columns } })],
    migrations: ['migrations/*.js'],
  });
  if (require.main === module) source(plain).initialize().then((old) => old.synchronize().then(() => old.destroy()));
  else exports.default = withConverters(source(changed));`;

onEachDatabase((database) => {
  it("keeps the rows when plain columns take converters, up and down, with TypeORM's own CLI", async () => {
    const enumType = database.by({ postgres: 'enum', sqlite: 'simple-enum' });
    const project = createProject({ 'source.js': changingModule(dataSourceOptions(database), enumType) });
    const typeorm = (...args: string[]) => project.typeorm(...args, '-d', 'source.js');
    const rows = () => database.rows('select number, native, name from orders order by id');
    expect(await project.node('source.js')).toMatchObject({ code: 0 });
    expect(await typeorm('migration:generate', 'migrations/step', '-o')).toMatchObject({ code: 0 });
    await database.exec("insert into orders (id, number, native, name) values (1, 0, '1', '007')");

    expect(await typeorm('migration:run')).toMatchObject({ code: 0 });
    expect(await rows()).toEqual([{ number: 'Pending', native: 'Paid', name: '007' }]);
    expect((await typeorm('migration:generate', 'migrations/step', '-o')).output).toContain('No changes in database');
    expect(await typeorm('migration:revert')).toMatchObject({ code: 0 });
    expect(await rows()).toEqual([{ number: 0, native: '1', name: '007' }]);
  });

  it("makes one migration for each change with TypeORM's own CLI", async () => {
    const compilerOptions = {
      strict: true,
      skipLibCheck: true,
      module: 'nodenext',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    };
    const project = createProject({ 'tsconfig.json': JSON.stringify({ compilerOptions }) });
    const migrateTo = async (members: string) => {
      project.write({ 'source.ts': dataSourceModule(dataSourceOptions(database), members) });
      expect(await project.tsc()).toEqual({ code: 0, output: '' });
      const generate = () => project.typeorm('migration:generate', '-d', 'source.js', '-o', 'migrations/step');
      expect(await generate()).toMatchObject({ code: 0 });
      expect(await project.typeorm('migration:run', '-d', 'source.js')).toMatchObject({ code: 0 });
      expect((await generate()).output).toContain('No changes in database schema were found');
    };

    await migrateTo('Pending, Paid');
    await database.exec('insert into orders default values');
    await expect(database.exec("insert into orders (checked) values ('Refunded')")).rejects.toThrow(/check/i);
    await migrateTo('Pending, Paid, Refunded');
    await database.exec("insert into orders (checked, native) values ('Refunded', 'Refunded')");

    expect(project.read('migrations', '.js')).toHaveLength(2);
    expect(await database.rows('select checked, native, contact from orders order by id')).toEqual([
      { checked: 'Pending', native: 'Paid', contact: 'a@b' },
      { checked: 'Refunded', native: 'Refunded', contact: 'a@b' },
    ]);
    expect(JSON.parse((await database.texts('orders', 'doc'))[0])).toEqual({ note: "it's a\\b `x` ${y}" });
  });
});
