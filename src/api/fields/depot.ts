import type { DepotDescription } from '../../registry/depots/depot.ts';
import { decodeTextFile } from '../../text/decode.ts';
import { tidy } from '../../text/fold.ts';
import { parseXml } from '../../xml/parse.ts';
import { text, verbatim } from './basic.ts';
import { type Field, group, refine } from './field.ts';

export const EXAMPLE_DEPOT = '<depot><hosturl>https://host.example.com</hosturl><depotid>7</depotid></depot>';

/** The document's format is unpublished, so it is only searched for a host and id, as it stands or as Base64. */
export function describeDepot(document: string): DepotDescription {
  const xml = document.includes('<') ? document : decodeTextFile(Buffer.from(document, 'base64'));
  return { document, hostUrl: elementText(xml, 'hosturl'), depotId: elementText(xml, 'depotid') };
}

function elementText(xml: string, name: string): string {
  const opening = new RegExp(`<${name}(\\s[^<>]{0,500})?>`, 'i').exec(xml);
  const rest = opening ? xml.slice(opening.index + opening[0].length).slice(0, 2000) : '';
  const content = rest.slice(0, Math.max(rest.search(new RegExp(`</${name}\\s*>`, 'i')), 0));
  try {
    return tidy(parseXml(`<value>${content}</value>`).text);
  } catch {
    return '';
  }
}

export function depot(required: boolean): Field<DepotDescription> {
  const tags = group({
    depot: verbatim('The depot document, as Base64 or escaped XML.', {
      form: 'document',
      required,
      example: EXAMPLE_DEPOT,
    }),
    hosturl: text("The depot's Host Server, if the document does not say."),
    depotid: text("The depot's id there, if the document does not say."),
  });
  return refine(tags, ['depotInvalid'], ({ depot, hosturl, depotid }) => {
    const inside = describeDepot(depot);
    return { document: depot, hostUrl: hosturl || inside.hostUrl, depotId: depotid || inside.depotId };
  });
}
