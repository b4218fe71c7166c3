import { devicesOf } from '../../registry/devices/device.ts';
import { ensureDefault } from '../../registry/licenses/defaults.ts';
import type { Scope } from '../../registry/scope.ts';
import { PAGE_SIZE, searchUsers } from '../../registry/users/search.ts';
import { publicView, type User, userById } from '../../registry/users/user.ts';
import type { Content } from '../../xml/write.ts';
import { type Command, command } from '../command.ts';
import { afterId, text, yesOrNo } from '../fields/basic.ts';
import { userId } from '../fields/user.ts';
import { deviceData, pageOf, userData } from '../replies/blocks.ts';
import { FOUND_USER, SEARCH_RESULT } from '../replies/shapes.ts';

function entryFor(scope: Scope, user: User, showDevices: boolean): Content {
  const isOwn = user.provider === scope.provider.code;
  const data = userData(isOwn ? user : publicView(user));
  if (!showDevices) return data;
  if (isOwn) ensureDefault(scope, user);
  const devices = isOwn ? devicesOf(scope.db, user) : [];
  return {
    ...data,
    devicelist: { device: devices.map((device) => deviceData(scope, user, device)), amount: devices.length },
  };
}

/** It is not even read beside a criterion that names the user. */
const userIdAlone: typeof userId = {
  ...userId,
  read: (tags, scope, name) =>
    ['username', 'email', 'reference', 'authid'].some((tag) => tags.text(tag))
      ? undefined
      : userId.read(tags, scope, name),
};

export const searchUser: Command = command({
  name: 'searchuser',
  summary: `Finds users who meet all the criteria, ${PAGE_SIZE} at a time in id order. Another provider's show no address, reference, department or devices.`,
  reads: true,
  input: {
    username: text('A name, in which `*` stands for any text. Three other characters are needed.', { example: 'ali*' }),
    email: text("An address, with the same rules. With `*`, only the provider's own users are searched."),
    reference: text("An exact reference. Only the provider's own users are searched."),
    authid: text("An exact authid. Only the provider's own users are searched."),
    userid: userIdAlone,
    startid: afterId('The highest `<userid>` of the page before.'),
    showdevice: yesOrNo("Lists each user's devices."),
    onlyownusers: yesOrNo("Leaves out other providers' users, as a search without criteria does."),
  },
  errors: ['searchTooShort'],
  reply: { searchresult: SEARCH_RESULT, userlist: { user: [FOUND_USER] } },
  prepare: ({ username, email, reference, authid, userid, startid, onlyownusers }, scope) =>
    searchUsers(scope, {
      username,
      email,
      reference,
      authId: authid,
      id: userid,
      afterId: startid,
      onlyOwn: onlyownusers,
    }),
  run: ({ showdevice }, scope, { ids, total }) => {
    const users = ids.flatMap((id) => userById(scope.db, id) ?? []);
    return pageOf(
      'user',
      users.map((user) => entryFor(scope, user, showdevice)),
      total,
    );
  },
});
