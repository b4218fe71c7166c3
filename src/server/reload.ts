import type { Config } from '../config/config.ts';
import { loadAgain } from '../config/load.ts';

/**
 * Reads the file again. What only a start can change keeps its value, and is named in `needRestart`.
 * `askedPort` is the port that the file named at the start, which was 0 if any would do.
 */
export function rereadConfig(current: Config, askedPort: number): { config: Config; needRestart: string[] } {
  const config = loadAgain(current);
  const [was, is] = [current.server, config.server];
  const togglesTls = !was.tls_cert !== !is.tls_cert;
  const changed = {
    listen: was.listen.host !== is.listen.host || askedPort !== is.listen.port,
    data_dir: was.data_dir !== is.data_dir,
    native_dir: was.native_dir !== is.native_dir,
    tls_cert: togglesTls,
  };
  const { listen, data_dir, native_dir, tls_cert, tls_key } = was;
  config.server = { ...is, listen, data_dir, native_dir, ...(togglesTls && { tls_cert, tls_key }) };
  if (changed.data_dir) config.backup.dir = current.backup.dir;
  return { config, needRestart: Object.entries(changed).flatMap(([key, differs]) => (differs ? [key] : [])) };
}
