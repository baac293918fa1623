import type { DataSource, EntityManager, QueryRunner } from 'typeorm';
import { override } from '../core/override.js';
import type { Builder, Builders } from './internals.js';

// TypeORM makes builders, managers and query runners as it goes, and has no option to use a subclass. So each is built as,
// or moved onto, this DataSource's own subclass. Clones and subqueries follow, as they use `this.constructor`.

export const BUILDER_FACTORIES = ['select', 'insert', 'update', 'delete', 'softDelete', 'restore', 'relation'] as const;

export function ownBuilders(dataSource: DataSource): Builders {
  const subclasses = new Map<unknown, Builder>();
  const adopt = (builder: Builder): Builder => {
    const prototype = subclasses.get(Object.getPrototypeOf(builder));
    return prototype ? (Object.setPrototypeOf(builder, prototype) as Builder) : builder;
  };
  const subclassFor = <Kind extends keyof Builders>(kind: Kind): Builders[Kind] => {
    const sample = (dataSource.createQueryBuilder() as unknown as Builder)[kind]();
    const prototype = subclassOf(sample);
    subclasses.set(Object.getPrototypeOf(sample), prototype);
    for (const factory of BUILDER_FACTORIES) {
      override(
        prototype,
        factory,
        (original) =>
          function (...args) {
            return adopt(original.apply(this, args));
          },
      );
    }
    return prototype as Builders[Kind];
  };
  const builders: Builders = {
    select: subclassFor('select'),
    insert: subclassFor('insert'),
    update: subclassFor('update'),
    delete: subclassFor('delete'),
    softDelete: subclassFor('softDelete'),
    relation: subclassFor('relation'),
  };
  const source = dataSource as unknown as { createQueryBuilder(this: unknown, ...args: unknown[]): Builder };
  override(
    source,
    'createQueryBuilder',
    (original) =>
      function (...args) {
        return adopt(original.apply(this, args));
      },
  );
  return builders;
}

export function ownManagers(dataSource: DataSource): EntityManager {
  const prototype = subclassOf(dataSource.manager);
  Object.setPrototypeOf(dataSource.manager, prototype);
  override(dataSource, 'createEntityManager', () => (runner) => construct(prototype, dataSource, runner));
  return prototype;
}

export function ownQueryRunners({ driver }: DataSource, prepare: (prototype: QueryRunner) => void): void {
  let prototype: QueryRunner | undefined;
  override(driver, 'createQueryRunner', (original) => (mode) => {
    // Postgres makes one for each query, and one that was moved to another prototype is slow to use.
    if (prototype && driver.options.type === 'postgres') return construct(prototype, driver, mode);
    const runner = original.call(driver, mode);
    if (!prototype) prepare((prototype = subclassOf(runner)));
    return Object.setPrototypeOf(runner, prototype) as QueryRunner;
  });
}

function construct<Instance extends object>(prototype: Instance, ...args: unknown[]): Instance {
  return new (prototype.constructor as new (...args: unknown[]) => Instance)(...args);
}

function subclassOf<Instance extends object>(sample: Instance): Instance {
  const Base = sample.constructor as new (...args: unknown[]) => object;
  const Subclass = class extends Base {};
  return Object.defineProperty(Subclass, 'name', { value: Base.name }).prototype as Instance;
}
