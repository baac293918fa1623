import type { EntityMetadata, QueryRunner, Table, TableColumn } from 'typeorm';
import { ConversionError } from '../../../core/conversion-error.js';
import { quoteIdentifier, quoteText } from '../../../dialects/quoting.js';
import { hasConvertedColumn, type Column } from '../../conversion.js';
import type { State } from '../../state.js';
import { guardOf } from './guards.js';
import { alterSteps, cascadeGuard, KEEPS_REFERENCES, updateStep, type Step } from './statements.js';
import { isTiedToNumbers, namesByNumber, tablePathOf, typeChangeOf, type TypeChange } from './type-change.js';

/** What a schema builder offers for one synchronization, or for one generated migration. */
export interface SchemaTools {
  readonly runner: QueryRunner;
  readonly entities: readonly EntityMetadata[];
  /** As the builder believes it to be by now. */
  tableOf(entity: EntityMetadata): Table | undefined;
  enumTypeOf(this: void, table: Table, column: TableColumn): string;
  /** Runs the steps, or adds them to the migration. */
  run(steps: readonly Step[]): Promise<void>;
}

/** Keeps the rows of converted columns whose types change. */
export class Sync {
  /** By the entity's column. */
  readonly #guarded = new Map<Column, TypeChange>();

  constructor(
    readonly state: State,
    readonly tools: SchemaTools,
  ) {}

  /** Comes first, so that a refusal finds every table as it was. */
  async guardUp(mayLookAtRows = true): Promise<void> {
    const { driver } = this.state.dataSource;
    const isFirst = this.#guarded.size === 0;
    for (const [column, change] of await this.#changes(mayLookAtRows)) {
      this.#guarded.set(column, change);
      const { sql, message } = guardOf(change, 'up', driver);
      await this.tools.run([{ up: sql }]).catch((cause: unknown) => {
        if (!String(cause).includes('convertColumn(')) throw cause;
        throw new ConversionError('UNSUPPORTED', message.replace(/^.*? has rows/s, 'Found rows'), {
          ...change.codec.location,
          cause,
        });
      });
      if (!this.#isInPlace) await this.tools.run([{ up: cascadeGuard(change) }]);
    }
    if (isFirst && this.#guarded.size > 0 && !this.#isInPlace)
      await this.tools.run([{ down: 'PRAGMA legacy_alter_table = OFF' }]);
  }

  /** `changeColumns` is TypeORM's own step, which then finds no type left to change in place. */
  async retype(changeColumns: () => Promise<void>): Promise<void> {
    // A column that was renamed as well is found only now, and the database may not know its new name yet.
    await this.guardUp(false);
    const { driver } = this.state.dataSource;
    const changes = [...this.#guarded.values()];
    if (this.#isInPlace) {
      for (const change of changes) await this.#dropForeignKeys(change);
      await this.tools.run(alterSteps(changes, driver, this.tools.enumTypeOf));
      for (const { table, after } of changes) {
        const { type, length, precision, scale, isArray, enumName, collation } = after;
        Object.assign(table.findColumnByName(after.name) ?? {}, {
          type,
          length,
          precision,
          scale,
          isArray,
          enumName,
          collation,
          enum: after.enum,
          default: undefined,
        });
      }
    }
    await changeColumns();
    if (!this.#isInPlace) await this.tools.run(changes.map((change) => updateStep(change, driver)));
  }

  /** Comes last, and so first when the migration is reverted. */
  async guardDown(): Promise<void> {
    const changes = [...this.#guarded.values()];
    // To undo a rebuild TypeORM renames the table first, and the foreign keys of other tables would follow it.
    if (changes.length > 0 && !this.#isInPlace) {
      await this.tools.run([{ down: KEEPS_REFERENCES }, ...changes.map((change) => ({ down: cascadeGuard(change) }))]);
    }
    await this.tools.run(
      changes.map((change) => ({ down: guardOf(change, 'down', this.state.dataSource.driver).sql })),
    );
  }

  get #isInPlace(): boolean {
    return this.state.driver.dialect.retyping.isInPlace;
  }

  async #changes(mayLookAtRows: boolean): Promise<Map<Column, TypeChange>> {
    const { driver } = this.state.dataSource;
    const changes = new Map<Column, TypeChange>();
    for (const entity of this.tools.entities.filter(hasConvertedColumn)) {
      const table = this.tools.tableOf(entity);
      for (const column of table ? entity.columns.filter((each) => !this.#guarded.has(each)) : []) {
        const change = typeChangeOf(table as Table, column, driver);
        if (!change) continue;
        const isNamed = change.values === 'named' || (mayLookAtRows && (await this.#holdsNumbers(change)));
        if (!isNamed) changes.set(column, change);
        else
          changes.set(column, {
            ...change,
            values: isTiedToNumbers(column, this.tools.entities) ? 'unknown' : 'named',
          });
      }
    }
    return changes;
  }

  /** A text column does not show by its type whether it holds an enum's names or its numbers. */
  async #holdsNumbers({ table, before, codec, values }: TypeChange): Promise<boolean> {
    const numbers = [...namesByNumber(codec).keys()].flatMap((number) => [number, `${number}.0`]).map(quoteText);
    if (values !== 'stay' || numbers.length === 0 || before.isArray || before.enum) return false;
    const path = tablePathOf(table, this.state.dataSource.driver);
    const rows = (await this.tools.runner.query(
      `SELECT 1 FROM ${path} WHERE ${quoteIdentifier(before.name)} IN (${numbers.join()}) LIMIT 1`,
    )) as unknown[];
    return rows.length > 0;
  }

  /** Both ends of a foreign key cannot change at once. TypeORM adds back what is missing. */
  async #dropForeignKeys({ table, before: { name } }: TypeChange): Promise<void> {
    const { driver } = this.state.dataSource;
    const pathOf = (target: Parameters<typeof driver.parseTableName>[0]): string => {
      const { schema, tableName } = driver.parseTableName(target);
      return `${schema}.${tableName}`;
    };
    for (const other of this.tools.entities.flatMap((entity) => this.tools.tableOf(entity) ?? [])) {
      const keys = other.foreignKeys.filter(
        (key) =>
          (other === table && key.columnNames.includes(name)) ||
          (pathOf(key) === pathOf(table) && key.referencedColumnNames.includes(name)),
      );
      if (keys.length > 0) await this.tools.runner.dropForeignKeys(other, keys);
    }
  }
}
