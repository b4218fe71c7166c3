import type { Depot } from '../../registry/depots/depot.ts';
import type { Content } from '../../xml/write.ts';

export function depotData(depots: Depot[]): Content {
  return {
    count: depots.length,
    depot: depots.map(({ hostUrl, depotId, isDefault }) => ({
      hosturl: hostUrl,
      depotid: depotId,
      isdefault: isDefault === 1,
    })),
  };
}
