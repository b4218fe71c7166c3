import { licenseLock, resetLicensePassword, setLicensePassword } from '../../registry/licenses/holders.ts';
import { hashNewPassword, provePassword, proveTemporaryPassword } from '../../registry/secrets/passwords.ts';
import { type Command, command } from '../command.ts';
import { currentPassword, newPassword, temporaryPassword } from '../fields/basic.ts';
import { changeId, license } from '../fields/license.ts';

export const licensePasswordCommands: Command[] = [
  command({
    name: 'resetlicensepassword',
    summary: "Voids a licence's password, and mails its holder a temporary one.",
    input: { license, changeid: changeId },
    errors: ['emailInvalid'],
    run: ({ license, changeid }, scope) => resetLicensePassword(scope, license, { changeId: changeid }),
  }),
  command({
    name: 'setlicensepassword',
    summary: "Sets a licence's password, given the temporary one.",
    input: { license, tmppassword: temporaryPassword, password: newPassword, changeid: changeId },
    prepare: async ({ license, tmppassword, password }, scope) => ({
      proof: await proveTemporaryPassword(scope, licenseLock(scope, license), license, tmppassword),
      hash: await hashNewPassword(scope.provider, password),
    }),
    run: ({ license, changeid }, scope, { proof, hash }) => {
      proof(license);
      setLicensePassword(scope, license, hash, { changeId: changeid });
    },
  }),
  command({
    name: 'changelicensepassword',
    summary: "Sets a licence's password, given the current one.",
    input: { license, password: currentPassword, newpassword: newPassword, changeid: changeId },
    prepare: async ({ license, password, newpassword }, scope) => ({
      proof: await provePassword(scope, licenseLock(scope, license), license, password),
      hash: await hashNewPassword(scope.provider, newpassword),
    }),
    run: ({ license, changeid }, scope, { proof, hash }) => {
      proof(license);
      setLicensePassword(scope, license, hash, { changeId: changeid });
    },
  }),
];
