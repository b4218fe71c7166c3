import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { temporaryFolder } from './folder.ts';
import { needs, needsRoot } from './needs.ts';

/** Compiles disk-faults.c, and returns the library's path. */
export function faultLibrary() {
  needs('a C compiler', 'echo "#include <dlfcn.h>" | cc -E -');
  const library = join(temporaryFolder(), 'disk-faults.so');
  execFileSync('cc', [
    '-std=gnu17',
    '-shared',
    '-fPIC',
    '-o',
    library,
    join(import.meta.dirname, 'disk-faults.c'),
    '-ldl',
  ]);
  return library;
}

/** An ext4 image as `folder`/data, in a mount namespace of its own. `options` runs the executable in there. */
export async function diskWithPowerSwitch(folder) {
  needsRoot();
  needs('loop devices, mkfs.ext4 and mount namespaces', 'losetup -f && command -v mkfs.ext4 && unshare -m true');
  const library = faultLibrary();
  const [image, data] = [join(folder, 'disk.img'), join(folder, 'data')];
  mkdirSync(data);
  execFileSync('mkfs.ext4', ['-q', image, '2G']);
  const namespace = spawn('unshare', ['-m', 'sh', '-c', 'echo; read _']);
  onTestFinished(() => namespace.kill());
  await once(namespace.stdout, 'data');
  const through = ['nsenter', '-t', `${namespace.pid}`, '-m', 'env', '-C', folder];
  const run = (script) =>
    execFileSync(through[0], [...through.slice(1), 'sh', '-ec', script], { encoding: 'utf8' }).trim();
  const mount = () => run(`mount -o loop '${image}' '${data}'; findmnt -no SOURCE '${data}'`);
  let device = mount();
  const cutAt = (call, mode) => [
    ...through,
    `CUT_AT=${call}`,
    `CUT_MODE=${mode}`,
    `CUT_FOLDER=${data}`,
    `CUT_DEVICE=${device}`,
    `LD_PRELOAD=${library}`,
  ];
  const env = { PATH: process.env.PATH };
  return {
    run,
    options: { through, env },
    cuttingAt: (call, mode) => ({ through: cutAt(call, mode), env }),
    cut(mode) {
      const [program, ...args] = cutAt(0, mode);
      expect(spawnSync(program, [...args, 'true']).signal).toBe('SIGKILL');
    },
    powerOn() {
      run(`umount '${data}'`);
      device = mount();
    },
  };
}
