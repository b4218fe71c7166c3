// Which tags are ours. A command that is ours says so in its declaration.

/** These are ours in every command but the listed ones. */
const OURS_EXCEPT_IN: Record<string, string[]> = {
  idempotencykey: [],
  userid: [],
  reserve: [],
  localonly: [],
  useroremail: ['loginuser', 'tdnslookup'],
  authid: ['loginuser', 'searchuser'],
};

const PASSWORD_COMMANDS = ['resetlicensepassword', 'setlicensepassword', 'changelicensepassword'];

/** The specification has these in other commands, but not in the listed ones. */
const OURS_IN: Record<string, string[]> = {
  reference: ['setcapability', 'wipedevice', 'setdepotforuser', 'setdistributor', 'sendtemplatemail'],
  changeid: ['assignlicensetoclient', 'setlicensereference', ...PASSWORD_COMMANDS],
  sendmail: ['upgradedefaultlicense', 'downgradedefaultlicense', 'deletelicense', 'setlicensereference'],
  hosturl: ['setdepotforuser'],
  depotid: ['setdepotforuser'],
};

/** For a tag that the command declares. */
export function isOurTag(command: string, tag: string): boolean {
  return OURS_EXCEPT_IN[tag]?.includes(command) === false || OURS_IN[tag]?.includes(command) === true;
}
