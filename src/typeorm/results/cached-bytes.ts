import type { Entity } from '../conversion.js';
import type { Selected } from './exact-results.js';

/** The result cache spells a Buffer as `{ type, data }`. Every other converted value reaches it as text or as JSON. */
export function restoreCachedBytes(rows: readonly Entity[], selected: Selected): void {
  for (const [name, { converter }] of selected) {
    if (converter.storage.kind !== 'bytes') continue;
    for (const row of rows) {
      const { type, data } = (row[name] ?? {}) as { type?: unknown; data?: number[] };
      if (type === 'Buffer' && data) row[name] = Uint8Array.from(data);
    }
  }
}
