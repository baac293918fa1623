import { ConversionError } from './conversion-error.js';

export type Class<Instance> = new (...args: unknown[]) => Instance;

/** Makes our subclass of one of an ORM's classes. No prototype that the ORM owns is ever changed. */
export type Hooks<Instance> = (Base: Class<Instance>) => Class<Instance>;

type Method = (...args: unknown[]) => unknown;

interface Options<Instance> {
  /** Methods that only some versions or drivers have. Any other that is missing fails at set-up. */
  readonly optional?: readonly (keyof Instance)[];
  /** Methods that keep running first when another package assigns its own, which then takes the place of `super`. */
  readonly keptOnTop?: readonly (keyof Instance & string)[];
  /** Properties that are assigned later. Added after the move, each would give its object a shape of its own in V8. */
  readonly lateFields?: readonly PropertyKey[];
}

/** For objects that the ORM makes as it goes: gives a function that moves each onto our subclass of its class. */
export function extender<Instance extends object>(
  hooks: Hooks<Instance>,
  options?: Options<Instance>,
): (instance: Instance) => Instance {
  const subclasses = new WeakMap<object, object>();
  const isExtended = Symbol('extended');
  return (instance) => {
    if (isExtended in instance) return instance;
    const prototype = Object.getPrototypeOf(instance) as object;
    let subclass = subclasses.get(prototype);
    if (!subclass) {
      subclass = Object.assign(subclassOf(prototype, hooks, options), { [isExtended]: true });
      subclasses.set(prototype, subclass);
    }
    const fields = instance as Record<PropertyKey, unknown>;
    for (const key of options?.lateFields ?? []) if (!(key in fields)) fields[key] = undefined;
    return Object.setPrototypeOf(instance, subclass) as Instance;
  };
}

/** For an object that lasts, and that other packages may patch before or after us. */
export function extend<Instance extends object>(
  instance: Instance,
  hooks: Hooks<Instance>,
  options: Options<Instance> = {},
): Instance {
  // Their patches live on this layer, between our subclass and the ORM's class.
  const patches = subclassOf(Object.getPrototypeOf(instance) as object, (Base) => class extends Base {});
  const subclass = subclassOf(patches, hooks, options, instance);
  for (const name of methodsOf(subclass).filter((method) => Object.hasOwn(instance, method))) {
    patches[name] = Reflect.get(instance, name) as Method;
    Reflect.deleteProperty(instance, name);
  }
  for (const name of options.keptOnTop ?? []) if (name in subclass) keepOnTop(instance, name, subclass, patches);
  return Object.setPrototypeOf(instance, subclass) as Instance;
}

function subclassOf<Instance extends object>(
  prototype: object,
  hooks: Hooks<Instance>,
  { optional = [] }: Options<Instance> = {},
  sample = prototype,
): Record<string, Method> {
  const Base = prototype.constructor as Class<Instance>;
  const Subclass = hooks(Base);
  Object.defineProperty(Subclass, 'name', { value: prototype.constructor.name });
  // Hooks may come as several classes, one above the other.
  for (let layer: unknown = Subclass.prototype; layer !== Base.prototype; layer = Object.getPrototypeOf(layer)) {
    for (const name of methodsOf(layer as object).filter(
      (method) => typeof Reflect.get(sample, method) !== 'function',
    )) {
      if (!optional.includes(name as keyof Instance)) throw unknownInternals(`no method ${name}`);
      Reflect.deleteProperty(layer as object, name);
    }
  }
  return Subclass.prototype as Record<string, Method>;
}

function methodsOf(prototype: object): string[] {
  return Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor');
}

function keepOnTop(
  instance: object,
  name: string,
  ours: Record<string, Method>,
  patches: Record<string, Method>,
): void {
  // A patch may call the method that it replaced. Ours has run by then, so that call goes straight on.
  const hook = ours[name] as Method;
  const entryOver = (beneath: Method, isPatch = true): Method => {
    function call(this: unknown, ...args: unknown[]): unknown {
      return (entry === current ? hook : beneath).apply(this, args);
    }
    // A proxy is slow, but a spy or a wrapper may keep properties on its function.
    const entry: Method = isPatch
      ? new Proxy(beneath, { apply: (_, self, args) => call.apply(self, args as unknown[]) })
      : call;
    return entry;
  };
  let current = entryOver(patches[name] as Method, Object.hasOwn(patches, name));
  Object.defineProperty(instance, name, {
    configurable: true,
    // So that a copy of the object has the hook too.
    enumerable: true,
    get: () => current,
    set(this: object, patch: Method) {
      if (this === instance) current = entryOver((patches[name] = patch));
      else Object.defineProperty(this, name, { value: patch, configurable: true, writable: true });
    },
  });
}

export function unknownInternals(found: string): ConversionError {
  return new ConversionError(
    'UNSUPPORTED',
    `Found ${found} in the ORM, expected the internals that withConverters rests on. ` +
      "Install a version from orm-converters' peerDependencies.",
  );
}
