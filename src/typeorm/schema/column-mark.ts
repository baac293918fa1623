import type { ValueTransformer } from 'typeorm';
import type { AnyConverter } from '../../core/converter.js';
import type { Spread } from '../../dialects/spread.js';

/** What an entity definition says about a converted column. */
export interface ColumnMark {
  readonly converter: AnyConverter;
  /** Set by `converted`, whose own `type` option only stands in until `withConverters` has picked one. */
  readonly options?: { readonly type: unknown; readonly check: boolean };
  /** The value that this column holds one field of. */
  readonly spread?: Spread | undefined;
}

// Registered, so that entities and the DataSource may load different module formats.
const MARK = Symbol.for('orm-converters.typeorm.mark');

/** The transformer is the one option of our own that TypeORM carries into its column metadata. */
export function marked(transformer: ValueTransformer, mark: ColumnMark): ValueTransformer {
  return Object.assign(transformer, { [MARK]: mark });
}

export function markOf(transformer: object | undefined): ColumnMark | undefined {
  return (transformer as { [MARK]?: ColumnMark } | undefined)?.[MARK];
}
