// The age format: age-encryption.org/v1.
import { Decrypter, Encrypter } from 'age-encryption';
import { readNamedFile } from '../config/files.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { readPieces, readStart } from '../runtime/files.ts';

const streamOf = (file: string): ReadableStream<Uint8Array> =>
  ReadableStream.from(readPieces(file).map((piece) => new Uint8Array(piece)));

export function isEncrypted(file: string): boolean {
  return readStart(file, 21).toString('latin1') === 'age-encryption.org/v1';
}

export async function* encrypted(file: string, recipients: string[]): AsyncGenerator<Uint8Array> {
  const encrypter = new Encrypter();
  for (const recipient of recipients) encrypter.addRecipient(recipient);
  yield* await encrypter.encrypt(streamOf(file));
}

export async function* decrypted(file: string, identityFile: string | undefined): AsyncGenerator<Uint8Array> {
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
  const identities = readNamedFile('--identity', identityFile).match(/AGE-SECRET-KEY-\S+/g);
  if (!identities) {
    throw new OperatorError(
      `${identityFile} holds no private key. It needs a line that begins with AGE-SECRET-KEY-, as age-keygen writes it.`,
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
