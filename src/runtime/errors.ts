/** An error meant for the operator: its message names the cause and the next step, and is shown without a stack. */
export class OperatorError extends Error {}

/** A change may have been saved or not: what a failing disk had taken can still count after a restart. */
export class UnknownOutcome extends Error {}

const SYSTEM_CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EADDRINUSE: 'the address is in use',
  EADDRNOTAVAIL: 'this machine has no such address',
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: 'the connection was dropped',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'it already exists',
  EFBIG: 'the file has reached its size limit',
  EISDIR: 'it is a folder',
  ENOENT: 'no such file or folder',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of the path is not a folder',
  ENOTFOUND: 'the host name is unknown',
  EPIPE: 'the reader closed the pipe',
  EPERM: 'permission denied',
  ERR_SSL_PACKET_LENGTH_TOO_LONG: 'the other side does not speak TLS',
  ERR_SSL_WRONG_VERSION_NUMBER: 'the other side does not speak TLS',
  // systemd sets INVOCATION_ID, and hides most folders from a service in this way.
  EROFS: `the file system is read-only${process.env.INVOCATION_ID ? ' (under systemd, allow the folder with ReadWritePaths=)' : ''}`,
  SQLITE_IOERR_SHMSIZE: 'the disk that holds the database is full',
  SQLITE_FULL: 'the disk is full',
};

export function codeOf(error: unknown): string {
  const code = (error as { code?: unknown } | undefined)?.code;
  return typeof code === 'string' ? code : '';
}

/** Why something failed, as a clause that fits after a colon. */
export function causeOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  // Node's advice to pass it a flag does not apply to our executable.
  return SYSTEM_CAUSES[codeOf(error)] ?? message.replace(/; if the root CA is installed locally.*/, '');
}

export function isUnknownAuthority(error: unknown): boolean {
  return /SELF_SIGNED|UNABLE_TO_(GET_ISSUER|VERIFY)/.test(codeOf(error));
}

/** The server has sent only its own certificate. The one that issued it may be a root, or stand below one. */
export function lacksIssuer(error: unknown): boolean {
  return codeOf(error) === 'UNABLE_TO_VERIFY_LEAF_SIGNATURE';
}

/** For requests over HTTPS, which have no setting of their own for a private authority. */
export function withAuthorityAdvice(error: unknown): unknown {
  if (!isUnknownAuthority(error)) return error;
  const issuer = lacksIssuer(error) ? ', and of its issuing CA, which it does not send' : '';
  return new Error(
    `${causeOf(error)}; start tdrs with NODE_EXTRA_CA_CERTS set to the file of its root authority${issuer}`,
  );
}
