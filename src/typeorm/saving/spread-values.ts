import type { EntityMetadata } from 'typeorm';
import type { ErrorLocation } from '../../core/conversion-error.js';
import { columnError } from '../../dialects/column-codec.js';
import type { Parts, Spread } from '../../dialects/spread.js';
import { conversionOf, hasConvertedColumn, spreadAt, type Column, type Entity } from '../conversion.js';
import { entityOf, type Query } from '../query.js';
import type { State } from '../state.js';
import { Held } from './value-maps.js';

// An entity's property holds one model, while TypeORM sees an embedded object with a column for each field. It reads and
// sets that object only through those columns, and sets all of them in a row when it loads or merges.

/** The model that a part's column belongs to. */
export function wholeOf({ embeddedMetadata }: Column, entity: unknown): unknown {
  const names = embeddedMetadata?.parentPropertyNames ?? [];
  return names.reduce(
    (holder, name, index) => (holder == null && index > 0 ? holder : (holder as Entity | undefined)?.[name]),
    entity,
  );
}

export function partOf(column: Column, spread: Spread, entity: unknown): unknown {
  const whole = wholeOf(column, entity);
  if (whole === undefined) return undefined;
  // TypeORM's own maps hold the parts one by one.
  if (holdsParts(whole)) return ((whole as Entity)[column.propertyName] as Held | undefined)?.model;
  return spread.split(whole, placeOf(column))[column.propertyName];
}

/** The last part completes the value. */
export function setPart({ arrivingParts }: State, column: Column, spread: Spread, entity: Entity, part: unknown): void {
  const pending = arrivingParts.get(entity) ?? new Map<Spread, Parts>();
  const parts = { ...pending.get(spread), [column.propertyName]: part };
  arrivingParts.set(entity, pending.set(spread, parts));
  const embedded = column.embeddedMetadata;
  if (!embedded || Object.keys(parts).length < spread.fields.length) return;
  pending.delete(spread);
  const outer = embedded.embeddedMetadataTree.slice(0, -1);
  const holder = outer.reduce<Entity>((map, level) => (map[level.propertyName] ??= level.create()) as Entity, entity);
  holder[embedded.propertyName] = spread.join(parts, placeOf(column));
}

/** TypeORM walks an update's values by their keys, so a whole value must name each of its columns. */
export function namingAllParts(values: Entity, metadata: EntityMetadata, prefix = ''): Entity {
  if (metadata.embeddeds.length === 0 || !hasConvertedColumn(metadata)) return values;
  const changes = Object.entries(values).map(([key, value]) => {
    const path = prefix ? `${prefix}.${key}` : key;
    const part = key.includes('.') ? conversionOf(metadata.findColumnWithPropertyPathStrict(path)) : undefined;
    if (part?.spread) {
      const problem = 'Found a path to one field of a value. Set the whole value, or filter with Fields().';
      throw columnError(part.codec, 'UNSUPPORTED', problem);
    }
    const spread = spreadAt(metadata, path);
    return [key, spread && value !== undefined && !holdsParts(value) ? everyField(spread, null) : value];
  });
  return Object.fromEntries(changes) as Entity;
}

/** The same for `select: { total: true }`. */
export function withAllParts(select: unknown, metadata: EntityMetadata, prefix: string | undefined): unknown {
  const spread = prefix && select === true ? spreadAt(metadata, prefix) : undefined;
  return spread ? everyField(spread, true) : select;
}

/** Part of a value cannot be rebuilt, and would be left out in silence. */
export function checkWholeValuesSelected({ selects, aliases }: Query): void {
  const selected = new Set(selects.map(({ selection }) => selection));
  for (const alias of aliases.filter(({ name }) => !selected.has(name))) {
    const isSelected = ({ propertyPath }: Column): boolean => selected.has(`${alias.name}.${propertyPath}`);
    for (const column of entityOf(alias)?.columns.filter(isSelected) ?? []) {
      const conversion = conversionOf(column);
      if (!conversion?.spread || column.embeddedMetadata?.columns.every(isSelected)) continue;
      const problem = "Found only some of a value's columns selected. Select all, or use getRawMany().";
      throw columnError(conversion.codec, 'MISSING_VALUE', problem);
    }
  }
}

/** Whether this is one of our own maps of a value's parts, and not the value. */
export function holdsParts(value: unknown): boolean {
  return Object.values(value ?? {}).some((part) => part instanceof Held);
}

function everyField({ fields }: Spread, value: unknown): Entity {
  return Object.fromEntries(fields.map(({ key }) => [key, value]));
}

function placeOf({ entityMetadata, embeddedMetadata }: Column): ErrorLocation {
  return { table: entityMetadata.tableName, column: embeddedMetadata?.propertyPath };
}
