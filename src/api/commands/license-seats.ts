import { assignSeat, withdrawSeat } from '../../registry/licenses/assignment.ts';
import { findSeat, requireAssignable } from '../../registry/licenses/moved.ts';
import { type Command, command } from '../command.ts';
import { yesOrNo } from '../fields/basic.ts';
import { deviceList } from '../fields/device.ts';
import { changeId, LICENSE_ERRORS, licenseNames, userAndLicense } from '../fields/license.ts';
import { userNames } from '../fields/user.ts';

export const licenseSeatCommands: Command[] = [
  command({
    name: 'assignlicensetoclient',
    summary: "Puts a licence on a user's devices, which takes one seat.",
    input: {
      target: userAndLicense(requireAssignable),
      devicelist: deviceList,
      reserve: yesOrNo('The user keeps the seat without a device, until it is taken away.'),
      changeid: changeId,
    },
    errors: ['licenseExpired', 'licenseInUse'],
    run: ({ target, devicelist, reserve, changeid }, scope) =>
      assignSeat(scope, target.user, target.license, { deviceIds: devicelist, reserve, changeId: changeid }),
  }),
  command({
    name: 'removelicense',
    summary:
      "Frees a user's seat, so that their devices work under their next licence. The user's provider or the licence's may call it.",
    input: { userNames, licenseNames: licenseNames() },
    errors: ['userUnknown', 'redirect', ...LICENSE_ERRORS],
    run: ({ userNames, licenseNames }, scope) => {
      const { user, license } = findSeat(scope, userNames, licenseNames);
      withdrawSeat(scope, user, license);
    },
  }),
];
