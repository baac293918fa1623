/**
 * Keeps what `holder` has under these keys in the care of `adopt`, also when another package assigns to one of them or
 * redefines it. Drizzle reads the keys together for each query, so reading one restores the others.
 */
export function watch(holder: object, keys: readonly string[], adopt: (value: object, key: string) => object): void {
  const getters = new Map<string, () => unknown>();
  const restore = (): void => {
    for (const key of keys) {
      const found = Object.getOwnPropertyDescriptor(holder, key);
      if (!found?.configurable || (found.get && found.get === getters.get(key))) continue;
      let value = Reflect.get(holder, key) as object;
      const get = (): object => (keys.length > 1 && restore(), adopt(value, key));
      getters.set(key, get);
      Object.defineProperty(holder, key, {
        configurable: true,
        enumerable: true,
        get,
        set(this: object, given: object) {
          if (this === holder) value = given;
          else
            Object.defineProperty(this, key, {
              value: adopt(given, key),
              configurable: true,
              writable: true,
              enumerable: true,
            });
        },
      });
    }
  };
  restore();
}
