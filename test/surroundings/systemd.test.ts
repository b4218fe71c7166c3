import { execFile } from 'node:child_process';
import { copyFileSync, cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { makeCertificates } from '../support/certificates.ts';
import { blocksIn } from '../support/docs.ts';
import { EXECUTABLE } from '../support/executable.ts';
import { ROOT, temporaryFolder } from '../support/folder.ts';
import { needs, needsRoot, slowTest } from '../support/needs.ts';
import { firstRelease } from '../support/release.ts';

/** Boots this machine's own systemd with an empty /etc and /var, runs the script in the folder, and returns its output. */
async function underSystemd(folder, script) {
  const [units, bin] = [join(folder, 'units'), join(folder, 'bin')];
  for (const made of [units, bin]) mkdirSync(made);
  writeFileSync(
    join(folder, 'script.sh'),
    `exec >output 2>&1\ntrap 'journalctl -u tdrs -o cat >/srv/probe/journal' EXIT\nset -ex\n${script}\necho FINISHED`,
  );
  writeFileSync(
    join(units, 'probe.service'),
    '[Unit]\nSuccessAction=poweroff-force\nFailureAction=poweroff-force\n[Service]\nType=oneshot\nWorkingDirectory=/srv/probe\nExecStart=/bin/bash script.sh\n',
  );
  const options = `-D / --volatile=yes --private-network --register=no --keep-unit --console=read-only --bind=${units}:/etc/systemd/system --bind=${bin}:/usr/local/bin --bind=${folder}:/srv/probe --tmpfs=/mnt/backup --bind-ro=/etc/pam.d --bind-ro=/etc/security --bind-ro=/etc/alternatives --boot -- systemd.unit=probe.service systemd.firstboot=off systemd.mask=systemd-networkd-wait-online.service`;
  await promisify(execFile)('systemd-nspawn', options.split(' '), { timeout: 280_000 });
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  expect(read('output'), read('journal')).toMatch(/^FINISHED$/m);
  return read('output');
}

function folderToCarryOver() {
  needsRoot();
  needs('systemd-nspawn', 'command -v systemd-nspawn && unshare --pid --mount --net --fork true');
  const folder = temporaryFolder();
  copyFileSync(EXECUTABLE, join(folder, 'tdrs'));
  copyFileSync(join(ROOT, 'build/tdrs.service'), join(folder, 'tdrs.service'));
  cpSync(join(ROOT, 'build/systemd'), folder, { recursive: true });
  return folder;
}

const REGISTER = 'tdrs call registeruser username=alice useremail=alice@example.com password=correct-horse';
const FIND = 'tdrs call getuserdata username=alice';
const WAIT = 'for _ in $(seq 100); do tdrs health && break; sleep 0.3; done';

slowTest(
  'the install guide works under systemd: start, reload, kill, another disk and port 443',
  async () => {
    const folder = folderToCarryOver();
    makeCertificates(folder);
    const [prepare, start, finish] = blocksIn('install.md', 'With systemd');
    const output = await underSystemd(
      folder,
      `${prepare}${start}
    curl -sf http://127.0.0.1:8080/healthz
    ${finish}${REGISTER}

    systemctl stop tdrs; systemctl start --no-block tdrs
    until systemctl kill --kill-whom=main -s HUP tdrs; do :; done
    for _ in 1 2 3 4 5; do systemctl reload tdrs || sleep 0.5; done
    ${WAIT}; ${FIND}
    systemctl kill -s KILL tdrs; sleep 1; ${WAIT}; ${FIND}

    install -d -o tdrs /mnt/backup/tdrs
    sed -i 's|^every = .*|every = "2s"|; s|^# native_dir|native_dir|' $TDRS_CONFIG
    sed 's|^# dir = .*|dir = "/mnt/backup/tdrs"|' -i.before $TDRS_CONFIG; systemctl restart tdrs
    for _ in $(seq 100); do journalctl -u tdrs | grep ReadWritePaths= && break; sleep 0.3; done
    cp $TDRS_CONFIG.before $TDRS_CONFIG
    ${blocksIn('install.md', 'Backups on another disk')[0]}
    for _ in $(seq 100); do ls /mnt/backup/tdrs/*.db && break; sleep 0.3; done
    ls /mnt/backup/tdrs/*.db /var/cache/tdrs/*.node

    mkdir -p /mnt/usb
    ${blocksIn('backups.md', 'To a disk, under systemd')[0]}
    for _ in $(seq 100); do ls /mnt/usb/tdrs/*.db && break; sleep 0.3; done
    ls /mnt/usb/tdrs/*.db

    cp cert.pem key.pem /etc/tdrs/
    ${blocksIn('install.md', 'Port 443')[0]}
    curl -sf --cacert ca.pem https://127.0.0.1/healthz; tdrs health; ${FIND}

    sed -i 's|^listen = .*|listen = "nonsense"|' $TDRS_CONFIG
    systemctl reload tdrs; curl -sf --cacert ca.pem https://127.0.0.1/healthz
    systemctl restart tdrs || echo THE START FAILED`,
    );
    expect(output).toMatch(/read-only \(under systemd, allow the folder with ReadWritePaths=\)/);
    expect(output).toMatch(/^THE START FAILED$/m);
  },
  300_000,
);

slowTest(
  '1.0.0 under its own unit is upgraded as the guide says',
  async () => {
    const folder = folderToCarryOver();
    const release = await firstRelease();
    mkdirSync(join(folder, 'old'));
    copyFileSync(release.executable, join(folder, 'old/tdrs'));
    copyFileSync(join(release.folder, 'build/tdrs.service'), join(folder, 'old/tdrs.service'));
    const [prepare, start] = blocksIn('install.md', 'With systemd');
    const output = await underSystemd(
      folder,
      `cd old; ${prepare}${start} cd ..; export TDRS_CONFIG=/etc/tdrs/tdrs.toml
    for _ in $(seq 100); do ${REGISTER} && break; sleep 0.3; done
    tdrs --version
    ${blocksIn('operations.md', 'Upgrade')[0]}
    ${FIND}; tdrs check; ls /var/lib/tdrs/backups/before-upgrade-*.db`,
    );
    expect(output).toMatch(/^1\.0\.0$[\s\S]*alice@example.com[\s\S]*^ok +database/m);
  },
  900_000,
);
