/** The form as the page that asks would send it. */
export async function asked(admin, path, fields) {
  const { html } = await admin.post(path, fields);
  return { ...fields, digest: /name="digest" value="(.*?)"/.exec(html)[1] };
}
