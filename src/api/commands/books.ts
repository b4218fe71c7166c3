// With these, a shop compares its books with ours, and catches up on events.

import { devicesOf } from '../../registry/devices/device.ts';
import { eventsAfter, MOST_EVENTS_COUNTED, type PastEvent } from '../../registry/history/past-events.ts';
import { ensureDefault } from '../../registry/licenses/defaults.ts';
import { defaultOf } from '../../registry/licenses/entitlement.ts';
import { isSharedDefault, type License } from '../../registry/licenses/license.ts';
import { searchLicenses } from '../../registry/licenses/search.ts';
import { type Scope, scopeAs } from '../../registry/scope.ts';
import { PAGE_SIZE } from '../../registry/users/search.ts';
import { userById } from '../../registry/users/user.ts';
import { checkLine } from '../../registry/values.ts';
import { grouped } from '../../text/words.ts';
import type { Content } from '../../xml/write.ts';
import { type Command, command } from '../command.ts';
import { afterId, text } from '../fields/basic.ts';
import { refine } from '../fields/field.ts';
import { optionalLicenseNames } from '../fields/license.ts';
import { anyUser, optionalUserNames } from '../fields/user.ts';
import { deviceData, licenseBlock, pageOf } from '../replies/blocks.ts';
import { DEVICE, FOUND_LICENSE, PAST_EVENT, SEARCH_RESULT } from '../replies/shapes.ts';

function foundLicense(scope: Scope, license: License): Content {
  const owner = userById(scope.db, license.ownerId);
  const isOwnersDefault =
    owner && license.isDefault && defaultOf(scopeAs(scope, owner.provider), owner, license) === license;
  return {
    licenseid: license.id,
    ...licenseBlock(scope, license, Boolean(isOwnersDefault) || isSharedDefault(scope.provider, license)),
    contractnumber: license.contract,
    ownerid: owner?.id ?? '',
    owner: owner?.username ?? '',
  };
}

/** A list becomes text with commas, as in a request, and null an empty tag. */
function eventData({ provider }: Scope, event: PastEvent): Content {
  const { type, at, sequence, actor, user, license, changeid } = event;
  const details = Object.fromEntries(Object.entries(event.details).map(([name, value]) => [name, String(value ?? '')]));
  const data = { provider: provider.code, sequence, actor, user, license, changeid, details };
  return { type, timestamp: new Date(at).toISOString(), data };
}

export const bookCommands: Command[] = [
  command({
    name: 'searchlicense',
    summary: `Finds the provider's licences that meet all the criteria, deleted ones too, ${PAGE_SIZE} at a time in id order. The user is their owner.`,
    extension: true,
    reads: true,
    input: {
      names: optionalLicenseNames,
      owner: optionalUserNames,
      seatholder: refine(text('The name of a user who holds a seat.'), [], (name) => checkLine('<seatholder>', name)),
      startid: afterId('The highest `<licenseid>` of the page before.'),
    },
    reply: { searchresult: SEARCH_RESULT, licenselist: { license: [FOUND_LICENSE] } },
    run: ({ names, owner, seatholder, startid }, scope) => {
      const { licenses, total } = searchLicenses(scope, { ...names, owner, seatHolder: seatholder, afterId: startid });
      return pageOf(
        'license',
        licenses.map((license) => foundLicense(scope, license)),
        total,
      );
    },
  }),
  command({
    name: 'getdevices',
    summary: `Lists a user's devices, ${PAGE_SIZE} at a time in id order.`,
    extension: true,
    reads: true,
    input: { user: anyUser, startid: afterId('The highest `<deviceid>` of the page before.') },
    reply: { searchresult: SEARCH_RESULT, devicelist: { device: [DEVICE] } },
    run: ({ user, startid }, scope) => {
      ensureDefault(scope, user);
      const all = devicesOf(scope.db, user);
      const page = all.filter(({ id }) => id > startid).slice(0, PAGE_SIZE);
      return pageOf(
        'device',
        page.map((device) => deviceData(scope, user, device)),
        all.length,
      );
    },
  }),
  command({
    name: 'getevents',
    summary: `Lists the provider's events as its webhooks have them, ${PAGE_SIZE} at a time, oldest first. \`<total>\` counts those after \`<afterid>\`, up to ${grouped(MOST_EVENTS_COUNTED)}.`,
    extension: true,
    reads: true,
    input: { afterid: afterId('The highest `<sequence>` that you have.') },
    reply: { searchresult: SEARCH_RESULT, eventlist: { event: [PAST_EVENT] } },
    run: ({ afterid }, scope) => {
      const { events, total } = eventsAfter(scope, afterid);
      return pageOf(
        'event',
        events.map((event) => eventData(scope, event)),
        total,
      );
    },
  }),
];
