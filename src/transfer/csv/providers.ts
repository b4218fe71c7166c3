// The column Distributor: to which provider a row goes.
import type { Provider } from '../../config/config.ts';
import { successorOf } from '../../registry/providers/former-codes.ts';
import type { Cells, Table } from './table.ts';
import { refuse } from './values.ts';
import type { RowContext } from './verdict.ts';

function namesOneProvider(table: Table): boolean {
  const codes = new Set<string>();
  for (const { cells, flaw } of table.rows()) {
    if (cells.Distributor && !flaw && codes.add(cells.Distributor.toUpperCase()).size > 1) return false;
  }
  return true;
}

/** `context` is that of the chosen provider. The file of one provider may go to another; that of several never to one. */
export function providerChooser(context: RowContext, table: Table): (cells: Cells, remarks: string[]) => Provider {
  const { db, config, provider: chosen } = context.scope;
  const heading = context.headingOf('Distributor');
  let isOfOne: boolean | undefined;
  return ({ Distributor, SkippedBecause }, remarks) => {
    if (!Distributor) return chosen;
    const code = Distributor.toUpperCase().slice(0, 20);
    const named = config.providers.get(code) ?? config.providers.get(successorOf(db, code, 0));
    if (named && (context.anyProvider || named.code === chosen.code)) return named;
    isOfOne ??= namesOneProvider(table);
    // The skipped rows of several providers may all be one's.
    if (isOfOne && !SkippedBecause.includes(`column ${heading}:`)) {
      remarks.push(`the row names the provider ${code}, and goes to ${chosen.code}.`);
      return chosen;
    }
    const cause = context.anyProvider
      ? `no provider has the code ${code}; add its table to the settings`
      : `the row is ${code}'s, and this import is for ${chosen.code} alone`;
    return refuse(`${cause}. To give all rows to ${chosen.code}, add --map "${heading}="`);
  };
}
