import { keyring } from 'orm-converters/encryption';

export const KEY_1 = Uint8Array.from({ length: 32 }, (_, index) => index);
export const KEY_2 = KEY_1.map((byte) => 255 - byte);

export const oldRing = keyring({ active: 'k1', keys: { k1: KEY_1 } });
export const newRing = keyring({ active: 'k2', keys: { k1: KEY_1, k2: KEY_2 } });
