import { publicUrl } from '../../config/config.ts';
import { Refusal } from '../../registry/refusal.ts';
import type { Scope } from '../../registry/scope.ts';
import { providersOfUser, type UserNames } from '../../registry/users/find.ts';
import { type Command, command } from '../command.ts';
import { yesOrNo } from '../fields/basic.ts';
import { refine } from '../fields/field.ts';
import { userNames } from '../fields/user.ts';
import { askPeers, type Home } from '../peers.ts';

const names = refine(userNames, [], (names) => {
  if (Object.values(names).filter(Boolean).length > 1 && names.userOrEmail) {
    throw new Refusal('invalidRequest', '<useroremail> must be the only tag that names the user');
  }
  return names;
});

function localHomes(scope: Scope, names: UserNames): Home[] {
  const server = { servername: scope.config.settings.RegServerName, domain: new URL(publicUrl(scope.config)).hostname };
  return providersOfUser(scope, names).map((distributor) => ({ distributor, ...server }));
}

export const tdnsLookup: Command = command({
  name: 'tdnslookup',
  summary:
    'Says which server and provider a user belongs to, asking the peers in `[tdns]` too. `<useroremail>` gets a list, which may be empty.',
  reads: true,
  input: { names, localonly: yesOrNo('Asks no peers.') },
  errors: ['userUnknown'],
  reply: {
    'regserver?': { distributor: 'text', servername: 'text', domain: 'text' },
    'regserverlist?': { count: 'number', regserver: [{ distributor: 'text', servername: 'text' }] },
  },
  prepare: async ({ names, localonly }, scope) => {
    const local = localHomes(scope, names);
    const { username, userOrEmail, reference, authId, id } = names;
    const isSettled = localonly || id !== undefined || reference || authId || (local.length > 0 && !userOrEmail);
    if (isSettled) return local;
    const { homes, problems } = await askPeers(scope.config, userOrEmail ? { useroremail: userOrEmail } : { username });
    if (local.length + homes.length === 0 && problems.length > 0) throw new Refusal('unavailable', problems.join('; '));
    return [...local, ...homes];
  },
  run: ({ names }, _, homes) => {
    if (names.userOrEmail) {
      const distinct = new Map(
        homes.map(({ distributor, servername }) => [`${distributor} ${servername}`, { distributor, servername }]),
      );
      return { regserverlist: { count: distinct.size, regserver: [...distinct.values()] } };
    }
    if (!homes[0]) throw new Refusal('userUnknown', 'no server has such a user');
    return { regserver: homes[0] };
  },
});
