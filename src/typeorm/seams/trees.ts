import { override } from '../../core/override.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { keyCodecOf } from '../adopted.js';
import { derive, mainEntityOf, nestedUnder, type Column, type Seam } from '../internals.js';
import { isToken, keyText, tokenValue, toToken, writeKey } from '../key-token.js';
import { showStoredKeys } from './stored-keys.js';

type KeyView = (model: unknown) => unknown;

// Set on the columns that tree code sees, in place of the real ones.
const views = new WeakMap<Column, KeyView>();

/**
 * Makes the three kinds of tree work with converted keys.
 *
 * Rests on: tree code reaches its key columns through `treeParentRelation` and the closure table's columns, which
 * nothing else reads keys from. It binds those keys unconverted, also in raw SQL, compares them with `===`, and
 * prints them into a materialized path. Only a closure table's own row is read through the primary columns.
 */
export const trees: Seam = {
  entity(metadata) {
    const parent = metadata.treeParentRelation;
    if (!parent || !metadata.treeType || parent.joinColumns.some((column) => views.has(column))) return;
    const viewOf = metadata.treeType === 'materialized-path' ? pathView : tokenView;
    if (parent.joinColumns.some(keyCodecOf)) {
      metadata.treeParentRelation = derive(parent, { joinColumns: parent.joinColumns.map((c) => viewed(c, viewOf)) });
    }
    if (metadata.treeType !== 'closure-table') return;
    const { closureJunctionTable: closure } = metadata;
    for (const side of ['ancestorColumns', 'descendantColumns'] as const) {
      closure[side] = closure[side].map((column) => viewed(column, tokenView));
    }
  },

  install({ dataSource: { driver }, builders }) {
    override(driver, 'prepareHydratedValue', (original) => (raw: unknown, column) => {
      const [view, model] = [views.get(column), original.call(driver, raw, column) as unknown];
      return view ? view(model) : model;
    });

    override(
      builders.insert,
      'execute',
      (original) =>
        async function () {
          const result = await original.call(this);
          // These value sets are TypeORM's own, so they can keep showing tokens.
          const isSavingNode = mainEntityOf(this)?.treeType === 'closure-table' && !this.expressionMap.callListeners;
          if (isSavingNode) showStoredKeys((this as typeof builders.insert).getValueSets());
          return result;
        },
    );

    override(
      builders.delete,
      'setParameters',
      (original) =>
        function (parameters) {
          const converted = { ...parameters };
          for (const { referencedColumn: key } of mainEntityOf(this)?.ancestorColumns ?? []) {
            const [codec, name] = [keyCodecOf(key), `value_${key?.databaseName}`];
            if (codec && name in converted) converted[name] = toToken(codec, converted[name]);
          }
          return original.call(this, converted);
        },
    );
  },
};

function viewed(column: Column, viewOf: (codec: ColumnCodec) => KeyView): Column {
  const codec = keyCodecOf(column);
  if (!codec || views.has(column)) return column;
  const view = viewOf(codec);
  const result = derive(column, {
    referencedColumn: column.referencedColumn && viewed(column.referencedColumn, viewOf),
    getEntityValue: (entity) => view(column.getEntityValue(entity)),
    getEntityValueMap(entity) {
      const token = toToken(codec, column.getEntityValue(entity));
      return token == null ? undefined : nestedUnder(column, { [column.propertyName]: token });
    },
  });
  views.set(result, view);
  return result;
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
