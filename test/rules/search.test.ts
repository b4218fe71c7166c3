import { expect, test } from 'vitest';
import { shopServer } from '../support/world.ts';

test("searchuser finds who meets all the criteria, and another provider's user only by name or exact address", async () => {
  const server = await shopServer({ settings: { RegNameComplexity: 'printable-unicode' } });
  await server.member('anna', { reference: 'r-1', authid: 'a-1' });
  await server.member('annabel', { reference: 'r-2', authid: 'a-2', useremail: 'bel@straße.example' });
  await server.member('Hanna[?]', { useremail: 'hanna@example.com' });
  await server.acme.member('annaliese', { reference: 'r-1', authid: 'a-1' });
  for (const [criteria, expected] of [
    [{ username: 'ANNA' }, 'anna'],
    [{ username: 'ann*' }, 'anna annabel annaliese'],
    [{ username: 'ann*', onlyownusers: true }, 'anna annabel'],
    [{ username: 'ann*', startid: 1 }, 'annabel annaliese'],
    [{ username: '**nna*' }, 'anna annabel Hanna[?] annaliese'],
    [{ username: 'an*l' }, 'annabel'],
    [{ username: '*a[?]' }, 'Hanna[?]'],
    [{ username: 'ann*', email: 'bel@*' }, 'annabel'],
    [{ username: 'ann*', reference: 'r-2' }, 'annabel'],
    [{ email: 'ANNALIESE@example.com' }, 'annaliese'],
    [{ email: 'anna*' }, 'anna'],
    [{ email: 'BEL@straße.example' }, 'annabel'],
    [{ email: '*@Straße.example' }, 'annabel'],
    [{ reference: 'r-1' }, 'anna'],
    [{ authid: 'a-1' }, 'anna'],
    [{ reference: 'r-1', authid: 'a-2' }, ''],
    [{ startid: 1 }, 'annabel Hanna[?]'],
  ]) {
    const { userlist } = await server.ok('searchuser', criteria);
    expect((userlist?.user ?? []).map(({ username }) => username).join(' '), JSON.stringify(criteria)).toBe(expected);
  }
  expect((await server.ok('searchuser', { startid: 1 })).searchresult.total).toBe('3');
  for (const tag of ['username', 'email']) await server.refuses('searchuser', { [tag]: '*an*' }, -30116);
});
