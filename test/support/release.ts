import { buildRelease, RELEASES } from './build-release.ts';
import { ROOT } from './docs.ts';
import { needs } from './needs.ts';

export function release(version) {
  needs('the git history', `git -C '${ROOT}' cat-file -e ${RELEASES[version]} && command -v flock`);
  return buildRelease(version);
}

export const firstRelease = () => release('1.0.0');
