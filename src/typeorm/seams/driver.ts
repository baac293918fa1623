import { override } from '../../core/override.js';
import { adoptedOf, codecOf } from '../adopted.js';
import type { Seam } from '../internals.js';
import { isToken, tokenValue, writeKey } from '../key-token.js';
import { Held } from './value-maps.js';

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
      const codec = codecOf(column);
      if (!codec) return original.call(driver, raw, column);
      if (raw instanceof Held) return raw.model;
      return raw === undefined ? raw : codec.read(raw);
    });
  },
};
