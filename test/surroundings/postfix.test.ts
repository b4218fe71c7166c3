import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { makeCertificates } from '../support/certificates.ts';
import { serve, tdrs } from '../support/executable.ts';
import { temporaryFolder, writeConfig } from '../support/folder.ts';
import { needs, needsRoot, slowTest } from '../support/needs.ts';
import { freePort, isListening } from '../support/port.ts';
import { smtpSink } from '../support/smtp.ts';

/** Postfix asks this about each recipient. Like a greylisting service, it defers the first try for one of them. */
async function greylister() {
  let hasDeferred = false;
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .on('data', (request) => {
        const defers = !hasDeferred && request.includes('recipient=grey@');
        hasDeferred ||= defers;
        socket.write(`action=${defers ? 'DEFER_IF_PERMIT Greylisted' : 'DUNNO'}\n\n`);
      }),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** A strict Postfix of its own, which relays to `sink`. Its ports: STARTTLS, the same with a slow greeting, and TLS. */
async function postfix(folder, sink) {
  needsRoot();
  needs('Postfix with Cyrus SASL', 'command -v postfix saslpasswd2 && ls /usr/lib/*/sasl2/libplain.so');
  chmodSync(folder, 0o755);
  const [starttls, slow, tls] = [await freePort(), await freePort(), await freePort()];
  const etc = join(folder, 'etc');
  for (const name of ['etc/sasl', 'queue', 'lib']) mkdirSync(join(folder, name), { recursive: true });
  const uid = Number(execFileSync('id', ['-u', 'postfix']));
  execFileSync('saslpasswd2', ['-p', '-c', '-f', `${etc}/users`, '-u', 'mail.example.com', 'tdrs'], {
    input: 'secret',
  });
  for (const path of [join(folder, 'lib'), `${etc}/users`]) chownSync(path, uid, 0);
  writeFileSync(
    `${etc}/sasl/smtpd.conf`,
    `pwcheck_method: auxprop\nmech_list: PLAIN LOGIN\nsasldb_path: ${etc}/users\n`,
  );
  writeFileSync(
    `${etc}/main.cf`,
    `compatibility_level = 3.6
queue_directory = ${folder}/queue
data_directory = ${folder}/lib
maillog_file_prefixes = ${folder}
maillog_file = ${folder}/log
myhostname = mail.example.com
mydestination =
mynetworks =
alias_maps =
inet_interfaces = 127.0.0.1
inet_protocols = ipv4
relayhost = [127.0.0.1]:${sink.table.port}
smtp_dns_support_level = disabled
smtpd_peername_lookup = no
relay_domains = example.com
relay_recipient_maps = inline:{ good@example.com=x, grey@example.com=x, barred@example.com=x }
smtpd_tls_chain_files = ${folder}/key.pem, ${folder}/cert.pem
smtpd_tls_security_level = encrypt
smtpd_sasl_auth_enable = yes
smtpd_sasl_local_domain = mail.example.com
cyrus_sasl_config_path = ${etc}/sasl
smtpd_helo_required = yes
strict_rfc821_envelopes = yes
smtpd_helo_restrictions = reject_invalid_helo_hostname, reject_non_fqdn_helo_hostname
smtpd_data_restrictions = reject_unauth_pipelining
smtpd_recipient_restrictions = check_recipient_access inline:{ barred@example.com=REJECT },
  check_policy_service inet:127.0.0.1:${await greylister()}
smtpd_relay_restrictions = permit_sasl_authenticated, reject
`,
  );
  const daemons = [
    'rewrite trivial-rewrite',
    'bounce bounce',
    'defer bounce',
    'trace bounce',
    'relay smtp',
    'smtp smtp',
    'proxymap proxymap',
  ];
  writeFileSync(
    `${etc}/master.cf`,
    `127.0.0.1:${starttls} inet n - n - - smtpd
127.0.0.1:${slow} inet n - n - - smtpd -o smtpd_delay_reject=no -o {smtpd_client_restrictions=sleep 31} -o smtpd_helo_restrictions=
127.0.0.1:${tls} inet n - n - - smtpd -o smtpd_tls_wrappermode=yes
cleanup unix n - n - 0 cleanup
qmgr unix n - n 300 1 qmgr
anvil unix - - n - 1 anvil
scache unix - - n - 1 scache
tlsmgr unix - - n 1000? 1 tlsmgr
postlog unix-dgram n - n - 1 postlogd
${daemons.map((daemon) => daemon.replace(' ', ' unix - - n - - ')).join('\n')}
`,
  );
  const master = spawn('postfix', ['-c', etc, 'start-fg'], { stdio: 'ignore', detached: true });
  onTestFinished(async () => {
    execFileSync('postfix', ['-c', etc, 'stop'], { stdio: 'ignore' });
    if (master.exitCode === null) await once(master, 'exit');
  });
  await expect.poll(() => isListening(starttls)).toBe(true);
  return { starttls, slow, tls, log: () => readFileSync(join(folder, 'log'), 'utf8') };
}

slowTest(
  'a strict Postfix gets every message that it will take, and only a bad address bounces',
  async () => {
    const [home, folder, sink] = [temporaryFolder(), temporaryFolder(), await smtpSink()];
    const { caFile } = makeCertificates(home);
    const ports = await postfix(home, sink);
    const anonymous = { host: 'localhost', port: ports.starttls, ca_file: caFile, helo_name: 'reg.example.com' };
    const smtp = { ...anonymous, username: 'tdrs', password: 'secret' };
    const check = async (table) => {
      writeConfig(folder, { smtp: table });
      return (await tdrs(folder, ['check'])).stdout;
    };
    expect(await check({ ...smtp, port: ports.tls })).toMatch(/^failure +mail .*set security in \[smtp\] to "tls"/m);
    expect(await check({ ...smtp, security: 'none' })).toMatch(
      /^failure +mail .*set security in \[smtp\] to "starttls"/m,
    );
    expect(await check({ ...smtp, password: 'wrong' })).toMatch(/^failure +mail +Signing in \(AUTH\) failed: 535/m);
    expect(await check({ ...smtp, helo_name: 'box' })).toMatch(/^warning +settings .*helo_name/m);
    expect((await tdrs(folder, ['mail', 'test', 'good@example.com'])).stderr).toMatch(/504 5.5.2 .*check helo_name/);
    expect(await check({ ...smtp, port: ports.tls, security: 'tls' })).toMatch(
      /^ok +mail .*accepts our sign-in.*\n^warning +mail +The certificate of the mail server.*expires soon/m,
    );

    // At first the sign-in is forgotten, so Postfix refuses every recipient.
    writeConfig(folder, { smtp: anonymous });
    const server = await serve(folder);
    const names = ['good', 'grey', 'unknown', 'barred'];
    const mail = async () => JSON.parse((await tdrs(folder, ['mail', 'list', '--json'])).stdout);
    const bounced = () => Promise.all(names.map(async (name) => (await server.user(name)).emailbounced));
    for (const name of names) await server.register(name);
    await expect
      .poll(mail)
      .toMatchObject(names.map(() => ({ status: 'queued', error: expect.stringMatching(/ 554 /) })));
    expect(await bounced()).toEqual(['false', 'false', 'false', 'false']);

    writeConfig(folder, { smtp });
    server.child.kill('SIGHUP');
    const statuses = async () => (await mail()).map(({ status }) => status);
    await expect.poll(statuses, { timeout: 60_000 }).toEqual(['delivered', 'delivered', 'failed', 'queued']);
    expect(await bounced()).toEqual(['false', 'false', 'true', 'false']);
    expect(ports.log()).toContain('Greylisted');
    expect((await tdrs(folder, ['mail', 'discard', '4'])).status).toBe(0);

    writeConfig(folder, { smtp: { ...smtp, port: ports.slow } });
    expect(await tdrs(folder, ['mail', 'test', 'good@example.com'])).toMatchObject({ status: 0 });
    await expect
      .poll(() => sink.messages.flatMap(({ recipients }) => recipients).sort())
      .toEqual(['good@example.com', 'good@example.com', 'grey@example.com']);
  },
  120_000,
);
