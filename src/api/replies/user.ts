import type { User } from '../../registry/users/user.ts';
import type { Content } from '../../xml/write.ts';
import { protocolTime } from './formats.ts';

export function userData(user: User): Content {
  return {
    userid: user.id,
    username: user.username,
    email: user.email,
    reference: user.reference,
    department: user.department,
    language: user.language,
    distributor: user.provider,
    usercreated: protocolTime(user.createdAt),
    status: user.status,
    keyrepository: user.keyrepository === 1,
    newsletter: user.newsletter === 1,
    emailbounced: user.mailbounced === 1,
    webportal: user.webportal === 1,
  };
}
