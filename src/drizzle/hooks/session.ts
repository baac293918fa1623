import type { Table } from 'drizzle-orm';
import { extend, type Hooks } from '../../core/subclass.js';
import type { Driver } from '../../drivers/driver.js';
import { isVersion1, type Selected } from '../chunks.js';
import { mendPrepared, type Prepared } from '../results/prepared-queries.js';
import { withBulkTypes } from '../saving/bulk-types.js';
import type { Selections } from './dialect.js';

type Work = (transaction: object, ...rest: unknown[]) => unknown;

interface Session {
  readonly client: unknown;
  prepareQuery(query: object, fields: readonly Selected[] | undefined, ...rest: unknown[]): Prepared;
  bulkUpdate(table: Table, ...rest: unknown[]): unknown;
  transaction(work: Work, ...rest: unknown[]): unknown;
}

/** A session runs the statements of a db. Some drivers make a new one for each transaction, which `adopt` is shown. */
export function extendSession(
  session: object,
  driver: Driver | undefined,
  selections: Selections,
  adopt: (transaction: object) => void,
): void {
  const hooks: Hooks<Session> = (Base) =>
    class extends Base {
      // On 0.45 it is told the selected fields, except by a relational query, which passes its own mapper instead.
      override prepareQuery(query: object, fields: readonly Selected[] | undefined, ...rest: unknown[]): Prepared {
        const prepared = super.prepareQuery(query, fields, ...rest);
        if (isVersion1) return prepared;
        const selection = fields ?? selections.get(query) ?? [];
        return mendPrepared(prepared, { selection, mapper: rest[2], driver, client: this.client });
      }

      override bulkUpdate(table: Table, ...rest: unknown[]): unknown {
        return super.bulkUpdate(withBulkTypes(table), ...rest);
      }

      override transaction(work: Work, ...rest: unknown[]): unknown {
        return super.transaction((transaction, ...more) => (adopt(transaction), work(transaction, ...more)), ...rest);
      }
    };
  extend(session as Session, hooks, { optional: ['bulkUpdate', 'transaction'] });
}
