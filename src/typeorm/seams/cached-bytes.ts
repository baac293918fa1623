import { override } from '../../core/override.js';
import type { Seam } from '../internals.js';
import { selectedCodecs } from './exact-results.js';

/**
 * Turns cached bytes back into bytes. Every other converted value reaches the cache as text or as JSON already.
 *
 * Rests on: `loadRawResults` caches rows with `JSON.stringify`, which spells a Buffer as `{ type, data }`.
 */
export const cachedBytes: Seam = {
  install({ builders }) {
    override(
      builders.select,
      'loadRawResults',
      (original) =>
        async function (runner) {
          const loading = original.call(this, runner);
          const selected = selectedCodecs(this);
          const rows = await loading;
          if (!selected || !this.connection.queryResultCache) return rows;
          for (const [name, { converter }] of selected) {
            if (converter.storage.kind !== 'bytes') continue;
            for (const row of rows) {
              const { type, data } = (row[name] ?? {}) as { type?: unknown; data?: number[] };
              if (type === 'Buffer' && data) row[name] = Uint8Array.from(data);
            }
          }
          return rows;
        },
    );
  },
};
