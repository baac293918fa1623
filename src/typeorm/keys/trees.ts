import type { EntityMetadata } from 'typeorm';
import { derive } from '../../core/derive.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { codecOf, keyCodecOf, type Column, type Entity } from '../conversion.js';
import { entityOf, type Query } from '../query.js';
import { nestedUnder } from '../saving/value-maps.js';
import { isToken, keyText, tokenValue, toToken, writeKey } from './tokens.js';

type KeyView = (model: unknown) => unknown;

// Tree code binds keys unconverted, also in raw SQL, compares them with `===`, and prints them into a materialized path.
// It reaches its key columns through `treeParentRelation` and the closure table's columns, which nothing else reads keys
// from. So those get stand-ins that show the stored key.
const VIEW = Symbol('view');

type TreeColumn = Column & { [VIEW]?: KeyView };

export function showTreeStoredKeys(metadata: EntityMetadata): void {
  const { treeParentRelation: parent, treeType, closureJunctionTable: closure } = metadata;
  if (!parent || !treeType) return;
  const viewOf = treeType === 'materialized-path' ? pathView : tokenView;
  if (parent.joinColumns.some(keyCodecOf)) {
    metadata.treeParentRelation = derive(parent, { joinColumns: parent.joinColumns.map((c) => withTarget(c, viewOf)) });
  }
  if (treeType !== 'closure-table') return;
  for (const side of ['ancestorColumns', 'descendantColumns'] as const) {
    closure[side] = closure[side].map((column) => withTarget(column, tokenView));
  }
}

export function asTreeSees({ [VIEW]: view }: TreeColumn, model: unknown): unknown {
  return view ? view(model) : model;
}

/** A node's own row in a closure table is read from the values that `save()` inserted, through the primary columns. */
export function isSavingClosureNode({ mainAlias, callListeners }: Query): boolean {
  return !callListeners && entityOf(mainAlias)?.treeType === 'closure-table';
}

/** And to move a node, TypeORM deletes from the closure table with the node's key under these names. */
export function withClosureKeys(parameters: Entity, { mainAlias }: Query): Entity {
  let result = parameters;
  for (const { referencedColumn: key } of entityOf(mainAlias)?.ancestorColumns ?? []) {
    const [codec, name] = [keyCodecOf(key), `value_${key?.databaseName}`];
    if (codec && name in result) result = { ...result, [name]: toToken(codec, result[name]) };
  }
  return result;
}

function withTarget(column: TreeColumn, viewOf: (codec: ColumnCodec) => KeyView): Column {
  if (!keyCodecOf(column) || column[VIEW] || !column.referencedColumn) return column;
  return Object.assign(standIn(column, viewOf), { referencedColumn: standIn(column.referencedColumn, viewOf) });
}

function standIn(column: TreeColumn, viewOf: (codec: ColumnCodec) => KeyView): Column {
  const codec = codecOf(column) as ColumnCodec;
  const view = viewOf(codec);
  return derive(column, {
    [VIEW]: view,
    getEntityValue: (entity) => view(column.getEntityValue(entity)),
    getEntityValueMap(entity) {
      const token = toToken(codec, column.getEntityValue(entity));
      return token == null ? undefined : nestedUnder(column, { [column.propertyName]: token });
    },
  });
}

function tokenView(codec: ColumnCodec): KeyView {
  return (model) => toToken(codec, model);
}

/** The stored key, with each character escaped that means something in a path, a LIKE pattern or a SQL literal. */
function pathView(codec: ColumnCodec): KeyView {
  return (model) => {
    if (model == null) return model;
    const text = keyText(isToken(model) ? tokenValue(model) : writeKey(codec, model));
    return text.replace(/[^\p{L}\p{N}-]/gu, (character) => `~${character.codePointAt(0)?.toString(16)}~`);
  };
}
