import { override } from '../../core/override.js';
import { columnError } from '../../dialects/column-codec.js';
import { isSameStored } from '../../dialects/same-stored.js';
import { adoptedOf } from '../adopted.js';
import type { Seam } from '../internals.js';
import { isToken, tokenValue, writeKey } from '../key-token.js';
import { Held } from './value-maps.js';

const RESPELLED_KEY =
  'Found a key that is not spelled as its converter writes it, so a save would not find its row. ' +
  'Convert the column, or use a converter that keeps the spelling, such as text() or temporal().';

/**
 * Converts in the driver, in place of TypeORM's own handling of the column's type.
 *
 * Rests on: every written value passes `preparePersistentValue`, and every loaded one `prepareHydratedValue`.
 */
export const driver: Seam = {
  install({ dataSource: { driver } }) {
    override(driver, 'preparePersistentValue', (original) => (value: unknown, column): unknown => {
      const adopted = adoptedOf(column);
      if (!adopted) return original.call(driver, value, column);
      if (value == null) return value;
      if (!adopted.isKey) return adopted.codec.write(value);
      return isToken(value) ? tokenValue(value) : writeKey(adopted.codec, value);
    });

    override(driver, 'prepareHydratedValue', (original) => (raw: unknown, column): unknown => {
      const adopted = adoptedOf(column);
      if (!adopted) return original.call(driver, raw, column);
      if (raw instanceof Held) return raw.model;
      if (raw === undefined) return raw;
      const { codec, isKey } = adopted;
      const model = codec.read(raw);
      if (!isKey || model === null || isSameStored(codec, raw, codec.write(model))) return model;
      throw columnError(codec, 'INVALID_FORMAT', RESPELLED_KEY);
    });
  },
};
