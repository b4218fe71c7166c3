import { Refusal } from '../../registry/refusal.ts';
import { list, readId, requiredText } from './basic.ts';
import { type Field, refine } from './field.ts';

/** Undefined means all of the user's devices. */
export const deviceList: Field<number[] | undefined> = refine(
  list("Device ids, separated by commas. Empty means all of the user's devices.", {
    form: 'ids',
    aliases: ['devices', 'deviceid'],
  }),
  ['deviceUnknown'],
  (entries, _, name) => entries?.map((entry) => readId(name, entry)),
);

export const deviceId: Field<number> = refine(
  requiredText("The device's id.", '1', { form: 'number' }),
  ['deviceUnknown'],
  (value, _, name) => readId(name, value),
);

/** Never "all": a lost id must not remove every device. */
export const someDevices: Field<number[]> = refine(
  list("The device's id, or several.", {
    form: 'ids',
    required: true,
    example: '1',
    aliases: ['devicelist', 'devices'],
  }),
  ['deviceUnknown'],
  (entries, _, name) => {
    if (!entries) throw new Refusal('invalidRequest', `<${name}> is missing`);
    return entries.map((entry) => readId(name, entry));
  },
);
