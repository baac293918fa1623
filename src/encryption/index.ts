export { encrypted } from './encrypted.js';
export { keyring, type Keyring } from './keyring.js';
export { typeormEncrypted } from './typeorm-encrypted.js';
