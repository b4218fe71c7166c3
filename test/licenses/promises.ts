// What a customer is owed, whatever has happened. Each promise gets the accounts `before` and `after` a step, and calls
// `owe` with what is, and what should be. It says what must hold, and not how a server gets there.

const isInForce = ({ status, lastDay }, today) => status === 'enabled' && (lastDay || today) >= today;
const termsOf = ({ features, lastDay, limit, status }) => ({ features, lastDay, limit, status });
const tierOf = ({ features }) => (features & 8 ? 2 : Number((features & 4) > 0));
const isFull = ({ used, limit }) => used === limit;

/** Each activated device of each user who is not disabled. */
function devicesIn({ users }) {
  return Object.entries(users)
    .filter(([, { isDisabled }]) => !isDisabled)
    .flatMap(([name, user]) => user.devices.filter(({ isActivated }) => isActivated).map((it) => [name, user, it]));
}

/** The paid licences in force on which the user has a seat, and their default if it has room. */
function paidFor({ licenses, users, today }, name) {
  return Object.values(licenses).filter(
    (license) =>
      license.isPaid &&
      isInForce(license, today) &&
      (license.holders.includes(name) || (license.key === users[name].defaultKey && !isFull(license))),
  );
}

export const PROMISES = {
  'never under-served'({ after }, owe) {
    for (const [name, { seatOrder }, device] of devicesIn(after)) {
      const serving = after.licenses[device.key];
      const works = serving && isInForce(serving, after.today) && device.features === serving.features;
      if (works && device.assigned === device.key) continue;
      const age = ({ key }) => seatOrder.indexOf(key);
      const isAsGood = (due) => (tierOf(serving) - tierOf(due) || age(serving) - age(due)) >= 0;
      for (const due of paidFor(after, name).filter(({ key }) => !device.leftOutOf.includes(key)))
        owe(
          `${name}'s device ${device.id} has ${device.key}, beside ${due.key}`,
          Boolean(works && serving.isPaid !== false && isAsGood(due)),
          true,
        );
    }
  },

  'never over-served'({ after }, owe) {
    for (const [name, { devices, isDisabled, freeFeatures, defaultKey }] of Object.entries(after.users)) {
      for (const { id, key, features } of devices) {
        const license = after.licenses[key];
        const isTheirs = license.holders.includes(name) || (!license.isPaid && key === defaultKey && !isFull(license));
        const granted = isTheirs && isInForce(license, after.today) ? license.features : freeFeatures;
        owe(`${name}'s device ${id} on ${key}`, features, isDisabled ? 0 : granted);
      }
    }
  },

  'the way there does not matter'({ after }, owe) {
    const seen = new Map();
    for (const [name, { defaultKey, seatOrder, freeFeatures }, device] of devicesIn(after)) {
      // Two free defaults with the same terms are as good as one.
      const [fallback, ...seats] = [defaultKey, ...seatOrder].map((key) =>
        after.licenses[key]?.isPaid === false ? termsOf(after.licenses[key]) : key,
      );
      const choices = [[device.assigned], device.leftOutOf].map((keys) =>
        keys.filter((key) => seatOrder.includes(key)),
      );
      if (choices.flat().length > 0) continue;
      const standing = JSON.stringify([fallback, seats, freeFeatures]);
      if (!seen.has(standing)) seen.set(standing, device.features);
      owe(`${name}'s device ${device.id}`, device.features, seen.get(standing));
    }
  },

  'a licence counts the users whom it names, and no more than its limit'({ after }, owe) {
    for (const [key, { used, limit, holders }] of Object.entries(after.licenses)) {
      const people = new Set(holders.filter((name) => name in after.users)).size;
      owe(key, [used, used, Math.min(used, limit)], [holders.length, people, used]);
    }
  },

  'after a lapse, the seats of a default go to the lowest ids'({ before, after, command }, owe) {
    if (!['a wait', 'cancellicense', 'setlicensevaliduntil'].includes(command)) return;
    for (const [name, { id, defaultKey }, device] of devicesIn(after)) {
      const license = after.licenses[defaultKey];
      if (!license?.isPaid || !isInForce(license, after.today) || device.assigned === device.key) continue;
      if (paidFor(after, name).length > 0) continue;
      const seated = license.holders.filter((holder) => !before.licenses[defaultKey].holders.includes(holder));
      owe(
        name,
        seated.filter((holder) => after.users[holder].id > id),
        [],
      );
    }
  },

  'a refused call changes nothing, nor does a read'({ before, after, command, isRefused }, owe) {
    if (isRefused || /^(get|search)/.test(command)) owe('the accounts', after, before);
  },

  'a new code changes nothing'({ before, after, command }, owe) {
    if (command === 'a rename') owe('the accounts', after, before);
  },

  'a licence keeps its terms, unless the call is aimed at it'({ before, after, aimedAt }, owe) {
    for (const [key, license] of Object.entries(before.licenses))
      if (!aimedAt.includes(key)) owe(key, after.licenses[key] && termsOf(after.licenses[key]), termsOf(license));
  },

  'a licence stays with its owner, unless the call takes it away'({ before, after, command, tags }, owe) {
    for (const [name, { owned }] of Object.entries(before.users)) {
      if (command === 'removeuser' && name === tags.username) continue;
      const isTaken = (key) => command === 'removeuserfromlicense' && key === tags.licensenumber;
      const isListed = (key) => after.users[name].owned.includes(key) || after.sharedKeys.includes(key);
      owe(
        name,
        owned.filter((key) => key in after.licenses && !isTaken(key) && !isListed(key)),
        [],
      );
    }
  },

  'a licence has the terms that were ordered'({ after, ordered }, owe) {
    if (ordered) owe(ordered.key, after.licenses[ordered.key], { ...after.licenses[ordered.key], ...ordered.terms });
  },

  'a paid seat is lost only by a call about its holder or its licence, or on a default that they no longer need'(
    { before, after, aimedAt, named },
    owe,
  ) {
    for (const [key, { holders, isPaid }] of Object.entries(before.licenses)) {
      if (!isPaid || aimedAt.includes(key)) continue;
      const lost = holders.filter((name) => !named.includes(name) && !after.licenses[key].holders.includes(name));
      owe(
        key,
        lost.filter((name) => [before, after].every(({ users }) => users[name].defaultKey !== key)),
        [],
      );
    }
  },

  'a device keeps a paid licence when its user adds or loses another device, or is no longer the owner'(
    { before, after, command },
    owe,
  ) {
    if (!['registerdevice', 'removedevice', 'confirmwipe', 'removeuserfromlicense'].includes(command)) return;
    for (const [name, , { id, key }] of devicesIn(before)) {
      const [was, device] = [before.licenses[key], after.users[name].devices.find((it) => it.id === id)];
      if (!device || !was.isPaid || !isInForce(was, before.today)) continue;
      const is = after.licenses[device.key];
      owe(
        `${name}'s device ${id}`,
        is.isPaid !== false && isInForce(is, after.today) && tierOf(is) >= tierOf(was),
        true,
      );
    }
  },

  'an assignment gives the user a seat, and the devices its features'({ after, command, tags, isRefused }, owe) {
    if (command !== 'assignlicensetoclient' || isRefused) return;
    const { username, licensenumber: key, devicelist } = tags;
    const { features, holders } = after.licenses[key];
    owe(key, holders.includes(username), true);
    for (const device of after.users[username].devices)
      if (!devicelist || devicelist === `${device.id}`) owe(username, device, { ...device, key, features });
  },

  'an imported row gives its users their seats'({ after, ordered, seated = [] }, owe) {
    for (const name of seated) owe(name, after.licenses[ordered.key].holders.includes(name), true);
  },
};
