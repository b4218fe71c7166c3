// The age format: age-encryption.org/v1.
import { Decrypter, Encrypter } from 'age-encryption';
import { readNamedFile } from '../config/files.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { readPieces, readStart } from '../runtime/files.ts';

export const OPEN_WITH_AGE =
  'Open the backup with "age -d -i KEYFILE BACKUP > plain.db" (without -i, if it has a passphrase), and restore that.';

const OTHER_KEYS: [RegExp, string][] = [
  [/^age-encryption\.org\/v1|BEGIN AGE ENCRYPTED FILE/, 'is protected by a passphrase'],
  [/AGE-PLUGIN-/, 'holds the key of a plugin'],
  [/BEGIN (OPENSSH|RSA) PRIVATE KEY/, 'holds an SSH key'],
];

const streamOf = (file: string): ReadableStream<Uint8Array> =>
  ReadableStream.from(readPieces(file).map((piece) => new Uint8Array(piece)));

export function isEncrypted(file: string): boolean {
  return readStart(file, 21).toString('latin1') === 'age-encryption.org/v1';
}

/** Why backups cannot be encrypted for these keys. The settings take any that is well-formed. */
export function recipientProblem(recipients: string[]): string | undefined {
  for (const key of recipients) {
    try {
      new Encrypter().addRecipient(key);
    } catch {
      const plugin = /^age1(.+)1/.exec(key)?.[1];
      const kind = plugin ? `is for the plugin age-plugin-${plugin}, and tdrs runs no plugins` : 'has a wrong length';
      return `The key ${key.slice(0, 16)}… in recipients of [backup] ${kind}. No backup can be made until you replace it with one from age-keygen.`;
    }
  }
  return undefined;
}

export async function* encrypted(file: string, recipients: string[]): AsyncGenerator<Uint8Array> {
  const encrypter = new Encrypter();
  for (const recipient of recipients) encrypter.addRecipient(recipient);
  yield* await encrypter.encrypt(streamOf(file));
}

export async function* decrypted(file: string, identityFile: string | undefined): AsyncGenerator<Uint8Array> {
  if (readStart(file, 64).includes('\n-> scrypt '))
    throw new OperatorError(`${file} is encrypted with a passphrase. ${OPEN_WITH_AGE}`);
  if (!identityFile)
    throw new OperatorError(`${file} is encrypted. Name the file with its private key: --identity KEYFILE.`);
  const decrypter = decrypterWith(identityFile);
  try {
    yield* await decrypter.decrypt(streamOf(file));
  } catch (error) {
    if (causeOf(error).startsWith('no identity matched'))
      throw new OperatorError(`${identityFile} is the wrong key: ${file} was encrypted for another.`);
    throw new OperatorError(
      `${file} is damaged or cut short (${causeOf(error)}). Copy it again, or use another backup.`,
    );
  }
}

function decrypterWith(identityFile: string): Decrypter {
  const text = readNamedFile('--identity', identityFile);
  const identities = text.match(/AGE-SECRET-KEY-\S+/g);
  if (!identities) {
    const [, kind] = OTHER_KEYS.find(([mark]) => mark.test(text)) ?? [];
    throw new OperatorError(
      kind
        ? `${identityFile} ${kind}, which tdrs cannot use. ${OPEN_WITH_AGE}`
        : `${identityFile} holds no private key. It needs a line that begins with AGE-SECRET-KEY-, as age-keygen writes it.`,
    );
  }
  const decrypter = new Decrypter();
  try {
    for (const identity of identities) decrypter.addIdentity(identity);
  } catch {
    // The library's message would quote the key.
    throw new OperatorError(`The private key in ${identityFile} is mistyped or cut short.`);
  }
  return decrypter;
}
