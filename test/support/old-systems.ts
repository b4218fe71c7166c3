// Real systems to move in from. Each has a folder of its own, and listens only on a socket there or on loopback.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { needs } from './needs.ts';
import { freePort, isListening } from './port.ts';

const PATH = `${process.env.PATH}:/usr/sbin`;
/** Another version can be tried from its folder. */
const WORDPRESS = process.env.TDRS_WORDPRESS ?? '/usr/share/wordpress';

export function run(folder, program, args, input) {
  return execFileSync(program, args, { cwd: folder, env: { PATH }, input, encoding: 'utf8', stdio: 'pipe' });
}

function start(program, args) {
  const child = spawn(program, args, { env: { PATH }, stdio: 'ignore' });
  const ended = once(child, 'close');
  onTestFinished(() => {
    child.kill('SIGKILL');
    return ended;
  });
}

export async function mariadb(folder) {
  needs('MariaDB', `PATH=${PATH} command -v mariadbd`);
  const socket = join(folder, 'socket');
  const own = ['--no-defaults', `--datadir=${folder}/mysql`, `--user=${userInfo().username}`];
  run(folder, 'mariadb-install-db', own);
  start('mariadbd', [...own, `--socket=${socket}`, '--skip-networking', '--skip-grant-tables']);
  await expect.poll(() => existsSync(socket)).toBe(true);
  /** A command of the docs, for this server. */
  const shell = (command, input) =>
    run(folder, 'sh', ['-c', command.replace(/^mysql/, `mysql --no-defaults --socket=${socket}`)], input);
  return { socket, shell, sql: (text) => shell('mysql --default-character-set=utf8mb4', text) };
}

/** Installs WordPress. Each user gets their password as from a form, or with `isScripted` as from a program. */
export function wordpress(folder, database, users) {
  needs('WordPress and PHP with mysqli', `test -d ${WORDPRESS} && php -m | grep mysqli`);
  database.sql('CREATE DATABASE wordpress');
  const script = `<?php
    foreach (['ABSPATH' => '${WORDPRESS}/', 'DB_NAME' => 'wordpress', 'DB_USER' => 'root', 'DB_PASSWORD' => '',
      'DB_HOST' => 'localhost:${database.socket}', 'DB_CHARSET' => 'utf8mb4', 'WP_CONTENT_DIR' => '${folder}',
      'WP_INSTALLING' => true, 'WP_HTTP_BLOCK_EXTERNAL' => true, 'WP_SITEURL' => 'http://shop.example'] as $name => $value)
      define($name, $value);
    $table_prefix = 'wp_';
    require ABSPATH . 'wp-settings.php';
    require ABSPATH . 'wp-admin/includes/upgrade.php';
    make_db_current_silent();
    populate_roles();
    foreach (json_decode($argv[1], true) as $user) {
      $password = empty($user['isScripted']) ? wp_slash($user['password']) : $user['password'];
      $id = wp_insert_user(['user_login' => $user['name'], 'user_email' => $user['email'], 'user_pass' => $password]);
      if (is_wp_error($id) || is_wp_error(wp_authenticate($user['name'], $password))) exit(1);
    }`;
  writeFileSync(join(folder, 'set-up.php'), script);
  run(folder, 'php', ['set-up.php', JSON.stringify(users)]);
}

export function slappasswd(scheme, password, ...more) {
  const module = `module-load=${scheme === '{ARGON2}' ? 'argon2' : 'pw-sha2'}`;
  return run('.', 'slappasswd', ['-o', module, '-h', scheme, '-s', password, ...more]).trim();
}

export function needsOpenLdap() {
  needs('OpenLDAP and its clients', `PATH=${PATH} command -v slapd && command -v ldapsearch`);
}

/** A directory dc=example,dc=com with these entries. Anyone but its admin gets at most three of them. */
export async function openLdap(folder, entries) {
  const [config, port] = [join(folder, 'slapd.conf'), await freePort()];
  mkdirSync(join(folder, 'ldap'));
  writeFileSync(
    config,
    `${['core', 'cosine', 'inetorgperson', 'nis'].map((name) => `include /etc/ldap/schema/${name}.schema`).join('\n')}
modulepath /usr/lib/ldap
${['back_mdb', 'pw-sha2', 'argon2', 'ppolicy'].map((name) => `moduleload ${name}`).join('\n')}
sizelimit 3
database mdb
directory ${folder}/ldap
suffix dc=example,dc=com
rootdn cn=admin,dc=example,dc=com
rootpw secret
overlay ppolicy
`,
  );
  run(folder, 'slapadd', ['-f', config], entries);
  const url = `ldap://127.0.0.1:${port}`;
  start('slapd', ['-f', config, '-h', url, '-d', '0']);
  await expect.poll(() => isListening(port)).toBe(true);
  const here = (command) =>
    command
      .replace('slapcat', `slapcat -f ${config}`)
      .replace(/ldaps:\S+/, url)
      .replace(' -W ', ' -w secret ');
  return { url, shell: (command) => run(folder, 'sh', ['-c', here(command)]) };
}
