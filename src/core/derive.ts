/** An object that acts as `base`, apart from `changes`. The base is left as it is. */
export function derive<Base extends object>(base: Base, changes: Partial<Base>): Base {
  return Object.create(base, Object.getOwnPropertyDescriptors(changes)) as Base;
}

/**
 * Like `derive`, but what is assigned to it reaches the base. It suits a base that is made for each query, since V8 is
 * slow to make a prototype of a new object.
 */
export function standIn<Base extends object>(base: Base, changes: Partial<Base>): Base {
  return new Proxy(base, { get: (_, key) => (Object.hasOwn(changes, key) ? changes : base)[key as keyof Base] });
}
