import { assignToDevices, withdrawLicense } from '../../registry/licenses/carrying.ts';
import { lookUpLicense, requireKnown, requireOwn } from '../../registry/licenses/find.ts';
import { requireNotDeleted } from '../../registry/licenses/license.ts';
import { holdsSeat } from '../../registry/licenses/seats.ts';
import { findUserAnywhere, refuseStranger } from '../../registry/users/find.ts';
import { type Command, command } from '../command.ts';
import { deviceList } from '../fields/device.ts';
import { changeId, LICENSE_ERRORS, licenseNames, userAndLicense } from '../fields/license.ts';
import { activeUser, userNames } from '../fields/user.ts';

export const licenseSeatCommands: Command[] = [
  command({
    name: 'assignlicensetoclient',
    summary: "Puts a licence on a user's devices, which takes one seat.",
    input: { target: userAndLicense(activeUser), devicelist: deviceList, changeid: changeId },
    errors: ['licenseExpired', 'licenseInUse'],
    run: ({ target, devicelist, changeid }, scope) =>
      assignToDevices(scope, target.user, target.license, devicelist, changeid),
  }),
  command({
    name: 'removelicense',
    summary:
      "Frees a user's seat, and puts their devices back on their default. The user's provider or the licence's may call it.",
    input: { userNames, licenseNames: licenseNames() },
    errors: ['userUnknown', 'redirect', ...LICENSE_ERRORS],
    run: ({ userNames, licenseNames }, scope) => {
      const found = lookUpLicense(scope, licenseNames);
      const isOwnLicense = found?.provider === scope.provider.code;
      if (found && isOwnLicense) requireNotDeleted(found);
      const user = findUserAnywhere(scope, userNames);
      // Without a tie between the two, each provider learns no more of the other's than from any other command.
      const areTied = found !== undefined && (found.ownerId === user.id || holdsSeat(scope.db, user, found));
      if (user.provider !== scope.provider.code && !(isOwnLicense && areTied)) refuseStranger(scope, user);
      withdrawLicense(scope, user, requireNotDeleted(areTied ? requireKnown(found) : requireOwn(scope, found)));
    },
  }),
];
