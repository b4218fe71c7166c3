import { COMMANDS } from '../../src/api/catalog.ts';
import { codeIn, PASSWORD, passwordIn } from './api.ts';
import { testServer } from './server.ts';

/** A server whose users and devices start activated, with helpers for licences. */
export async function shopServer({ settings, ...tables } = {}) {
  const base = { API_SEND_EMAIL: false, ...settings };
  const server = await testServer({ settings: base, ...tables });
  const shopOf = (api) => ({
    license: async (tags = {}) => {
      const command = tags.username ? 'createlicense' : 'createlicensewithoutuser';
      const terms = { productname: 'client', type: 'yearly', featurevalue: 'professional', ...tags };
      return (await api.ok(command, terms)).licensedata.number;
    },
    licenses: async (username) => (await api.ok('getuserdata', { username })).licensedata.license ?? [],
    defaultOf: async (username) => (await api.ok('getdefaultlicense', { username })).licensedata.license[0],
    usage: async (licensenumber) => (await api.ok('getusedlicense', { licensenumber })).licensedata.license[0],
    device: async (username) => (await api.ok('registerdevice', { username })).deviceid,
    devices: async (username) =>
      (await api.ok('searchuser', { username, showdevice: true })).userlist.user[0].devicelist.device ?? [],
  });
  Object.assign(server.acme, shopOf(server.acme));
  return Object.assign(server, shopOf(server), {
    /** Restarts with this licence as everyone's default. */
    share: (key) => server.restart({ ...tables, settings: base, providers: { TDRS: { DEFAULT_LICENSEKEY: key } } }),
    keysOnDevices: async (username) => (await server.devices(username)).map(({ licensekey }) => licensekey),
  });
}

export const exampleOf = (name) => Object.fromEntries(COMMANDS.get(name).tags.map((tag) => [tag.name, tag.example]));

/**
 * Makes a command's documented example true for the default provider: alice, with a device and a licence, and whatever
 * else the command needs first. Returns the example's tags with the real key and codes put in.
 */
export async function stage(server, name) {
  const alice = { username: 'alice' };
  for (const username of ['alice', 'bob'])
    await server.member(username, { reference: `ref-${username}`, authid: `auth-${username}` });
  await server.device('alice');
  const licensenumber = await server.license({ ...alice, limit: 5, licensereference: 'order-1' });
  await server.ok('assignlicensetoclient', { ...alice, licensenumber });
  const mailed = async (command, tags, read) => {
    await server.ok(command, tags);
    return read(server.lastMail().body);
  };
  const licensePassword = () => mailed('resetlicensepassword', { licensenumber }, passwordIn);
  const steps = {
    resendactivation: () => server.ok('deactivateuser', alice).then(() => {}),
    activateuser: async () => {
      await server.ok('deactivateuser', alice);
      return { activationcode: await mailed('resendactivation', alice, codeIn) };
    },
    activateclient: async () => ({ activationcode: await mailed('registerdevice', alice, codeIn) }),
    changepassword: async () => ({ tmppassword: await mailed('sendpassword', alice, passwordIn) }),
    confirmnewemail: async () => ({ activationcode: await mailed('changeemail', exampleOf('changeemail'), codeIn) }),
    confirmuserdelete: async () => ({ activationcode: await mailed('deleteuser', alice, codeIn) }),
    activatelicense: () => server.ok('deactivatelicense', { licensenumber }).then(() => {}),
    setlicensepassword: async () => ({ tmppassword: await licensePassword() }),
    changelicensepassword: async () => {
      await server.ok('setlicensepassword', {
        licensenumber,
        tmppassword: await licensePassword(),
        password: PASSWORD,
      });
    },
    confirmwipe: () => server.ok('wipedevice', alice).then(() => {}),
  };
  if (name !== 'setdepotforuser') await server.ok('setdepotforuser', exampleOf('setdepotforuser'));
  const example = exampleOf(name);
  return { ...example, ...(example.licensenumber && { licensenumber }), ...(await steps[name]?.()) };
}
