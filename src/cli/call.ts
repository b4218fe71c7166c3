import { X509Certificate } from 'node:crypto';
import type { PeerCertificate } from 'node:tls';
import type { Command } from 'commander';
import { OWN_AGENT, PROVIDER_HEADER } from '../api/access.ts';
import { type ClientOptions, createPlainClient } from '../client/client.ts';
import { covers } from '../config/addresses.ts';
import { type Config, describeSource, type Provider, providerAt } from '../config/config.ts';
import { readNamedFile } from '../config/files.ts';
import { providerByCode } from '../registry/providers/acting.ts';
import { causeOf, OperatorError } from '../runtime/errors.ts';
import { serverUrl } from '../upkeep/running-server.ts';
import type { Content } from '../xml/write.ts';
import { print, readSecrets } from './terminal.ts';
import { configOf, verb } from './verb.ts';

interface CallOptions {
  json?: boolean;
  url?: string;
  provider?: string;
  key?: string;
}

const ASSIGNMENT = /^([a-z_][\w-]*)(?:\.([a-z_][\w-]*))?=(.*)$/is;

export function callVerb(): Command {
  return verb(
    'call',
    'Sign and send one API call, and print the reply.',
    'tdrs call registeruser username=alice useremail=alice@example.com password=-',
    'tdrs call getuserdata username=alice --json',
  )
    .argument('<command>', 'an API command')
    .argument('[tag=value...]', 'its tags; tag=- reads a secret from standard input, and fields.os=Linux nests')
    .option('--json', 'print the reply as JSON')
    .option('--url <url>', 'the server to call (default: the one that the configuration describes)')
    .option('--provider <code>', "call as this provider (default: the provider of this machine's address)")
    .option('--key <name>', "sign with this key of the provider's")
    .action(call);
}

async function call(name: string, assignments: string[], options: CallOptions, command: Command): Promise<void> {
  const tags = await readTags(assignments, command);
  const config = configOf(command);
  const url = serverUrl(config, options.url);
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) command.error('--url must look like http://127.0.0.1:8080');
  const { hostname } = new URL(url);
  const ownAddress = hostname.startsWith('127.') ? '127.0.0.1' : hostname.replace(/^\[|\]$/g, '');
  const provider = options.provider
    ? providerByCode(config, options.provider)
    : (providerAt(config, ownAddress) ?? config.defaultProvider);
  const key = provider.keys.find(({ name }) => name === options.key);
  if (options.key && !key)
    throw new OperatorError(`${provider.code} has no key ${options.key}. Name its provider with --provider.`);
  const asProvider = options.provider && !key ? callingAs(provider, ownAddress) : undefined;
  const client = createPlainClient({
    url,
    salt: key?.salt ?? provider.APIChecksumSalt,
    request: {
      ...(!options.url && trustOwnCertificate(config)),
      ...asProvider,
      headers: { ...asProvider?.headers, 'user-agent': OWN_AGENT },
    },
  });
  const reply = await client.call(name, tags).catch((error) => {
    throw new OperatorError(
      `The call to ${url} failed: ${causeOf(error)}. Is "tdrs serve" running with ${describeSource(config)}?`,
    );
  });
  print(options.json ? JSON.stringify(reply.data, null, 2) : reply.xml.trimEnd());
  if (reply.error) process.exitCode = 1;
}

/** The address decides the provider. So the call leaves from one of theirs if it can, and says whom it means. */
function callingAs({ code, API_IP_ACCESS: access }: Provider, ownAddress: string): ClientOptions['request'] {
  const needsOther = ownAddress === '127.0.0.1' && !covers(access, ownAddress);
  const localAddress = needsOther ? access.find((entry) => /^127\.[\d.]+$/.test(entry)) : undefined;
  return { localAddress, headers: { [PROVIDER_HEADER]: code } };
}

async function readTags(assignments: string[], command: Command): Promise<Content> {
  const parts = assignments.map((assignment, index) => {
    // The argument is not quoted back: it may be a password that lost its tag.
    const [, tag, inner, value = ''] = ASSIGNMENT.exec(assignment) ?? [];
    return tag
      ? { tag, inner, value }
      : command.error(`Argument ${index + 1} after the command must look like tag=value.`);
  });
  const secrets = await readSecrets(parts.filter(({ value }) => value === '-').map(({ tag }) => tag));
  const tags: Content = Object.create(null);
  for (const { tag, inner, value: written } of parts) {
    const value = written === '-' ? (secrets.shift() ?? '') : written;
    if (tag in tags && !(inner && typeof tags[tag] === 'object')) command.error(`${tag} is given twice.`);
    tags[tag] = inner ? { ...(tags[tag] as Content), [inner]: value } : value;
  }
  return tags;
}

/** The certificate names the public host, not this machine's address, so it is matched as a whole instead. */
function trustOwnCertificate({ server }: Config): ClientOptions['request'] {
  if (!server.tls_cert) return {};
  const ca = readNamedFile('tls_cert', server.tls_cert);
  const { fingerprint256 } = new X509Certificate(ca);
  return {
    ca,
    allowPartialTrustChain: true,
    checkServerIdentity: (_: string, shown: PeerCertificate) =>
      shown.fingerprint256 === fingerprint256
        ? undefined
        : new Error('the server shows another certificate than tls_cert'),
  };
}
