import { IsNull, type EntityMetadata } from 'typeorm';
import { override } from '../../core/override.js';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import type { Parts, Spread } from '../../dialects/spread.js';
import { adoptedOf, codecOf, spreadAt } from '../adopted.js';
import { isOperator } from '../find-operators.js';
import { mainEntityOf, nestedUnder, type Column, type Entity, type Seam } from '../internals.js';
import { Held } from './value-maps.js';

/** A filter on a whole spread value. It stands in the place of the first field's. */
export class SpreadFilter {
  constructor(
    readonly spread: Spread,
    readonly codecOf: (key: string) => ColumnCodec,
    readonly operand: unknown,
  ) {}
}

/** The model that a part's column belongs to. */
export function wholeOf({ embeddedMetadata }: Column, entity: unknown): unknown {
  const names = embeddedMetadata?.parentPropertyNames ?? [];
  return names.reduce(
    (holder, name, index) => (holder == null && index > 0 ? holder : (holder as Entity | undefined)?.[name]),
    entity,
  );
}

// The parts that have been set so far, until the last one completes the value.
const arriving = new WeakMap<object, Map<Spread, Parts>>();

/**
 * Keeps one model in an entity's property while TypeORM sees an embedded object with a column for each field.
 *
 * Rests on: TypeORM reads and sets an embedded object only through its columns, and sets all of them in a row when it
 * loads or merges. Conditions, selections and update sets are walked by their keys.
 */
export const spreadValues: Seam = {
  column(column, codec) {
    const { spread } = adoptedOf(column) ?? {};
    const { propertyName: key, embeddedMetadata: embedded } = column;
    if (!spread || !embedded) return;
    const location = { table: codec.location.table, column: embedded.propertyPath };

    override(column, 'getEntityValue', () => (entity): unknown => {
      const whole = wholeOf(column, entity);
      if (whole === undefined) return undefined;
      // TypeORM's own maps hold the parts one by one.
      const own = holdsParts(whole) ? (whole as Entity) : undefined;
      return own ? (own[key] as Held | undefined)?.model : spread.split(whole, location)[key];
    });

    override(column, 'createValueMap', () => (value: unknown) => nestedUnder(column, { [key]: new Held(value) }));

    override(column, 'setEntityValue', () => (entity, value: unknown) => {
      const pending = arriving.get(entity) ?? new Map<Spread, Parts>();
      const parts = { ...pending.get(spread), [key]: value instanceof Held ? value.model : value };
      arriving.set(entity, pending.set(spread, parts));
      if (Object.keys(parts).length < spread.fields.length) return;
      pending.delete(spread);
      const outer = embedded.embeddedMetadataTree.slice(0, -1);
      const holder = outer.reduce<Entity>(
        (map, level) => (map[level.propertyName] ??= level.create()) as Entity,
        entity,
      );
      holder[embedded.propertyName] = spread.join(parts, location);
    });
  },

  install({ builders, allBuilders }) {
    override(
      builders.select,
      'buildWhere',
      (original) =>
        function (where, metadata, alias, prefix) {
          return original.call(this, prefix ? where : withSpreadFilters(where, metadata, ''), metadata, alias, prefix);
        },
    );

    for (const builder of allBuilders) {
      override(
        builder,
        'getPredicates',
        (original) =>
          function (where) {
            const metadata = mainEntityOf(this);
            return original.call(this, metadata ? (withSpreadFilters(where, metadata, '') as Entity) : where);
          },
      );
    }

    override(
      builders.update,
      'createPropertyPath',
      (original) =>
        function (metadata, entity, prefix = '') {
          const changes = Object.entries(entity).map(([key, value]) => {
            const path = prefix ? `${prefix}.${key}` : key;
            const part = key.includes('.') ? adoptedOf(metadata.findColumnWithPropertyPathStrict(path)) : undefined;
            if (part?.spread)
              throw columnError(
                part.codec,
                'UNSUPPORTED',
                'Found a path to one field of a value. Set the whole value, or filter with Fields().',
              );
            const spread = spreadAt(metadata, path);
            const isFilter = holdsParts(value);
            return [key, spread && value !== undefined && !isFilter ? everyField(spread, null) : value];
          });
          return original.call(this, metadata, Object.fromEntries(changes) as Entity, prefix);
        },
    );

    override(
      builders.select,
      'buildSelect',
      (original) =>
        function (select, metadata, alias, prefix) {
          const spread = prefix && select === true ? spreadAt(metadata, prefix) : undefined;
          return original.call(this, spread ? everyField(spread, true) : select, metadata, alias, prefix);
        },
    );

    // Part of a value cannot be rebuilt, and would be left out in silence.
    override(
      builders.select,
      'executeEntitiesAndRawResults',
      (original) =>
        async function (runner) {
          const selected = new Set(this.expressionMap.selects.map(({ selection }) => selection));
          for (const alias of this.expressionMap.aliases) {
            if (!alias.hasMetadata || selected.has(alias.name)) continue;
            const isSelected = ({ propertyPath }: Column): boolean => selected.has(`${alias.name}.${propertyPath}`);
            for (const column of alias.metadata.columns.filter(isSelected)) {
              const { spread, codec } = adoptedOf(column) ?? {};
              if (!spread || !codec || column.embeddedMetadata?.columns.every(isSelected)) continue;
              throw columnError(
                codec,
                'MISSING_VALUE',
                "Found only some of a value's columns selected. Select all, or use getRawMany().",
              );
            }
          }
          return original.call(this, runner);
        },
    );
  },
};

/** Whether this is one of our own maps of a value's parts, and not the value. */
function holdsParts(value: unknown): boolean {
  return Object.values(value ?? {}).some((part) => part instanceof Held);
}

function everyField({ fields }: Spread, value: unknown): Entity {
  return Object.fromEntries(fields.map(({ key }) => [key, value]));
}

function withSpreadFilters(where: unknown, metadata: EntityMetadata, prefix: string): unknown {
  if (typeof where !== 'object' || where === null || isOperator(where)) return where;
  if (Array.isArray(where)) return where.map((item: unknown) => withSpreadFilters(item, metadata, prefix));
  let result = where as Entity;
  for (const [key, value] of Object.entries(result)) {
    if (value === undefined) continue;
    const changed = nestedFilter(value, metadata, prefix + key);
    if (changed !== value) result = { ...result, [key]: changed };
  }
  return result;
}

function nestedFilter(value: unknown, metadata: EntityMetadata, path: string): unknown {
  if (typeof value !== 'object' && metadata.embeddeds.length === 0) return value;
  const spread = spreadAt(metadata, path);
  if (!spread) {
    if (metadata.findEmbeddedWithPropertyPath(path)) return withSpreadFilters(value, metadata, `${path}.`);
    const target = metadata.findRelationWithPropertyPath(path)?.inverseEntityMetadata;
    return target?.embeddeds.length ? withSpreadFilters(value, target, '') : value;
  }
  if (holdsParts(value)) return value;
  const codecAt = (key: string): ColumnCodec =>
    codecOf(metadata.findColumnWithPropertyPathStrict(`${path}.${key}`)) as ColumnCodec;
  return { [spread.fields[0]?.key ?? '']: new Held(new SpreadFilter(spread, codecAt, value ?? IsNull())) };
}
