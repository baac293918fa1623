import Database from 'better-sqlite3';
import { drizzle } from 'drizzle-orm/better-sqlite3';
import { integer, sqliteTable } from 'drizzle-orm/sqlite-core';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as forDrizzle from 'orm-converters/drizzle/sqlite';
import { ConvertedColumn, withConverters } from 'orm-converters/typeorm';
import { DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { email, money, status } from './converters.js';
import { Currency, Email, Money, OrderStatus } from './domain.js';

@Entity('orders')
class Order {
  @PrimaryGeneratedColumn() id!: number;
  @ConvertedColumn(status, { default: OrderStatus.Pending, check: true }) status!: OrderStatus;
  @ConvertedColumn(email) contact!: Email;
  @ConvertedColumn(money) total!: Money;
}

const orders = sqliteTable('orders', {
  id: integer().primaryKey(),
  status: forDrizzle.converted(status).notNull(),
  contact: forDrizzle.converted(email).notNull(),
  total: forDrizzle.converted(money).notNull(),
});

async function writeWithTypeorm(database: string): Promise<void> {
  const dataSource = new DataSource({ type: 'better-sqlite3', database, entities: [Order], synchronize: true });
  await withConverters(dataSource).initialize();
  await dataSource.manager.save(Order, [
    { contact: Email.parse('one@example.com'), total: new Money('100.5', Currency.PHP) },
    { contact: Email.parse('two@example.com'), total: new Money('9.99', Currency.EUR), status: OrderStatus.Paid },
  ]);
  await dataSource.destroy();
}

function readWithDrizzle(database: string): void {
  const client = new Database(database);
  const db = forDrizzle.withConverters(drizzle({ client }));
  const stored = client.prepare<[], Record<string, unknown>>('select * from orders order by id').all();
  const lines = db
    .select()
    .from(orders)
    .orderBy(orders.id)
    .all()
    .flatMap(({ id, status, contact, total }, index) => [
      { id, column: 'status', stored: stored[index]?.status, model: `${status} (OrderStatus.${OrderStatus[status]})` },
      { id, column: 'contact', stored: stored[index]?.contact, model: `${contact.constructor.name}(${contact})` },
      { id, column: 'total', stored: stored[index]?.total, model: `${total.constructor.name}(${total})` },
    ]);
  console.log('Written through TypeORM, read through Drizzle:');
  console.table(lines);
  client.close();
}

const folder = mkdtempSync(join(tmpdir(), 'shop-'));
const database = join(folder, 'shop.db');
void writeWithTypeorm(database)
  .then(() => readWithDrizzle(database))
  .finally(() => rmSync(folder, { recursive: true }));
