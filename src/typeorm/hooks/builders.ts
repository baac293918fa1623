import { SelectQueryBuilder } from 'typeorm';
import { extender, type Class, type Hooks } from '../../core/subclass.js';
import type { State } from '../state.js';
import { queryBuilderHooks, type Builder } from './query-builder.js';
import { relationHooks } from './relation-builder.js';
import { SELECT_FIELDS, selectHooks } from './select-builder.js';
import { deleteHooks, insertHooks, updateHooks } from './write-builders.js';

/**
 * Gives a function that moves a builder of any kind onto this DataSource's subclass. Clones and subqueries follow by
 * themselves, as TypeORM makes them with `this.constructor`.
 */
export function builderExtender(state: State): (builder: Builder) => Builder {
  // What has no such brand is a test's stand-in.
  const extendBuilder = (builder: Builder): Builder => extenders.get(builder?.['@instanceof'])?.(builder) ?? builder;
  const shared = queryBuilderHooks(state, extendBuilder);
  const kind = <Kind extends Builder>(
    name: string,
    own: Hooks<Kind>,
    lateFields: symbol[] = [],
  ): [symbol, typeof extendBuilder] => [
    Symbol.for(`${name}QueryBuilder`),
    extender((Base) => own(shared(Base) as Class<Kind>), { lateFields }),
  ];
  const extenders = new Map([
    kind('Select', selectHooks(state), SELECT_FIELDS),
    kind('Insert', insertHooks(state)),
    kind('Update', updateHooks(state)),
    kind('SoftDelete', updateHooks(state)),
    kind('Delete', deleteHooks),
    kind('Relation', relationHooks(state)),
  ]);
  // One of each now, so that a version of TypeORM that lacks a method fails at set-up.
  for (const method of ['insert', 'update', 'delete', 'softDelete', 'relation'] as const) {
    extendBuilder(new SelectQueryBuilder(state.dataSource) as unknown as Builder)[method]();
  }
  return extendBuilder;
}
