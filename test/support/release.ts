import { buildRelease, RELEASES } from './build-release.ts';
import { ROOT } from './docs.ts';
import { needs } from './needs.ts';

export function firstRelease() {
  needs('the git history', `git -C '${ROOT}' cat-file -e ${RELEASES['1.0.0']} && command -v flock`);
  return buildRelease('1.0.0');
}
