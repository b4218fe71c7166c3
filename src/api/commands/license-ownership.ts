import { checkLastDay } from '../../registry/days.ts';
import { requireOwn } from '../../registry/licenses/find.ts';
import { assignOwner, createLicense, removeOwner } from '../../registry/licenses/holders.ts';
import type { License } from '../../registry/licenses/license.ts';
import type { Terms } from '../../registry/licenses/records.ts';
import { PRODUCTS, readProduct } from '../../registry/licenses/terms.ts';
import type { Content } from '../../xml/write.ts';
import { type Command, command } from '../command.ts';
import { text } from '../fields/basic.ts';
import { type Field, group, refine } from '../fields/field.ts';
import { features, licenseType, note, ownedLicense, seats, userAndLicense } from '../fields/license.ts';
import { activeUser } from '../fields/user.ts';
import { NEW_LICENSE } from '../replies/shapes.ts';

const terms: Field<Terms> = refine(
  group({
    productname: refine(
      text('`client` or `server`.', { required: true, example: 'client', choices: PRODUCTS }),
      ['productUnknown'],
      readProduct,
    ),
    type: licenseType,
    featurevalue: features('What it grants'),
    limit: seats('Seats; 1 unless given. 0 is unlimited, for a server licence only.', '5'),
    licensereference: text('Your reference for it.', { errors: ['licenseReferenceTaken'] }),
    contractnumber: text('Free text.'),
    validuntil: refine(
      text('Its last valid day, as MM/DD/YYYY.', { form: 'day' }),
      ['dateInvalid', 'yearInvalid'],
      (value) => (value ? checkLastDay(value) : null),
    ),
  }),
  [],
  (tags) => ({
    product: tags.productname,
    type: tags.type,
    features: tags.featurevalue,
    seatLimit: tags.limit ?? 1,
    reference: tags.licensereference,
    contract: tags.contractnumber,
    validUntil: tags.validuntil,
  }),
);

const created = ({ key }: License): Content => ({ licensedata: { number: key }, intresult: 0 });

export const licenseOwnershipCommands: Command[] = [
  command({
    name: 'createlicense',
    summary: 'Creates a licence that a user owns. A client licence becomes their default if they have none.',
    input: { user: activeUser, terms, note },
    reply: NEW_LICENSE,
    run: ({ user, terms, note }, scope) => created(createLicense(scope, terms, user, note)),
  }),
  command({
    name: 'createlicensewithoutuser',
    summary: 'Creates a licence that nobody owns yet.',
    input: { terms, email: text("Where the licence's mail goes.", { errors: ['emailInvalid'] }), note },
    reply: NEW_LICENSE,
    run: ({ terms, email, note }, scope) => created(createLicense(scope, { ...terms, email }, undefined, note)),
  }),
  command({
    name: 'assignusertolicense',
    summary: "Makes a user a licence's owner, gives it their address and language, and voids its passwords.",
    input: { target: userAndLicense((scope, _, found) => requireOwn(scope, found)), note },
    errors: ['licenseInUse'],
    run: ({ target, note }, scope) => assignOwner(scope, target.license, target.user, note),
  }),
  command({
    name: 'removeuserfromlicense',
    summary:
      "Leaves a licence without an owner or password. A seat that is in use stays, and so does an address that is not the owner's.",
    input: { license: ownedLicense('active'), note },
    run: ({ license, note }, scope) => removeOwner(scope, license, note),
  }),
];
