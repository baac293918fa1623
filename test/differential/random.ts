export type Random = ReturnType<typeof randomFrom>;

/** Mulberry32: the same seed gives the same draws. */
export function randomFrom(seed: number) {
  const next = () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let bits = Math.imul(seed ^ (seed >>> 15), seed | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
  const int = (min: number, max: number) => min + Math.floor(next() * (max - min + 1));
  return {
    int,
    chance: (odds = 0.5) => next() < odds,
    pick: <T>(items: readonly T[]) => items[int(0, items.length - 1)]!,
    some: <T>(items: readonly T[], odds = 0.5) => items.filter(() => next() < odds),
    shuffled: <T>(items: readonly T[]) =>
      items.reduce<T[]>((done, item) => (done.splice(int(0, done.length), 0, item), done), []),
  };
}

/** Takes the items in turn, so that a few consecutive seeds cover them all. */
export const inTurn = <T>(items: readonly T[], turn: number) => items[turn % items.length]!;

/** The nth value of each column type. A plain column and its converter store each of them alike. */
export const VALUES = {
  int: (n: number) => n,
  text: (n: number) => ['', "it's", 'a:b', 'é_%', '7'][n] ?? `k${n}`,
  uuid: (n: number) => `00000000-0000-4000-8000-${String(n).padStart(12, 'a')}`,
  bool: (n: number) => n % 2 === 1,
  float: (n: number) => n / 4 - 1,
  day: (n: number) => `2001-02-1${n % 10}`,
  time: (n: number) => new Date(Date.UTC(2001, 1, 3, n, 0, 0, 123)),
  json: (n: number) => ({ a: [n, null], b: `${n}` }),
  bytes: (n: number) => Buffer.from([n, 0, 255]),
  big: (n: number) => 2 ** 40 + n,
};
export type Type = keyof typeof VALUES;

export const KEY_TYPES: Type[] = ['int', 'text', 'uuid'];
export const hasOrder = (type: Type) => ['int', 'text', 'float', 'day', 'time', 'big'].includes(type);
