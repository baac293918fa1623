import * as c from 'orm-converters';
import { converted, ConvertedColumn, fromDatabase, toDatabase, withConverters } from 'orm-converters/typeorm';
import { DataSource, EntitySchema, MoreThan } from 'typeorm';
import { Email, email, line, same, Status, status, type Line } from './shared.js';

interface Settings {
  theme: string;
}

class Order {
  @ConvertedColumn(status, { default: Status.Paid, check: true }) status!: Status;
  @ConvertedColumn(email, { nullable: true }) contact?: Email | null;
  @ConvertedColumn(line) line!: Line;
  @ConvertedColumn(c.json<Settings>(), { default: { theme: 'dark' } }) settings!: Settings;
  @ConvertedColumn(c.json(), { default: { any: 1 } }) extra!: c.Json;
  @ConvertedColumn(c.array(c.text())) readonly tags!: readonly string[];
  @ConvertedColumn(status, { array: true, default: [] }) history!: Status[];
  @ConvertedColumn<Status>(status, { array: true, default: [Status.Paid] }) named!: Status[];
  @ConvertedColumn<Status>(status, { default: Status.Paid }) namedOne!: Status;
  @ConvertedColumn(c.timestamp(), { default: () => 'CURRENT_TIMESTAMP' }) at!: Date;
  @ConvertedColumn(c.int64()) private hidden!: bigint;
}

export class Mistakes {
  // @ts-expect-error another type
  @ConvertedColumn(email) contact!: string;
  // @ts-expect-error narrower than what is read
  @ConvertedColumn(c.text()) kind!: 'a' | 'b';
  // @ts-expect-error wider than what can be written
  @ConvertedColumn(c.enumAsString(['a', 'b'])) letter!: string;
  // @ts-expect-error an unknown member has no place here
  @ConvertedColumn(c.enumAsString(Status, { unknown: 'preserve' })) status!: Status;
  // @ts-expect-error the default is a stored value
  @ConvertedColumn(status, { default: 'Paid' }) state!: Status;
  // @ts-expect-error a misspelled option
  @ConvertedColumn(status, { nullable: true, chek: true }) checked!: Status;
  // @ts-expect-error an array needs an array column
  @ConvertedColumn(status, { nullable: true }) list!: Status[];
  // @ts-expect-error an array column needs an array
  @ConvertedColumn(status, { array: true }) states!: Status;
}

new EntitySchema<Order>({ name: 'order', columns: { status: converted(status, { default: Status.Paid }) } });
// @ts-expect-error the default is a stored value
converted(status, { default: 'Paid' });

const dataSource = withConverters(new DataSource({ type: 'postgres' }), {
  conventions: [email, (column) => column.enum && c.enumAsString(column.enum)],
});
void dataSource.manager.findBy(Order, { status: Status.Paid, contact: Email.parse(''), at: MoreThan(new Date()) });
// @ts-expect-error a stored value in a filter
void dataSource.manager.findBy(Order, { status: 'Paid' });
// @ts-expect-error a stored value for a model
toDatabase(dataSource, Order, 'status', 'Paid');
export const read = fromDatabase(dataSource, Order, 'status', 'Paid');
same<typeof read, Status | null>(true);
