import { isBytes } from '../core/built-in-objects.js';
import { isParsedByDriver, type ColumnCodec } from './column-codec.js';

// In the application's own SQL, a value may be meant as a model or as what the column stores.

/** The model that a value stands for if it is bound as it is, if any. */
export function readAsStored(codec: ColumnCodec, value: unknown): { model: unknown } | undefined {
  try {
    const raw: unknown =
      typeof value === 'string' && isParsedByDriver(codec) && !codec.item ? JSON.parse(value) : value;
    return { model: codec.readStrictly(raw) };
  } catch {
    return undefined;
  }
}

/** Whether a value has the form of what the column stores. */
export function fitsColumn({ converter: { storage }, item }: ColumnCodec, value: unknown): boolean {
  if (item && Array.isArray(value)) return value.every((each) => fitsColumn(item, each));
  if (/^(?:int|safeInt|int64)$/.test(storage.kind))
    return /^(?:string|number|bigint)$/.test(typeof value) && /^-?\d+$/.test(String(value));
  if (/^(?:float|decimal)$/.test(storage.kind) && typeof value === 'number') return true;
  if (storage.kind === 'bool') return true;
  return storage.kind === 'bytes' ? isBytes(value) : typeof value === 'string';
}
