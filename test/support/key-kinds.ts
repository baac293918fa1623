import * as c from 'orm-converters';
import { BIG, bytesOf, cents, Opaque } from './domain.js';

class PublicId {
  constructor(readonly id: number) {}
  equals(other: PublicId) {
    return other.id === this.id;
  }
}

/** A name, a converter, and the nth key. Each call makes a new object. */
export const KEY_KINDS: [string, c.Converter<any>, (n: number) => any][] = [
  [
    'opaque objects',
    c.valueObject(Opaque<string>, c.text(), { encode: (id) => id.reveal(), decode: (text) => new Opaque(text) }),
    (n) => new Opaque(`id-${n}`),
  ],
  [
    'objects with a public id and equals',
    c.valueObject(PublicId, c.int(), { encode: ({ id }) => id + 10, decode: (id) => new PublicId(id - 10) }),
    (n) => new PublicId(n),
  ],
  ['converted numbers', cents, (n) => n],
  ['converted strings', c.uuidAsBytes(), (n) => `00000000-0000-0000-0000-00000000008${n}`],
  ['bytes that are not UTF-8', c.bytes(), (n) => bytesOf(128 + n)],
  ['bigints', c.int64(), (n) => BIG + BigInt(n)],
  ['dates within one second', c.timestamp(), (n) => new Date(Date.UTC(1850, 0, 1, 0, 0, 0, n))],
];
