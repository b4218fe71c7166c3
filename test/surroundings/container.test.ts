import { execFile, execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { PASSWORD } from '../support/api.ts';
import { blocksIn } from '../support/docs.ts';
import { EXECUTABLE } from '../support/executable.ts';
import { ROOT, temporaryFolder } from '../support/folder.ts';
import { needs, needsRoot, slowTest } from '../support/needs.ts';

/** Podman with a store of its own, and the image built on a base that holds only the executable's libraries. */
async function podmanWithImage() {
  needsRoot();
  needs('podman and runc', 'command -v podman && command -v runc && command -v nsenter && command -v pgrep');
  needs('catatonit');
  const folder = temporaryFolder();
  const own = `--root ${folder}/root --runroot ${folder}/run --runtime runc --cgroup-manager cgroupfs --events-backend none`;
  const podman = async (line) => {
    const { stdout, stderr } = await promisify(execFile)('podman', `${own} ${line}`.split(' '), { cwd: folder });
    return stdout + stderr;
  };
  onTestFinished(async () => {
    await podman('rm --all --force --time 0');
    // Its clean-up runs in the background, and mounts the store again.
    await expect.poll(() => spawnSync('pgrep', ['-f', `${folder}/root`]).status).toBe(1);
    spawnSync('umount', ['--recursive', `${folder}/root/overlay`]);
  });
  for (const library of execFileSync('ldd', [EXECUTABLE], { encoding: 'utf8' }).match(/\/\S+/g)) {
    mkdirSync(join(folder, 'base/files', dirname(library)), { recursive: true });
    copyFileSync(library, join(folder, 'base/files', library));
  }
  writeFileSync(join(folder, 'base/Containerfile'), 'FROM scratch\nCOPY files/ /\n');
  await podman('build --tag base base');
  await podman(
    `build --format docker --build-arg BASE_IMAGE=localhost/base -f ${ROOT}/build/Containerfile -t tdrs ${ROOT}`,
  );
  return { podman, folder };
}

const RUN =
  'run --detach --read-only --read-only-tmpfs=false --cap-drop ALL --network none --ulimit nofile=4096:4096 --ulimit nproc=1024:1024';

/** A backup command that leaves a child behind. The image has no programs for that, so the host lends them. */
const LEAVES_A_CHILD =
  '--volume /usr/bin/setsid:/bin/setsid:ro --volume /bin/sleep:/bin/sleep:ro --env TDRS_BACKUP__COMMAND=["setsid","--fork","sleep","600"]';

slowTest(
  'the container runs as any user, read-only, with one volume, leaves no zombie, reloads, and stops cleanly',
  async () => {
    const { podman, folder } = await podmanWithImage();
    const start = async (name, options) => {
      await podman(`${RUN} ${LEAVES_A_CHILD} --name ${name} ${options} tdrs`);
      await expect.poll(() => podman(`exec ${name} tdrs health`).catch(String), { interval: 300 }).toBe('ok\n');
    };
    const pidOf = async (name) => (await podman(`inspect --format {{.State.Pid}} ${name}`)).trim();
    const backUpWithoutZombie = async (name) => {
      expect(await podman(`exec ${name} tdrs backup`)).toContain('Wrote and verified /data/backups/');
      const orphan = execFileSync('pgrep', ['--parent', await pidOf(name), '--exact', 'sleep'], { encoding: 'utf8' });
      process.kill(Number(orphan));
      const state = () => spawnSync('ps', ['-o', 'state=', orphan.trim()], { encoding: 'utf8' }).stdout;
      await expect.poll(state).toBe('');
    };
    const [documented] = blocksIn('install.md', 'In a container');
    const first = `--init=${documented.includes(' --init ')} --user 54321:54321 --passwd=false --volume data:/data`;
    await start('first', first);
    await podman('healthcheck run first');
    await podman(`exec first tdrs call registeruser username=alice useremail=alice@example.com password=${PASSWORD}`);
    await backUpWithoutZombie('first');
    await podman('kill --signal HUP first');
    await expect.poll(() => podman('logs first'), { interval: 300 }).toContain('Settings reloaded');

    // From an address that is not the container's usual one, as a caller from outside has.
    const pid = await pidOf('first');
    const curl = 'curl -s --noproxy * --interface 127.0.0.9 -d x http://127.0.0.1:8080/yvva/api/api.xml'.split(' ');
    expect(execFileSync('nsenter', ['--net', '--target', pid, ...curl], { encoding: 'utf8' })).toMatch(
      /127.0.0.9 is not in .*TDRS_PROVIDERS__TDRS__API_IP_ACCESS/,
    );

    await podman('stop first');
    expect(await podman('inspect --format {{.State.ExitCode}} first')).toBe('0\n');
    await start('second', first);
    expect(await podman('exec second tdrs call getuserdata username=alice')).toContain('alice@example.com');

    // The Compose example's variables and init, with the image's own user.
    const { environment, init = false } = parse(readFileSync(join(ROOT, 'build/compose.yaml'), 'utf8')).services.tdrs;
    writeFileSync(
      join(folder, 'env'),
      Object.entries(environment)
        .map((pair) => pair.join('='))
        .join('\n'),
    );
    writeFileSync(join(folder, 'salt.txt'), 'a-salt\n', { mode: 0o644 });
    const volumes = `--volume ${folder}/salt.txt:/run/secrets/salt:ro --volume other:/data`;
    await start('third', `--init=${init} --env-file env ${volumes}`);
    expect(await podman('logs third')).toContain('Settings  the environment');
    expect(await podman('exec third tdrs call searchuser username=*alice*')).toContain('<total>0<');
    await backUpWithoutZombie('third');
  },
  400_000,
);
