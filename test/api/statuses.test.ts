// Which statuses each command refuses, written from the specification rather than from the declarations.
import { expect, test } from 'vitest';
import { COMMANDS } from '../../src/api/catalog.ts';
import { testServer } from '../support/server.ts';
import { exampleOf } from '../support/world.ts';

const STATUSES = {
  deleteuser: [-30120, 'Account will be deleted by the user'],
  disableuser: [-30119, 'Account is disabled'],
  deactivateuser: [-30102, 'Account not Activated by activation mail'],
};
const ALL = Object.keys(STATUSES);
const INACTIVE = ['deactivateuser'];

const REFUSED = {
  loginuser: ALL,
  getuserdata: [],
  resendactivation: [],
  activateuser: [],
  deactivateuser: [],
  disableuser: [],
  enableuser: [],
  sendpassword: ALL,
  resetpassword: [],
  changepassword: ALL,
  updatepassword: ALL,
  setreference: ALL,
  setdepartment: [],
  setemail: [],
  changeemail: ALL,
  confirmnewemail: ALL,
  changelanguage: ALL,
  setcapability: INACTIVE,
  removeuser: [],
  deleteuser: ALL,
  confirmuserdelete: [],
  getlicensedata: [],
  getdefaultlicense: [],
  getusedlicense: INACTIVE,
  createlicense: ALL,
  assignusertolicense: ALL,
  removeuserfromlicense: ALL,
  assignlicensetoclient: ALL,
  removelicense: [],
  cancellicense: INACTIVE,
  upgradelicense: INACTIVE,
  downgradelicense: INACTIVE,
  upgradedefaultlicense: INACTIVE,
  downgradedefaultlicense: INACTIVE,
  removedevice: [],
  wipedevice: [],
  registerdevice: ['deleteuser', 'disableuser'],
  polldevice: [],
  confirmwipe: [],
  getdevices: [],
  getdefaultdepotdata: [],
  setdepotforuser: ALL,
  removedepotfromuser: ALL,
  sendinvitation: ALL,
  setinviteduser: ALL,
  setdistributor: [],
  tdnslookup: [],
  sendtemplatemail: [],
};

test('the table has every command that takes a user', () => {
  // For a search, an unknown user is no fault.
  const takingUsers = [...COMMANDS.values()].filter(
    ({ name, tags }) => name !== 'searchlicense' && tags.some((tag) => tag.name === 'useroremail'),
  );
  expect(Object.keys(REFUSED).sort()).toEqual(takingUsers.map(({ name }) => name).sort());
});

test.each(Object.entries(REFUSED))('%s refuses an unknown user and the statuses on its list', async (name, refused) => {
  const server = await testServer({ settings: { API_SEND_EMAIL: false } });
  await server.refuses(name, exampleOf(name), -30100, 'Username does not exists');
  for (const [step, [code, message]] of Object.entries(STATUSES)) {
    const tags = { ...exampleOf(name), username: `user${code}` };
    await server.register(tags.username);
    await server.ok(step, { username: tags.username });
    if (refused.includes(step)) await server.refuses(name, tags, code, message);
    else expect(await server.code(name, tags)).not.toBe(code);
  }
});
