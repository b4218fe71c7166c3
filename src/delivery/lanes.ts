import type { Config } from '../config/config.ts';
import type { Lanes } from './courier.ts';
import { MAIL_LANE, mailCarrier } from './mail/carrier.ts';

/** The receivers that the configuration names. Entries of any other lane wait. */
export function lanesOf({ smtp }: Config): Lanes {
  const lanes: Lanes = new Map();
  if (smtp) lanes.set(MAIL_LANE, (signal) => mailCarrier(smtp, signal));
  return lanes;
}
