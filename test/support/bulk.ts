import { fieldsIn } from './console.ts';

/** The form as the page that asks would send it. Unless it names users, it takes all who match. */
export async function asked(admin, path, given) {
  const fields = { ...(!given?.id && !given?.pasted && { all: true }), ...given };
  return { ...fields, digest: fieldsIn((await admin.post(path, fields)).html).digest };
}
