/** Shows all that matters of a value, in any runtime and without regard to the order of keys. */
function show(value: any): string {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : String(value);
  if (typeof value !== 'object' || value === null) return String(JSON.stringify(value));
  if (Array.isArray(value)) return `[${value.map(show)}]`;
  if (value instanceof Set) return `Set(${[...value].map(show).sort()})`;
  const name = Object.getPrototypeOf(value)?.constructor.name;
  if (value instanceof Uint8Array) return `${name}(${[...value]})`;
  if (value instanceof Date) return value.toISOString();
  const keys = Object.keys(value).filter((key) => value[key] !== undefined);
  const text = name !== 'Object' && value.toString !== Object.prototype.toString ? String(value) : '';
  return `${name}(${text}){${keys.sort().map((key) => `${JSON.stringify(key)}:${show(value[key])}`)}}`;
}

export function assertSame(actual: unknown, expected: unknown, what = '') {
  const [found, wanted] = [show(actual), show(expected)];
  if (found === wanted) return;
  const at = Math.max(0, found.split('').findIndex((letter, index) => letter !== wanted[index]) - 60);
  throw new Error(`${what}: found ${found.slice(at, at + 300)}, expected ${wanted.slice(at, at + 300)}`);
}

/** The innermost error, since Drizzle wraps a driver's in one that repeats the statement. */
export async function failureOf(work: () => unknown): Promise<any> {
  try {
    await work();
  } catch (error: any) {
    return error.query && error.cause ? error.cause : error;
  }
}

/** A query cache like one on Redis. */
export function jsonCache() {
  const entries = new Map<string, string>();
  return {
    misses: 0,
    strategy: () => 'all',
    async get(key: string) {
      if (entries.has(key)) return JSON.parse(entries.get(key)!);
      this.misses++;
    },
    put: async (key: string, result: unknown) => void entries.set(key, JSON.stringify(result)),
    onMutate: async () => entries.clear(),
  };
}
