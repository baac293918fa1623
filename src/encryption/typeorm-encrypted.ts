import { createDecipheriv, createSecretKey, type DecipherGCM } from 'node:crypto';
import { checkedOptions, checkWholeOption } from '../core/options.js';
import { invalidDefinition, valueFree } from '../core/refusals.js';

/** Reads values that another library encrypted. */
export interface LegacyCipher {
  /**
   * The plaintext, or `undefined` if the text does not have that library's shape. `mayBePlain` tells whether the text
   * would also read as a value that was never encrypted.
   */
  readonly decrypt: (stored: string, mayBePlain?: () => boolean) => string | undefined;
  /** A wrong key is always noticed. */
  readonly hasTag?: boolean;
}

interface TypeormEncryptedOptions {
  /** In hexadecimal, or a function that is called on first use. */
  readonly key: string | (() => string);
  readonly algorithm: string;
  readonly ivLength: number;
  readonly authTagLength?: number;
}

const BLOCK_LENGTH = 16;
// Such a text is valid base64, but fewer than one in 10^11 ciphertexts look like it.
const HEXADECIMAL = /^[\da-f]{24,}$/i;
// Of all sequences of one to four bytes, the share that is one printable character in UTF-8.
const PRINTABLE_SHARE = [0.39, 0.029, 0.0034, 0.000025];
const NO_ACCIDENT = 1e-7;

/**
 * For the `legacy` option of `encrypted`: reads what the typeorm-encrypted package stored with AES in CBC, CTR or GCM.
 *
 * @example
 * const legacy = typeormEncrypted({ key: process.env.OLD_KEY!, algorithm: 'aes-256-cbc', ivLength: 16 });
 */
export function typeormEncrypted(options: TypeormEncryptedOptions): LegacyCipher {
  const {
    key,
    algorithm,
    ivLength,
    authTagLength = 16,
  } = checkedOptions('typeormEncrypted', options, {
    key: ['string', 'function'],
    algorithm: 'string',
    ivLength: 'number',
    authTagLength: 'number',
  });
  const [, bits, mode] = /^aes-(128|192|256)-(cbc|ctr|gcm)$/.exec(algorithm) ?? [];
  if (!mode)
    throw invalidDefinition("Found an unknown algorithm, expected AES in CBC, CTR or GCM, such as 'aes-256-cbc'.");
  checkWholeOption('ivLength', ivLength, mode === 'gcm' ? 1 : BLOCK_LENGTH, mode === 'gcm' ? 128 : BLOCK_LENGTH);
  checkWholeOption('authTagLength', authTagLength, 4, 16);
  const bodyStart = ivLength + (mode === 'gcm' ? authTagLength : 0);

  const load = (): ReturnType<typeof createSecretKey> => {
    const hex = typeof key === 'function' ? key() : key;
    if (typeof hex === 'string' && hex.length === Number(bits) / 4 && /^[\da-f]+$/i.test(hex))
      return createSecretKey(hex, 'hex');
    throw invalidDefinition(`Found a bad legacy key, expected ${Number(bits) / 4} hexadecimal digits.`);
  };
  let secret = typeof key === 'function' ? undefined : load();

  const open = (bytes: Buffer): string => {
    secret ??= load();
    try {
      const decipher = createDecipheriv(
        algorithm,
        secret,
        bytes.subarray(0, ivLength),
        mode === 'gcm' ? ({ authTagLength } as object) : {},
      );
      if (mode === 'gcm') (decipher as DecipherGCM).setAuthTag(bytes.subarray(ivLength, bodyStart));
      const plaintext = Buffer.concat([decipher.update(bytes.subarray(bodyStart)), decipher.final()]);
      // CBC and CTR have no tag, so bytes that are not UTF-8 are the one sign of a wrong key.
      return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(plaintext);
    } catch {
      throw valueFree(
        'DAMAGED_CIPHERTEXT',
        'Found a typeorm-encrypted value that does not decrypt. Check the legacy key, algorithm and ivLength.',
      );
    }
  };

  const decrypt: LegacyCipher['decrypt'] = (stored, mayBePlain) => {
    const bytes = Buffer.from(stored, 'base64');
    if (bytes.length < bodyStart || bytes.toString('base64') !== stored) return undefined;
    if (HEXADECIMAL.test(stored) && mayBePlain?.()) return undefined;
    const plaintext = open(bytes);
    // CTR decrypts anything, and has neither a tag nor padding to show that this was ciphertext.
    if (mode !== 'ctr' || chanceOf(plaintext) < NO_ACCIDENT || !mayBePlain?.()) return plaintext;
    throw valueFree(
      'DAMAGED_CIPHERTEXT',
      'Found a value that reads both as plaintext and as a CTR value. Encrypt the plain rows first and remove acceptPlaintext, or give the inner converter a maxLength.',
    );
  };
  return Object.freeze({ decrypt, hasTag: mode === 'gcm' });
}

/** How likely random bytes are to spell printable characters of these lengths. */
function chanceOf(text: string): number {
  if (/(?![\t\n\r])[\p{Cc}\p{Cn}\p{Co}]/u.test(text)) return 1;
  return [...text].reduce((chance, character) => chance * (PRINTABLE_SHARE[Buffer.byteLength(character) - 1] ?? 1), 1);
}
