import { extend, unknownInternals, type Hooks } from '../../core/subclass.js';
import { driverOfDrizzle } from '../../drivers/index.js';
import { codecOf, isVersion1, kindOf, type Selected } from '../chunks.js';
import type { Selections } from './dialect.js';

interface Session {
  readonly client: unknown;
  prepareQuery(query: object, fields: readonly Selected[] | undefined, ...rest: unknown[]): { stmt?: unknown };
}

/** Reads all 64 bits of converted integers on Drizzle 0.45, as 1.0 does by itself. With another driver, a rounded value is refused. */
export function extendSession(session: object, selections: Selections): void {
  const driver = driverOfDrizzle(kindOf(session));
  if (isVersion1 || !driver?.exactStatement) return;
  const hooks: Hooks<Session> = (Base) =>
    class extends Base {
      // It is told the selected fields, except by a relational query, and returns an object that runs its `stmt`.
      override prepareQuery(
        query: object,
        fields: readonly Selected[] | undefined,
        ...rest: unknown[]
      ): { stmt?: unknown } {
        const prepared = super.prepareQuery(query, fields, ...rest);
        const isInt64 = (fields ?? selections.get(query) ?? []).map(
          ({ field }) => codecOf(field)?.converter.storage.kind === 'int64',
        );
        if (!isInt64.includes(true)) return prepared;
        if (!prepared.stmt) throw unknownInternals('a prepared query without its statement');
        prepared.stmt = driver.exactStatement?.(this.client, prepared.stmt, (index) => !!isInt64[Number(index)]);
        return prepared;
      }
    };
  extend(session as Session, hooks);
}
